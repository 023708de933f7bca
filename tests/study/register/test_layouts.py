"""Registers as plants lay them out: side by side, with settings around the table, and with their own results."""

import re

import pytest

import sispipe
from sispipe.study import load_study
from tests.study.register.support import CATALOG, error_of, load, study_of
from tests.study.support import workbook_of
from tests.support import ROOT, assert_mentions, close

ROW = "A;PT-1A/B;1oo2;100;2 years;PLC;10;5 years;XV-1;1oo1;900;1 year"
LOWER = "Tag;Voting;λDU [FIT];T1;Tag;λDU [FIT];T1;Tag;Voting;λDU [FIT];T1"
SIDE_BY_SIDE = {
    "under a header": f"SIF;Initiators;;;;Logic solver;;;Final elements\n;{LOWER}\n{ROW}",
    "with the function below": f";Sensor subsystem;;;;Logic;;;Outputs\nSIF;{LOWER}\n{ROW}",
    "by a word in each header": "SIF;Sensor tag;Sensor voting;λDU (sensor) [FIT];Sensor T1;LS tag;LS λDU [FIT];LS T1;"
    f"FE tag;FE voting;FE λDU [FIT];FE test interval\n{ROW}",
    "by their order": "SIF;Sensors;Voting;λDU [FIT];T1;Logic solver;λDU [FIT];T1;Final element;Voting;λDU [FIT];T1\n"
    + ROW,
    "with the votes beside the tags": "SIF;Sensors;λDU [FIT];T1;Logic solver;λDU [FIT];T1;Final element;λDU [FIT];T1\n"
    "A;PT-1A/B (1oo2);100;2 years;PLC;10;5 years;1oo1 XV-1;900;1 year",
}
BY_ROWS = """SIF;Subsystem;Tag;Voting;λDU [FIT];T1
A;sensor;PT-1A/B;1oo2;100;2 years
;logic;PLC;;10;5 years
;final_element;XV-1;1oo1;900;1 year"""


def plant(study):
    return study.stages, study.functions


@pytest.mark.parametrize("form", SIDE_BY_SIDE)
def test_side_by_side_equals_a_row_for_each_device(form, tmp_path):
    assert plant(load(tmp_path, SIDE_BY_SIDE[form])) == plant(load(tmp_path, BY_ROWS))


def test_the_layout_of_the_manual(tmp_path):
    (text,) = re.findall(r"```text\n(.*?)```", (ROOT / "docs" / "register.md").read_text("utf-8"), re.DOTALL)
    study = load(tmp_path, text, model="iec61508")
    assert (study.function.stages, study.register.unread) == (("PT-1A/B/C", "PLC-1", "XV-1", "XV-2"), ())
    assert not any("proof_test_hours" in stage.assumed for stage in study.stages)
    assert sispipe.solve(study.config).pfd_avg == close(study.function.printed[0].value, 0.01)


def test_groups_in_another_language_are_mapped_by_the_headers_that_the_error_names(tmp_path):
    text = "SIF;Czujnik;;Element;\n;Tag;λDU;Tag;λDU\nA;PT-1;1e-7;XV-1;1e-6"
    columns = {
        f"{over} ({under})": f"{group}.{column}"
        for over, group in (("Czujnik", "sensor"), ("Element", "final_element"))
        for under, column in (("Tag", "tag"), ("λDU", "lambda_du"))
    }
    assert_mentions(error_of(tmp_path, text), *map(repr, columns))
    subsystems = load(tmp_path, text, register={"columns": columns}).function.subsystems
    assert [(each.name, each.stages) for each in subsystems] == [("sensor", ("PT-1",)), ("final_element", ("XV-1",))]


def test_a_workbook_with_three_rows_of_merged_headers(tmp_path):
    rates = "Failure rates (FIT)"
    workbook = workbook_of(
        [
            [None, "Sensors", None, None, "Final elements"],
            [None, None, rates, None, None, rates],
            ["SIF", "Tag", "λDU", "λDD", "Tag", "λDU", "λDD", "Target SIL"],
            ["A", "PT-1", 40, 300, "XV-1", 800, 0, 2],
            [None, None, None, None, "XV-2", 700, 0],
        ]
    )
    for cells in ("B1:D1", "E1:G1", "C2:D2", "F2:G2", "A4:A5", "B4:B5", "C4:C5", "D4:D5"):
        workbook.active.merge_cells(cells)
    workbook.save(tmp_path / "loops.xlsx")
    result = sispipe.solve({"register": {"file": tmp_path / "loops.xlsx"}, "model": "iec61508"})
    assert (result.status, result.pfd_avg) == ("ok", close(1540e-9 * 4388 + 300e-9 * 8, 1e-9))


