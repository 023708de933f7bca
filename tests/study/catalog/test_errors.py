"""Nothing is guessed: a doubtful table gets a message that names the cause."""

import datetime

import pytest

from tests.study.support import catalog_error, workbook_of
from tests.support import assert_mentions

HEADER = "stage;name;cost;lambda_du\n"
FAULTS = {
    "missing price": (HEADER + "s;PT;;1e-7", ["parts.csv, row 2 (PT)", "'cost'", "missing"]),
    "missing rate": (HEADER + "s;PT;5;", ["row 2 (PT)", "'lambda_du'", "missing"]),
    "missing name": (HEADER + "s;;5;1e-7", ["row 2", "'name'", "missing"]),
    "negative": (HEADER + "s;PT;-5;1e-7", ["'cost'", "-5", "negative"]),
    "NaN": (HEADER + "s;PT;5;NaN", ["'lambda_du'", "NaN", "not a number"]),
    "infinity": (HEADER + "s;PT;1e999;1e-7", ["1e999", "limit"]),
    "duplicate": (HEADER + "s;PT;5;1e-7\nS;pt;6;1e-7", ["row 3", "duplicate", "row 2"]),
    "two descriptions": (
        "stage;name;cost;pfd;lambda_du\ns;PT;5;0.1;1e-7",
        ["'pfd'", "'lambda_du'", "two failure descriptions"],
    ),
    "half a description": ("stage;name;cost;b10d\ns;PT;5;1e6", ["'operations_per_year'", "missing"]),
    "FIT read as per hour": (HEADER + "s;PT;5;480", ["480", "too large", "FIT"]),
    "per hour read as FIT": (HEADER.replace("du", "du [FIT]") + "s;PT;5;4.8e-7", ["too small", "(1/h)"]),
    "unknown unit": (HEADER.replace("du", "du (per month)") + "s;PT;5;1e-4", ["per month", "not understood"]),
    "units that disagree": (HEADER.replace("du", "du (per year)") + "s;PT;5;4 FIT", ["'FIT'", "does not fit"]),
    "near miss": ("stage;name;cost;lambda_du;lamda_dd\ns;PT;5;1e-7;1e-7", ["'lamda_dd'", "Did you mean 'lambda_dd'"]),
    "near miss with a unit": (
        "stage;name;cost;lambda_du;Proof test covrage (%)\ns;PT;5;1e-7;90",
        ["'proof_test_coverage'"],
    ),
    "beta_d as a column": ("stage;name;cost;lambda_du;beta_d\ns;PT;5;1e-7;0.1", ["'beta_d'", "architecture"]),
    "lone comma": (HEADER + "s;PT;1,250;1e-7", ["1,250", "ambiguous", "catalog.decimal"]),
    "lone point": (HEADER + "s;PT;1.250;1e-7", ["1.250", "ambiguous"]),
    "contradicting marks": (HEADER + "s;A;1,250;1.5e-7\ns;B;2;1,5e-7", ["1,250", "ambiguous"]),
    "mixed currencies": (HEADER + "s;A;$5;1e-7\ns;B;6 €;1e-7", ["mixed currencies", "USD", "EUR"]),
    "currency against its header": (HEADER.replace("cost", "cost (EUR)") + "s;A;£5;1e-7", ["mixed currencies"]),
    "probability above 1": ("stage;name;cost;reliability\ns;PT;5;99", ["'reliability'", "99", "above 1"]),
    "rates out of order": (
        "stage;name;cost;failure_rate_low;failure_rate_medium;failure_rate_high\ns;u;1;3e-7;2e-7;4e-7",
        ["at most the next"],
    ),
    "two price columns": ("stage;name;cost;price;pfd\ns;PT;5;6;0.1", ["'cost'", "'price'", "both"]),
    "split cell": ("stage,name,cost,lambda_du\ns,PT,1,250,1e-7", ["row 2", "no header above it"]),
    "unclosed quote": (HEADER + 's;"PT;5;1e-7\nv;XV;5;1e-7', ["row 2", "quote"]),
    "stage without rows": (HEADER + "s;PT;5;1e-7\nvalves", ["'valves'", "no rows"]),
    "no stage column": ("stge;name;cost;pfd\ns;PT;5;0.1", ["no column 'stage'"]),
    "no rows": (HEADER, ["no rows"]),
    "empty": ("", ["no header row"]),
    "control character": (HEADER + "s;P\x1b[31mT;5;1e-7", ["control characters"]),
    "mixed encodings": ((HEADER + "s;Débit;5;1e-7\n").encode() + b"s;\xe9;5;1e-7", ["line 2", "UTF-8"]),
    "another code page": ((HEADER + "s;Датчик;5;1e-7").encode("cp1251"), ["line 2", "UTF-8"]),
    "unknown safety column": (
        "stage;name;cost;lambda_du;Test effectiveness\ns;PT;5;1e-7;60%",
        ["'Test effectiveness'", "safety data"],
    ),
    "unknown rate column": (
        "stage;name;cost;lambda_du;Wear (FIT)\ns;PT;5;1e-7;60",
        ["'Wear (FIT)'", "safety data"],
    ),
    "interval as a column": ("stage;name;cost;lambda_du;Test interval (h)\ns;PT;5;1e-7;4380", ["architecture"]),
    "voting as a column": ("stage;name;cost;lambda_du;Voting\ns;PT;5;1e-7;2oo3", ["architecture"]),
    "unit on one column only": (
        "stage;name;cost;λDU (per year);λDD\ns;PT;5;0.001;0.001",
        ["'λDD'", "per year", "header"],
    ),
    "unit in the title": ("Failure rates per year\n" + HEADER + "s;PT;5;0.002", ["Failure rates per year", "header"]),
    "unit in a column": ("stage;name;cost;lambda_du;Unit\ns;PT;5;0.002;1/yr", ["1/yr", "header"]),
    "currency column": ("stage;name;cost;Currency;pfd\ns;A;5;USD;0.1\ns;B;5;JPY;0.1", ["mixed currencies"]),
    "two price scales": ("stage;name;cost (x1000 EUR);test cost (EUR);pfd\ns;A;5;100;0.1", ["mixed currencies"]),
    "commented-out row": (HEADER + "s;PT;5;1e-7\n#s;Old;5;1e-7", ["row 3", "comment"]),
    "ditto mark": (HEADER + "s;PT;5;1e-7\n〃;B;5;1e-7", ["row 3", "ditto"]),
    "coverage against its rates": ("stage;name;cost;λDU;λDD;DC\ns;PT;5;1e-7;1e-7;90%", ["two failure descriptions"]),
    "two units for a column": (
        HEADER.replace("du", "du [FIT]") + ";;EUR;1/yr\ns;PT;5;4",
        ["FIT and 1/yr", "not understood"],
    ),
    "unit under one column only": ("stage;name;cost;λDU;λDD\n;;;1/yr;\ns;PT;5;0.001;0.001", ["'λDD'", "1/yr"]),
    "binary": (b"\x00\x01\x02\x81\x00\x00\x00", ["not text"]),
    "old workbook": (b"\xd0\xcf\x11\xe0 rest", ["XLSX"]),
    "broken workbook": (b"PK\x03\x04 rest", ["cannot be read as an XLSX"]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault(fault, tmp_path):
    content, words = FAULTS[fault]
    assert_mentions(catalog_error(tmp_path / "parts.csv", content), *words)


def test_all_errors_come_at_once_with_the_rows_as_a_spreadsheet_counts_them(tmp_path):
    message = catalog_error(
        tmp_path / "parts.csv", "Quotes\n\nstage;name;cost;lambda_du;lamda_dd\ns;A;-1;1e-7;0\n\ns;B;x;480;0"
    )
    assert_mentions(
        message, "4 problems", "lamda_dd", "row 4 (A)", "row 6 (B), column 'cost'", "row 6 (B), column 'lambda_du'"
    )


def test_a_fault_of_many_rows_is_told_once(tmp_path):
    message = catalog_error(tmp_path / "parts.csv", HEADER + "".join(f"s;u{n};5;{100 + n}\n" for n in range(50)))
    assert_mentions(message, "row 2 (u0)", "too large", "49 more devices")
    assert len(message.splitlines()) == 1


def test_a_list_of_a_loop_is_pointed_to_the_register(tmp_path):
    content = "Tag,Model,λDU,Architecture\nPT-1,P,8e-8,2oo3\nXV-1,V,1e-6,1oo2\n"
    message = catalog_error(tmp_path / "my loop.csv", content)
    assert message.endswith(f"sispipe 'register.file={tmp_path / 'my loop.csv'}'")
    assert "'cost'" not in message


def test_spreadsheet_errors_dates_and_currency_formats(tmp_path):
    workbook = workbook_of(
        [["stage", "name", "cost", "pfd"], ["s", "A", 5, "#DIV/0!"], ["s", "B", 6, datetime.date(2026, 1, 2)]]
    )
    workbook.active["C2"].number_format, workbook.active["C3"].number_format = '"$"#,##0', "#,##0 [$€-40C]"
    workbook.save(tmp_path / "parts.xlsx")
    assert_mentions(catalog_error(tmp_path / "parts.xlsx"), "#DIV/0!", "row 3 (B)", "date", "mixed currencies")


def test_a_missing_file_and_a_folder(tmp_path):
    assert_mentions(catalog_error(tmp_path / "parts.csv"), "parts.csv", "does not exist")
    assert_mentions(catalog_error(tmp_path), "not a regular file")
