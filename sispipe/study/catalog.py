"""From the catalog's settings to components by stage, with all of a file's errors reported at once."""

import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from sispipe.domain.component import Component
from sispipe.domain.errors import InputError
from sispipe.domain.study import CatalogSource
from sispipe.study.assemblies import with_assemblies
from sispipe.study.cells import CellReader, is_blank, proven_marks
from sispipe.study.columns import ColumnPlan, plan_columns
from sispipe.study.components import FAILURE_COLUMNS, component_of, is_amount, row_problems
from sispipe.study.delimited import read_delimited
from sispipe.study.limits import MAX_CATALOG_BYTES, MAX_CATALOG_ROWS
from sispipe.study.messages import raise_problems, shown
from sispipe.study.table import Cell, Table, inline_table, too_many_rows
from sispipe.study.text import folded, read_bytes
from sispipe.study.units import mentions_other_rate_unit

_NOT_A_STAGE = re.compile(r"#(?![0-9])|//|[\W_]+$")
_ZIP_MARK = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Catalog:
    stages: Mapping[str, tuple[Component, ...]]  # in the order of first appearance
    columns: tuple[str, ...]  # resources and coefficients, which every component has
    source: CatalogSource
    notes: tuple[str, ...]


def load_catalog(settings: Mapping[str, Any], needed_columns: Collection[str]) -> Catalog:
    """`needed_columns` must be filled in every row that the table has them for; `cost` must also be there."""
    file = None if settings["file"] is None else Path(settings["file"])
    content = None if file is None else read_bytes(file, "catalog file", MAX_CATALOG_BYTES)
    table = _table(settings, file, content)
    plan = plan_columns(table, needed_columns)
    names = [header.name for header in plan.used.values()]
    if "cost" in needed_columns and "cost" not in names:
        plan.problems.append(
            f"{table.source} has no column 'cost'. Add it, or give a formula in architecture.resources.cost."
        )
    if not set(names) & set(FAILURE_COLUMNS):
        plan.problems.append(
            f"{table.source} has no failure data. Add a column such as reliability, pfd, failure_rate or lambda_du."
        )
    if settings["rate_unit"] != "per_hour" and not any(header.quantity == "rate" for header in plan.used.values()):
        plan.problems.append(
            f"catalog.rate_unit = {settings['rate_unit']} cannot take effect: {table.source} has no rates. Remove it."
        )
    reader = _RowReader(table, plan, settings, needed_columns)
    if {"stage", "name"} <= set(names):
        reader.read_all()
    # A header that is not understood may be the encoding's doing.
    raise_problems(plan.problems + reader.problems + (list(table.notes) if plan.problems else []))
    stages = with_assemblies(reader.stages, settings["assemblies"])
    notes = list(table.notes)
    if plan.passed_over:
        notes.append(f"Columns passed over, as they hold text or gaps: {', '.join(plan.passed_over)}.")
    if idle := [
        header.text for header in plan.used.values() if not header.is_known and header.name not in needed_columns
    ]:
        notes.append(f"Columns that are only added up, and have no bearing on the design: {', '.join(idle)}.")
    digest = hashlib.sha256(repr(stages).encode()).hexdigest()
    source = CatalogSource(digest, file.name if file else None, content)
    return Catalog(stages, tuple(filter(is_amount, names)), source, tuple(notes))


def _table(settings: Mapping[str, Any], file: Path | None, content: bytes | None) -> Table:
    if file is not None and content is not None and content.startswith(_ZIP_MARK):
        from sispipe.study.workbook import read_workbook  # openpyxl is slow to import

        table = read_workbook(content, file.name, settings["sheet"])
    elif settings["sheet"] is not None:
        raise InputError(
            f"catalog.sheet = {settings['sheet']!r} cannot take effect: the catalog is no XLSX file. Remove it."
        )
    elif file is None or content is None:
        table = inline_table(settings["components"])
    elif content.startswith(_OLD_OR_LOCKED_WORKBOOK_MARK):
        raise InputError(f"{file.name} is an old or password-protected workbook. Save it as plain XLSX or CSV.")
    else:
        table = read_delimited(content, file.name)
    if not table.rows:
        raise InputError(f"{table.source} has no rows. List the components there, or name a table with catalog.file.")
    if len(table.rows) > MAX_CATALOG_ROWS:
        raise too_many_rows(table.source)
    return table


