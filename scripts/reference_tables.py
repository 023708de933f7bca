"""`make docs`: writes the tables of the reference and of other pages in docs/ from the declarations in the code.

A table stands between `<!-- table: NAME -->` and `<!-- end of table -->`. To add one, put those two lines into the
page, and its headers and rows under NAME into that page's entry of `pages`.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts.column_tables import catalog_columns, lopa_columns, register_columns
from scripts.config_tables import config_tables

Table = tuple[Sequence[str], Sequence[Sequence[str]]]  # the headers, and the rows, as Markdown

REFERENCE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"

_PLACE = re.compile(r"(?<=<!-- table: )(?P<name>[^\n]+?) -->\n.*?(?=<!-- end of table -->)", re.DOTALL)


def pages() -> dict[Path, dict[str, Table]]:
    return {
        REFERENCE: {**config_tables(), "catalog columns": catalog_columns()},
        REFERENCE.with_name("register.md"): {"register columns": register_columns()},
        REFERENCE.with_name("lopa-worksheet.md"): {"lopa columns": lopa_columns()},
    }


def with_tables(page: str, by_name: Mapping[str, Table]) -> str:
    if unmatched := {place["name"] for place in _PLACE.finditer(page)} ^ set(by_name):
        raise ValueError(f"These tables lack either their place in the page or their rows: {sorted(unmatched)}")
    return _PLACE.sub(lambda place: f"{place['name']} -->\n\n{_markdown(by_name[place['name']])}\n", page)


def _markdown(table: Table) -> str:
    headers, rows = table
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n" for cells in (headers, *rows)]
    return "".join([lines[0], "|---" * len(headers) + "|\n", *lines[1:]])


if __name__ == "__main__":
    for path, tables in pages().items():
        path.write_text(with_tables(path.read_text(encoding="utf-8"), tables), encoding="utf-8")
