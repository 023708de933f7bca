"""Each ordinary form of a supplier table gives the same study as the clean one."""

import zipfile

import pytest

from sispipe.domain.system.component import Component
from tests.study.support import catalog_error, load_catalog_file, workbook_of
from tests.support import assert_mentions

CLEAN = "stage,name,cost,lambda_du\nSensors,Débit,1250.5,4.8e-7\nSensors,B,900,6e-7\nValves,V,3000,2e-6\n"
EXPECTED = {
    "Sensors": (Component("Débit", 1250.5, lambda_du_per_hour=4.8e-7), Component("B", 900, lambda_du_per_hour=6e-7)),
    "Valves": (Component("V", 3000, lambda_du_per_hour=2e-6),),
}
ROWS = [
    ["stage", "name", "cost", "lambda_du"],
    ["Sensors", "Débit", 1250.5, 4.8e-7],
    ["Sensors", "B", 900, 6e-7],
    ["Valves", "V", 3000, 2e-6],
]
FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "titles": "Supplier quotes; prices, rates\n\nName,Revision 3\n" + CLEAN,
    "empty rows and columns": "".join(f",{line.replace(',', ',,', 1)},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " , ").replace("Débit ", '"Débit\u00a0" '),
    "blank stage": CLEAN.replace("Sensors,B", ",B"),
    "stage as a heading": CLEAN.replace("Valves,V", "Valves\n,V"),
    "stage in another case": CLEAN.replace("Sensors,B", "SENSORS,B"),
    "English headers": CLEAN.replace("stage,name,cost,lambda_du", "SUBSYSTEM,Model,Unit Price ($),Lambda  DU"),
    "French headers": CLEAN.replace("stage,name,cost,lambda_du", "Sous-système,Modèle,Prix,λDU (1/h)"),
    "units under the header": CLEAN.replace("du\n", "du\n-,-,EUR,1/h\n"),
    "comment lines": "# quotes\n" + CLEAN + "# end\n",
    "repeated header": CLEAN.replace("Valves", "stage,name,cost,lambda_du\nValves"),
}


def components(study):
    return {stage.name: stage.components for stage in study.stages}


def only_component(tmp_path, header, cells, **settings):
    return (
        load_catalog_file(tmp_path / "parts.csv", f"stage;name;{header}\ns;u;{cells}\n", **settings)
        .stages[0]
        .components[0]
    )


@pytest.mark.parametrize("form", FORMS)
def test_text_files(form, tmp_path):
    assert components(load_catalog_file(tmp_path / "parts.csv", FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("λDU [FIT]", "480"),
        ("lambda_du_fit", "480"),
        ("λ(DU) [FIT]", "480"),
        ("?DU [FIT]", "480"),  # as Windows-1252 saves a lambda
        ("λ_DU (10⁻⁹/h)", "480"),
        ("Lambda DU (per 10^6 h)", "0,48"),
        ("λDU (per million hours)", "0.48"),
        ("λDU (per year)", "0.0042048"),
        ("λDU (1/an)", "0,0042048"),
        ("λDU (h⁻¹)", "4,8E-07"),
        ("λDU", "4.8 × 10^-7"),
        ("λDU", "4,8·10⁻⁷"),
        ("λDU", "4.8e−7"),
        ("λDU", "480 FIT"),
    ],
)
def test_rates(header, cell, tmp_path):
    assert only_component(tmp_path, f"cost;{header}", f"1;{cell}").lambda_du_per_hour == 4.8e-7


def test_a_unit_in_the_header_wins_over_the_setting(tmp_path):
    component = only_component(tmp_path, "cost;λDU (1/h);λDD", "1;4.8e-7;300", rate_unit="fit")
    assert (component.lambda_du_per_hour, component.lambda_dd_per_hour) == (4.8e-7, 3e-7)


@pytest.mark.parametrize(
    "price", ["1 250,50", "$1,250.50", "1.250,50 €", "1\u202f250,5", "1'250.50", "EUR 1250.5", "１２５０．５"]
)
def test_prices(price, tmp_path):
    assert only_component(tmp_path, "cost;pfd", f"{price};1e-3").cost == 1250.5


@pytest.mark.parametrize(
    ("header", "cell"), [("Fiabilité", "90%"), ("Reliability (%)", "90"), ("Reliability %", "90 %"), ("PFD", ",1")]
)
def test_shares(header, cell, tmp_path):
    assert only_component(tmp_path, f"cost;{header}", f"1;{cell}").pfd == 0.1


