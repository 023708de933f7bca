"""Hazards on the console, in the report, in the workbook and in a sweep's summary."""

import csv
import re
from dataclasses import replace

import pytest

from sispipe.analysis import hazards as model
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.content.overview import headline, summary_table
from sispipe.output.content.wording import rounded_up
from sispipe.output.sweep.job_row import JobRow
from sispipe.output.sweep.summary import Summary
from tests.analysis.test_hazards import ALONE, RATES, both, mean_over_a_year, plant
from tests.output.support import Page, console_text, records, solved, workbook_of
from tests.support import assert_mentions, close

SLUG = {"Slug": {"per_year": 0.1, "modifiers": {"Ignition": 0.5}, "layers": {"Relief": 0.1}, "functions": ["SIF-1"]}}


def one_function(tolerable_per_year, *, is_named=True):
    study = plant(SLUG, tolerable_per_year=tolerable_per_year) | {"name": "SIF-1"}
    del study["functions"]["SIF-2"]
    stages = study["architecture"]["stages"]
    study["architecture"]["stages"] = {name: stages[name] for name in study["functions"]["SIF-1"]["stages"]}
    return study if is_named else {key: value for key, value in study.items() if key != "functions"}


def shown(study, result):
    """The headline, each function's row of the summary, and the console's last line."""
    run = RunOutcome(study, result)
    table = summary_table(run)
    rows = {cells[0]: dict(zip(table.headers, cells, strict=True)) for cells in table.rows}
    return headline(run), rows, console_text(study, result, width=1000).splitlines()[-1]


def test_a_hazard_that_is_not_kept_leads_although_every_function_meets_its_target(tmp_path):
    study, result = solved(plant(both(), ("PLC", "XV"), target={"sil": 2}))
    title, rows, last_line = shown(study, result)
    assert title.startswith("The hazard is not kept. No function misses a target of its own")
    assert {(row["Result"], row["SIL"]) for row in rows.values()} == {("HAZARD NOT KEPT", "2*")}
    assert last_line.startswith("infeasible:")
    assert_mentions(last_line, "is not kept: Overflow")
    assert_mentions(console_text(study, result, 1000), "Why they are not kept", "shared stage XV", "into account")
    assert 'class="verdict infeasible"' in Page(tmp_path, study, result).html


def test_an_exceeded_budget_is_not_hidden_by_hazards():
    over_budget = {"budgets": {"cost": 1}}
    assert_mentions(shown(*solved(plant(both(), ("PLC",), target=over_budget)))[0], "not kept", "exceeds its budgets")
    assert shown(*solved(plant(both(), target=over_budget)))[0].startswith("The plant exceeds its budgets")


def test_a_function_with_no_target_but_its_hazards_shows_what_they_require():
    title, rows, _ = shown(*solved(plant(SLUG, tolerable_per_year=9e-5)))
    assert (rows["SIF-1"]["Result"], rows["SIF-1"]["Required by hazards"]) == ("met", "RRF 55.6, SIL 1")
    assert (rows["SIF-2"]["Result"], rows["SIF-2"]["Required by hazards"]) == ("no target", "-")
    assert_mentions(title, "The hazard is kept.", "1 of 2 without one")


@pytest.mark.parametrize(("rrf", "text"), [(100.01, "101"), (100 * (1 + 1e-15), "100"), (12_301, "12,400"), (1, "1")])
def test_a_required_rrf_is_never_rounded_down(rrf, text):
    assert rounded_up(rrf, 3) == text


def test_a_provisional_hazard_does_not_look_settled(tmp_path):
    study, result = solved(plant(both(), tolerable_per_year=5e-4, architecture={"proof_test_hours": None}))
    title, _, last_line = shown(study, result)
    assert_mentions(title, "kept provisionally")
    assert_mentions(last_line, "PROVISIONAL", "1 of 1 hazard", "proof_test_hours")
    assert_mentions(Page(tmp_path, study, result).html, 'class="verdict provisional"', 'class="hazard provisional"')
    assert records(workbook_of(tmp_path, study, result)["Hazards"])[0]["Result"] == "PROVISIONAL"


