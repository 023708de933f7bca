"""Hazards from a LOPA worksheet."""

import json
import re
import shutil

import pytest

import sispipe
from sispipe import InputError
from sispipe.study import load_study
from sispipe.tracking.run_data import RunData
from tests.study.support import workbook_of
from tests.support import ROOT
from tests.tracking.support import call

PLANT = {
    "catalog": {"components": [{"stage": stage, "name": "u", "cost": 1, "lambda_du": 1e-6} for stage in "ab"]},
    "architecture": {"units": 1},
    "functions": {"SIF-1": {"stages": ["a"]}, "SIF-2": {"stages": ["b"]}},
}
IN_THE_STUDY = {
    "Overflow": {
        "tolerable_per_year": 1e-5,
        "beta": 0.02,
        "causes": {
            "Control fails": {
                "per_year": 0.1,
                "modifiers": {"Probability of ignition": 0.3},
                "layers": {"IPL 1 PFD": 0.1},
                "functions": ["SIF-1"],
            },
            "Wrong tank": {"per_year": 0.05, "functions": ["SIF-1", "SIF-2"]},
        },
    }
}
ROWS = [
    ["Hazard", "TMEL", "β", "Cause", "Initiating event frequency (/yr)", "Probability of ignition", "IPL 1 PFD", "SIF"],
    ["Overflow", "1e-5", "2%", "Control fails", "0.1", "0.3", "0.1", "SIF-1"],
    ["", "", "", "Wrong tank", "1 in 20 years", "-", "n/a", "SIF-1 + sif-2"],
]
TEXT = "\n".join(map(";".join, ROWS)) + "\n"


@pytest.fixture
def load(tmp_path):
    def load(text=TEXT, *overrides, encoding="utf-8", hazards=None, **settings):
        (tmp_path / "lopa.csv").write_text(text, encoding=encoding)
        study = {**PLANT, "lopa": {"file": tmp_path / "lopa.csv", **settings}, "hazards": hazards or {}}
        return load_study(study, overrides)

    return load


def one_cause(headers, cells, frequency=("per_year", "0.1")):
    return f"hazard;TMEL;cause;{frequency[0]};SIF;{headers}\nH;1e-5;C;{frequency[1]};SIF-1;{cells}\n"


def demand_per_year(study):
    return study.hazards[0].causes[0].without_functions_per_year


def test_layers_with_like_names_count_once_they_are_mapped(load):
    study = load(one_cause("PSV;Relief valve", "0.1;0.01"), columns={"PSV": "layer", "Relief valve": "layer"})
    assert demand_per_year(study) == pytest.approx(0.1 * 0.1 * 0.01)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT.replace(";", "\t"), "utf-16"),
        (TEXT.replace(".", ",").replace("β", "beta"), "cp1252"),
        (f"LOPA of the tank farm\n\n{TEXT}Note: ask the operators\n", "utf-8-sig"),
        (TEXT.replace("Overflow;1e-5;2%;", "Overflow;1e-5;2%\n;;;"), "utf-8"),
        (TEXT.replace("Overflow;1e-5", "Overflow;") + "Total;1e-5\n", "utf-8"),
        (TEXT.replace(" (/yr)", "").replace("SIF\n", "SIF\n;;;;per year;;PFD\n"), "utf-8"),
        (TEXT.replace(" + ", " "), "utf-8"),
    ],
    ids=["plain", "tabs", "commas", "title", "heading", "total", "units", "lines"],
)
def test_a_worksheet_gives_the_hazards_that_a_study_would(load, text, encoding):
    assert (
        load(text, "strict=true", encoding=encoding).hazards == load_study({**PLANT, "hazards": IN_THE_STUDY}).hazards
    )


def test_a_workbook_with_merged_cells_and_two_rows_of_headers(tmp_path):
    workbook = workbook_of(
        [
            ["Hazard", "TMEL", "Cause", "IEF (per year)", "IPL 1", None, "IPL 2", None, "SIF"],
            [None, None, None, None, "Description", "PFD", "Description", "PFD", None],
            ["Fire", 1e-5, "Seal", 0.1, "Alarm", 0.1, "Dike", 0.01, "SIF-1"],
            [None, None, "Hose", 0.5, None, None, "Dike", 0.02, None],
        ]
    )
    for cells in ("E1:F1", "G1:H1", "A3:A4", "B3:B4", "I3:I4"):
        workbook.active.merge_cells(cells)
    workbook.save(tmp_path / "lopa.xlsx")
    (hazard,) = load_study({**PLANT, "lopa": {"file": tmp_path / "lopa.xlsx"}}).hazards
    assert [cause.without_functions_per_year for cause in hazard.causes] == pytest.approx([1e-4, 1e-2])
    assert [cause.functions for cause in hazard.causes] == [("SIF-1",)] * 2