def _unit_hint(table: Table, plan: ColumnPlan) -> str | None:
    """The first title, header or remark that speaks of a rate unit other than per hour."""
    remarks = (
        cell
        for _, cells in table.rows
        for place, cell in enumerate(cells)
        if place not in plan.used and isinstance(cell, str)
    )
    texts = chain(
        table.titles,
        (
            f"{header.text} {header.unit}" if header.unit not in header.text else header.text
            for header in table.headers
            if header
        ),
        remarks,
    )
    return next(filter(mentions_other_rate_unit, texts), None)


class _RowReader:
    def __init__(
        self, table: Table, plan: ColumnPlan, settings: Mapping[str, Any], needed_columns: Collection[str]
    ) -> None:
        self._table, self._headers = table, dict(sorted(plan.used.items()))
        self._titles = {header.name: header.text for header in self._headers.values()}
        self._required = [name for name in self._titles if name in ("name", *needed_columns) or is_amount(name)]
        marks = proven_marks(table, [place for place, header in plan.used.items() if header.quantity != "name"])
        mark = settings["decimal"] if settings["decimal"] != "auto" else next(iter(marks)) if len(marks) == 1 else None
        self._cells = CellReader(
            settings["rate_unit"], mark, None if marks else table.usual_mark, _unit_hint(table, plan)
        )
        # Most of a long table's cells repeat others of their column.
        self._value = cache(lambda cell, place: self._cells.read(cell, self._headers[place]))
        self._has_failure_columns = not self._titles.keys().isdisjoint(FAILURE_COLUMNS)
        self._first_titled = next((place for place, header in enumerate(table.headers) if header), 0)
        self._spelling: dict[str, str] = {}
        self._first_row: dict[tuple[str, str], int] = {}
        self._stage: str | None = None
        self.stages: dict[str, list[Component]] = {}
        self.problems: list[str] = []

    def read_all(self) -> None:
        for number, cells in self._table.rows:
            self._read(number, cells)
        if len(self._cells.currencies) > 1:
            seen = " and ".join(f"{code} in {text!r}" for code, text in self._cells.currencies.items())
            self.problems.append(
                f"{self._table.source} has mixed currencies: {seen}. Convert the prices to one currency."
            )
        named = {stage for stage, _ in self._first_row}
        for stage in (stage for stage in self.stages if stage not in named and not self.problems):
            self.problems.append(
                f"{self._table.source}: the stage {stage!r} has no rows. Add a component to it, or remove that line."
            )

    def _read(self, number: int, cells: Sequence[Cell]) -> None:
        values: dict[str, Any] = {}
        given = set()
        problems = self._untitled_cells(cells)
        for place, header in self._headers.items():
            if place < len(cells) and not is_blank(cells[place], header):
                given.add(header.name)
                try:
                    values[header.name] = self._value(cells[place], place)
                except ValueError as error:
                    problems.append(f"column {header.text!r}: {shown(str(cells[place]))} {error}")
        if "stage" in values and not self._table.is_inline and _NOT_A_STAGE.match(values["stage"]):
            if given != {"stage"}:
                self.problems.append(
                    f"{self._table.place(number)}: the stage {values['stage']!r} looks like a comment or a ditto "
                    "mark. Delete the row, or leave the cell blank to repeat the stage above."
                )
            return
        if "stage" in values:
            self._stage = self._spelling.setdefault(folded(values["stage"]), values["stage"])
            self.stages.setdefault(self._stage, [])
        if given <= {"stage"} and not problems and not self._table.is_inline:
            return  # a heading above its stage's rows, or a remark in a text column
        missing = [name for name in self._required if name not in given]
        if "stage" not in given and (self._stage is None or self._table.is_inline):
            missing.insert(0, "stage")
        problems += [f"column {self._titles[name]!r}: the value is missing. Fill it in." for name in missing]
        if self._has_failure_columns:
            problems += row_problems(values, given, self._titles)
        if self._stage is not None and "name" in values:
            first = self._first_row.setdefault((self._stage, folded(values["name"])), number)
            if first != number:
                problems.append(
                    f"column {self._titles['name']!r}: duplicate name in stage {self._stage!r}, as in "
                    f"{self._table.place(first)}. Rename or remove one."
                )
        where = self._table.place(number) + (f" ({values['name']})" if "name" in values else "")
        self.problems += [f"{where}, {problem}" for problem in problems]
        if self._stage is not None and not self.problems and self._has_failure_columns:
            self.stages[self._stage].append(component_of(values))

    def _untitled_cells(self, cells: Sequence[Cell]) -> list[str]:
        headers = self._table.headers
        return [
            f"column {place + 1}: {shown(str(cells[place]))} has no header above it. Name the column; or, if a "
            "separator inside a cell has split it, put that cell in quotes."
            for place in range(self._first_titled, len(cells))
            if cells[place] is not None and (place >= len(headers) or headers[place] is None)
        ]
