"""What stands around a register's devices: settings above or below the table, lines of results, and totals."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeVar

from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.notation.numbers import period_as_time, typed_number
from sispipe.study.notation.rounding import without_bound
from sispipe.study.register.columns import FOR_ALL, FROM_A_LINE, FUNCTION_COLUMNS, PRINTED_COLUMNS, SHARED_COLUMNS
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.lines import is_value_of, labels_and_values
from sispipe.study.tables.table import Aside, Cell, Row, Table, is_unit, unit_text
from sispipe.study.tables.totals import total_label
from sispipe.study.tables.wording import REQUIREMENT

_AS_A_RESULT = {
    "pfd": "printed_pfd_avg",
    "pfd_avg": "printed_pfd_avg",
    "pfh": "printed_pfh",
    "rrf_min": "printed_rrf",
    "sil": "printed_sil",
}
_OF_A_FUNCTION = {*FUNCTION_COLUMNS, *PRINTED_COLUMNS}
_SPEAKS_OF_A_RESULT = re.compile("pf[dh]|rrf|sil|risk", re.IGNORECASE)
_MOST_CELLS_OF_A_LINE = 7

Item = TypeVar("Item")
Pair = tuple[Header, Cell]


class Margins:
    """In `table`, each label with a value has become a column, so that it is read and shown like any other."""

    def __init__(self, table: Table, mapping: ColumnMapping) -> None:
        self.table, self._mapping = table, mapping
        self.totals: dict[int, str] = {}  # by row, its label, which is taken out of the table
        if table.is_transposed:
            return
        self._width = max(len(table.headers), *(len(cells) for _, cells in table.rows))
        self._function_place = next(iter(table.places_of("function")), None)
        self._settings: list[Pair] = []
        self._results: dict[Header, int] = {}  # with their places
        asides, rows = [self._without_settings(aside) for aside in table.asides], list(table.rows)
        while len(rows) > 1:
            pairs, rest = self._pairs(rows[-1][1], SHARED_COLUMNS)
            if rest or any(is_bare_number(value) and "%" not in str(value) for _, value in pairs):  # it may be a stage
                break
            self._settings += pairs
            rows.pop()
        rows = [self._with_results(number, cells) for number, cells in self._without_labels(rows)]
        headers = [*self._padded(table.headers), *(replace(header, part=FOR_ALL) for header, _ in self._settings)]
        self.table = replace(table, headers=[*headers, *self._results], rows=rows, asides=asides)

    def _padded(self, cells: Sequence[Item]) -> list[Item | None]:
        return [*cells, *[None] * (self._width - len(cells))]

    def _without_settings(self, aside: Aside) -> Aside:
        if not aside.place.startswith("row"):
            return aside
        of_function = _OF_A_FUNCTION if self._function_place is None else FUNCTION_COLUMNS
        pairs, rest = self._pairs(aside.cells, {*SHARED_COLUMNS, *of_function})
        self._settings += pairs
        return aside._replace(cells=rest)

    def _without_labels(self, rows: Sequence[Row]) -> list[Row]:
        table, function = self.table, ""
        kept: list[Row] = []
        telling = table.places_of("stage", "tag") or table.places_of("subsystem")
        telling += table.places_of("name", "vote", "uses")
        subsystems = {str(cell) for place in table.places_of("subsystem") for cell in table.column(place) if cell}
        for number, cells in rows:
            if kept and (label := total_label(cells, telling, [function, *subsystems])):
                self.totals[number] = label
                cells = [None if cell == label else cell for cell in cells]
            elif self._function_place is not None and any(cells[self._function_place :][:1]):
                function = str(cells[self._function_place])
            kept.append((number, cells))
        return kept

    def _with_results(self, number: int, cells: Sequence[Cell]) -> Row:
        """A line such as `RRF, 850` belongs to the function that it stands in."""
        settings, filled = [value for _, value in self._settings], [cell for cell in cells if cell is not None]
        own: list[Cell] = [None] * self._width
        if self._function_place is not None and any(cells[self._function_place :][:1]) and len(filled) % 2:
            own[self._function_place] = filled.pop(0)
        is_short = 0 < len(filled) <= _MOST_CELLS_OF_A_LINE and _SPEAKS_OF_A_RESULT.search(str(filled[0]))
        pairs, rest = self._pairs(filled, _OF_A_FUNCTION, is_result=True) if is_short else ([], filled)
        if rest or not pairs:
            return number, [*self._padded(cells), *settings] if settings else cells
        values = {
            self._results.setdefault(replace(header, part=FROM_A_LINE), len(self._results)): value
            for header, value in pairs
        }
        return number, [*own, *settings, *map(values.get, range(len(self._results)))]

    def _pairs(
        self, cells: Sequence[Cell], names: Collection[str], *, is_result: bool = False
    ) -> tuple[list[Pair], list[Cell]]:
        left: list[Cell] = [cell for cell in cells if cell is not None]
        pairs, rest = [], []
        while left:
            first = left.pop(0)
            line = [*labels_and_values([(0, [first])], self._mapping)[0][1], *left, None, None]
            unit = unit_text(line[2]) if is_unit(unit_text(line[2])) else ""
            (header,) = self._mapping.headers([str(line[0])], [unit])
            is_bare = is_result or header.name not in ("sil", "rrf_min")
            if is_bare and header.name in _AS_A_RESULT and not REQUIREMENT.search(header.text):
                header = self._mapping.vocabulary.renamed(header, _AS_A_RESULT[header.name])
            is_ignored = not header.is_known and line[1] is not None and self._mapping.is_mapped(header.text)
            if is_ignored or (header.name in names and not header.part and _is_setting(header, str(line[1]))):
                pairs.append((header, line[1]))
                left = line[3 if unit else 2 : -2]
            else:
                rest.append(first)
        return pairs, rest


def _is_setting(header: Header, text: str) -> bool:
    """A value with further words is no plain setting, and stays unread."""
    number = typed_number(without_bound(period_as_time(text))[0]) if header.is_figure else None
    return is_value_of(header, text) and (number is None or not number.unit or is_unit(number.unit))
