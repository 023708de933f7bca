import re

import pytest

from scripts.reference_tables import REFERENCE, pages, with_tables
from sispipe.study.catalog.known_columns import COLUMNS

PAGE = REFERENCE.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", pages(), ids=lambda path: path.name)
def test_the_page_agrees_with_the_code(path):
    page = path.read_text(encoding="utf-8")
    assert with_tables(page, pages()[path]) == page, "Run `make docs`."


def test_the_reference_names_every_catalog_column():
    assert set(COLUMNS) - set(re.findall(r"`([\w.]+)`", PAGE)) == set()


def test_a_further_table_replaces_only_what_is_between_its_marks():
    page = "before\n<!-- table: more -->\n| old |\n<!-- end of table -->\nafter\n"
    written = with_tables(page, {"more": (["A", "B"], [["x|y", r"\1"]])})
    assert written == page.replace("| old |\n", "\n| A | B |\n|---|---|\n| x\\|y | \\1 |\n\n")
    with pytest.raises(ValueError, match="unplaced"):
        with_tables(page, {"more": (["A"], []), "unplaced": (["A"], [])})
