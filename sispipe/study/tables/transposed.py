"""Tables as makers print them: a label begins each line, and each device has a column.

Beside the labels and the devices there may be columns of symbols, of units and of remarks.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.study.limits import MAX_CATALOG_COLUMNS, MAX_NAME_CHARACTERS
from sispipe.study.messages import shown
from sispipe.study.notation.numbers import typed_number
from sispipe.study.notation.rounding import without_bound
from sispipe.study.notation.text import identifier
from sispipe.study.notation.units import hours_in, rate_unit, units_in
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.lines import labels_and_values
from sispipe.study.tables.table import (
    Aside,
    Cell,
    Merged,
    Row,
    Table,
    Unreadable,
    is_blank,
    is_footnote,
    is_numbering,
    is_unit,
    plain_text,
    unit_text,
)

_MOST_LABEL_COLUMNS = 4
# What a heading says that its column holds.
_CAPTIONS = {
    role: re.compile(rf"(?:{words})[ens]?")
    for role, words in {
        "label": "(?:safety_)?(?:parameter|parametre|characteristic|caracteristique)|property|attribute|symbol"
        "|abbreviation|description|failure_category|kenngrosse|merkmal|formelzeichen|beschreibung|grandeur",
        "value": "(?:characteristic_)?value|(?:kenn)?wert|valeur|data|figure|result",
        "unit": "unit|einheit|unite",
        "remark": "remark|comment|note|bemerkung|anmerkung|kommentar|remarque|commentaire|source|quelle",
    }.items()
}


def known_headers(cells: Sequence[Cell], mapping: ColumnMapping) -> list[Header]:
    texts = [cell for cell in cells[:MAX_CATALOG_COLUMNS] if isinstance(cell, str) and len(cell) <= MAX_NAME_CHARACTERS]
    return [header for header in mapping.headers(texts) if header.is_known]


def most_known_labels(rows: Sequence[Row], mapping: ColumnMapping) -> int:
    return max(_known_labels(labels_and_values(rows, mapping), mapping))


def transposed_table(rows: Sequence[Row], source: str, mapping: ColumnMapping, merged: Merged) -> Table:
    sheet = _Sheet(labels_and_values(rows, mapping), mapping, merged)
    for number, cells in sheet.lines:
        if isinstance(label := cells[sheet.label_place], Unreadable) or not sheet.label(cells):
            raise InputError(f"{source}, row {number} has figures, but {label or 'nothing'} for a label. Name the row.")
    labels = [sheet.label(cells)[:MAX_NAME_CHARACTERS] for _, cells in sheet.lines]
    headers = mapping.headers(labels, [sheet.unit(cells) for _, cells in sheet.lines])
    headers = [
        replace(header, leftover=sheet.leftover(cells)) for header, (_, cells) in zip(headers, sheet.lines, strict=True)
    ]
    devices = {place: [cells[place] for _, cells in sheet.lines] for place in sheet.places("value")}
    names = sheet.names_in_heading()
    named = names if names and _add_names(names, headers, devices, mapping) else {}
    heading = [None if place in named else cell for place, cell in enumerate(sheet.heading)]
    unread = [sheet.title(place) for place in sheet.places("remark")]
    unread += [shown(aside.text) for aside in sheet.asides if re.search("[0-9¹²³*]", aside.text)]
    caveat = f"text beside the figures was not read: {listed(unread)}. Check that it sets no condition for them."
    return Table(
        source,
        headers,
        [(place + 1, cells) for place, cells in devices.items()],
        caveats=[caveat] if unread else [],
        titles=sheet.titles,
        asides=[*sheet.asides, Aside("the heading", [*sheet.upper_heading, *heading]), *sheet.unused_columns()],
        is_transposed=True,
    )


def _known_labels(rows: Sequence[Row], mapping: ColumnMapping) -> list[int]:
    """Count, by place, the columns that are named there with a value after them."""
    columns = ([cells[place] for _, cells in rows if any(cells[place + 1 :])] for place in range(_MOST_LABEL_COLUMNS))
    return [len({header.name for header in known_headers(cells, mapping)}) for cells in columns]


def _add_names(
    names: Mapping[int, str], headers: list[Header], devices: Mapping[int, list[Cell]], mapping: ColumnMapping
) -> bool:
    """The heading names the devices, or tells apart those to which a line gives one name. False if it does neither."""
    line = min(
        (line for line, header in enumerate(headers) if header.name == "name"),
        key=lambda line: headers[line].rank,
        default=None,
    )
    if line is None or identifier(headers[line].text) in ("type", "typ"):
        headers.append(replace(mapping.vocabulary.header_of("name"), text="(heading)"))
        for place, cells in devices.items():
            cells.append(names.get(place))
    elif len({cells[line] for cells in devices.values()} - {None}) < len(devices):
        for place, cells in devices.items():
            cells[line] = " ".join(plain_text(part) for part in (cells[line], names.get(place)) if part) or None
    else:
        return False
    return True


def _caption(cell: Cell) -> str | None:
    word = identifier(re.sub(r"[(\[].*", "", cell)) if isinstance(cell, str) else ""
    return next((role for role, words in _CAPTIONS.items() if words.fullmatch(word)), None)


class _Sheet:
    def __init__(self, rows: Sequence[Row], mapping: ColumnMapping, merged: Merged) -> None:
        self._mapping = mapping
        width = max(len(cells) for _, cells in rows)
        grid = [(number, [*cells, *[None] * (width - len(cells))]) for number, cells in rows]
        known = _known_labels(rows, mapping)
        self.label_place = known.index(max(known))
        last_label = max(place for place, count in enumerate(known) if count > 1)
        heading_number, self.heading = self._heading(grid) or (0, [None] * width)
        below = [cells for number, cells in grid if number > heading_number]
        self.upper_heading: list[Cell] = []
        if heading_number and below and self._is_second_heading(below[0]):
            grid = [row for row in grid if row[1] is not below[0]]
            self._join_heading(below.pop(0), last_label)
        figures = [
            cells for cells in below if any(h.is_figure for h in known_headers(cells[: last_label + 1], mapping))
        ]
        self._roles = [
            "label" if place <= last_label else self._role(self.heading[place], [cells[place] for cells in below])
            for place in range(width)
        ]
        prose = [place for place in self.places("value") if _is_prose([cells[place] for cells in figures])]
        for place in prose if prose != self.places("value") else ():
            self._roles[place] = "remark"
        values = self.places("value")
        self.lines: list[tuple[int, list[Cell]]] = []
        self.titles: list[str] = []
        self.asides: list[Aside] = []  # the lines without a value
        for number, cells in grid:
            is_text = is_footnote(next(filter(None, cells))) and not self._is_known(self.label(cells))
            if number == heading_number or is_text or all(cells[place] is None for place in values):
                self.titles += [cell for cell in cells if isinstance(cell, str)]
                self.asides += [Aside(f"row {number}", cells)] if number != heading_number else []
                continue
            for place in values:  # a figure that is merged across several devices holds for each
                last = min(merged.get((number, place), place), width - 1)
                cells[place : last + 1] = [
                    cells[place],
                    *(cells[place] if later in values else None for later in range(place + 1, last + 1)),
                ]
            self.lines.append((number, cells))

    def places(self, role: str) -> list[int]:
        return [place for place, found in enumerate(self._roles) if found == role]

    def title(self, place: int) -> str:
        return f"column {place + 1 if self.heading[place] is None else repr(str(self.heading[place]))}"

    def label(self, cells: Sequence[Cell]) -> str:
        """A name and its symbol make one label. Beside a known one, words that could hold no unit are left out."""
        parts = self._label_parts(cells)
        if len(parts) > 1 and not self._is_known(_joined(parts)) and any(map(self._is_known, parts)):
            parts = [part for part in parts if self._is_known(part) or _may_qualify(part)]
        label = _joined(parts)
        with_remarks = (_joined([label, str(cells[place])]) for place in self.places("remark") if cells[place])
        return next(filter(self._states_interval, with_remarks), label)

    def leftover(self, cells: Sequence[Cell]) -> str:
        label = self.label(cells)
        return ", ".join(part for part in self._label_parts(cells) if part not in label)

    def unused_columns(self) -> Iterator[Aside]:
        """Return the remarks that gave neither a unit nor an interval, and the numbers before the labels."""
        for place in self.places("remark"):
            remarks = (cells[place] for _, cells in self.lines if f"({cells[place]})" not in self.label(cells))
            yield Aside(self.title(place), [cell for cell in remarks if not is_unit(unit_text(cell))])
        for place in self.places("label"):
            if not is_numbering(numbers := [cells[place] for _, cells in self.lines if _is_number(cells[place])]):
                yield Aside(self.title(place), numbers)

    def _label_parts(self, cells: Sequence[Cell]) -> list[str]:
        parts = list(dict.fromkeys(str(cells[place]) for place in self.places("label") if not is_blank(cells[place])))
        return [part for part in parts if not _is_number(part)] or parts

    def _is_second_heading(self, cells: Sequence[Cell]) -> bool:
        texts = [str(cell) for cell in cells if cell is not None]
        is_unlabelled = cells[self.label_place] in (None, self.heading[self.label_place])
        return is_unlabelled and not any(typed_number(text) or self._is_known(text) for text in texts)

    def _join_heading(self, lower: Sequence[Cell], last_label: int) -> None:
        """The lower row names the devices. Where it repeats a name, the cell above and to the left tells them apart."""
        self.upper_heading, over = list(self.heading), None
        for place in range(last_label + 1, len(lower)):
            over = self.upper_heading[place] or over
            if lower[place] is not None:
                self.heading[place] = f"{over} {lower[place]}" if lower.count(lower[place]) > 1 else lower[place]

    def unit(self, cells: Sequence[Cell]) -> str:
        remarks = filter(is_unit, (unit_text(cells[place]) for place in self.places("remark")))
        units = (*(unit_text(cells[place]) for place in self.places("unit")), *remarks)
        return " and ".join(dict.fromkeys(filter(None, units)))

    def names_in_heading(self) -> dict[int, str]:
        cells = {place: self.heading[place] for place in self.places("value")}
        return {
            place: plain_text(cell)
            for place, cell in cells.items()
            if cell is not None and not (_caption(cell) or self._is_known(str(cell)) or rate_unit(unit_text(cell)))
        }

    def _is_known(self, text: str) -> bool:
        return bool(known_headers([text], self._mapping))

    def _states_interval(self, text: str) -> bool:
        return any(header.interval_hours for header in known_headers([text], self._mapping))

    def _heading(self, grid: Sequence[tuple[int, list[Cell]]]) -> tuple[int, list[Cell]] | None:
        """Find the row above the figures that says what the columns hold, or names devices beside a blank corner."""
        for number, cells in grid:
            label, others = cells[self.label_place], cells[self.label_place + 1 :]
            is_known = self._is_known(str(label))
            has_captions = any(map(_caption, others)) and not any(typed_number(str(cell)) for cell in others)
            is_corner = label is None or (_caption(label) == "label" and identifier(str(label)) != "description")
            if any(others) and (has_captions or (is_corner and not is_known)):
                return number, cells
            if is_known and any(others) and known_headers([label], self._mapping)[0].quantity not in ("name", "text"):
                break
        return None

    def _role(self, heading: Cell, cells: Sequence[Cell]) -> str:
        filled = [cell for cell in cells if not is_blank(cell)]
        if not filled:
            return "empty"
        is_units = sum(is_unit(unit_text(cell)) for cell in filled) > len(filled) / 2
        return _caption(heading) or ("unit" if is_units else "value")


def _is_number(cell: Cell) -> bool:
    return str(cell).rstrip(".").replace(".", "").isdigit()


def _is_prose(cells: Sequence[Cell]) -> bool:
    """Tell whether a column has words, and no number, on the lines of figures. It then explains them."""
    texts = [without_bound(str(cell))[0] for cell in cells if not is_blank(cell)]
    is_text = not any(isinstance(cell, Unreadable) for cell in cells) and not any(text[:1].isdigit() for text in texts)
    return is_text and any(" " in text for text in texts)


def _joined(parts: Sequence[str]) -> str:
    return " ".join([*parts[:1], *(f"({part})" for part in parts[1:])])


def _may_qualify(text: str) -> bool:
    """Tell whether it could hold a unit or a condition, or make the figure a requirement."""
    has_unit = any(units_in(text, meaning)[0] for meaning in (rate_unit, hours_in))
    return has_unit or re.search(r"[0-9%(\[]|\b(?:requir|target|min|max|lower|upper|with)", text.lower()) is not None
