"""What a workbook shows is what is read, whichever program wrote it."""

import re

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.worksheet.formula import ArrayFormula

from sispipe import InputError
from sispipe.study import load_study
from tests.study.support import catalog_error, load_catalog_file, only_device, rewrite_parts, table_with, workbook_of
from tests.support import assert_mentions

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
CALCULATED = '<calcPr calcId="191029"/>'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "parts.xlsx"


def save(path, columns, formats=()):
    """One device. `formats` are by header."""
    columns = {"stage": "s", "name": "u", "cost": 1, "lambda_du": 1e-7} | columns
    workbook = workbook_of([list(columns), list(columns.values())])
    for header, code in dict(formats).items():
        workbook.active.cell(2, list(columns).index(header) + 1).number_format = code
    workbook.save(path)
    return path


def save_with_cell(path, header, cell_xml, calculation='<calcPr fullCalcOnLoad="1"/>'):
    """The last cell, E2, is given as XML."""
    save(path, {header: 1})
    rewrite_parts(path, lambda xml: re.sub("<calcPr.*?/>", calculation, re.sub('<c r="E2".*?</c>', cell_xml, xml)))
    return path


def raised(text):
    return TextBlock(InlineFont(vertAlign="superscript"), text)


@pytest.mark.parametrize(
    "cell",
    [
        '<c s="0" r="E2"><f>0.6</f><v /></c>',
        "<c r='E2' t='n'>\n <f>0.6</f>\n</c>",
        "<c><f>0.6</f><v></v></c>",
        '<c r="E2" t="str"><f>"60%"</f></c>',
        '<c r="E2"><f t="shared" si="0"/></c>',
    ],
)
def test_a_formula_without_a_saved_value(cell, path):
    assert_mentions(catalog_error(save_with_cell(path, "PTC", cell, CALCULATED)), "'PTC'", "without a saved value")


@pytest.mark.parametrize(
    "calculation",
    ['<calcPr fullCalcOnLoad="1"/>', '<calcPr fullCalcOnLoad="true"/>', '<calcPr calcMode="manual" calcOnSave="0"/>'],
)
@pytest.mark.parametrize("cell", ['<c r="E2"><f>3000*1e-9</f><v>0</v></c>', '<c r="E2" t="str"><f>A9</f><v/></c>'])
def test_a_formula_that_was_never_calculated(cell, calculation, path):
    message = catalog_error(save_with_cell(path, "lambda_dd", cell, calculation))
    assert_mentions(message, "row 2", "'lambda_dd'", "never calculated", "recalculate")


@pytest.mark.parametrize("calculation", [CALCULATED, "", '<calcPr fullCalcOnLoad="0"/>'])
def test_a_calculated_zero_or_blank_counts(calculation, path):
    zero, blank = '<c r="E2"><f>1-1</f><v>0</v></c>', '<c r="E2" t="str"><f>""</f><v></v></c>'
    assert only_device(save_with_cell(path, "MTTR", zero, calculation)).mttr_hours == 0
    assert only_device(save_with_cell(path, "MTTR", blank, calculation)).mttr_hours is None


def test_a_saved_value_that_may_be_out_of_date_gets_a_note(path):
    study = load_catalog_file(save_with_cell(path, "MTTR", '<c r="E2"><f>3*24</f><v>72</v></c>'))
    assert [device.mttr_hours for device in study.devices] == [72]
    assert_mentions(study.notes[0], "recalculated", "saved values")


def test_uncalculated_formulas_elsewhere(path):
    assert only_device(save(path, {"Total": "=C2*2"})).columns == {}
    assert_mentions(catalog_error(save(path, {"Test coverage": "=0.6"})), "'Test coverage'", "safety data")
    assert_mentions(catalog_error(save(path, {"=Z1": 72})), "header of column 5", "without a saved value")
    spilling = {"Notes": ArrayFormula("E2:F2", "=Z1:AA1"), "PTC": None}
    assert_mentions(catalog_error(save(path, spilling)), "'PTC'", "without a saved value")


def test_a_sheet_with_a_namespace_prefix(path):
    workbook = workbook_of([["stage", "name", "cost", "pfd", "MTTR"], ["s", "u", 1, 0.1, 24], ["s", "v", 1, "=0.1"]])
    workbook.active.merge_cells("E2:E3")
    workbook.save(path)

    def prefixed(xml):
        is_sheet = "<sheetData>" in xml
        return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace(" xmlns=", " xmlns:x=") if is_sheet else xml

    rewrite_parts(path, prefixed)
    assert_mentions(catalog_error(path), "row 3", "without a saved value")
    rewrite_parts(path, lambda xml: re.sub("</x:f><x:v ?(/>|></x:v>)", "</x:f><x:v>0.1</x:v>", xml))
    assert [device.mttr_hours for device in load_catalog_file(path).devices] == [24, 24]