@pytest.mark.parametrize(
    ("pfd", "settings", "cost"), [("0.01", {}, 1250), ("0,01", {}, 1.25), ("1e-2", {"decimal": "comma"}, 1.25)]
)
def test_the_rest_of_the_file_settles_a_comma(pfd, settings, cost, tmp_path):
    assert only_component(tmp_path, "cost;pfd", f"1,250;{pfd}", **settings).cost == cost


def test_a_certificate_as_it_is_printed(tmp_path):
    content = (
        "Stage,Model,Price,λDU,λDD,DC,SIL,Proof test "
        "effectiveness,Port,MTTF\n,,EUR,FIT,FIT,,,%,mm,years\ns,u,1,100,850,89%,2,60,50,90\n"
    )
    study = load_catalog_file(tmp_path / "parts.csv", content, columns={"MTTF": "ignore"})
    (part,) = study.stages[0].components
    assert (part.lambda_dd_per_hour, part.systematic_capability, part.proof_test_coverage) == (8.5e-7, 2, 0.6)
    assert [(entry.place, entry.text) for entry in study.catalog.unread] == [("column 'Port'", "50")]
    assert_mentions(study.notes[0], "left out", "MTTF")


def test_a_stage_heading_is_no_row_of_units(tmp_path):
    study = load_catalog_file(tmp_path / "parts.csv", "stage,name,cost,pfd\nY\n,u,1,0.1\n")
    assert [stage.name for stage in study.stages] == ["Y"]


def test_other_columns(tmp_path):
    content = "Stage,Model,Type,Price,λD,DC,MTTR (days),Poids (kg),Notes\ns,u,Type B,1,1e-6,90%,2,7.5,ask for a quote\n"
    study = load_catalog_file(tmp_path / "parts.csv", content)
    expected = Component(
        "u",
        1,
        lambda_du_per_hour=1e-7,
        lambda_dd_per_hour=9e-7,
        device_type="B",
        mttr_hours=48,
        columns={"weight": 7.5},
    )
    assert (study.stages[0].components, study.resources) == ((expected,), ("weight",))
    assert study.catalog.column_uses[-1] == ("Notes", None, "passed over: text or gaps")


def test_a_workbook_with_a_title_merged_cells_and_numbers_as_text(tmp_path):
    workbook = workbook_of([["Quotes"], [], *ROWS])
    sheet = workbook.active
    sheet.merge_cells("A1:D1")
    sheet.merge_cells("A4:A5")
    sheet["C4"], sheet["D4"] = "1 250,50", "4,8E-07"
    workbook.create_sheet("Read me", 0).append(["See the next sheet"])
    workbook.save(tmp_path / "parts.xlsx")
    assert components(load_catalog_file(tmp_path / "parts.xlsx")) == EXPECTED


def test_a_merged_number_holds_for_all_its_rows_and_a_percentage_counts_once(tmp_path):
    workbook = workbook_of([[*ROWS[0], "PTC (%)"], [*ROWS[1], 0.9], ROWS[2]])
    workbook.active["E2"].number_format = "0%"
    workbook.active.merge_cells("E2:E3")
    workbook.save(tmp_path / "parts.xlsx")
    assert [part.proof_test_coverage for part in load_catalog_file(tmp_path / "parts.xlsx").stages[0].components] == [
        0.9,
        0.9,
    ]


def test_a_formula_counts_by_its_saved_value(tmp_path):
    workbook = workbook_of(ROWS)
    workbook.active["C3"] = "=450*2"
    workbook.save(tmp_path / "unsaved.xlsx")
    assert_mentions(catalog_error(tmp_path / "unsaved.xlsx"), "row 3", "without a saved value")
    with zipfile.ZipFile(tmp_path / "unsaved.xlsx") as source, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in source.namelist():
            saved.writestr(
                name, source.read(name).replace(b"</f><v></v>", b"</f><v />").replace(b"</f><v />", b"</f><v>900</v>")
            )
    assert components(load_catalog_file(tmp_path / "saved.xlsx")) == EXPECTED


def test_one_of_several_sheets_must_be_named(tmp_path):
    workbook = workbook_of(ROWS[:2])
    current = workbook.create_sheet("Current")
    for cells in ROWS:
        current.append(cells)
    workbook.save(tmp_path / "parts.xlsx")
    assert_mentions(catalog_error(tmp_path / "parts.xlsx"), "catalog.sheet", "Current")
    assert components(load_catalog_file(tmp_path / "parts.xlsx", sheet="current")) == EXPECTED
