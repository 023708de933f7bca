"""Reads the rows of any table that has the catalog's columns, and perhaps some of its own."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

from sispipe.domain.component import Component
from sispipe.study.catalog.devices.cells import CellReader, proven_marks
from sispipe.study.catalog.devices.components import FAILURE_COLUMNS, INTERVAL, component_of, row_problems
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.messages import shown
from sispipe.study.notation.units import mentions_other_rate_unit
from sispipe.study.tables.table import Cell, Table, is_blank


@dataclass(slots=True)
class RowValues:
    values: dict[str, Any]  # by column, in the program's units
    given: set[str]  # the filled columns, the unreadable ones too
    problems: list[str]  # each completes "file, row 3, ..."


class DeviceReader:
    def __init__(self, table: Table, plan: ColumnPlan, settings: Mapping[str, Any], needed: Collection[str]) -> None:
        """`settings` holds `rate_unit` and `decimal`. The columns in `needed` must be filled in for every device."""
        self._table, self._headers = table, plan.used
        self.titles = {header.name: header.text for header in plan.used.values()}
        self.amounts = tuple(header.name for header in plan.used.values() if header.quantity == "amount")
        self._required = [name for name in self.titles if name in ("name", *needed, *self.amounts)]
        marks = proven_marks(table, [place for place, header in plan.used.items() if header.quantity != "name"])
        mark = settings["decimal"] if settings["decimal"] != "auto" else next(iter(marks)) if len(marks) == 1 else None
        self._cells = CellReader(
            settings["rate_unit"], mark, None if marks else table.usual_mark, _unit_hint(table, plan), needed
        )
        # Most of a long table's cells repeat others of their column.
        self._value = cache(lambda cell, place: self._cells.read(cell, self._headers[place]))
        self._own = {header.name for header in plan.used.values() if header.column is not COLUMNS.get(header.name)}
        self._has_failure_columns = not self.titles.keys().isdisjoint(FAILURE_COLUMNS)
        self._average = next((header for header in self._headers.values() if header.interval_hours), None)
        self._first_titled = next((place for place, header in enumerate(table.headers) if header), 0)

    @property
    def footnoted(self) -> list[str]:
        return self._cells.footnoted

    def read(self, cells: Sequence[Cell]) -> RowValues:
        row = RowValues({}, set(), self._untitled_cells(cells))
        for place, header in self._headers.items():
            cell = cells[place] if place < len(cells) else None
            if cell is not None and (header.quantity == "name" or not is_blank(cell)):
                row.given.add(header.name)
                try:
                    row.values[header.name] = self._value(cell, place)
                except ValueError as error:
                    row.problems.append(f"column {header.text!r}: {shown(str(cell))} {error}")
        return row

    def device(self, row: RowValues) -> Component | None:
        """None where the row has problems. Those of its device are added to them."""
        values = {name: value for name, value in row.values.items() if name not in self._own}
        missing = [name for name in self._required if name not in row.given]
        row.problems += [f"column {self.titles[name]!r}: the value is missing. Fill it in." for name in missing]
        if not self._has_failure_columns:
            return None
        row.problems += [*row_problems(values, row.given, self.titles), *self._take_interval_from_header(values)]
        return None if row.problems else component_of(values, self.amounts)

    def table_problems(self) -> Iterator[str]:
        """Those that show once all rows are read."""
        if seen := self._cells.currencies.conflict:
            yield f"{self._table.source} has mixed currencies: {seen}. Convert the prices to one currency."

    def _take_interval_from_header(self, values: dict[str, Any]) -> list[str]:
        """The problem, if the row states another."""
        if self._average is None or "pfd_avg" not in values:
            return []
        hours = values.setdefault(INTERVAL, self._average.interval_hours)
        if hours == self._average.interval_hours:
            return []
        return [
            f"column {self.titles[INTERVAL]!r}: {float(hours):g} h is not the interval that the header "
            f"{self._average.text!r} states. Correct one of them."
        ]

    def _untitled_cells(self, cells: Sequence[Cell]) -> list[str]:
        headers = self._table.headers
        return [
            f"column {place + 1}: {shown(str(cells[place]))} has no header above it. Name the column; or, if a "
            "separator inside a cell has split it, put that cell in quotes."
            for place in range(self._first_titled, len(cells))
            if cells[place] is not None and (place >= len(headers) or headers[place] is None)
        ]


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
