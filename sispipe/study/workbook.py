"""XLSX files."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_UNPACKED_WORKBOOK_BYTES, MEGABYTE
from sispipe.study.messages import choose_from
from sispipe.study.table import (
    HEADER_SEARCH_ROWS,
    Cell,
    Row,
    StoredNumber,
    Table,
    Unreadable,
    best_header_score,
    collect_rows,
    table_below_header,
    text_cell,
)
from sispipe.study.text import folded
from sispipe.study.units import CURRENCY

# openpyxl's streaming mode, which alone is safe on large files, tells neither of merged cells nor of unsaved formulas.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]+[0-9]+):([A-Z]+[0-9]+)"')
_UNSAVED_FORMULA = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_NO_SAVED_VALUE = Unreadable("a formula without a saved value (open the workbook in a spreadsheet program and save it)")
_LAST_ROW = 1_048_576


def read_workbook(content: bytes, file_name: str, sheet_name: str | None) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{file_name} unpacks to more than the limit of {MAX_UNPACKED_WORKBOOK_BYTES // MEGABYTE} MB. "
                    "Save the catalog's sheet in a workbook of its own."
                )
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheet = _catalog_sheet(workbook.worksheets, sheet_name, file_name)
            source = f"{file_name}, sheet {sheet.title!r}"
            rows = collect_rows(_rows(sheet, archive.read(sheet._worksheet_path)), source)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in the zip, XML or openpyxl layer, each in ways of its own
        raise InputError(
            f"{file_name} cannot be read as an XLSX workbook ({error}). Save it again as XLSX or CSV."
        ) from None
    return table_below_header(rows, source)


def _catalog_sheet(sheets: list[Any], wanted: str | None, file_name: str) -> Any:
    if wanted is not None:
        named = [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]
        if not named:
            raise InputError(
                f"catalog.sheet = {wanted!r} is not in {file_name}. "
                f"{choose_from(wanted, [sheet.title for sheet in sheets])}"
            )
        return named[0]
    if len(sheets) == 1:
        return sheets[0]
    tables = [sheet for sheet in sheets if best_header_score(list(islice(_rows(sheet, b""), HEADER_SEARCH_ROWS)))]
    if len(tables) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in tables)
        raise InputError(f"{file_name} has a catalog on several sheets: {titles}. Name one with catalog.sheet.")
    return (tables or sheets)[0]


def _rows(sheet: Any, xml: bytes) -> Iterator[Row]:
    unsaved: dict[int, list[int]] = {}
    for reference in _UNSAVED_FORMULA.findall(xml) if b"<f" in xml else ():
        row, column = coordinate_to_tuple(reference.decode())
        unsaved.setdefault(row, []).append(column - 1)
    last_merged_row = {
        coordinate_to_tuple(first.decode()): coordinate_to_tuple(last.decode())[0]
        for first, last in (_MERGED.findall(xml) if b"mergeCell" in xml else ())
    }
    carried: dict[int, tuple[int, Cell]] = {}  # by column: a merged cell's last row and value
    sheet.reset_dimensions()  # some writers state them wrongly
    for number, stored in enumerate(islice(sheet.iter_rows(), _LAST_ROW), start=1):
        filled = {
            place: value for place, cell in enumerate(stored) if cell.value is not None and (value := _cell(cell))
        }
        filled |= dict.fromkeys(unsaved.get(number, ()), _NO_SAVED_VALUE)
        if not filled:
            continue
        for place, value in filled.items():
            if (number, place + 1) in last_merged_row:
                carried[place] = last_merged_row[number, place + 1], value
        merged = {place: cell for place, (last_row, cell) in carried.items() if number <= last_row}
        yield number, [filled.get(place, merged.get(place)) for place in range(max(merged | filled) + 1)]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"the spreadsheet error {value}")
    if isinstance(value, str | bool):
        return text_cell(str(value))
    if not isinstance(value, int | float):
        return Unreadable(f"the date {value} (format the cell as a number or as text, and type it again)")
    unit = _unit_of_format(cell.number_format or "")
    return StoredNumber(Decimal(repr(value)) * (100 if unit == "%" else 1), unit)


@lru_cache(1000)
def _unit_of_format(number_format: str) -> str:
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):  # in quotes it is a mere label, and scales nothing
        return "%"
    symbol = CURRENCY.search(number_format.replace("[$", ""))
    return symbol[0] if symbol else ""
