"""A column that may bear on safety is read or refused, and a harmless one is let be."""

import pytest

import sispipe
from sispipe.study import load_study
from tests.study.support import catalog_error, load_catalog_file, only_device, table_with, workbook_of
from tests.support import assert_mentions, close, error_of, row, study_of

SAFETY_CELLS = [
    *("5 years", "6 months", "8h", "approx. 3 days", "8-24 h", "annually", "every two years", "3 Tage", "8760"),
    *("48 FIT", "48² FIT", "3.2E-08 /h", "0.02 per year", "1.2e-7", "< 1e-7"),
    *("90%", "≥ 90 %", "0.6"),
    *("2oo3", "1oo2D", "2 out of 3", "2oo3 with comparison of all three signals"),
    *("SIL 2", "SIL2/3", "up to SIL 3", "SIL II", "SC 3", "ATEX, SIL 2", "IEC 61508 SIL 3 capable", "PL d"),
]
SAFETY_COLUMNS = {
    **dict.fromkeys(["Value (h)", "Value (years)", "Value [%]", "Value (FIT)", "value_hours", "value_pct"], "12"),
    **dict.fromkeys(["Restoration", "Time to fix", "Downtime", "RRF", "B10", "Required HFT", "Target SFF"], "12"),
    **dict.fromkeys(["PTC2", "Mission", "Inspection", "Safety class", "Demands per year", "λX"], "12"),
    "Value (in days)": "12",
    "Repair (in shifts)": "12",
    "Test efficiency": "60%",
    "Repair lead time": "6 weeks",
    "Availability": "99.9%",
    "Duration (see notes)": "5 years",
    "Proof test notes": "5 years",
    "Diagnostic test": "2 s",
    "Test coverage": ">99",
    "Delivery": "2oo3",
    "Type": "SIL 2",
}
STAGE_SETTINGS = {
    "Proof-test interval": "5 years",
    "CONFIGURATION": "2oo3",
    "Tproof": "12",
    "TestInterval": "once a year",
    "T[Proof]": "1 yr",
    "Prüfintervall": "1 Jahr",
    "Redundancy": "dual",
    "Voting": "2/3",
    "βD": "5%",
}
RESOURCES = {
    "Floor area (m2)": ("0.4", "floor_area", 0.4),
    "Floor area m²": ("0.4", "floor_area_m2", 0.4),
    "Height": ("120", "height", 120),
    "Lead time (weeks)": ("6", "lead_time", 6),
    "lead_time_days": ("30", "lead_time_days", 30),
    "Warranty (months)": ("24", "warranty", 24),
    "Installation time (h)": ("12", "installation_time", 12),
    "Response time (ms)": ("100", "response_time", 100),
    "Discount (%)": ("5", "discount", 5),
    "Discount rate": ("5%", "discount_rate", 0.05),
    "Part number": ("8760", "part_number", 8760),
    "Model year": ("2019", "model_year", 2019),
    "Min order qty": ("1", "min_order_qty", 1),
    "Safety stock": ("3", "safety_stock", 3),
    "Test pressure (bar)": ("40", "test_pressure", 40),
    "Current (A)": ("0.5", "current", 0.5),
    "Air consumption (l/h)": ("20", "air_consumption", 20),
    "Maintenance cost (per year)": ("200", "maintenance_cost", 200),
    "Spares": ("2", "spares", 2),
}
TEXTS = [
    ("Notes", "SIL 2 capable"),
    ("Remarks", "2oo3"),
    ("Comment", "5 years"),
    ("Proof test notes", "Test every 5 years as the manual says"),
    ("Features", "Certified for use in SIL 2 loops by an agency"),
    ("Lead time", "4-6 weeks"),
    ("Délai de livraison", "3 semaines"),
    ("Warranty", "2 years"),
    ("Accuracy", "±0.075%"),
    ("Part no.", "644h"),
    ("Order code", "3051-SIL2-A"),
    ("Series", "1151D"),
    ("Rating", "2 A"),
    ("SIL certificate", "968/EZ 123.01/15"),
    ("Last proof test", "2024-01-05"),
    ("Proof pressure", "400 bar"),
    ("Failure mode", "fail closed"),
    ("Configuration", "2-wire"),
    ("Material", "Duplex"),
    ("Unit", "1/h"),
    ("Test interval", "n/a"),
]


def with_column(header, cell):
    return table_with(f"lambda_du;{header}", f"1e-7;{cell}")


@pytest.mark.parametrize("cell", SAFETY_CELLS)
def test_one_cell_gives_a_column_away(cell, tmp_path):
    content = with_column("Extra", "") + f"s;v;1;1e-7;{cell}\n"
    assert_mentions(catalog_error(tmp_path / "parts.csv", content), "'Extra'", "safety data", "catalog.columns")