@pytest.mark.parametrize("tags", ["XV-1, 2", "XV-1\nXV-2", "XV1 XV2", "XV-101, 2", "XV-1 & P-2 (1oo1)"])
def test_several_tags_with_no_vote_are_in_series(tags, tmp_path):
    text = f'Sensor;Sensor λDU;Final elements;FE λDU\nPT-1 (1oo1);1e-7;"{tags}";1e-6'
    result = sispipe.solve(study_of(tmp_path, text, model="iec61508", architecture={"vote": "1oo2"}))
    assert result.pfd_avg == close(2.1e-6 * 4388, 1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SIF;Sensor;PFD;Valve;PFD\nA;PT-1;1e-3;XV-1;1e-3\nB;PT-2;1e-3", "'B' has nothing for its final_element"),
        ("Sensor;PFD;Valve;PFD;Logic solver;PFD;Voting\nPT;0.1;XV;0.1;PLC;0.1;1oo2", "could belong to any"),
        ("Sensor;λDU;Valve;λDU\nPT;1e-7;XV-1, XV-2, P-3 (1oo2);1e-6", "more tags than its vote"),
        ("Sensor;PFD;FE PFD\nPT;1e-3;1e-3\n;;1e-3", "the device has no name"),
        ("Tag;λDU;Trips\nPT-1;1e-7;P-3", "may hold hardware, such as 'P-3'"),
        ("Tag;λDU;Action\nPT-1;1e-7;Closes XV-7", "may hold hardware"),
        ("Tag;λDU;Behind it\nPT-1;1e-7;plc", "may hold hardware"),
        ("Tag;λDU;Barrier\nPT-1;1e-7;Zener", "may hold hardware"),
        ("SIF;Tag;λDU;Then\nA;PT-1;1e-7;Main contactor\nB;PT-2;1e-7;Horn", "such as 'Main contactor'"),
        ("Tag;λDU;Remarks\nPT-1;1e-7;3oo3", "may hold hardware"),
        ("Group;Tag;λDU\nvalves;XV-1;1e-6\n;XV-2", "names several devices"),
        ("Tag;Model;Voting;λDU;PFD\nPT;T;1oo2;1e-7\n;B;;;1e-3", "such a figure for each of its devices"),
    ],
)
def test_refused(text, words, tmp_path):
    assert words in error_of(tmp_path, text, catalog=CATALOG)


def test_documents_places_and_types_are_no_hardware(tmp_path):
    text = "Tag;λDU;P&ID;Service;Sensor type;Closes\nPT-1;1e-7;PID-7;TK-1 overfill;Radar;XV-1\nXV-1;1e-6"
    assert plant(load(tmp_path, text)) == plant(load(tmp_path, "Tag;λDU\nPT-1;1e-7\nXV-1;1e-6"))


def test_settings_around_the_table_fill_its_blanks(tmp_path):
    table = "Tag;λDU;T1;MTTR\nPT;1e-7;6 months;8\nXV;1e-6"
    around = f"Target SIL:;2;;MTTR;3;days\nβ = 5%\n{table}\nProof test interval;every 2 years"
    within = "Tag;λDU;T1;MTTR;β;Target SIL\nPT;1e-7;6 months;8;5%;2\nXV;1e-6;2 years;72;5%"
    assert plant(load(tmp_path, around)) == plant(load(tmp_path, within))


def test_a_setting_that_does_not_reach_the_offers_of_a_catalog_is_listed(tmp_path):
    study = load(tmp_path, "MTTR;72 h\nTag;Uses\nPLC-1;logic", catalog=CATALOG)
    assert (next(study.devices).mttr_hours, [entry.text for entry in study.register.unread]) == (4, ["72 h"])


