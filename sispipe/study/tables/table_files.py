"""From a file to its table, whatever the file's name says."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_CATALOG_BYTES
from sispipe.study.notation.text import read_bytes
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.delimited import read_delimited
from sispipe.study.tables.table import Table

_ZIP_MARK = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


def table_of_file(settings: Mapping[str, Any], mapping: ColumnMapping, role: str) -> Table:
    file = Path(settings["file"])
    content = read_bytes(file, role, MAX_CATALOG_BYTES)
    return replace(read_table(content, file.name, settings["sheet"], mapping), file_name=file.name, content=content)


def read_table(content: bytes, file_name: str, sheet: str | None, mapping: ColumnMapping) -> Table:
    if content.startswith(_ZIP_MARK):
        from sispipe.study.tables.xlsx.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(content, file_name, sheet, mapping)
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK_MARK):
        raise InputError(f"{file_name} is an old or password-protected workbook. Save it as plain XLSX or CSV.")
    check_no_sheet(sheet, mapping.section)
    return read_delimited(content, file_name, mapping)


def check_no_sheet(sheet: str | None, section: str) -> None:
    if sheet is not None:
        raise InputError(f"{section}.sheet = {sheet!r} cannot take effect: the {section} is no XLSX file. Remove it.")
