"""Tables of plain text, which the console and the report both draw."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeVar

Item = TypeVar("Item")
Mark = Literal["total", "marked", "provisional"]

_EMPTY = {"", "-"}
_NUMBER = re.compile(r"\(?-?[\d,]*\.?\d+(e[-+]?\d+)?(%( to [\d.]+%)?| h| (week|month|year)s?)?\*?\)?")


@dataclass(frozen=True)
class TextTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    marks: Mapping[int, Mark] = field(default_factory=dict)  # by the place of a row that stands out
    notes: Sequence[str] = ()  # they stand below the table

    @cached_property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.rows, strict=True))

    @cached_property
    def is_numeric(self) -> list[bool]:
        return [all(map(_NUMBER.fullmatch, set(column) - _EMPTY)) for column in self.columns]

    def of_columns(self, places: Sequence[int]) -> "TextTable":
        rows = [[row[place] for place in places] for row in self.rows]
        return replace(self, headers=[self.headers[place] for place in places], rows=rows)

    def without(self, *headers: str) -> "TextTable":
        return self.of_columns([place for place, header in enumerate(self.headers) if header not in headers])

    def split(self, widths: Sequence[int], room: int) -> list["TextTable"]:
        """Split it into tables that fit the room. Each repeats the columns that tell the rows apart."""
        if sum(widths) <= room:
            return [self]
        keys = [0] if len(set(self.columns[0])) == len(self.rows) or len(widths) < 3 else [0, 1]
        parts = [[*keys]]
        for place in range(len(keys), len(widths)):
            if parts[-1] != keys and sum(widths[each] for each in (*parts[-1], place)) > room:
                parts.append([*keys])
            parts[-1].append(place)
        return [
            replace(
                self.of_columns(places),
                title=self.title if places is parts[0] else f"{self.title}, continued",
                notes=self.notes if places is parts[-1] else (),
            )
            for places in parts
        ]


def table_of(title: str, items: Iterable[Item], columns: dict[str, Callable[[Item], object]]) -> TextTable:
    """A column in which no row has a value is left out."""
    items = list(items)
    cells = {
        header: ["-" if (value := cell(item)) is None else str(value) for item in items]
        for header, cell in columns.items()
    }
    filled = {header: column for header, column in cells.items() if set(column) - _EMPTY}
    return TextTable(title, list(filled), list(zip(*filled.values(), strict=True)))


def marks_of(tones: Iterable[str]) -> dict[int, Mark]:
    return {row: "provisional" if tone == "provisional" else "marked" for row, tone in enumerate(tones) if tone != "ok"}


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def counted(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown:,} of {total:,}; all are in result.json)"