@pytest.mark.parametrize(
    ("header", "stored", "code", "field", "value"),
    [
        ("mttr", 3, '0" days"', "mttr_hours", 72),
        ("mttr", 3, r"0.0\ \d", "mttr_hours", 72),
        ("mttr", 3, 'General" weeks"', "mttr_hours", 504),
        ("mttr", 90, '[Blue]#,##0 "(min)"_)', "mttr_hours", 1.5),
        ("mttr", 3, '[=1]0" day";0" days"', "mttr_hours", 72),
        ("mttr", 3, '[>=24]0" h";0" days"', "mttr_hours", 72),
        ("mttr (h)", 3, '0" hours"', "mttr_hours", 3),
        ("mttr", 0, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', "mttr_hours", 0),
        ("lambda_du", 300, '0" FIT"', "lambda_du_per_hour", 3e-7),
        ("lambda_du", 300, "0 FIT", "lambda_du_per_hour", 3e-7),
        ("lambda_du", 0.00876, '0.00E+00" /yr"', "lambda_du_per_hour", 1e-6),
        ("lambda_du", 3e-7, '"< "0.0E+00', "lambda_du_per_hour", 3e-7),
        ("PTC", 0.9, "0.0%", "proof_test_coverage", 0.9),
        ("PTC", 90, '0" %"', "proof_test_coverage", 0.9),
        ("PTC", 0.9, r"0.0\%", "proof_test_coverage", 0.009),
        ("SC", 2, '"SIL "0', "systematic_capability", 2),
        ("name", 101, '"PT-"000', "name", "101"),
        ("cost", 12000, '#,##0.0," k€"', "cost", 12000),
        ("cost", 900, "#,##0.00\\ [$kr-414]", "cost", 900),
        ("cost", 900, '0" € each"', "cost", 900),
        ("weight", 7.5, '0.0" kg"', "columns", {"weight": 7.5}),
        ("Lead time", 6, '0" weeks"', "columns", {"lead_time": 6}),
    ],
)
def test_the_unit_of_a_number_format(header, stored, code, field, value, path):
    assert getattr(only_device(save(path, {header: stored}, {header: code})), field) == value


@pytest.mark.parametrize(
    ("header", "stored", "code", "words"),
    [
        ("MTTR (h)", 3, '0" days"', ["'3 days'", "does not fit"]),
        ("MTTR", 3, '0" shifts"', ["'shifts'", "does not fit"]),
        ("MTTR", 3000, "#,##0,", ["thousands"]),
        ("MTTR", 0.5, "[h]:mm", ["date"]),
        ("lambda_dd", 300_000, '0," FIT"', ["thousands"]),
        ("lambda_dd", 3e-7, '0.0E+00" FIT"', ["too small"]),
        ("PTC", 0.9, '0.0" ‰"', ["does not fit"]),
        ("Test cost (k€)", 12000, "#,##0,", ["thousands", "header"]),
        ("Test cost", 2, '0" k€"', ["mixed currencies", "'2 k€'"]),
    ],
)
def test_a_number_format_that_leaves_doubt(header, stored, code, words, path):
    assert_mentions(catalog_error(save(path, {header: stored}, {header: code})), *words)


def test_a_budget_adds_up_no_mixed_units(path):
    save(path, {"Weight (kg)": 500}, {"Weight (kg)": '0" g"'})
    with pytest.raises(InputError, match="'g', and its column is in 'kg'"):
        load_study({"catalog": {"file": path}, "target": {"budgets": {"weight": 10}}})


@pytest.mark.parametrize("is_shared", [False, True])
def test_escaped_line_breaks(is_shared, path):
    texts = ["Lambda DD_x000D_\n(FIT)", "Proof test_x000d__x000A_coverage", "a_x005F_x000D_b"]
    save(path, {texts[0]: 300, texts[1]: 0.7, "name": texts[2]})
    if is_shared:

        def shared(xml):
            for place, text in enumerate(texts):
                xml = xml.replace(f't="inlineStr"><is><t>{text}</t></is>', f't="s"><v>{place}</v>')
            return xml

        items = "".join(f"<si><t>{text}</t><rPh><t>a reading aid</t></rPh></si>" for text in texts)
        rewrite_parts(path, shared, {"xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{items}</sst>'})
    device = only_device(path)
    assert (device.lambda_dd_per_hour, device.proof_test_coverage, device.name) == (3e-7, 0.7, "a_x000D_b")


def test_an_escaped_line_break_that_was_exported_to_a_text_file(tmp_path):
    content = table_with('"Lambda DU_x000D_\n(FIT)"', "300")
    assert only_device(tmp_path / "parts.csv", content).lambda_du_per_hour == 3e-7


def test_raised_text_is_no_digit(path):
    cells = {
        "stage": "s",
        "name": CellRichText("Cable 2.5 mm", raised("2")),
        "cost": 1,
        "λDU [FIT]": CellRichText("48", raised("2")),
        "λDD": CellRichText("3 × 10", raised("-7")),
    }
    workbook_of([[*cells, CellRichText("MTTR", raised("1)"))], [*cells.values(), CellRichText("8", raised("a"))]]).save(
        path
    )
    device = only_device(path)
    assert (device.lambda_du_per_hour, device.lambda_dd_per_hour, device.mttr_hours) == (4.8e-8, 3e-7, 8)
    assert device.name == "Cable 2.5 mm2"
