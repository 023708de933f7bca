"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

from sispipe.domain.errors import InputError
from sispipe.study.notation.text import LEGACY_ENCODING, decode
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.layout import Score, layout_score, table_of_rows
from sispipe.study.tables.table import HEADER_SEARCH_ROWS, Row, Table, collect_rows, text_cell

_DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_LABEL_AND_DECIMAL = re.compile(r"^[^,;\t|\n]*[ :=][0-9]+,[0-9]", re.MULTILINE)
_MARKDOWN = re.compile(r"^\s*(?:\*\*(.+)\*\*|:?-{3,}:?|:-+:?|-+:)\s*$")  # bold text, and the rule under the header
_SNIFFED_CHARACTERS = 100_000


def read_delimited(content: bytes, file_name: str, mapping: ColumnMapping) -> Table:
    text, encoding = decode(content, file_name)
    declared = _SEPARATOR_LINE.match(text)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], text[declared.end() :]
    else:
        # Where two do equally well, the first wins. The comma of `λDU 3,2 FIT` must not.
        candidates = _DELIMITERS[::-1] if _LABEL_AND_DECIMAL.search(text[:_SNIFFED_CHARACTERS]) else _DELIMITERS
        delimiter = max(candidates, key=lambda candidate: _header_score(text, candidate, mapping))
    # Strict quoting catches a quote that never closes, which would swallow the rows after it. It must not trip over
    # the spaces after one that does.
    text = re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text)
    rows = collect_rows(_rows(text, delimiter, file_name), file_name)
    note = f"{file_name} is not UTF-8, and was read as Windows-1252." if encoding == LEGACY_ENCODING else None
    table = table_of_rows(rows, file_name, mapping)
    return replace(table, usual_mark="point" if delimiter == "," else None, encoding_note=note)


def _header_score(text: str, delimiter: str, mapping: ColumnMapping) -> Score:
    records = csv.reader(io.StringIO(text[:_SNIFFED_CHARACTERS].lstrip()), delimiter=delimiter, skipinitialspace=True)
    filled = (record for record in records if any(record))
    return layout_score(
        [(0, [text_cell(cell) for cell in record]) for record in islice(filled, HEADER_SEARCH_ROWS)], mapping
    )


def _rows(text: str, delimiter: str, file_name: str) -> Iterator[Row]:
    number, cell_of = 0, cache(text_cell)  # most of a long table's cells repeat others
    try:
        records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, record in enumerate(records, start=1):
            if delimiter == "|":
                record[:] = [_MARKDOWN.sub(r"\1", cell) for cell in record]
            if any(record):
                yield number, list(map(cell_of, record))
    except csv.Error as error:
        raise InputError(
            f"{file_name}, row {number + 1} cannot be read: {error}. Close the quote that opens there, and double any "
            "quote inside a quoted cell."
        ) from None
