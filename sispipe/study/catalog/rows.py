"""From the rows of a catalog to components by stage."""

import re
from collections.abc import Sequence

from sispipe.domain.component import Component
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.notation.text import folded
from sispipe.study.tables.table import Cell, Table

_NOT_A_STAGE = re.compile(r"#(?![0-9])|//|[\W_]+$")


class RowReader:
    def __init__(self, table: Table, devices: DeviceReader) -> None:
        self._table, self._devices = table, devices
        self._spelling: dict[str, str] = {}
        self._first_row: dict[tuple[str, str], int] = {}
        self._stage: str | None = None
        self.stages: dict[str, list[Component]] = {}
        self.problems: list[str] = []

    def read_all(self) -> None:
        for number, cells in self._table.rows:
            self._read(number, cells)
        self.problems += self._devices.table_problems()
        named = {stage for stage, _ in self._first_row}
        for stage in (stage for stage in self.stages if stage not in named and not self.problems):
            self.problems.append(
                f"{self._table.source}: the stage {stage!r} has no rows. Add a component to it, or remove that line."
            )

    def _read(self, number: int, cells: Sequence[Cell]) -> None:
        row = self._devices.read(cells)
        values, given, problems = row.values, row.given, row.problems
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
        if "stage" not in given and (self._stage is None or self._table.is_inline):
            problems.append(f"column {self._devices.titles['stage']!r}: the value is missing. Fill it in.")
        device = self._devices.device(row)
        if self._stage is not None and "name" in values:
            first = self._first_row.setdefault((self._stage, folded(values["name"])), number)
            if first != number:
                problems.append(
                    f"column {self._devices.titles['name']!r}: duplicate name in stage {self._stage!r}, as in "
                    f"{self._table.place(first)}. Rename or remove one."
                )
        where = self._table.place(number) + (f" ({values['name']})" if "name" in values else "")
        self.problems += [f"{where}, {problem}" for problem in problems]
        if self._stage is not None and device is not None:
            self.stages[self._stage].append(device)
