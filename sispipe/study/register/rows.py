"""From the rows of a register to its functions, and to what each of them says about its stages."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from sispipe.domain.formatting import listed
from sispipe.study.catalog.devices.reader import DeviceReader, RowValues
from sispipe.study.catalog.known_columns import COLUMNS as CATALOG_COLUMNS
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.catalog.rows import NOT_A_NAME
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import DEVICE_SIL, FUNCTION_COLUMNS, PLACE_COLUMNS, STAGE_COLUMNS
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, StoredNumber, Table, is_blank

TARGET_SIL = "target_sil"  # the register's `sil` while rows are read, since a device has a `sil` too
OF_FUNCTION = {TARGET_SIL if name == "sil" else name: name for name in FUNCTION_COLUMNS}

_NOT_OF_DEVICE = {*PLACE_COLUMNS, *OF_FUNCTION, *STAGE_COLUMNS}
_TEXTS = {name for name, column in CATALOG_COLUMNS.items() if column.quantity == "text"}
# A smaller number without a unit could be in days, months or years.
_SHORTEST_BARE_HOURS = {"proof_test_hours": 2000, "partial_test_hours": 500}
_folded = lru_cache(10_000)(folded)


class Given(NamedTuple):
    value: Any
    row: int


class DeviceRow(NamedTuple):
    number: int
    row: RowValues
    values: dict[str, Any]  # those of the catalog's columns


@dataclass
class Mention:
    """The rows of one stage in one function."""

    name: str
    row: int
    subsystem: Given | None = None
    tag: Given | None = None
    settings: dict[str, Given] = field(default_factory=dict)
    devices: list[DeviceRow] = field(default_factory=list)
    bare_rows: list[int] = field(default_factory=list)  # they speak of a device, but give neither its name nor its data


@dataclass
class FunctionRows:
    name: str
    row: int
    settings: dict[str, Given] = field(default_factory=dict)
    stages: dict[str, Mention] = field(default_factory=dict)  # by folded name


def for_reading(plan: ColumnPlan) -> ColumnPlan:
    """With `sil` as the catalog's column, which is what the reader of devices takes it for."""

    def renamed(header: Header) -> Header:
        if header.name == DEVICE_SIL:
            return replace(header, name="sil", column=CATALOG_COLUMNS["sil"])
        return replace(header, name=TARGET_SIL) if header.name == "sil" else header

    return replace(plan, used={place: renamed(header) for place, header in plan.used.items()})


def plain_value(value: Any) -> Any:
    return float(value) if isinstance(value, Decimal) else value


def is_same(first: Any, second: Any) -> bool:
    if isinstance(first, str) and isinstance(second, str):
        return first == second or folded(first) == folded(second)
    return bool(first == second)


