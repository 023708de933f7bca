"""From the rows of a table to components by stage."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from sispipe.domain.component import Component
from sispipe.study.catalog.cells import CellReader, proven_marks
from sispipe.study.catalog.columns import ColumnPlan
from sispipe.study.catalog.components import FAILURE_COLUMNS, INTERVAL, component_of, is_amount, row_problems
from sispipe.study.messages import shown
from sispipe.study.notation.text import folded
from sispipe.study.notation.units import mentions_other_rate_unit
from sispipe.study.tables.table import Cell, Table, is_blank

_NOT_A_STAGE = re.compile(r"#(?![0-9])|//|[\W_]+$")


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


class RowReader:
    def __init__(
        self, table: Table, plan: ColumnPlan, settings: Mapping[str, Any], needed_columns: Collection[str]
    ) -> None:
        self._table, self._headers = table, plan.used
        self._titles = {header.name: header.text for header in self._headers.values()}
        self._required = [name for name in self._titles if name in ("name", *needed_columns) or is_amount(name)]
        marks = proven_marks(table, [place for place, header in plan.used.items() if header.quantity != "name"])
        mark = settings["decimal"] if settings["decimal"] != "auto" else next(iter(marks)) if len(marks) == 1 else None
        self._cells = CellReader(
            settings["rate_unit"], mark, None if marks else table.usual_mark, _unit_hint(table, plan), needed_columns
        )
        # Most of a long table's cells repeat others of their column.
        self._value = cache(lambda cell, place: self._cells.read(cell, self._headers[place]))
        self._has_failure_columns = not self._titles.keys().isdisjoint(FAILURE_COLUMNS)
        self._average = next((header for header in self._headers.values() if header.interval_hours), None)
        self._first_titled = next((place for place, header in enumerate(table.headers) if header), 0)
        self._spelling: dict[str, str] = {}
        self._first_row: dict[tuple[str, str], int] = {}
        self._stage: str | None = None
        self.stages: dict[str, list[Component]] = {}
        self.problems: list[str] = []

    @property
    def footnoted(self) -> list[str]:
        return self._cells.footnoted

    def read_all(self) -> None:
        for number, cells in self._table.rows:
            self._read(number, cells)
        if seen := self._cells.currencies.conflict:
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
            cell = cells[place] if place < len(cells) else None
            if cell is not None and (header.quantity == "name" or not is_blank(cell)):
                given.add(header.name)
                try:
                    values[header.name] = self._value(cell, place)
                except ValueError as error:
                    problems.append(f"column {header.text!r}: {shown(str(cell))} {error}")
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
            problems += [*row_problems(values, given, self._titles), *self._take_interval_from_header(values)]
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

    def _take_interval_from_header(self, values: dict[str, Any]) -> list[str]:
        """The problem, if the row states another."""
        if self._average is None or "pfd_avg" not in values:
            return []
        hours = values.setdefault(INTERVAL, self._average.interval_hours)
        if hours == self._average.interval_hours:
            return []
        return [
            f"column {self._titles[INTERVAL]!r}: {float(hours):g} h is not the interval that the header "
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
