"""XLSX files."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CATALOG_ROWS, MAX_UNPACKED_WORKBOOK_BYTES, MEGABYTE
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.layout import layout_score, table_of_rows
from sispipe.study.tables.table import HEADER_SEARCH_ROWS, Aside, Table, collect_rows
from sispipe.study.tables.xlsx.workbook_parts import WorkbookParts
from sispipe.study.tables.xlsx.worksheet import Worksheet

_ENOUGH_TO_PASS_THE_LIMIT = MAX_CATALOG_ROWS + HEADER_SEARCH_ROWS + 1


def read_workbook(content: bytes, file_name: str, sheet_name: str | None, mapping: ColumnMapping) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{file_name} unpacks to more than the limit of {MAX_UNPACKED_WORKBOOK_BYTES // MEGABYTE} MB. "
                    f"Save the {mapping.section}'s sheet in a workbook of its own."
                )
            parts = WorkbookParts(archive)
            title = _chosen_sheet(parts, sheet_name, file_name, mapping)
            sheet, source = Worksheet(parts, title), f"{file_name}, sheet {title!r}"
            rows = collect_rows(sheet.rows(_ENOUGH_TO_PASS_THE_LIMIT), source)
            others = list(_other_sheets(parts, title)) if sheet_name is None else []
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in the zip or the XML layer, each in ways of its own
        raise InputError(
            f"{file_name} cannot be read as an XLSX workbook ({error}). Save it again as XLSX or CSV."
        ) from None
    note = (
        f"{file_name} asks to be recalculated, and its formulas were read by their saved values. If its cells have "
        "changed since, open it in a spreadsheet program and save it."
    )
    table = table_of_rows(rows, source, mapping, sheet.last_merged_place)
    return replace(table, notes=[note] if sheet.may_be_out_of_date else [], asides=[*table.asides, *others])


def _other_sheets(parts: WorkbookParts, chosen: str) -> Iterator[Aside]:
    """They may hold the assumptions for the table. A user who names the sheet has set them aside."""
    for title in (title for title in parts.sheet_paths if title != chosen):
        rows = Worksheet(parts, title).rows(HEADER_SEARCH_ROWS)
        yield Aside(f"sheet {title!r}", [cell for _, cells in rows for cell in cells])


def _chosen_sheet(parts: WorkbookParts, wanted: str | None, file_name: str, mapping: ColumnMapping) -> str:
    titles, setting = list(parts.sheet_paths), f"{mapping.section}.sheet"
    if wanted is not None:
        named = [title for title in titles if folded(title) == folded(wanted)]
        if not named:
            raise InputError(f"{setting} = {wanted!r} is not in {file_name}. {choose_from(wanted, titles)}")
        return named[0]
    if len(titles) == 1:
        return titles[0]
    scores = {title: layout_score(list(Worksheet(parts, title).rows(HEADER_SEARCH_ROWS)), mapping) for title in titles}
    # Beside a plain table, a cover sheet or a list of makers is no rival.
    plain = [title for title, score in scores.items() if score.reserved > 1]
    tables = plain or [title for title, score in scores.items() if score.known]
    if len(tables) > 1:
        raise InputError(
            f"{file_name} has a {mapping.section} on several sheets: {', '.join(map(repr, tables))}. Name one with "
            f"{setting}."
        )
    return (tables or titles)[0]
