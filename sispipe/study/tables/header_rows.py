"""A header of several rows, in which a cell may stand over several columns, as one title for each column."""

from collections.abc import Sequence
from itertools import zip_longest

from sispipe.study.limits import MAX_NAME_CHARACTERS
from sispipe.study.notation.numbers import typed_hours, typed_number
from sispipe.study.notation.units import hours_in, units_in
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import DURATION, Header
from sispipe.study.tables.table import Cell, Merged, Row
from sispipe.study.tables.transposed import known_headers
from sispipe.study.tables.wording import REQUIREMENT

_MOST_ROWS_ABOVE = 2


class HeaderRows:
    """Two cells make the title `upper (lower)` where the upper one bears on the meaning of the lower."""

    def __init__(self, rows: Sequence[Row], body: Sequence[Row], mapping: ColumnMapping, merged: Merged) -> None:
        """`rows` end with the one that names the most columns."""
        self._mapping, self._merged = mapping, merged
        *above, main = rows
        self.titles, self.body = _texts(main[1]), list(body)
        self.leftovers: dict[int, str] = {}  # by place, the words above it that are no part of its title
        self.unused: list[Row] = []  # the cells that are no part of any title
        if body and self._continues(_texts(body[0][1])):
            self.titles, self.body = _texts(body[0][1]), [row for row in body if row[1] != body[0][1]]
            self._join(main, is_main=True)
        for _ in range(_MOST_ROWS_ABOVE):
            if not above or not self._join(above.pop(), is_main=False):
                break
        self.unused = sorted([*above, *self.unused], key=lambda row: row[0])

    def _header(self, text: str) -> Header:
        return self._mapping.headers([text])[0]

    def _continues(self, lower: Sequence[str]) -> bool:
        """Tell whether the row under the main one holds no data, but symbols or the titles that the main one lacks."""
        if any(typed_number(text) and not typed_hours(text) for text in lower):
            return False
        known = known_headers(lower, self._mapping)
        pairs = list(zip_longest(self.titles, lower, fillvalue=""))
        (first, under_first), *others = pairs[next(place for place, title in enumerate(self.titles) if title) :]
        fills_a_gap = any(text and not title for title, text in others)
        has_symbols = sum(header.is_figure for header in known) > 1 and not any(map(typed_number, lower))
        return has_symbols or (fills_a_gap and (under_first in ("", first) or len(known) > 1))

    def _join(self, row: Row, *, is_main: bool) -> bool:
        """Take the row into the titles, and tell whether any of it belongs there."""
        number, upper = row[0], _texts(row[1])
        first = next(place for place, text in enumerate(self.titles) if text)
        upper += [""] * (first - len(upper))
        has_parts = any(header.part for header in known_headers(upper, self._mapping)) and sum(map(bool, upper)) > 1
        # A title line begins where the header does, and no cell of it stands over more than its own column.
        heads_a_column = sum(map(bool, upper)) > 1 and any(
            upper[place] and self._has_data(place) for place in range(first)
        )
        is_header = is_main or has_parts or heads_a_column or set(upper[: first + 1]) <= {"", self.titles[first]}
        names = {header.name for header in known_headers(self.titles, self._mapping)}
        titles, used = [*self.titles, *[""] * (len(upper) - len(self.titles))], set()
        if is_header or (sum(map(bool, upper)) > 1 and not names >= {"name", "stage"}):
            owners = self._owners(number, upper, len(titles)) if is_header else {at: at for at in range(len(upper))}
            for place, owner in ((place, owner) for place, owner in owners.items() if upper[owner]):
                if not titles[place]:
                    is_its_title = place == owner and (is_main or self._names(upper[owner], place, first))
                    title = upper[owner] if is_its_title else ""
                else:
                    title = self._title(upper[owner], titles[place], is_main, place == owner or owner in used)
                if title != titles[place] or title == upper[owner]:
                    used.add(owner)
                elif is_header:
                    self.leftovers[place] = upper[owner]
                titles[place] = title[:MAX_NAME_CHARACTERS]
        self.titles = titles
        self.unused.append((number, [None if place in used else cell for place, cell in enumerate(row[1])]))
        return bool(used)

    def _owners(self, number: int, upper: Sequence[str], width: int) -> dict[int, int]:
        """Map each place to that of the cell above it. Where none is merged, each reaches to the next."""
        filled = [place for place, text in enumerate(upper) if text]
        ends = [*filled[1:], width]
        if any((number, place) in self._merged and self._merged[number, place] > place for place in filled):
            ends = [min(self._merged.get((number, place), place) + 1, width) for place in filled]
        return {place: start for start, end in zip(filled, ends, strict=True) for place in range(start, end)}

    def _names(self, upper: str, place: int, first: int) -> bool:
        """Tell whether a cell over a blank is that column's title. At a catalog's left it may be a caption."""
        may_be_any = place > first or "vote" in self._mapping.vocabulary.columns
        is_telling = self._header(upper).is_known or self._mapping.is_mapped(upper) or may_be_any
        return is_telling and self._has_data(place)

    def _has_data(self, place: int) -> bool:
        return any(cells[place] is not None for _, cells in self.body if place < len(cells))

    def _title(self, upper: str, lower: str, is_main: bool, is_bound: bool) -> str:
        """`is_bound`: the upper cell surely stands over this column."""
        both = f"{upper} ({lower})"
        if self._mapping.is_mapped(both):
            return both
        over, own, joined = map(self._header, (upper, lower, both))
        if upper == lower or (self._mapping.is_mapped(lower) and not over.part):
            return lower
        if joined.part or self.titles.count(lower) > 1:
            return both
        if not own.is_known:
            return both if (is_main and is_bound) or (joined.is_figure and joined.has_fitting_unit) else lower
        if own.quantity in ("name", "text", "money", "amount"):
            return lower
        takes_time = own.quantity in ("hours", "age") if not DURATION.search(upper) else "pfd" in own.name
        names_time = units_in(upper, hours_in)[0] or DURATION.search(upper)
        has_time = takes_time and not own.interval_hours and names_time
        is_other_figure = over.is_figure and over.name != "failure_rate" and own.quantity == over.quantity
        qualifies = is_bound and (has_time or is_other_figure or REQUIREMENT.search(upper))
        is_understood = joined.is_known and joined.has_fitting_unit and joined.quantity == own.quantity
        return both if qualifies or is_understood else lower


def _texts(cells: Sequence[Cell]) -> list[str]:
    return ["" if cell is None else str(cell)[:MAX_NAME_CHARACTERS] for cell in cells]