@pytest.mark.parametrize(
    ("header", "cell", "per_year"),
    [
        ("Frequency", "once every 4 years", 0.25),
        ("Frequency", "once a month", 12),
        ("Frequency", "2 per year", 2),
        ("Frequency", "1/yr", 1),
        ("Cause frequency (1/h)", "1e-5", 0.0876),
        ("IEF (events/yr)", "1 in 100", 0.01),
        ("IEF (yr⁻¹)", "< 0.2", 0.2),
        ("Frequency per month", "0.5", 6),
    ],
)
def test_frequencies(load, header, cell, per_year):
    assert demand_per_year(load(one_cause("", "", (header, cell)))) == pytest.approx(per_year)


@pytest.mark.parametrize(
    "header",
    [
        *("IPL 2", "IPL2 PFD", "BPCS", "Alarm and operator response", "Relief valve PFD", "Dike", "layer: Deluge"),
        *("Occupancy", "Enabling condition", "Time at risk", "CM 1", "modifier: Wind", "Probability of fatal injury"),
    ],
)
def test_plain_layers_and_modifiers_earn_credit(load, header):
    assert demand_per_year(load(one_cause(f"IPL 1;{header}", "0.1;0.5"), "strict=true")) == pytest.approx(0.005)


@pytest.mark.parametrize(
    "header",
    [
        *("IPL PFD", "Total IPL PFD", "PFD after IPL 1", "IPL 1 x IPL 2", "Conditional modifiers", "PFD", "SIF (PFD)"),
        *("IPL 2 RRF", "IPL credits", "IPL 2 (SIF)", "IPL 2 test interval (years)", "Probability of no ignition"),
        *("Mitigated frequency (/yr)", "Frequency (/yr)", "Required PFD", "Required SIL", "BPCS availability"),
    ],
)
def test_results_and_other_figures_earn_none_and_are_listed(load, header):
    study = load(one_cause(f"IPL 1;Ignition;{header}", "0.1;0.2;0.5"))
    assert demand_per_year(study) == pytest.approx(0.002)
    assert [(entry.place, entry.text) for entry in study.unread] == [(f"column {header!r}", "0.5")]


