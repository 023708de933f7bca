"""From the rows of a register to its functions, and to what each of them says about its stages."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

from sispipe.domain.formatting import listed
from sispipe.study.catalog.devices.reader import DeviceReader, RowValues
from sispipe.study.catalog.known_columns import COLUMNS as CATALOG_COLUMNS
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.catalog.rows import NOT_A_NAME
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import (
    DEVICE_SIL,
    FOR_ALL,
    FUNCTION_COLUMNS,
    GROUP_COLUMNS,
    PLACE_COLUMNS,
    PRINTED_COLUMNS,
    STAGE_COLUMNS,
)
from sispipe.study.register.printed import Result, Total
from sispipe.study.register.side_by_side import SideBySide
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, StoredNumber, Table, is_blank, only

TARGET_SIL = "target_sil"  # the register's `sil` while rows are read, since a device has a `sil` too
OF_FUNCTION = {TARGET_SIL if name == "sil" else name: name for name in FUNCTION_COLUMNS}

NOT_OF_DEVICE = {*PLACE_COLUMNS, *OF_FUNCTION, *STAGE_COLUMNS, *PRINTED_COLUMNS}
_IN_A_TOTAL = {"pfd", "pfd_avg", "pfh", *GROUP_COLUMNS, *PRINTED_COLUMNS}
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
    """A mention is the rows of one stage in one function."""

    name: str
    row: int
    subsystem: Given | None = None
    tag: Given | None = None
    settings: dict[str, Given] = field(default_factory=dict)
    shared: dict[int, RowValues] = field(default_factory=dict)  # by row, what it gives for all of the function's stages
    devices: list[DeviceRow] = field(default_factory=list)
    bare_rows: list[int] = field(default_factory=list)  # they speak of a device, but give neither its name nor its data


@dataclass
class FunctionRows:
    name: str
    row: int
    settings: dict[str, Given] = field(default_factory=dict)
    stages: dict[str, Mention] = field(default_factory=dict)  # by folded name
    shared: dict[str, Given] = field(default_factory=dict)  # what the sheet gives for all functions
    results: list[Result] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)


def for_reading(plan: ColumnPlan) -> ColumnPlan:
    """Make `sil` the catalog's column, which is what the reader of devices takes it for."""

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
    def __init__(self, table: Table, plan: ColumnPlan, devices: DeviceReader, in_catalog: Collection[str]) -> None:
        """`in_catalog` holds the folded names of the catalog's devices."""
        self.table, self.plan, self.devices, self.headers = table, plan, devices, plan.used
        self.side_by_side = SideBySide(plan.used, devices, in_catalog)
        self.problems: list[tuple[int, str]] = []  # each with its row
        self.functions: dict[str, FunctionRows] = {}  # by folded name
        self.filled: set[str] = set()  # the columns in which some row has a value
        self.unreadable: set[int] = set()  # the rows with a cell that could not be read
        self.joined: dict[str, list[str]] = defaultdict(list)  # by folded stage, the devices that left its name blank
        self.readings: dict[int, str] = {}  # by place, how a column that could be the stage's was read
        self._other_names = [  # such as `Component` beside `Model`
            place
            for place, header in enumerate(table.headers)
            if header and header.name == "name" and place not in plan.used and not self.side_by_side.places
        ]
        self._function: FunctionRows | None = None
        self._stage: Mention | None = None
        self._heading: Given | None = None  # a subsystem on a row of its own, above its stages
        self._shared_places = {place for place, header in plan.used.items() if header.part == FOR_ALL}
        self._apart = self._shared_places.union(*self.side_by_side.places.values())

    def read_all(self, only_function: str, totals: Mapping[int, str]) -> None:
        """`only_function` is the name for a table without a column of functions, and `totals` has labels by row."""
        if "function" not in self.devices.titles:
            self._enter(only_function, self.table.rows[0][0])
        for number, cells in self.table.rows:
            if number in totals and self._function:
                self._read_total(self._function, number, cells, totals[number])
                continue
            for_all = only(cells, self._shared_places) if self._shared_places else []
            shared = self._checked(number, self.devices.read(for_all))
            own = [None if place in self._apart else cell for place, cell in enumerate(cells)] if self._apart else cells
            self._read(number, self.devices.read(own), shared)
            for row in self.side_by_side.rows(self._function.name, cells) if self._function else ():
                self._read(number, row, shared)
            if self._function is None and any(only(cells, self._apart - self._shared_places)):
                self.report(number, "function", "the value is missing. Fill it in.")
        for function in self.functions.values():
            function.settings = function.shared | function.settings
            for group in self.side_by_side.lacking(function.name):
                problem = f"the function {function.name!r} has nothing for its {group}. Fill that in, or write a dash."
                self.report(function.row, None, problem)

    def report(self, number: int, column: str | None, problem: str) -> None:
        title = self.devices.titles.get(column or "")
        self.problems.append((number, self.table.worded(f"column {title!r}: {problem}" if title else problem)))

    def messages(self) -> Iterator[str]:
        """Yield the problems in the order of the table. Rows with the same problem share a line."""
        numbers: dict[str, dict[int, None]] = defaultdict(dict)
        for number, problem in sorted(self.problems):
            numbers[problem][number] = None
        for problem, (first, *others) in numbers.items():
            yield f"{self.table.place(first)}, {problem}" + f" Likewise {listed(map(self.row, others))}." * bool(others)

    def row(self, number: int) -> str:
        return self.table.row(number)

    def add(self, settings: dict[str, Given], new: Iterable[tuple[str, Given]], owner: str) -> None:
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

    def _checked(self, number: int, row: RowValues) -> RowValues:
        if row.places:
            self._check_cells(row)
        self.filled.update(row.values)
        for problem in row.problems:
            self.report(number, None, problem)
            self.unreadable.add(number)
        return row

    def result(self, number: int, row: RowValues, column: str, stage: str | None) -> Result:
        header = self.headers[row.places[column]]
        return Result(header, row.values[column], f"{self.row(number)}, {self.table.line} {header.text!r}", stage)

    def _results(self, number: int, row: RowValues, columns: Collection[str], stage: str | None) -> list[Result]:
        given = (column for column in row.places if column in columns and column in row.values)
        return [self.result(number, row, column, stage) for column in given]

    def _read_total(self, function: FunctionRows, number: int, cells: Sequence[Cell], label: str) -> None:
        """The figures of a total are only compared. Cells that are merged down over it say nothing new."""
        for place in (place for place in self._apart - self._shared_places if any(cells[place : place + 1])):
            self.devices.unused[place][cells[place]] = None
        row = self._checked(number, self.devices.read(only(cells, self.headers.keys() - self._apart)))
        self.devices.pass_over(row, *row.places.keys() - {*_IN_A_TOTAL, *OF_FUNCTION, "function", "subsystem"})
        self._add_to_function(function, number, row)
        where = f"{self.row(number)}, {label!r}"
        results = [each._replace(place=where) for each in self._results(number, row, _IN_A_TOTAL, None)]
        function.totals.append(Total(label, row.values.get("subsystem"), len(function.stages), results))
        self._stage = None

    def _add_to_function(self, function: FunctionRows, number: int, row: RowValues) -> None:
        given = [(column, Given(row.values[column], number)) for column in OF_FUNCTION if column in row.values]
        self.add(function.settings, given, f"the function {function.name!r}")

    def _read(self, number: int, row: RowValues, shared: RowValues) -> None:
        """`shared` fills the blanks of whatever the row speaks of."""
        values, cells = self._checked(number, row).values, row.cells
        if "function" in values:
            self._enter(values["function"], number)
        if (function := self._function) is None:
            if values.keys() - _TEXTS and not row.problems:
                self.report(number, "function", "the value is missing. Fill it in.")
            return
        self._add_to_function(function, number, row)
        function.shared |= {
            column: Given(shared.values[column], number) for column in OF_FUNCTION if column in shared.values
        }
        stage_name = values.get("stage") or (self._stage.name if self._stage and not self.side_by_side.places else None)
        function.results += self._results(number, row, PRINTED_COLUMNS, stage_name)
        function.results += self._results(number, shared, PRINTED_COLUMNS, None)
        has_device = bool((row.places.keys() | row.unclear.keys() | values.keys()) - NOT_OF_DEVICE - _TEXTS)
        for column in shared.values.keys() - NOT_OF_DEVICE - row.places.keys() if has_device else ():
            place = row.places[column] = shared.places[column]
            values[column] = shared.values[column]
            row.cells = [own or other for own, other in zip_longest(row.cells, only(shared.cells, [place]))]
        device = {column: value for column, value in values.items() if column not in NOT_OF_DEVICE}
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
        stage.shared[number] = shared
        self._place(stage, values, number, has_device=has_device)
        if has_device:
            if stage.devices and "stage" not in row.places:
                self.joined[_folded(stage.name)].append(values.get("name", self.row(number)))
            stage.devices.append(DeviceRow(number, row, device))
        elif is_bare:
            stage.bare_rows.append(number)

    def _place(self, stage: Mention, values: dict[str, Any], number: int, *, has_device: bool) -> None:
        if "tag" in values and stage.tag is None:
            stage.tag = Given(values["tag"], number)
        elif "tag" in values and stage.tag and not has_device and values["tag"] not in stage.tag.value:
            stage.tag = stage.tag._replace(value=f"{stage.tag.value}, {values['tag']}")  # a further channel
        if "subsystem" in values:
            self._heading = None
        subsystem = Given(values["subsystem"], number) if "subsystem" in values else self._heading
        if subsystem is not None:
            stage.subsystem = stage.subsystem or subsystem
            self.add({"subsystem": stage.subsystem}, [("subsystem", subsystem)], f"the stage {stage.name!r}")

    def _check_cells(self, row: RowValues) -> None:
        for column in ("name", "uses", "subsystem", "tag"):
            if column in row.values and is_blank(row.values[column]):
                del row.values[column], row.places[column]
        for column in ("function", "stage", "subsystem", "name"):
            text = row.values.get(column)
            if text is None or column not in row.places:
                continue
            if is_blank(text) or (column != "name" and NOT_A_NAME.match(text)) or text == '"':
                del row.values[column]
                self.devices.pass_over(row, column)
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
        for column in ("rrf_min", "printed_rrf"):
            if row.values.get(column, 1) < 1:
                self._refuse(row, column, "is below 1, and no risk reduction factor. Give 1 / PFDavg.")

    def _lacks_unit(self, row: RowValues, column: str) -> bool:
        header, cell = self.headers[row.places[column]], row.cells[row.places[column]]
        says_hours = header.unit or "hours" in header.text.lower()
        return not says_hours and is_bare_number(cell) and not (isinstance(cell, StoredNumber) and cell.format.label)

    def _refuse(self, row: RowValues, column: str, reason: str) -> None:
        row.values.pop(column, None)
        place = row.places[column]
        row.problems.append(f"column {self.headers[place].text!r}: {str(row.cells[place])!r} {reason}")


def shown_value(value: Any) -> str:
    value = plain_value(value)
    return f"{value:.10g}" if isinstance(value, float) else repr(value)