def test_subtotals_and_lines_of_results(tmp_path):
    text = """SIF;Subsystem;Tag;PFDavg;Achieved SIL
A;Sensors;PT-1;1e-4;2
;Sensors;PT-2;2e-4
;;Subtotal;3e-4
;Valves;XV-1;4e-3
;Valves total;;4e-3
;;Total A;4.3e-3
;;RRF;250
B;;Total flow;1e-3"""
    first, second = load(tmp_path, text).functions
    assert [(each.figure, each.value, each.stages) for each in first.printed] == [
        ("sil", 2, first.stages),
        ("pfd_avg", 1 / 250, first.stages),
        ("pfd_avg", 3e-4, ("PT-1", "PT-2")),
        ("pfd_avg", 4e-3, ("XV-1",)),
        ("pfd_avg", 4.3e-3, first.stages),
    ]
    assert (first.stages, second.stages, second.printed) == (("PT-1", "PT-2", "XV-1"), ("Total flow",), ())


def test_a_total_in_a_catalog_is_no_stage(tmp_path):
    (tmp_path / "parts.csv").write_text("Stage;PFD\nin;1e-3\nout;2e-3\nTotal;3e-3")
    study = load_study({"catalog": {"file": tmp_path / "parts.csv"}}, ["architecture.units=1"])
    assert (study.function.stages, study.catalog.unread[0].text) == (("in", "out"), "Total | 3e-3")


@pytest.mark.parametrize(
    ("header", "vote", "in_study", "tolerance"),
    [
        ("HFT", "1oo2", 1, 1),
        ("HFT", "2oo2", 1, 0),
        ("HFT", "", "1oo2", 1),
        ("HFT", "1oo1", 1, 1),
        ("Device HFT", "1oo2", 1, 3),
    ],
)
def test_an_hft_is_added_to_the_votes_only_if_it_is_the_devices(header, vote, in_study, tolerance, tmp_path):
    result = sispipe.solve(
        study_of(tmp_path, f"Tag;Voting;{header};λDU\nXV;{vote};1;1e-7", architecture={"vote": in_study})
    )
    assert result.to_dict()["stages"][0]["hardware_fault_tolerance"] == tolerance


GROUP = "Tag;Voting;T1;PFDavg;Price;λS\nXV;1oo2;1 year;1e-4;50;1e-6"


def test_a_groups_figure_keeps_its_tolerance_its_price_and_its_trips(tmp_path):
    result = sispipe.solve(study_of(tmp_path, GROUP, target={"demand": "high"}))
    assert (result.to_dict()["stages"][0]["hardware_fault_tolerance"], result.cost) == (1, 100)
    assert result.spurious_trips_per_year == close(2e-6 * 8760, 1e-3)
    # Two independent channels have a PFDavg of (λT)² / 3, and a PFH of λ²T.
    assert (result.pfd_avg, result.pfh) == (close(1e-4, 1e-6), close(3e-4 / 8760, 1e-3))


@pytest.mark.parametrize(
    "architecture",
    [
        {"proof_test_hours": 2190},
        {"proof_test_hours": 8760, "stages": {"XV": {"proof_test_hours": 2190}}},
        {"proof_test_hours": 2190, "stages": {"XV": {"proof_test_hours": None}}},
    ],
)
def test_a_groups_pfh_follows_from_the_studys_interval_where_the_table_has_none(architecture, tmp_path):
    table = "Tag;Voting;PFDavg\nXV;1oo2;1e-4"
    result = sispipe.solve(study_of(tmp_path, table, target={"demand": "high"}, architecture=architecture))
    assert (result.pfd_avg, result.pfh) == (close(1e-4, 1e-6), close(3e-4 / 2190, 1e-3))


@pytest.mark.parametrize("change", ["vote=1oo3", "vote=1oo2", "units=2", "proof_test_hours=17520"])
def test_a_groups_figure_is_not_stretched_to_another_design(change, tmp_path):
    assert "its whole 1oo2, tested every 1 year" in error_of(tmp_path, GROUP, [f"architecture.stages.XV.{change}"])


@pytest.mark.parametrize("design", [{"proof_test_hours": 17520}, {"units": 2, "vote": 1}])
def test_nor_is_it_stretched_by_a_fixed_design(design, tmp_path):
    assert "its whole 1oo2, tested every 1 year" in error_of(tmp_path, GROUP, optimizer="fixed", design={"xv": design})