def test_columns_may_repeat_their_name_or_be_mapped(load):
    text = one_cause("layer;layer;Deluge (%);Required SIL", "0.1;1 in 5;50;2")
    with pytest.raises(InputError, match=r"(?s)Required SIL.*lopa\.columns"):
        load(text, "strict=true")
    study = load(text, "strict=true", columns={"Deluge (%)": "layer", "Required SIL": "ignore"})
    assert demand_per_year(study) == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (one_cause("IPL 1", "10"), "row 2, column 'IPL 1': '10' is above 1.*RRF of 10, is 0.1"),
        (one_cause("IPL 1", "0"), "row 2.*rule the hazard out"),
        (one_cause("IPL 1", "> 0.1"), "row 2.*could be worse"),
        (one_cause("IPL 1", "1 in 10 years"), "row 2.*unit"),
        (one_cause("IPL 1;IPL 1 PFD", "SIF-1;0.01"), "row 2.*count twice"),
        (one_cause("IPL 1;IPL 1 PFD", "0.1;0.1"), "count twice"),
        (one_cause("Occupancy;Probability of presence", "0.1;0.1"), "count twice"),
        (one_cause("Ignition 1;Ignition 2", "0.1;0.3"), "count twice"),
        (one_cause("Alarm;Alarms PFD", "0.1;0.1"), "count twice"),
        (one_cause("PSV;Relief valve PFD", "0.01;0.01"), "count twice"),
        (one_cause("", "", ("Frequency", "0.1")), r"row 2.*has no unit.*\(per year\)"),
        (one_cause("", "", ("Frequency", "< 0.1*")), "row 2.*has no unit"),
        (one_cause("", "", ("Frequency", "1 in 10")), "row 2.*has no unit"),
        (one_cause("", "", ("IEF (/yr)", "10 years")), "row 2.*unit"),
        (one_cause("", "", ("IEF (per batch)", "0.1")), "'per batch' is not understood"),
        (one_cause("", "", ("Mitigated frequency (/yr)", "0.1")), "no column 'per_year'"),
        (TEXT.replace("sif-2", "SIF-3"), "row 3.*'SIF-3', which is no function.*SIF-1, SIF-2"),
        (TEXT.replace(";;;Wrong", ";1e-4;;Wrong"), "row 3.*0.0001 here and 1e-05 in row 2"),
        (TEXT.replace("1e-5", ""), "row 2.*tolerable_per_year is missing"),
        (TEXT.replace("2%", ""), "row 2.*beta is missing"),
        (TEXT.replace("1 in 20 years", "n/a"), "row 3.*the value is missing"),
        (TEXT.replace("Wrong tank", "control fails"), "row 3.*twice"),
        (TEXT.replace(";;;Wrong", "ditto;1e-5;0;Wrong"), "row 3.*ditto mark"),
        (TEXT.replace("Overflow", ""), "row 2, the hazard is missing"),
        ("a;b\n1;2\n", "such as hazard, cause and per_year"),
    ],
)
def test_bad_input_names_its_place(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_the_study_and_the_command_line_come_before_the_worksheet(load):
    text = TEXT.replace("SIF\n", "SIF;combine\n").replace("SIF-1\n", "SIF-1;worst\n")
    added = {"overflow": {"tolerable_per_year": 1e-4, "causes": {"Hose": {"per_year": 1e-6}}}}
    study = load(text, "hazards.OVERFLOW.tolerable_per_year=1e-6", hazards=added)
    (hazard,) = study.hazards
    assert (hazard.tolerable_per_year, hazard.combine, hazard.beta, len(hazard.causes)) == (1e-6, "worst", 0.02, 3)
    assert any("hazards.overflow.tolerable_per_year" in note for note in study.notes)
    assert load_study(study.config).hazards == study.hazards
    with pytest.raises(InputError, match="twice"):
        load(TEXT, "hazards.Overflow.modifiers.ignition=0.3")


def test_a_scenario_names_the_hazard_only_for_want_of_a_better_header(load):
    text = "Scenario;Consequence;TMEL;cause;per_year\nA;Fire;1e-5;Seal;0.1\nB;Fire;1e-5;Hose;0.1\n"
    assert [hazard.name for hazard in load(text).hazards] == ["Fire"]
    by_scenario = load(text, columns={"Consequence": "ignore"})
    assert len(by_scenario.hazards) == 2
    assert any("'Scenario' names the hazards" in note for note in by_scenario.notes)


def test_settings_need_a_file():
    with pytest.raises(InputError, match=r"Give lopa\.file"):
        load_study(PLANT, ["lopa.sheet=LOPA"])


def test_the_example_is_verified_and_its_run_folder_repeats_it(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "plant")
    ran = call(
        tmp_path, "sispipe", "plant/hazards.yaml", "tracking=none", "report=false", "strict=true", "hydra.run.dir=kept"
    )
    assert ran.returncode == 0
    shutil.rmtree(tmp_path / "plant")
    hazards = json.loads((tmp_path / "kept" / "result.json").read_bytes())["hazards"]
    demands_per_year = [(0.1 + 0.05 * 0.1 + 0.1) * 0.5 * 0.25 * 0.01, 0.1 * 0.1, (0.1 + 0.01) * 0.3 * 0.1 * 0.1]
    assert [hazard["without_functions_per_year"] for hazard in hazards.values()] == pytest.approx(demands_per_year)
    assert all(hazard["frequency_per_year"] <= hazard["tolerable_per_year"] for hazard in hazards.values())
    assert sispipe.solve(tmp_path / "kept" / "config.yaml").to_dict()["hazards"] == hazards
    assert {dataset.name for dataset in RunData.read(tmp_path / "kept").datasets} == {"register", "catalog", "lopa"}


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("PSV;IPL 1 description;IPL 1 PFD", "0.01;PSV-101;0.01", "'IPL 1 PFD' seems to credit the same as 'PSV'"),
        ("Ignition;CM 1 description;CM 1", "0.3;Probability of ignition;0.3", "the same as 'Ignition'"),
        ("IPL description;IPL PFD", "SIF-1 closes the inlet;0.01", "own function"),
        ("IPL;IPL PFD", "SIF-1;0.01", "own function"),
        ("Safeguard;IPL 1", "sif 1;0.01", "own function"),
        ("Description;IPL 1;Description;IPL 2", "Dike;0.01;SIF-1;0.01", "'IPL 2' seems to credit the row's own"),
    ],
)
def test_a_credit_that_all_but_surely_counts_twice_is_refused(load, headers, cells, words):
    with pytest.raises(InputError, match=f"row 2.*{words}.*Leave that cell blank"):
        load(one_cause(headers, cells))


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("BPCS;IPL 1", "0.1;0.01", "may be the same one.*'BPCS' and 'IPL 1' in H, C"),
        ("PSV;IPL 1 PSV", "0.1;0.01", "may be the same one"),
        ("PSV;IPL 1 description;IPL 1", "0.1;Relief valve;0.01", "may be the same one"),
        ("PSV tag;PSV;IPL 1 tag;IPL 1;Dike", "PSV-1;0.1;PSV-2;0.1;0.1", "may be the same one"),
        ("IPL 1 tag;IPL 1;IPL 2 tag;IPL 2", "CV-12;0.1;CV-12;0.01", "may be the same one"),
        ("Occupancy;IPL 1 description;IPL 1", "0.1;Low occupancy;0.01", "may be the same one"),
        ("Enabling condition;Time at risk", "0.1;0.01", "may be the same one"),
        ("Safeguards;IPL 1", "SIF-1, check valve;0.001", "may be a function.*'IPL 1' in H, C"),
        ("Description;IPL PFD", "SIF-1 closes the inlet;0.001", "may be a function"),
        ("IPL 1 description;IPL 1", "High level trip;0.001", "may be a function"),
        ("BPCS", "0.001", "PFD below 0.1"),
        ("IPL 1 description;IPL 1", "LIC-7;0.001", "PFD below 0.1"),
    ],
)
def test_a_credit_in_doubt_counts_with_a_warning(load, headers, cells, words):
    study = load(one_cause(headers, cells))
    assert demand_per_year(study) == pytest.approx(0.1 * 0.001)
    (warning,) = study.hazard_warnings
    assert re.search(words, warning)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("BPCS;Alarm;PSV;Ignition", "0.1;0.1;0.1;0.1"),
        ("IPL 1;IPL 2;Ignition", "0.1;0.1;0.1"),
        ("BPCS;IPL 1", "0.1;1"),
        ("PSV;IPL 1 description;IPL 1", "0.01;Dike;0.01"),
        ("Safeguards;PSV", "SIF-1, PSV-2;0.01"),
        ("CM 1 description;CM 1", "Campaigns with the SIS in service;0.5"),
    ],
)
def test_credits_that_are_plainly_different_get_no_warning(load, headers, cells):
    assert not load(one_cause(headers, cells)).hazard_warnings