@pytest.mark.parametrize("header", SAFETY_COLUMNS)
def test_a_header_gives_a_column_away(header, tmp_path):
    message = catalog_error(tmp_path / "parts.csv", with_column(header, SAFETY_COLUMNS[header]))
    assert_mentions(message, repr(header), "safety data", "catalog.columns")


@pytest.mark.parametrize("header", STAGE_SETTINGS)
def test_a_setting_of_the_stage_is_pointed_to_the_architecture(header, tmp_path):
    message = catalog_error(tmp_path / "parts.csv", with_column(header, STAGE_SETTINGS[header]))
    assert_mentions(message, repr(header), "`architecture`", "catalog.columns")


def test_a_column_of_units_must_agree_with_the_columns_that_it_is_about(tmp_path):
    path = tmp_path / "parts.csv"
    assert_mentions(catalog_error(path, table_with("lambda_du;MTTR;Unit", "1e-7;3;days")), "'Unit'", "'days'")
    assert only_device(path, table_with("lambda_du;MTTR (d);Unit", "1e-7;3;days")).mttr_hours == 72
    assert_mentions(catalog_error(path, table_with("λDU;Unit", "0.5;per million hours"), rate_unit="fit"), "'Unit'")
    assert only_device(path, table_with("λDU;Unit", "50;FIT"), rate_unit="fit").lambda_du_per_hour == 5e-8


def test_a_column_without_a_header_is_judged_too(tmp_path):
    content = ";stage;name;cost;pfd\n{};s;u;1;0.1\n"
    assert_mentions(catalog_error(tmp_path / "parts.csv", content.format("2oo3")), "column 1", "no header")
    assert only_device(tmp_path / "parts.csv", content.format("1")).pfd == 0.1


def test_inline_rows_and_number_formats_are_judged_alike(tmp_path):
    assert_mentions(error_of(study_of(row("s", "u", pfd=0.1, setup="1oo2"))), "'setup'", "catalog.columns")
    workbook = workbook_of([["stage", "name", "cost", "pfd", "Extra"], ["s", "u", 1, 0.1, 2]])
    for code, shown in (('0" years"', "2 years"), ('"SIL "0', "SIL 2")):
        workbook.active["E2"].number_format = code
        workbook.save(tmp_path / "parts.xlsx")
        assert_mentions(catalog_error(tmp_path / "parts.xlsx"), "'Extra'", shown)


@pytest.mark.parametrize("header", RESOURCES)
def test_harmless_numbers_are_a_resource(header, tmp_path):
    cell, name, value = RESOURCES[header]
    assert only_device(tmp_path / "parts.csv", with_column(header, cell)).columns == {name: value}


@pytest.mark.parametrize(("header", "cell"), TEXTS)
def test_harmless_text_is_passed_over(header, cell, tmp_path):
    source = load_catalog_file(tmp_path / "parts.csv", with_column(header, cell)).catalog
    assert source.column_uses[-1] == (header, None, "passed over: text or gaps")
    has_figure = any(map(str.isdigit, cell)) and cell != "1/h"
    assert [(entry.place, entry.text) for entry in source.unread] == [(f"column {header!r}", cell)] * has_figure


@pytest.mark.parametrize(
    "use",
    [
        {"target": {"budgets": {"test_hours": 100}}},
        {"target": {"budgets": {"test_hours": None}}},
        {"target": {"pareto": ["pfd", "test_hours"]}},
        {"architecture": {"resources": {"effort": "n * test_hours"}}},
    ],
)
def test_a_column_that_the_study_uses_stays_a_resource(use):
    (device,) = load_study(study_of(row("s", "u", pfd=0.1, test_hours=6), **use)).devices
    assert device.columns == {"test_hours": 6}


def test_a_safety_integrity_level_caps_the_sil(tmp_path):
    (tmp_path / "parts.csv").write_text(table_with("λDU;Safety Integrity Level", "3e-9;2"), encoding="utf-8")
    result = sispipe.solve({"catalog": {"file": tmp_path / "parts.csv"}, "target": {"sil": 2}})
    assert (result.sil, result.sil_limits["probability"]) == (2, 4)


def test_a_mean_time_to_restore_counts(tmp_path):
    content = table_with("λDU [FIT];λDD [FIT];mean_time_to_restore", "158;2154;437")
    (tmp_path / "parts.csv").write_text(content, encoding="utf-8")
    result = sispipe.solve({"catalog": {"file": tmp_path / "parts.csv"}, "model": "iec61508", "target": "sil2"})
    assert result.pfd_avg == close(158e-9 * (8760 / 2 + 437) + 2154e-9 * 437, 1e-3)
