"""From the rows of a catalog to components by stage."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from sispipe.domain.system.component import Component
from sispipe.study.catalog.devices.reader import DeviceReader, RowValues
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.notation.text import folded
from sispipe.study.tables.table import Cell, Table

# For a table without stages or names. The file's name would not do: a run folder keeps its copy under another.
UNNAMED = "device"

NOT_A_NAME = re.compile(r"#(?![0-9])|//|[\W_]+$")
_NO_DEVICE = {"stage", *(name for name, column in COLUMNS.items() if column.quantity == "text")}
_MOST_OF_ONE_KIND = 3
_CELL_OR_NUMBER = re.compile(r"(?<=: )'[^']*'|(?<= )[0-9][0-9.,e%+-]*")  # what sets apart problems of one kind
_folded_stage = lru_cache(1000)(folded)


class RowReader:
    def __init__(self, table: Table, devices: DeviceReader) -> None:
        self._table, self._devices = table, devices
        self._has_stages, self._has_names = ("stage" in devices.titles), ("name" in devices.titles)
        self._spelling: dict[str, str] = {}
        self._first_row: dict[tuple[str, str], int] = {}
        self._stage = None if self._has_stages else UNNAMED
        self._problems: dict[str, list[str]] = defaultdict(list)  # by their kind
        self.stages: dict[str, list[Component]] = {} if self._has_stages else {UNNAMED: []}
        self.device_count = 0
        self.needs_names = False  # a stage has several devices, and the table no names

    def read_all(self) -> list[str]:
        for number, cells in self._table.rows:
            self._read(number, cells)
        problems = []
        for first, *others in self._problems.values():
            is_common = len(others) >= _MOST_OF_ONE_KIND
            problems += [f"{first} The same holds for {len(others)} more devices."] if is_common else [first, *others]
        problems += self._devices.table_problems()
        named = {stage for stage, _ in self._first_row}
        return problems or [
            f"{self._table.source}: the stage {stage!r} has no rows. Add a component to it, or remove that line."
            for stage in self.stages
            if stage not in named
        ]

    def _read(self, number: int, cells: Sequence[Cell]) -> None:
        row, is_inline = self._devices.read(cells), self._table.is_inline
        is_heading = row.places.keys() <= _NO_DEVICE and not is_inline and (self._has_names or not row.unclear)
        if (stage := row.values.get("stage")) is not None:
            if not is_inline and NOT_A_NAME.match(stage):
                if not is_heading:
                    self._report(
                        self._table.place(number),
                        f"the stage {stage!r} looks like a comment or a ditto mark. Delete the row, or leave the cell "
                        "blank to repeat the stage above.",
                    )
                self._devices.pass_over(row, *row.places)
                return
            self._stage = self._spelling.setdefault(_folded_stage(stage), stage)
            self.stages.setdefault(self._stage, [])
        if is_heading and not row.problems:
            self._devices.pass_over(row, *row.places.keys() - {"stage"})
            return  # a heading above its stage's rows, or a remark in a text column
        self.device_count += 1
        if self._has_stages and "stage" not in row.places and (self._stage is None or is_inline):
            row.problems.append(f"column {self._devices.titles['stage']!r}: the value is missing. Fill it in.")
        if not self._has_names:
            row.values["name"] = self._stage or UNNAMED
        device = self._devices.device(row)
        self._check_name(number, row)
        if row.problems:
            name = row.values.get("name") if self._has_names else None
            for problem in row.problems:
                self._report(self._table.place(number) + (f" ({name})" if name else ""), problem)
        elif self._stage is not None and device is not None:
            self.stages[self._stage].append(device)

    def _report(self, place: str, problem: str) -> None:
        self._problems[_CELL_OR_NUMBER.sub("", problem)].append(f"{place}, {self._table.worded(problem)}")

    def _check_name(self, number: int, row: RowValues) -> None:
        if self._stage is None or "name" not in row.values:
            return
        first = self._first_row.setdefault((self._stage, folded(row.values["name"])), number)
        if first != number and not self._has_names:
            self.needs_names = True
        elif first != number:
            row.problems.append(
                f"column {self._devices.titles['name']!r}: duplicate name in stage {self._stage!r}, as in "
                f"{self._table.place(first)}. Rename or remove one."
            )