@pytest.mark.parametrize(("tolerable", "count"), [("5", 1), ("1", 1), ("0.1", 0)])
def test_a_tolerable_frequency_that_may_be_an_exponent_gets_a_warning(load, tolerable, count):
    warnings = load(one_cause("PSV", "0.01").replace("1e-5", tolerable)).hazard_warnings
    assert [f"{tolerable} a year for H" in warning for warning in warnings] == [True] * count


def test_the_hazards_of_a_study_file_are_doubted_too():
    causes = {
        "Level control fails": {"per_year": 0.1, "layers": {"BPCS": 0.1}},
        "Wrong tank": {"per_year": 0.1, "layers": {"BPCS": 0.1, "Alarm from LT-1B": 0.1}, "functions": ["SIF-1"]},
        "LT-1A sticks": {"per_year": 0.1, "functions": ["SIF-1"]},
    }
    study = {
        "catalog": {"components": [{"stage": "LT-1", "name": "u", "cost": 1, "lambda_du": 1e-6}]},
        "architecture": {"units": 1},
        "functions": {"SIF-1": {"stages": ["LT-1"]}},
        "hazards": {name: {"tolerable_per_year": 0.1, "causes": causes} for name in ("Overflow", "Over-flow")},
    }
    warnings = "\n".join(sispipe.solve(study).warnings)
    assert re.search(
        r"failure of control.*: 'BPCS' in Overflow, Level control fails; [^;]*Level control fails\.", warnings
    )
    assert "'Alarm from LT-1B' in Overflow, Wrong tank; the cause in Overflow, LT-1A sticks" in warnings
    assert re.search("do not add up.*'Overflow' and 'Over-flow'", warnings)


def test_a_layer_that_the_study_adds_may_be_one_of_the_worksheet(load):
    study = load(one_cause("Relief valve PFD", "0.01"), "hazards.H.causes.C.layers.PSV=0.01")
    assert "'Relief valve PFD' and 'PSV'" in study.hazard_warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Hazard;TMEL;Cause;Enabling condition;Frequency (/yr)\nH;1e-5;C;0.5;0.1\n",
        "Hazard;TMEL;Cause;Mitigated;;IPL 1\n;;;Frequency (/yr);Risk\nH;1e-5;C;0.1;low;0.5\n",
    ],
)
def test_a_frequency_that_may_hold_a_credit_is_read_only_once_it_is_mapped(load, text):
    with pytest.raises(InputError, match=re.escape('under `lopa`: columns: {"Frequency (/yr)": per_year}')):
        load(text)
    assert demand_per_year(load(text, columns={"Frequency (/yr)": "per_year"})) == pytest.approx(0.1 * 0.5)


def test_safeguards_that_are_headed_as_no_ipl_earn_nothing(load):
    study = load("Hazard;TMEL;Cause;IEF (/yr);Safeguards (non-IPL);;SIF\n;;;;Alarm;Dike\nH;1e-5;C;0.1;0.1;0.1;SIF-1\n")
    assert (demand_per_year(study), len(study.unread)) == (0.1, 2)