def test_a_groups_pfh_follows_from_the_interval_of_a_fixed_design(tmp_path):
    settings = {"optimizer": "fixed", "design": {"XV": {"proof_test_hours": 2190}}, "target": {"demand": "high"}}
    result = sispipe.solve(study_of(tmp_path, "Tag;Voting;PFDavg\nXV;1oo2;1e-4", **settings))
    assert (result.pfd_avg, result.pfh) == (close(1e-4, 1e-6), close(3e-4 / 2190, 1e-3))


def test_only_a_redundant_groups_pfh_depends_on_its_interval(tmp_path):
    table, later = "Tag;Voting;T1;Group PFH\nXV;{};1 year;3e-8", ["architecture.stages.XV.proof_test_hours=17520"]
    assert "its whole 1oo2, tested every 1 year" in error_of(tmp_path, table.format("1oo2"), later)
    assert load(tmp_path, table.format("2oo2"), later).stages[0].proof_test_hours == (17520,)


def test_a_redundant_groups_figure_is_not_voted_again_in_a_subsystem(tmp_path):
    table = "Subsystem;Tag;Voting;T1;PFDavg\ns;A;1oo2;1 year;1e-4\ns;B;1oo1;1 year;1e-3"
    assert "row 2, the figure" in error_of(tmp_path, table, architecture={"subsystems": {"s": {"vote": 1}}})
    assert load(tmp_path, table, architecture={"subsystems": {"s": {"vote": 2}}}).function.stages == ("A", "B")


def test_a_sheet_of_results_holds_its_partial_tests_already(tmp_path):
    table = "Tag;Vote;T1;PST interval;PST coverage;PFDavg\nPT;1oo2;1 year;;;1e-5\nXV;1oo1;1 year;1 month;60%;2e-3"
    assert sispipe.solve(study_of(tmp_path, table)).pfd_avg == close(2.01e-3, 1e-4)


def test_a_pfd_avg_rises_where_the_study_puts_off_the_tables_test(tmp_path):
    study = study_of(tmp_path, "Tag;T1;PFDavg\nXV;1 year;1e-4")
    assert sispipe.solve(study, ["architecture.stages.XV.proof_test_hours=43800"]).pfd_avg == close(5e-4, 1e-3)


def test_an_hft_is_not_added_to_the_vote_of_a_fixed_design(tmp_path):
    study = study_of(tmp_path, "Tag;HFT;λDU\nXV;1;1e-7", optimizer="fixed", design={"XV": {"units": 2}})
    assert sispipe.solve(study).to_dict()["stages"][0]["hardware_fault_tolerance"] == 1


@pytest.mark.parametrize(("column", "credit"), [("hardware_fault_tolerance", 1), ("partial_test_coverage", 0.6)])
def test_a_zero_in_the_register_is_no_blank_for_the_catalog_to_fill(column, credit, tmp_path):
    table, device = f"Tag;Model;{column}\nXV;V;0", {"stage": "valve", "name": "V", "lambda_du": 1e-7}
    catalog = {"components": [device | {column: credit}]}
    assert f"0 here and {credit} in the catalog" in error_of(tmp_path, table, catalog=catalog)
    assert load(tmp_path, table, catalog={"components": [device]}).function.stages == ("XV",)


@pytest.mark.parametrize(
    "words", ["Burner trip (continuous mode)", "Valves are tested at turnarounds", "For clean service only"]
)
@pytest.mark.parametrize(
    "form",
    [
        "{}\nTag;λDU\nXV;1e-7",
        "Tag;λDU\nXV;1e-7\nNote: {}",
        "Tag;λDU;Remarks\nXV;1e-7;{}",
        "Tag;λDU;Source\nXV;1e-7;{}",
    ],
)
def test_a_condition_in_words_is_listed_as_unread(form, words, tmp_path):
    assert words in error_of(tmp_path, form.format(words), ["strict=true"])


@pytest.mark.parametrize("tag", ["XV-101-2", "Valve X2", "Amplifier 4..20 mA", "PT-1 / barrier"])
def test_one_tag_is_not_taken_for_several(tag, tmp_path):
    assert len(load(tmp_path, f"Tag;λDU\n{tag};1e-7").stages[0].units) == 1
