"""A line that a refusal prints works when it is pasted, never says `ignore` of a figure, and never flatters."""

import re

import pytest

import sispipe
from sispipe.study import load_study
from tests.study.field_tables import SAMPLES, Sample, arguments_for, line_to_paste
from tests.support import assert_mentions, close, error_of

WHOLE_CYCLES = "model.mission_hours=525600"  # 60 years hold a whole number of each interval and life
# A header and its cell beside λDU = 1e-7, and the meaning to paste. None: every guess could flatter.
IN_ANY_TABLE = [
    ("Cobertura", "60%", "proof_test_coverage"),
    ("Proof test coverage, full stroke", "99%", "proof_test_coverage"),
    ("Common mode", "10%", "beta"),
    ("Outage", "3 days", "mttr_hours"),
    ("Outage", "2 h", None),
    ("Test cycle", "3 years", "proof_test_hours"),
    ("Leak test interval", "3 months", None),
    ("Proof test interval on site", "6 months", "proof_test_hours"),
    ("Diagnostic test interval", "1 month", "mttr_hours"),
    ("Replaced after", "25 years", "life_hours"),
    ("Seal life", "3 years", None),
    ("Dangerous detected, by the card", "300 FIT", "lambda_dd"),
    ("Tasa", "300 FIT", None),
]


def refusal(folder, kind, headers, cells):
    first = "Tag" if kind == "register" else "Model"
    sample = Sample(
        kind, f"{first};Price;{headers}\nX;1;{cells}", 0, 0, "target=none architecture.units=1" * (kind == "catalog")
    )
    arguments = arguments_for(folder, sample)
    return arguments, error_of(None, *arguments)


def pasted_into_a_study(folder, kind, message, overrides):
    (line,) = re.findall(r"^  columns: .*", message, re.MULTILINE)
    (folder / "study.yaml").write_text(f"{kind}:\n  file: table.csv\n{line}\n", encoding="utf-8")
    return load_study(folder / "study.yaml", overrides)


@pytest.mark.parametrize("kind", ["catalog", "register"])
@pytest.mark.parametrize(("header", "cell", "meaning"), IN_ANY_TABLE)
def test_the_likeliest_meaning_is_offered_if_it_is_safe(kind, header, cell, meaning, tmp_path):
    arguments, message = refusal(tmp_path, kind, f"λDU;{header}", f"1e-7;{cell}")
    line = line_to_paste(message)
    assert [argument.partition("=")[2] for argument in line] == [meaning] * bool(meaning)
    if meaning:
        assert f"It may hold {meaning}" in message
        by_file = pasted_into_a_study(tmp_path, kind, message, arguments[1:])
        assert load_study(None, [*arguments, *line]).stages == by_file.stages


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_with_a_header_that_is_not_known(name, tmp_path):
    """Each of its headers for a figure gets further words in turn. A line that is then offered gives no better SIL."""
    sample = SAMPLES[name]
    for header in re.finditer(
        r"λ ?D[UD]|λd[ud]|PFD(?:avg|AVG)?\b|\b(?:PTC|T1|HFT|β|Voting|Mission time)\b", sample.text
    ):
        text = f"{sample.text[: header.start()]}Site {sample.text[header.start() :]}"
        arguments = arguments_for(tmp_path, sample._replace(text=text, overrides=f"{sample.overrides} {WHOLE_CYCLES}"))
        try:
            load_study(None, arguments)
        except sispipe.InputError as error:
            if line := line_to_paste(str(error)):
                assert not any(argument.endswith("=ignore") for argument in line)
                result = sispipe.solve(None, [*arguments, *line])
                assert (next(iter(result.functions.values())) if result.functions else result).sil <= sample.sil, text


@pytest.mark.parametrize(
    ("headers", "cells", "pfd_avg"),
    [
        ("λDU (with PST);λDU (without PST)", "3e-8;9e-8", 9e-8 * 4388),
        ("Tasa", "90 FIT", 9e-8 * 4388),
        ("λDU;Proof test interval", "1e-8;5 years", 1e-8 * (5 * 4380 + 8)),
        ("PFDavg;Proof test interval", "4e-4;5 years", 4e-4),
    ],
)
def test_what_the_line_gives(headers, cells, pfd_avg, tmp_path):
    arguments, message = refusal(tmp_path, "catalog", headers, cells)
    assert sispipe.solve(None, [*arguments, *line_to_paste(message)]).pfd_avg == close(pfd_avg, 1e-3)


def test_a_figure_of_a_register_is_offered_as_the_groups(tmp_path):
    _, message = refusal(tmp_path, "register", "Voting;PFD from the study", "1oo2;1e-3")
    assert line_to_paste(message) == ["register.columns.pfd_from_the_study=group_pfd_avg"]


@pytest.mark.parametrize(
    ("kind", "headers", "cells"),
    [
        ("catalog", "λDU;PTC test A;PTC test B", "1e-7;60%;99%"),
        ("catalog", "PFDavg of a 1oo2", "1e-5"),
        ("catalog", "MTTFd;Tasa", "50 years;3 FIT"),
        ("register", "λDU;Final element tags;Other actions", "1e-7;;XV-2"),
    ],
)
def test_no_line_is_printed_that_would_fail_or_flatter(kind, headers, cells, tmp_path):
    _, message = refusal(tmp_path, kind, headers, cells)
    assert_mentions(message, "No line is offered", f"{kind}.columns.")
    assert "columns: {" not in message