class RegisterRows:
    def __init__(self, table: Table, plan: ColumnPlan, devices: DeviceReader, only_function: str) -> None:
        """`only_function` is the name for a table without a column of functions."""
        self.table, self.devices, self._headers = table, devices, plan.used
        self.problems: list[tuple[int, str]] = []  # each with its row
        self.functions: dict[str, FunctionRows] = {}  # by folded name
        self.filled: set[str] = set()  # the columns in which some row has a value
        self.unreadable: set[int] = set()  # the rows with a cell that could not be read
        self.joined: list[str] = []  # the devices whose blank stage repeats the one above, each with that stage
        self._other_names = [  # such as `Component` beside `Model`
            place
            for place, header in enumerate(table.headers)
            if header and header.name == "name" and place not in plan.used
        ]
        self._function: FunctionRows | None = None
        self._stage: Mention | None = None
        self._heading: Given | None = None  # a subsystem on a row of its own, above its stages
        if "function" not in devices.titles:
            self._enter(only_function, table.rows[0][0])
        for number, cells in table.rows:
            self._read(number, cells)

    def report(self, number: int, column: str | None, problem: str) -> None:
        title = self.devices.titles.get(column or "")
        self.problems.append((number, self.table.worded(f"column {title!r}: {problem}" if title else problem)))

    def messages(self) -> Iterator[str]:
        """In the order of the table. Rows with the same problem share a line."""
        numbers: dict[str, dict[int, None]] = defaultdict(dict)
        for number, problem in sorted(self.problems):
            numbers[problem][number] = None
        for problem, (first, *others) in numbers.items():
            yield f"{self.table.place(first)}, {problem}" + f" Likewise {listed(map(self.row, others))}." * bool(others)

    def row(self, number: int) -> str:
        """How a message names another row of the same table."""
        return f"{'column' if self.table.is_transposed else 'row'} {number}"

    def add(self, settings: dict[str, Given], new: Iterable[tuple[str, Given]], owner: str) -> None:
        """A value may be repeated, but not changed."""
        for column, given in new:
            first = settings.setdefault(column, given)
            if first is not given and not is_same(first.value, given.value):
                self.report(
                    given.row,
                    column,
                    f"{owner} has {shown_value(given.value)} here and {shown_value(first.value)} in "
                    f"{self.row(first.row)}. Give it once, or the same in both.",
                )

    def _enter(self, name: str, number: int) -> None:
        function = self.functions.setdefault(_folded(name), FunctionRows(name, number))
        if function is not self._function:
            self._function, self._stage, self._heading = function, None, None

    def _read(self, number: int, cells: Sequence[Cell]) -> None:
        row = self.devices.read(cells)
        self._check_cells(row)
        values = row.values
        self.filled.update(values)
        for problem in row.problems:
            self.report(number, None, problem)
            self.unreadable.add(number)
        if "function" in values:
            self._enter(values["function"], number)
        if (function := self._function) is None:
            if values.keys() - _TEXTS and not row.problems:
                self.report(number, "function", "the value is missing. Fill it in.")
            return
        of_function = [(column, Given(values[column], number)) for column in OF_FUNCTION if column in values]
        self.add(function.settings, of_function, f"the function {function.name!r}")
        device = {column: value for column, value in values.items() if column not in _NOT_OF_DEVICE}
        has_device = bool((row.places.keys() | row.unclear.keys()) - _NOT_OF_DEVICE - _TEXTS)
        settings = [(column, Given(values[column], number)) for column in STAGE_COLUMNS if column in values]
        has_other_name = any(not is_blank(cells[place]) for place in self._other_names if place < len(cells))
        is_bare = not has_device and (has_other_name or "manufacturer" in values)
        if "stage" in values:
            self._stage = function.stages.setdefault(_folded(values["stage"]), Mention(values["stage"], number))
        elif not (has_device or is_bare or settings or "tag" in values):
            if "subsystem" in values:
                self._stage, self._heading = None, Given(values["subsystem"], number)
            return
        if (stage := self._stage) is None:
            if "stage" not in row.places:
                self.report(number, "stage", "the value is missing. Fill it in.")
            return
        self.add(stage.settings, settings, f"the stage {stage.name!r}")
        self._place(stage, values, number)
        if has_device:
            if stage.devices and "stage" not in values:
                self.joined.append(f"{values.get('name', self.row(number))} in {stage.name!r}")
            stage.devices.append(DeviceRow(number, row, device))
        elif is_bare:
            stage.bare_rows.append(number)

    def _place(self, stage: Mention, values: dict[str, Any], number: int) -> None:
        if "tag" in values and stage.tag is None:
            stage.tag = Given(values["tag"], number)
        if "subsystem" in values:
            self._heading = None
        subsystem = Given(values["subsystem"], number) if "subsystem" in values else self._heading
        if subsystem is not None:
            stage.subsystem = stage.subsystem or subsystem
            self.add({"subsystem": stage.subsystem}, [("subsystem", subsystem)], f"the stage {stage.name!r}")

    def _check_cells(self, row: RowValues) -> None:
        """Drops the values that stand for nothing, and those that could be misread."""
        for column in ("name", "uses", "subsystem", "tag"):
            if column in row.values and is_blank(row.values[column]):
                del row.values[column], row.places[column]
        for column in ("function", "stage", "subsystem", "name"):
            text = row.values.get(column)
            if text is not None and (is_blank(text) or (column != "name" and NOT_A_NAME.match(text)) or text == '"'):
                del row.values[column]
                if len(row.places) > 1:  # alone, it is a comment
                    self._refuse(
                        row, column, "looks like a comment or a ditto mark. Write the name, or delete the row."
                    )
        for column, shortest in _SHORTEST_BARE_HOURS.items():
            if row.values.get(column, shortest) < shortest and self._lacks_unit(row, column):
                self._refuse(
                    row, column, "has no unit, and may not be in hours. Put (h), (months) or (years) in the header."
                )
        for column in ("proof_test_hours", "partial_test_hours", "pfd_max", "pfh_max"):
            if row.values.get(column) == 0:
                self._refuse(row, column, "cannot be zero. Correct it, or leave it blank.")
        if row.values.get("rrf_min", 1) < 1:
            self._refuse(row, "rrf_min", "is below 1, and no risk reduction factor. Give 1 / PFDavg.")

    def _lacks_unit(self, row: RowValues, column: str) -> bool:
        header, cell = self._headers[row.places[column]], row.cells[row.places[column]]
        says_hours = header.unit or "hours" in header.text.lower()
        return not says_hours and is_bare_number(cell) and not (isinstance(cell, StoredNumber) and cell.format.label)

    def _refuse(self, row: RowValues, column: str, reason: str) -> None:
        row.values.pop(column, None)
        row.problems.append(f"column {self.devices.titles[column]!r}: {str(row.cells[row.places[column]])!r} {reason}")


def shown_value(value: Any) -> str:
    value = plain_value(value)
    return f"{value:.10g}" if isinstance(value, float) else repr(value)
