"""Text fitted to the width of a terminal.

Rich's own tables would break a number across lines to fit, and take seconds for the rows of a large plant.
"""

import re
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, chop_cells

from sispipe.output.tables import TextTable
from sispipe.output.user_text import printable

_WORD = re.compile(r"\S*\d (?:h|x|weeks?|months?|years?)\b\S*|\S+")  # a number stays with its unit
_GAP = 2
_NARROWEST_TEXT = 14  # a column of text is wrapped to no less, while the table can be continued below instead
_LONGEST_WHOLE_WORD = 28


def wrapped(text: str, width: int) -> list[str]:
    """Break the text between words. Only a word that is wider than the room is itself broken."""
    lines: list[str] = []
    width = max(width, 2)
    for paragraph in _shown(text).split("\n"):
        if cell_len(paragraph) <= width:
            lines.append(paragraph)
            continue
        words = [piece for word in _WORD.findall(paragraph) for piece in chop_cells(word, width)] or [""]
        lines.append(words[0])
        for word in words[1:]:
            if cell_len(lines[-1]) + 1 + cell_len(word) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return lines


def aligned_lines(
    cells: Sequence[str], widths: Sequence[int], is_numeric: Sequence[bool], *, is_header: bool = False
) -> str:
    """Lay out one row of a table. The cells of a header stand on its last line."""
    columns = [wrapped(cell, width) for cell, width in zip(cells, widths, strict=True)]
    height = max(map(len, columns))
    padded = []
    for lines, width, to_right in zip(columns, widths, is_numeric, strict=True):
        blank = [""] * (height - len(lines))
        padded.append([_padded(line, width, to_right) for line in (blank + lines if is_header else lines + blank)])
    return "\n".join((" " * _GAP).join(line).rstrip() for line in zip(*padded, strict=True))


def fits_unwrapped(table: TextTable, room: int) -> bool:
    """Each row must fit one line, although the headers may take more."""
    return _total(_row_widths(table)) <= room


def tables_that_fit(table: TextTable, room: int) -> Iterator[tuple[TextTable, list[int]]]:
    """Yield the table or its parts, each with the widths of its columns."""
    for part in table.split([width + _GAP for width in _least_widths(table)], room + _GAP):
        row_widths = _row_widths(part)
        widths = [max(width, _width(header)) for width, header in zip(row_widths, part.headers, strict=True)]
        only_numbers = [width if numeric else 2 for width, numeric in zip(row_widths, part.is_numeric, strict=True)]
        # The headers give way first, then the text, then single words, and numbers last.
        widths = widths if _total(widths) <= room else row_widths
        for floors in (_least_widths(part), only_numbers, [2] * len(widths)):
            widths = _narrowed(widths, floors, room)
        yield part, widths


def _narrowed(widths: Sequence[int], floors: Sequence[int], room: int) -> list[int]:
    """The widest columns give way first."""
    widths = [min(width, max(room, floor)) for width, floor in zip(widths, floors, strict=True)]
    while _total(widths) > room and (loose := [place for place, floor in enumerate(floors) if widths[place] > floor]):
        widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _row_widths(table: TextTable) -> list[int]:
    return [
        max(map(_width, {*column, *header.split()}))
        for header, column in zip(table.headers, table.columns, strict=True)
    ]


def _least_widths(table: TextTable) -> list[int]:
    least = []
    for header, column, width in zip(table.headers, table.columns, _row_widths(table), strict=True):
        longest_word = max(map(_width, {word for cell in {header, *column} for word in _WORD.findall(cell)}), default=0)
        least.append(min(width, max(_NARROWEST_TEXT, min(longest_word, _LONGEST_WHOLE_WORD))))
    return least


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _shown(text: str) -> str:
    return printable(text).replace("\t", " ")


def _width(text: str) -> int:
    return max(map(cell_len, _shown(text).split("\n")))


def _padded(line: str, width: int, to_right: bool) -> str:
    padding = " " * (width - cell_len(line))
    return padding + line if to_right else line + padding
