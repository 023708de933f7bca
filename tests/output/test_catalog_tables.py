"""What the user is shown of the catalog."""

from sispipe.output.catalog_tables import catalog_tables
from tests.study.support import load_catalog_file, table_with


def tables_of(tmp_path, headers, cells, **settings):
    study = load_catalog_file(tmp_path / "parts.csv", table_with(headers, cells), **settings)
    tables = catalog_tables(study, None, 10)
    return [[dict(zip(table.headers, cells, strict=True)) for cells in table.rows] for table in tables]


def test_each_column_is_accounted_for(tmp_path):
    headers = "λDU [FIT];λDD [FIT];λD [FIT];SIL;MTBF;λDU70%;Notes;Tproof;Hersteller"
    cells = "100;50;150;2;90 years;120;ask;1 year;Muster"
    columns, unread, _, _, further, given, _ = tables_of(tmp_path, headers, cells, columns={"Tproof": "ignore"})
    assert [(row["Read as"], row["Remark"]) for row in columns[3:]] == [
        ("lambda_du", "FIT"),
        ("lambda_dd", "FIT"),
        ("lambda_d", "FIT; only compared with the other figures"),
        ("systematic_capability", ""),
        ("not used", "it is mtbf_hours, and other figures come first"),
        ("not used", "a confidence bound"),
        ("not used", "passed over: text or gaps"),
        ("not used", "catalog.columns says so"),
        ("manufacturer", ""),
    ]
    assert (further[0]["SC"], given[0]["MTBF"], given[0]["Manufacturer"]) == ("2", "90 years", "Muster")
    assert [(row["Place"], row["Text"]) for row in unread] == [
        ("column 'MTBF'", "90 years"),
        ("column 'λDU70%'", "120"),
    ]


def test_a_printed_figure_stands_beside_that_of_one_unit_at_its_interval(tmp_path):
    *_, printed = tables_of(tmp_path, "λDU;MTTR;PFDavg (T1 = 6 years);PFH", "4.3e-7;0;1.5e-2;4.3e-7")
    # 1 - (1 - exp(-x)) / x, at x = 4.3e-7 x 52560
    assert [(row["Printed"], row["sispipe"]) for row in printed] == [("1.500e-2", "1.122e-2"), ("4.300e-7", "4.300e-7")]
    assert ["PTC" in row["Remark"] for row in printed] == [True, False]


def test_a_share_near_one_keeps_its_digits(tmp_path):
    assert tables_of(tmp_path, "λDU;SFF", "1e-7;99.997%")[3][0]["SFF"] == "99.997%"
