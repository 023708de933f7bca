"""The cells of one sheet of a workbook, as someone who opens it would read them."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from sispipe.study.limits import MAX_CATALOG_COLUMNS
from sispipe.study.tables.table import Cell, Row, StoredNumber, Unreadable, text_cell
from sispipe.study.tables.xlsx.number_formats import format_of
from sispipe.study.tables.xlsx.workbook_parts import WorkbookParts, unescaped

_RECALCULATE = "Open the workbook in a spreadsheet program, have it recalculate all formulas, and save it."
_NO_SAVED_VALUE = Unreadable("a formula without a saved value", _RECALCULATE)
_NEVER_CALCULATED = Unreadable("a formula that was never calculated", _RECALCULATE)
_RETYPE = "Format the cell as a number or as text, and type it again."

_is_date_format = lru_cache(1000)(is_date_format)
_column_number = lru_cache(1000)(column_index_from_string)


class Worksheet:
    def __init__(self, parts: WorkbookParts, title: str) -> None:
        self._parts, self._path = parts, parts.sheet_paths[title]
        self._row_tag, self._value_tag, self._formula_tag, self._text_tag = (
            parts.namespace + name for name in ("row", "v", "f", "is")
        )
        self._number = cache(self._number_in_style)  # most of a long table's numbers repeat others
        self._last_merged_row: dict[tuple[int, int], int] = {}  # by the row and place of a merged cell's corner
        self.last_merged_place: dict[tuple[int, int], int] = {}  # likewise
        self._unknown_results: dict[int, tuple[int, Cell]] = {}  # by place: an array formula's last row, and its fault
        self.may_be_out_of_date = False  # a formula's value was used, though the workbook awaits calculation

    def rows(self, most: int) -> Iterator[Row]:
        """Return the first rows that hold anything. A cell that is merged downwards stands in each of its rows."""
        stored = self._stored_rows(most)
        carried: dict[int, tuple[int, Cell]] = {}  # by place: a merged cell's last row and value
        for number, filled in stored:
            for place, cell in filled.items() if self._last_merged_row else ():
                if (number, place) in self._last_merged_row:
                    carried[place] = self._last_merged_row[number, place], cell
            cells = {place: cell for place, (last_row, cell) in carried.items() if number <= last_row} | filled
            yield number, [cells.get(place) for place in range(max(cells) + 1)]

    def _stored_rows(self, most: int) -> list[tuple[int, dict[int, Cell]]]:
        """The merged cells are listed after the last row, so no row is complete before the end."""
        rows: list[tuple[int, dict[int, Cell]]] = []
        number = 0
        for element in self._parts.elements(self._path, "row", "mergeCell"):
            if element.tag != self._row_tag:
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top:  # not whole rows or columns
                    self._last_merged_row[top, left - 1] = bottom
                    self.last_merged_place[top, left - 1] = right - 1
                continue
            number = int(float(element.get("r", number + 1)))
            if filled := self._filled_cells(element, number):
                rows.append((number, filled))
            if len(rows) == most:
                break
        return rows

    def _filled_cells(self, row: Element, number: int) -> dict[int, Cell]:
        filled: dict[int, Cell] = {}
        place = -1
        for element in row:
            reference = element.get("r")
            place = _column_number(reference.rstrip("0123456789")) - 1 if reference else place + 1
            formula = element.find(self._formula_tag)
            cell = self._saved_value(element) if formula is None else self._result(element, formula)
            if cell is not None:
                filled[place] = cell
        return filled | {place: fault for place, (last, fault) in self._unknown_results.items() if number <= last}

    def _result(self, element: Element, formula: Element) -> Cell:
        cell = self._saved_value(element)
        is_empty_text = element.get("t") == "str" and element.find(self._value_tag) is not None
        # Programs that cannot calculate save zero or nothing as each result, and ask the next reader to calculate.
        is_placeholder = cell in (None, "0", "False") or (isinstance(cell, StoredNumber) and cell.value == 0)
        if cell is None and not is_empty_text:
            fault = _NO_SAVED_VALUE
        elif is_placeholder and self._parts.awaits_calculation:
            fault = _NEVER_CALCULATED
        else:
            self.may_be_out_of_date |= self._parts.awaits_calculation
            return cell
        if formula.get("t") == "array" and formula.get("ref"):  # its other cells do not show that they are results
            left, _, right, bottom = range_boundaries(formula.get("ref"))
            self._unknown_results |= dict.fromkeys(range(left - 1, min(right, MAX_CATALOG_COLUMNS)), (bottom, fault))
        return fault

    def _saved_value(self, element: Element) -> Cell:
        kind = element.get("t", "n")
        if kind == "inlineStr":
            item = element.find(self._text_tag)
            return None if item is None else self._parts.text_of(item)
        value = element.findtext(self._value_tag, "").strip()
        if not value:
            return None
        if kind == "n":
            return self._number(value, element.get("s") or "0")
        if kind == "s":
            return self._parts.shared_texts[int(value)]
        if kind == "b":
            return str(value in ("1", "true"))
        if kind == "e":
            return Unreadable(f"the spreadsheet error {value}")
        return Unreadable(f"the date {value}", _RETYPE, is_date=True) if kind == "d" else text_cell(unescaped(value))

    def _number_in_style(self, text: str, style: str) -> Cell:
        code = self._parts.format_codes.get(int(style), "General")
        # By way of a float, 0.10000000000000001 becomes the 0.1 that was typed.
        value = Decimal(text if text.lstrip("-").isdecimal() else repr(float(text)))
        if not value.is_finite():
            return text
        if _is_date_format(code):
            return Unreadable(f"the date {self._date(float(value), code)}", _RETYPE, is_date=True)
        shown = format_of(code, value)
        return StoredNumber(value * 100 if shown.is_percentage else value, shown)

    def _date(self, days: float, code: str) -> object:
        epoch = MAC_EPOCH if self._parts.counts_from_1904 else WINDOWS_EPOCH
        try:
            return from_excel(days, epoch, is_timedelta_format(code))
        except (OverflowError, ValueError):
            return f"with the number {days:g}"
