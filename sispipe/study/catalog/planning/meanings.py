"""Headers whose meaning depends on the rest of the table.

A tentative header gives way where the table or the study uses it for something else. Thus `Source` over numbers, `beta`
in a formula and `Instrument type` over `Radar` are the resources and the notes that they seem.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from sispipe.study.catalog.planning.idle_figures import reason_to_do_without
from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.notation.ratings import is_device_type
from sispipe.study.notation.text import identifier
from sispipe.study.tables.headers import MAPPED_RANK, Header, Vocabulary, unknown_header
from sispipe.study.tables.table import Cell, plain_text

_FAIL_HIGH_AND_LOW = {"lambda_high": "lambda_h", "lambda_low": "lambda_l"}


def settled_meanings(
    headers: Mapping[int, Header], filled: Callable[[int], list[Cell]], vocabulary: Vocabulary, needed: Collection[str]
) -> dict[int, Header]:
    """`filled` gives the different cells at a place, and `needed` the columns that the study reads by name."""
    headers = {
        place: _as_resource(header, needed) or (header if _suits(header, filled, place) else as_unknown(header))
        for place, header in headers.items()
    }
    for place, header in headers.items():
        if header.rank != MAPPED_RANK and (name := _other_meaning(header, headers.values(), filled, place)):
            headers[place] = vocabulary.renamed(header, name)
    present = {header.name for header in headers.values() if header.is_known and header.has_fitting_unit}
    for place, header in headers.items():
        rivals = [other for other in headers.values() if other.is_known and other.name == header.name]
        if not header.is_known or header.rank == MAPPED_RANK:
            continue
        is_second = header.is_tentative and min(rivals, key=preference) is not header
        if (is_second and header.quantity in ("name", "text", "money")) or (
            (is_second or not header.has_fitting_unit) and reason_to_do_without(header, filled(place), present)
        ):
            headers[place] = as_unknown(header)
    return headers


def preference(header: Header) -> tuple[bool, int]:
    """Among the headers for one column, the lowest counts."""
    return header.is_tentative, header.rank


def as_unknown(header: Header) -> Header:
    plain = unknown_header(header.text)
    return replace(plain, unit=plain.unit or header.unit, part=header.part)


def _as_resource(header: Header, needed: Collection[str]) -> Header | None:
    plain = as_unknown(header)
    return plain if header.is_tentative and plain.name in needed else None


def _suits(header: Header, filled: Callable[[int], list[Cell]], place: int) -> bool:
    if not header.is_tentative or header.column is None or not (cells := filled(place)):
        return True
    if header.quantity == "text":
        return not all(map(is_bare_number, cells))
    if header.name == "device_type":
        return all(is_device_type(plain_text(cell)) for cell in cells)
    return header.quantity == "name" or any(re.search("[0-9]", str(cell)) for cell in cells)


def _other_meaning(
    header: Header, headers: Collection[Header], filled: Callable[[int], list[Cell]], place: int
) -> str | None:
    others = [other for other in headers if other is not header and other.is_known]
    names, reserved = {other.name for other in others}, {other.name for other in others if not other.is_tentative}
    written = unknown_header(header.text).name
    if (
        header.name == "name"
        and re.search("(?:^|_)typ" if header.part else "^typ", identifier(header.text))
        and "device_type" not in names
    ):
        # In a catalog with stages and no other names, A and B are the names.
        is_name = "stage" in reserved and "name" not in reserved and not header.is_tentative
        cells = filled(place)
        return "device_type" if cells and not is_name and all(is_device_type(str(cell)) for cell in cells) else None
    if header.name == "systematic_capability" and header.name in names and "sil" not in names:
        return "sil" if identifier(header.text).startswith("sil") else None
    if header.is_known and "failure_rate_medium" not in names and names & {"lambda_du", "lambda_d"}:
        return next((name for words, name in _FAIL_HIGH_AND_LOW.items() if written.startswith(words)), None)
    return None
