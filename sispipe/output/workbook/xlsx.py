"""Writing sheets with XlsxWriter. Each cell is written as text or as a number, so none can become a formula."""

import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

import xlsxwriter

from sispipe.output.user_text import printable

Item = TypeVar("Item")
Value = str | float | None

SCIENTIFIC, WHOLE, FACTOR, PERCENT = "0.00E+00", "#,##0", "#,##0.000", "0.0%"

_MOST_CELL_CHARACTERS = 32_767
_CUT = "… (cut here; report.html has the rest)"
_NARROWEST, _NARROWEST_FIRST, _WIDEST = 14, 21, 60  # columns, in characters
_HEADER_POINTS = 32
_A4 = 9


@dataclass(frozen=True)
class Column(Generic[Item]):
    header: str
    value: Callable[[Item], Value]
    number_format: str = "General"


@dataclass(frozen=True)
class Sheet(Generic[Item]):
    """The table starts in the first row, so that filters and other programs find it. What follows stands below."""

    name: str
    items: Sequence[Item]
    columns: Sequence[Column[Item]]  # one in which no row has a value is left out
    below: Sequence[tuple[str, Value, str]] = ()  # a label, a value and its number format
    total: float | None = None  # of the last column
    notes: Sequence[str] = ()


def xlsx_bytes(sheets: Iterable[Sheet[Any]]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        style = cache(lambda **properties: workbook.add_format({"valign": "top", **properties}))
        for sheet in sheets:
            _fill(workbook.add_worksheet(sheet.name), sheet, style)
    return content.getvalue()


def _fill(worksheet: Any, sheet: Sheet[Any], style: Callable[..., Any]) -> None:
    every = [(column, [column.value(item) for item in sheet.items]) for column in sheet.columns]
    filled = [(column, values) for column, values in every if any(value is not None for value in values)]
    for place, (column, values) in enumerate(filled):
        _fill_column(worksheet, place, column, values, style)
    row = 0
    if filled:
        worksheet.set_row(0, _HEADER_POINTS)
        worksheet.freeze_panes(1, 1)
        worksheet.autofilter(0, 0, len(sheet.items), len(filled) - 1)
        row = len(sheet.items) + 2
    below = [(label, 1, value, number_format) for label, value, number_format in sheet.below if value is not None]
    if sheet.total is not None:
        below.insert(0, ("Total", len(filled) - 1, sheet.total, filled[-1][0].number_format))
    for label, place, value, number_format in below:
        _write(worksheet, row, 0, label, style(bold=True))
        _write(worksheet, row, place, value, style(num_format=number_format))
        row += 1
    for place, note in enumerate(sheet.notes, start=row):
        _write(worksheet, place, 0, note, style())
    worksheet.set_paper(_A4)
    worksheet.set_landscape()
    worksheet.repeat_columns(0)
    worksheet.repeat_rows(0)


def _fill_column(
    worksheet: Any, place: int, column: Column[Any], values: Sequence[Value], style: Callable[..., Any]
) -> None:
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    side = {"align": "left", "indent": 1 if place else 0} if longest else {"align": "right"}
    _write(worksheet, 0, place, column.header, style(bold=True, text_wrap=True, bg_color="#EEF3F9", bottom=1, **side))
    if longest > _WIDEST:  # Excel would show a long text of the format `@` as ###
        cell = style(text_wrap=True, **side)
    elif longest:
        cell = style(num_format="@", **side)  # it stays text when it is edited
    else:
        is_whole = column.number_format == "General" and all(float(value or 0).is_integer() for value in values)
        cell = style(num_format="#,##0" if is_whole else column.number_format)
    for row, value in enumerate(values, start=1):
        _write(worksheet, row, place, value, cell)
    worksheet.set_column(place, place, min(max(longest + 4, _NARROWEST if place else _NARROWEST_FIRST), _WIDEST))


def _write(worksheet: Any, row: int, column: int, value: Value, style: Any) -> None:
    if isinstance(value, str):
        text = printable(value)
        if len(text) > _MOST_CELL_CHARACTERS:
            text = text[: _MOST_CELL_CHARACTERS - len(_CUT)] + _CUT
        worksheet.write_string(row, column, text, style)
    elif value is not None and math.isfinite(value):
        worksheet.write_number(row, column, value, style)
