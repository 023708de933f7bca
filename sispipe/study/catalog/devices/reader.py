"""The devices of any table that has the catalog's columns, and perhaps some of its own."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sispipe.domain.system.component import Component
from sispipe.study.catalog.devices.agreement import Agreement, Printed, is_restated_coverage
from sispipe.study.catalog.devices.caveats import (
    PARTIAL_COVERAGE_UNUSED,
    assumes_partial_tests,
    caveats_of,
    speaks_of_partial_tests,
)
from sispipe.study.catalog.devices.cells import CellReader, ImpossibleValueError
from sispipe.study.catalog.devices.components import INTERVAL, component_of, experience_problems, value_problems
from sispipe.study.catalog.devices.descriptions import EXPERIENCE, FAILURE_COLUMNS, Description, description_of
from sispipe.study.catalog.devices.rates import HIGHEST_AVERAGE, Average, chosen_average, dangerous_rates
from sispipe.study.catalog.devices.table_units import table_units
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.messages import shown
from sispipe.study.notation.numbers import typed_number
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Cell, Table, is_blank, plain_text

_REPLACED = "Each unit of {} is taken to be replaced, as new, at the end of its useful life."


@dataclass(slots=True)
class RowValues:
    cells: Sequence[Cell]
    values: dict[str, Any]  # by column, in the program's units
    places: dict[str, int]  # of the filled columns, the unreadable ones too
    problems: list[str]  # each completes "file, row 3, ..."
    unclear: dict[str, str]  # by column, why a cell that the device can do without was left out
    caveats: list[str] = field(default_factory=list)


class DeviceReader:
    """`read` gives a row's values under all the table's columns, and `device` the component that they describe."""

    def __init__(self, table: Table, plan: ColumnPlan, settings: Mapping[str, Any], needed: Collection[str]) -> None:
        """`settings` holds `rate_unit` and `decimal`. The columns in `needed` must be filled in for every device."""
        self._table, self._headers = table, plan.used
        self._is_under_partial_tests = any(speaks_of_partial_tests(aside.text) for aside in table.asides)
        self.titles = {header.name: header.text for header in reversed(plan.used.values())}
        self.titles |= {header.name: header.name for header in plan.used.values() if header.part}  # it may have several
        self.amounts = tuple(header.name for header in plan.used.values() if header.quantity == "amount")
        self._required = [name for name in reversed(self.titles) if name in ("name", *needed, *self.amounts)]
        # The resources, and the columns of another vocabulary, even where they have the name of a catalog's column.
        self._own = {header.name for header in plan.used.values() if not _is_of_device(header)}
        self._averages = [place for place, header in plan.used.items() if header.name == "pfd_avg"]
        self._with_partial_credit = {place for place, header in plan.used.items() if assumes_partial_tests(header)}
        self._on_safety = {
            place: header.text
            for place, header in plan.used.items()
            if header.is_figure or (header.column and header.column.parse)
        }
        self._first_titled = next((place for place, header in enumerate(table.headers) if header), 0)
        self._has_gaps = None in table.headers[self._first_titled :]
        self.units = table_units(table, plan.used, settings)
        self.cells = CellReader(self.units, plan.section, needed)
        # Most of a long table's cells repeat others of their column, and most of its rows fill the same columns.
        self._value: Callable[[Cell, int], Any] = cache(lambda cell, place: self.cells.read(cell, self._headers[place]))
        self._printed = cache(self._printed_figure)
        self.descriptions: dict[frozenset[str], Description] = {}  # by the columns that a row fills
        self.notes: dict[str, list[str]] = defaultdict(list)  # the devices that each is to be completed with
        self.left_out: list[str] = []  # the unclear cells that the devices can do without
        self.unused: dict[int, dict[Cell, None]] = defaultdict(dict)  # by place, the cells that had no part after all

    def read(self, cells: Sequence[Cell]) -> RowValues:
        row, width = RowValues(cells, {}, {}, [], {}), len(cells)
        if self._has_gaps or width > len(self._table.headers):
            row.problems += self._untitled_cells(cells)
        for place, header in self._headers.items():
            if place >= width or (cell := cells[place]) is None or (header.quantity != "name" and is_blank(cell)):
                continue
            try:
                row.values[header.name] = self._value(cell, place)
            except ValueError as error:
                problem = f"column {header.text!r}: {shown(str(cell))} {error}"
                if _may_be_left_out(cell, header, error):
                    row.unclear[header.name] = problem
                    self.unused[place][cell] = None
                    continue
                row.problems.append(problem)
            row.places[header.name] = place
        return row

    def pass_over(self, row: RowValues, *columns: str) -> None:
        """Record that the row's cells in these columns have no part in the result."""
        for place in (row.places[column] for column in columns if column in row.places):
            self.unused[place][row.cells[place]] = None

    def describes_failure(self, row: RowValues) -> bool:
        return not (row.places.keys() | row.unclear.keys()).isdisjoint(FAILURE_COLUMNS)

    def device(self, row: RowValues) -> Component | None:
        """Return None where the row has problems, to which those of its device are added. It must hold a name."""
        values = row.values.copy()
        for name in self._own:
            values.pop(name, None)
        missing = [name for name in self._required if name not in row.places and name not in row.values]
        row.problems += [f"column {self.titles[name]!r}: the value is missing. Fill it in." for name in missing]
        if self.titles.keys().isdisjoint((*FAILURE_COLUMNS, *EXPERIENCE)):
            return None
        given = frozenset(row.places) - self._own
        if (description := self.descriptions.get(given)) is None:
            description = self.descriptions[given] = description_of(given, self.titles, not self._table.is_inline)
        if description.problem:
            reasons = [row.unclear[name] for name in (*FAILURE_COLUMNS, "operations_per_year") if name in row.unclear]
            row.problems += reasons or [description.problem]
        row.problems += value_problems(values, given, self.titles)
        return None if row.problems else self._component(row, values, description)

    def table_problems(self) -> Iterator[str]:
        if seen := self.cells.currencies.conflict:
            yield f"{self._table.source} has mixed currencies: {seen}. Convert the prices to one currency."

    def _component(self, row: RowValues, values: dict[str, Any], description: Description) -> Component | None:
        basis, name = description.basis, values["name"]
        self.pass_over(row, *description.idle)
        averages = self._averages_of(row, values, description) if self._averages or "pfd" in values else []
        repeats, holds_signal_faults = description.repeats, False
        if "dc" in repeats and is_restated_coverage(values):
            repeats -= {"dc"}
        if repeats or (basis and "sff" in values):
            figures = {
                column: self._printed(row.cells[place], place)
                for column, place in row.places.items()
                if self._headers[place].is_figure and column not in self._own
            }
            agreement = Agreement(basis, repeats, figures, self.titles.__getitem__)
            printed = [(self._printed(row.cells[place], place), hours and float(hours)) for place, _, hours in averages]
            row.problems += agreement.problems(printed, values.get("hardware_fault_tolerance", 0))
            holds_signal_faults = agreement.holds_signal_faults
            if agreement.is_complete and "sff" in values and str(row.cells[row.places["sff"]]) in self.cells.bounds:
                del values["sff"]  # the rates give it, and it is above the bound
        try:
            rates = dangerous_rates(basis, values, holds_signal_faults) if basis and not row.problems else None
        except ValueError as error:
            row.problems.append(str(error))
        if row.problems:
            return None
        for note in (*(rates.notes if rates else ()), *([_REPLACED] if "life_hours" in values else ())):
            self.notes[note].append(name)
        for column, problem in row.unclear.items():
            if column != "mtbf_hours":  # which would not have counted beside the row's other figures
                self.left_out.append(f"{name}, {problem}")
        has_partial_credit = not self._with_partial_credit.isdisjoint(row.places.values())
        if has_partial_credit and values.pop("partial_test_coverage", None):
            self.notes[PARTIAL_COVERAGE_UNUSED].append(name)
            self.pass_over(row, "partial_test_coverage")
        has_partial_credit |= self._is_under_partial_tests and "partial_test_coverage" not in values
        amounts = {name: row.values[name] for name in self.amounts}
        device = component_of(values, basis, rates, amounts, self._caveats(row, name, has_partial_credit))
        row.problems += experience_problems(device)
        return None if row.problems else device

    def _caveats(self, row: RowValues, name: str, has_partial_credit: bool) -> tuple[str, ...]:
        figures = {
            self._on_safety[place]: row.cells[place] for place in row.places.values() if place in self._on_safety
        }
        return (*caveats_of(name, figures, has_partial_credit), *self._table.caveats, *row.caveats)

    def _averages_of(self, row: RowValues, values: dict[str, Any], description: Description) -> list[Average]:
        """Leave the average that counts in `values`, with its interval."""
        places = [place for place in self._averages if place < len(row.cells) and not is_blank(row.cells[place])]
        if "pfd" in description.repeats:
            places.append(row.places["pfd"])
            del values["pfd"]
        if not places:
            return []
        stated = values.get(INTERVAL)
        averages = [
            Average(place, self._value(row.cells[place], place), self._headers[place].interval_hours or stated)
            for place in places
        ]
        if stated and all(average.interval_hours != stated for average in averages):
            row.problems.append(
                f"column {self.titles[INTERVAL]!r}: {float(stated):g} h is not the interval that the header "
                f"{self._headers[places[0]].text!r} states. Correct one of them."
            )
        _, values["pfd_avg"], hours = chosen_average(averages, is_only_printed=description.basis is not None)
        if hours := hours or values.get("proof_test_hours"):
            values[INTERVAL] = hours
        if len(averages) > 1 and description.basis is None:
            self.notes[HIGHEST_AVERAGE].append(values["name"])
        return averages

    def _printed_figure(self, cell: Cell, place: int) -> Printed:
        header = self._headers[place]
        span, text = self.cells.span(cell, header), str(cell)
        is_per_hour = (header.unit or self.units.rate_unit) in ("per_hour", "1/h")
        if header.quantity == "rate" and span.value and not is_per_hour:
            text += f" ({span.value:.4g} per hour)"
        return Printed(header.text, text, span)

    def _untitled_cells(self, cells: Sequence[Cell]) -> list[str]:
        headers = self._table.headers
        return [
            f"column {place + 1}: {shown(str(cells[place]))} has no header above it. Name the column; or, if a "
            "separator inside a cell has split it, put that cell in quotes."
            for place in range(self._first_titled, len(cells))
            if cells[place] is not None and (place >= len(headers) or headers[place] is None)
        ]


def _is_of_device(header: Header) -> bool:
    return header.quantity != "amount" and header.column is COLUMNS.get(header.name)


def _may_be_left_out(cell: Cell, header: Header, error: ValueError) -> bool:
    """Someone who maps a header, or gives a number under the column's own name, means the cell to count."""
    if header.column is None or not header.column.is_dispensable or isinstance(error, ImpossibleValueError):
        return False
    return header.rank != MAPPED_RANK and (header.text != header.name or typed_number(plain_text(cell)) is None)
