"""One declaration is all that a column needs, and other tables can hold the catalog's columns."""

import shutil
import subprocess
import sys

from scripts.column_tables import catalog_columns
from sispipe.domain.system.component import Component
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.catalog.planning.plan import Planner
from sispipe.study.tables.column import Column
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Vocabulary
from sispipe.study.tables.table_files import read_table
from tests.support import ROOT, assert_mentions

SHOW = """
from sispipe.output.catalog_tables import catalog_tables
from sispipe.study import load_study
from scripts.column_tables import catalog_columns
rows = [{"stage": "s", "name": "u", "cost": 1, "pfd": 0.1, "Farbe": "red"}]
print(catalog_tables(load_study({"catalog": {"components": rows}}), None, 9), catalog_columns())
"""


def test_a_column_that_passes_through_is_one_line(tmp_path):
    for folder in ("sispipe", "conf", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    module = tmp_path / "sispipe" / "study" / "catalog" / "known_columns.py"
    declared = 'COLUMNS = {"colour": Column("text", "Of the housing", "farbe"),'
    module.write_text(module.read_text(encoding="utf-8").replace("COLUMNS = {", declared), encoding="utf-8")
    shown = subprocess.run([sys.executable, "-Xutf8", "-c", SHOW], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert_mentions(shown.stdout, "('Farbe', 'colour', '')", "'Colour'", "('s', 'u', 'red')", "'Of the housing'")


def test_the_rows_for_the_docs():
    headers, table = catalog_columns()
    rows = {name: dict(zip(headers[1:], cells, strict=True)) for name, *cells in table}
    assert list(rows) == [f"`{name}`" for name in COLUMNS]
    assert [rows[f"`{name}`"]["Default"] for name in ("mttr_hours", "proof_test_coverage", "pfd")] == ["8", "1", ""]
    assert [rows[f"`{name}`"]["Unit"] for name in ("pfh", "life_hours")] == ["per hour", "hours"]


def test_a_table_with_columns_of_its_own():
    own = {
        "vote": Column("text", "The stage's vote", reserved="voting"),
        "sil": Column("word", "The function's target", reserved="target sil", parse=int),
        "proof_test_hours": Column("hours", "The stage's interval", reserved="proof test interval, t1"),
    }
    mapping = ColumnMapping("register", Vocabulary(COLUMNS | own), {})
    content = "Model,SIL,Voting,Proof test interval T1 (years),λDU [FIT],DC,Make\nPT,2,2oo3,1,50,50%,A\nXV,,1oo2\n"
    table = read_table(content.encode(), "loop.csv", None, mapping)
    plan = Planner(table, mapping, (), "per_hour").plan()
    reader = DeviceReader(table, plan, {"rate_unit": "per_hour", "decimal": "auto"}, ())
    first, second = (reader.read(cells) for _, cells in table.rows)
    device = reader.device(first)
    assert (plan.problems, [first.values[name] for name in own]) == ([], ["2oo3", 2, 8760])
    assert (device, device.manufacturer) == (Component("PT", lambda_du_per_hour=5e-8, lambda_dd_per_hour=5e-8), "A")
    assert (reader.describes_failure(first), reader.describes_failure(second)) == (True, False)
