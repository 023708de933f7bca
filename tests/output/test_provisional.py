"""A reader in a hurry must not take a provisional result for a settled one."""

from dataclasses import replace

from sispipe.domain.table_source import Unread
from sispipe.output.sweep.job_row import JobRow
from sispipe.tracking.description import description_of
from tests.output.support import Page, console_text, records, solved, workbook_of
from tests.support import assert_mentions, row, study_of

SENTENCE = "SIL 3 holds only if XV-1 is tested at least every 14 months; no test interval was given."
ROWS = [
    row(stage, "V", lambda_du=rate, proof_test_coverage=1, mttr_hours=0)
    for stage, rate in [("XV-1", 1.9e-7), ("b", 1e-8)]
]


def function(*overrides):
    return solved(study_of(ROWS[0], architecture={"units": 1}, target={"sil": 3}), *overrides)


def plant():
    functions = {"Settled": {"stages": ["b"]}, "Open": {"stages": ["XV-1"]}}
    return solved(study_of(*ROWS, architecture={"units": 1}, functions=functions, target={"sil": 3}))


def test_the_console_says_so_in_the_summary_and_the_last_line():
    lines = console_text(*function()).splitlines()
    assert lines[-1].startswith("ok: PROVISIONAL until proof_test_hours is given.")
    assert lines[-2] == f"Provisional: {SENTENCE} Set architecture.proof_test_hours."
    assert_mentions(next(line for line in lines if line.startswith("Integrity")), "PROVISIONAL")

    lines = console_text(*plant()).splitlines()
    assert lines[-1].startswith("ok: PROVISIONAL in 1 of 2 functions")
    summary = [line.split()[:2] for line in lines if line.startswith(("Open ", "Settled "))]
    assert summary == [["Open", "PROVISIONAL"], ["Settled", "met"]]


def test_the_report_and_the_workbook_say_so(tmp_path):
    page = Page(tmp_path, *function())
    assert_mentions(page.html, 'class="verdict provisional"', "<h2>Provisional: SIL 3", SENTENCE)
    page = Page(tmp_path, *plant())
    assert_mentions(page.html, 'class="verdict provisional"', "<h2>1 of 2 functions is provisional")
    assert [SENTENCE in section for section in page.sections] == [False, True]
    first, second = records(workbook_of(tmp_path, *plant())["Summary"])
    assert (first["Result"], second["Result"], second["Rests on"]) == ("PROVISIONAL", "met", None)
    assert first["Rests on"].startswith(SENTENCE)


def test_a_sweep_and_the_description_in_mlflow_say_so(tmp_path):
    study, result = function()
    assert "ok (provisional)" in JobRow.of(0, [], tmp_path, study, result).line()
    assert_mentions(description_of(result.to_dict()), "ok (PROVISIONAL)", "every 14 months")


def test_a_settled_result_has_no_word_of_it(tmp_path):
    settled = function("architecture.proof_test_hours=8760")
    assert "provisional" not in (console_text(*settled) + Page(tmp_path, *settled).text).lower()


def test_figures_that_were_not_read_are_shown_word_for_word(tmp_path):
    (study, result), unread = function(), (Unread("offers.csv", "row 1", "=Valid for <3> years"),)
    study, result = replace(study, catalog=replace(study.catalog, unread=unread)), replace(result, unread=unread)
    assert_mentions(console_text(study, result), "=Valid for <3> years", "Not read")
    assert ["offers.csv", "row 1", "=Valid for <3> years"] in Page(tmp_path, study, result).rows
    assert records(workbook_of(tmp_path, study, result)["Not read"])[0]["Text"] == "=Valid for <3> years"
