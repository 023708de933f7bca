import math
from dataclasses import replace

import pytest

from tests.output.support import plant_config, reactor, records, searched_plant, solved, workbook_of
from tests.support import close


def test_figures_are_numbers_with_formats(tmp_path):
    book = workbook_of(tmp_path, *solved(plant_config()))
    assert book.sheetnames == ["Summary", "Design", "Bill of materials", "Test plan"]
    miss = records(book["Summary"])[0]
    sensor, valve = (1 + math.expm1(-rate * 8760) / (rate * 8760) for rate in (2e-7, 1e-6))
    pfd = 1 - (1 - sensor) * (1 - valve)
    assert (miss["Function"], miss["Result"], miss["Target SIL"], miss["Achieved SIL"]) == ("SIF-3", "MISSED", 2, 2)
    assert [miss["PFDavg"], miss["Margin"]] == close([pfd, 1e-3 / pfd], 1e-8)
    assert book["Summary"].cell(2, list(miss).index("PFDavg") + 1).number_format == "0.00E+00"
    assert [entry["PFDavg"] for entry in records(book["Design"])[:2]] == close([sensor, valve], 1e-8)


@pytest.mark.parametrize("case", ["hipps", "pressure_vessel_wired", "bridge", "five_stage", "deluge"])
def test_the_prices_add_up_to_the_results_cost(case, tmp_path):
    study, result = solved(None, f"case={case}", "validator=none")
    sheet = workbook_of(tmp_path, study, result)["Bill of materials"]
    total = next(cells[-1] for cells in sheet.iter_rows(values_only=True) if cells[0] == "Total")
    assert [sum(entry["Price"] for entry in records(sheet)), total] == close([result.cost] * 2, 1e-12)


def test_installed_units_sources_and_each_channels_tests(tmp_path):
    study, result = reactor()
    book = workbook_of(tmp_path, study, result)
    items = records(book["Bill of materials"])
    assert [entry["Price (EUR)"] for entry in items] == [1450.5, 1800, 1200, 30000]
    assert (result.cost, items[1]["Maker"], items[1]["Source of data"]) == (34450.5, "Maker T", "Certificate 7")
    plan = records(book["Test plan"])
    assert [entry["First test (h)"] for entry in plan] == [8760, 2920, 5840, 13140, 13144, 17520, 17520]
    assert (plan[1]["Tag"], plan[3]["Bypass (h)"], plan[5]["Partial test (h)"]) == ("PT-1B", 4, 2190)


def test_only_a_confirmed_design_has_an_achieved_sil(tmp_path):
    book = workbook_of(tmp_path, *searched_plant())
    assert [entry["Achieved SIL"] for entry in records(book["Summary"])] == [None, None, None, 2]
    holding = [
        (each["Function"], each["Stage"]) for each in records(book["Design"]) if each["Keeps it from being cheaper"]
    ]
    assert holding == [("SIF-4", "XV")]


def test_users_text_stays_text(tmp_path):
    names = ["=1+1", "+A1", "@SUM(A1)", "{=A1}", "010", "1e5", "http://plant.example/a", "<r><t>x</t></r>", "#N/A"]
    study, result = solved(plant_config(names))
    document = replace(study.document, id="=A1\x01", site="x" * 40_000)
    book = workbook_of(tmp_path, replace(study, document=document), result)
    assert {entry["Function"] for entry in records(book["Summary"])} == set(names)
    cells = [cell for sheet in book for cells in sheet.iter_rows() for cell in cells]
    assert ({cell.data_type for cell in cells}, any(cell.hyperlink for cell in cells)) == ({"s", "n"}, False)
    below = {cells[0]: cells[1] for cells in book["Summary"].iter_rows(values_only=True)}
    assert (below["Document"], len(below["Site"]), "cut here" in below["Site"]) == ("=A1␁", 32_767, True)
