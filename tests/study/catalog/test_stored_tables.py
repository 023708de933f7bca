"""A header that has become known takes nothing from the tables and studies that used it for something else."""

import pytest

from sispipe.study import load_study
from tests.study.support import device_as_read, read_catalog, table_with, workbook_of
from tests.support import assert_mentions, row, study_of

RATES, CELLS = "λDU;λDD;λS", "1.0e-7;9.0e-7;1.0e-7"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "parts.csv"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Manufacturer", "x" * 400),
        ("Manufacturer;Make", "A;B"),
        ("Source", "SIL 2 certificate"),
        ("MTBF", "216 years"),
        ("MTBF;MTTF", "see manual;90 years"),
        ("MTBF (at sea)", "9 years"),
        ("SFF", "tbd"),
        ("SFF", "> 90%"),
        ("HFT", "0/1"),
        ("Lifetime", "8 to 12 years"),
        ("PFH", "1.0e-7 1/h"),
        ("Instrument type", "Radar"),
        ("Bezeichnung;Part no.", "Füllstand;644h"),
    ],
)
def test_a_column_that_was_passed_over_changes_neither_the_device_nor_the_hash(header, cell, path):
    plain = read_catalog(path, table_with(RATES, CELLS)).source.sha256
    assert read_catalog(path, table_with(f"{RATES};{header}", f"{CELLS};{cell}")).source.sha256 == plain


def test_a_mission_time_gives_way_to_a_life(path):
    catalog = read_catalog(path, table_with("λDU;Mission time;Useful life", "1e-7;20 years;10 years"))
    assert (catalog.stages["s"][0].life_hours, catalog.source.unread[0].text) == (87600, "20 years")


def test_an_unclear_cell_is_left_out_with_a_note(path):
    catalog = read_catalog(path, table_with("λDU;Life", "1e-7;15"))
    assert catalog.stages["s"][0].life_hours is None
    assert_mentions(catalog.notes[0], "Not used", "'Life'", "no unit")


@pytest.mark.parametrize("header", ["Source", "Preis", "Version", "Total", "Cycles", "Marker"])
def test_harmless_numbers_stay_a_resource(header, path):
    assert device_as_read(path, table_with(f"pfd;{header}", "0.1;12")).columns == {header.lower(): 12}


@pytest.mark.parametrize("column", ["beta", "life_hours", "mtbf", "sff", "hft"])
def test_a_coefficient_of_a_formula_is_nothing_else(column):
    study = study_of(row("s", "u", pfd=0.1, **{column: 1.5}), architecture={"resources": {"cost": f"n * {column}"}})
    (device,) = load_study(study).devices
    assert (device.columns, device.beta, device.life_hours, device.sff) == ({column: 1.5}, None, None, None)


def test_a_budget_keeps_its_column():
    study = load_study(study_of(row("s", "u", pfd=0.1, life=3), target={"budgets": {"life": 9}}))
    assert [(device.columns, device.life_hours) for device in study.devices] == [({"life": 3}, None)]


def test_a_rate_per_hour_is_no_failure_high_and_types_may_be_names(path):
    (devices,) = read_catalog(path, "stage;type;λ/h\ns;A;1e-7\ns;B;2e-7\n").stages.values()
    assert [(device.name, device.failure_rates_per_hour) for device in devices] == [("A", (1e-7,)), ("B", (2e-7,))]


def test_a_remark_in_a_text_column_is_no_device(path):
    assert device_as_read(path, table_with("pfd;Source", "0.1;A\n;;;;continued")).source == "A"


def test_a_cover_sheet_is_no_second_catalog(tmp_path):
    workbook = workbook_of([["stage", "name", "pfd"], ["s", "u", 0.1]])
    cover = workbook.create_sheet("Cover", 0)
    for cells in (["Product", "Level switch"], ["Manufacturer", "A"], ["Name", "Make"]):
        cover.append(cells)
    workbook.save(tmp_path / "parts.xlsx")
    assert device_as_read(tmp_path / "parts.xlsx").pfd == 0.1