def test_a_hazard_that_the_validator_rejects_is_not_called_confirmed(monkeypatch):
    monkeypatch.setattr(model, "all_down", lambda *_: 0.0)
    title, rows, last_line = shown(*solved(plant(both())))
    assert (title.startswith("The hazard is not shown to be kept"), "confirmed" in title) == (True, False)
    assert (rows["SIF-1"]["Result"], last_line.startswith("rejected:")) == ("HAZARD UNCONFIRMED", True)


@pytest.mark.parametrize("is_named", [True, False])
def test_a_study_with_one_function_keeps_its_sil_apart_from_its_hazard(is_named, tmp_path):
    study, result = solved(one_function(1e-5, is_named=is_named))
    title, rows, _ = shown(study, result)
    assert title.startswith("The hazard is not kept. SIL 2")
    assert (rows["SIF-1"]["Result"], rows["SIF-1"]["Required by hazards"]) == ("HAZARD NOT KEPT", "RRF 500, SIL 2")
    assert_mentions(Page(tmp_path, study, result).html, 'href="#function-1"', 'id="function-1"', "Relief: 0.1")

    unconfirmed = replace(result, validation=replace(result.validation, verdict="rejected"))
    row = shown(study, unconfirmed)[1]["SIF-1"]
    assert (row["Result"], row["SIL"]) == ("UNCONFIRMED", "(2*)")


def test_the_report_leads_from_a_function_to_its_causes_and_back(tmp_path):
    page = Page(tmp_path, *solved(plant(both(0.01) | SLUG, ("PLC",))))
    articles = dict(re.findall(r'<article id="(.*?)"(.*?)</article>', page.html, re.DOTALL))
    assert_mentions(articles["hazard-1"], 'href="#function-1"', 'href="#function-2"', "fault_trees/SIF-1+SIF-2.xml")
    assert_mentions(articles["function-2"], 'href="#hazard-1"', "Control fails: 1.00e-2", "with SIF-1")
    assert "Slug" not in articles["function-2"]
    slug = next(cells for cells in page.rows if cells[0] == "Slug")
    assert slug[1:8] == ["1.00e-1", "Ignition: 0.5", "Relief: 0.1", "5.00e-3", "SIF-1", "8.37e-3", "4.18e-5"]
    assert ["Sum", "", "", "", "1.50e-2", "", "", "4.36e-5", ""] in page.rows


def test_the_workbook_has_a_row_for_each_hazard_and_each_cause(tmp_path):
    workbook = workbook_of(tmp_path, *solved(plant(both(0.01) | SLUG)))
    together = mean_over_a_year(0, sum(RATES.values()))
    (hazard,), causes = records(workbook["Hazards"]), records(workbook["LOPA"])
    assert hazard["With functions (/year)"] == close(0.01 * together + 5e-3 * ALONE, 5e-4)
    assert [cause["Credited PFD"] for cause in causes] == [close(together, 1e-9), close(ALONE, 5e-4)]
    assert [function["SIL required by hazards"] for function in records(workbook["Summary"])] == [1, 0]


def test_a_users_names_stay_text(tmp_path):
    name = "=1+<b>[red]x"
    config = plant({name: {"per_year": 1, "layers": {name: 0.1}, "functions": ["SIF-1"]}})
    config["hazards"] = {name: config["hazards"]["Overflow"]}
    study, result = solved(config)
    page = Page(tmp_path, study, result)
    assert ("<b>[red]" in page.html, name in page.text, name in console_text(study, result)) == (False, True, True)
    workbook = workbook_of(tmp_path, study, result)
    cells = [workbook["Hazards"]["A2"], workbook["LOPA"]["B2"]]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s")}


def test_a_sweep_counts_the_hazards_that_are_met(tmp_path):
    rows = [
        JobRow.of(job, [f"seed={job}"], tmp_path, *solved(plant(both(), tolerable_per_year=tolerable)))
        for job, tolerable in enumerate([1e-4, 1e-5])
    ]
    summary = Summary(rows)
    table = summary.jobs_table(40)
    assert table.columns[table.headers.index("Hazards met")] == ("1 of 1", "0 of 1")
    summary.write_csv(tmp_path)
    written = list(csv.DictReader((tmp_path / "summary.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["hazards"], row["hazards_met"]) for row in written] == [("1", "1"), ("1", "0")]
    assert float(written[1]["lowest_margin"]) == close(1e-5 / mean_over_a_year(0, sum(RATES.values())), 1e-9)
