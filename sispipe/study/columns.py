"""Which columns of a table count, and as what."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from sispipe.study.headers import COLUMNS, Header, nearest_column
from sispipe.study.messages import choose_from
from sispipe.study.numbers import typed_number
from sispipe.study.table import Cell, StoredNumber, Table
from sispipe.study.units import hours_in, rate_unit

DEVICE_TYPE = re.compile(r"(?:type ?)?([ab])", re.IGNORECASE)

# Users would expect such columns to act on the SIL, and a mere resource of that name would leave them believing so.
_ARCHITECTURE_WORDS = re.compile(
    r"(?:^|_)(?:beta_?d?|β_?d?|ccf|common_cause|vote|voting|interval(?:le)?|t1|ti|pti)(?:_|$)|test_hours"
)
_SAFETY_WORDS = re.compile(
    r"lambda|failure|defaillance|coverage|couverture|effectiveness|capab|mttr|repair|reparation|diagnos|spurious"
    r"|(?:^|_)(?:sil|sc|pst|pvst|ptc|pfd|proof)(?:_|$)"
)
_VOTING = re.compile(r"\doo\d", re.IGNORECASE)
_UNITLESS = ("", "%", "-", "0-1", "avg", "average")


@dataclass
class ColumnPlan:
    used: dict[int, Header] = field(default_factory=dict)  # by place in the row
    passed_over: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def plan_columns(table: Table, needed: Collection[str]) -> ColumnPlan:
    """`needed` names the other columns that a budget, a front or a formula reads."""
    plan = ColumnPlan()
    by_name: dict[str, list[tuple[int, Header]]] = defaultdict(list)
    for place, header in enumerate(table.headers):
        if header is not None:
            by_name[header.name].append((place, header))
    for name, rivals in by_name.items():
        rivals.sort(key=lambda rival: rival[1].rank)
        place, header = rivals[0]
        if header.is_known or name in needed:
            plan.used[place] = header
            _settle_rivals(plan, table, rivals, has_device_type="device_type" in by_name)
        else:
            for place, header in rivals:
                _plan_other(plan, table, place, header, by_name.keys(), is_unique=len(rivals) == 1)
    for header in plan.used.values():
        if remedy := _unit_remedy(header):
            plan.problems.append(
                f"{table.source}, column {header.text!r}: the unit {header.unit!r} is not understood. {remedy}"
            )
    texts = [header.text for header in table.headers if header is not None]
    for name in ("stage", "name"):
        if name not in by_name:
            plan.problems.append(
                f"{table.source} has no column {name!r}. Add it, or rename one. {choose_from(name, texts)}"
            )
    return plan


def _cells(table: Table, place: int) -> list[Cell]:
    """Of the rows that are more than a heading."""
    return [
        cells[place] if place < len(cells) else None
        for _, cells in table.rows
        if sum(cell is not None for cell in cells[:4]) > 1 or len(cells) > 4
    ]


def _is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        number = typed_number(cell)
        return number is not None and number.unit in ("", "%")
    return isinstance(cell, StoredNumber)


def _settle_rivals(plan: ColumnPlan, table: Table, rivals: list[tuple[int, Header]], has_device_type: bool) -> None:
    """Of two headers for a name the plainer one counts. Between two for a number, only the user can choose."""
    _, chosen = rivals[0]
    for place, header in rivals[1:]:
        if header.quantity != "name" or header.rank == chosen.rank:
            plan.problems.append(
                f"{table.source}: the columns {chosen.text!r} and {header.text!r} both give {chosen.name}. Remove "
                "or rename one."
            )
            continue
        filled = [str(cell) for cell in _cells(table, place) if cell is not None]
        if (
            header.text.lower().startswith("type")
            and not has_device_type
            and filled
            and all(map(DEVICE_TYPE.fullmatch, filled))
        ):
            plan.used[place] = Header(header.text, "device_type")
        else:
            plan.passed_over.append(header.text)


def _plan_other(
    plan: ColumnPlan, table: Table, place: int, header: Header, present: Collection[str], is_unique: bool
) -> None:
    cells = _cells(table, place)
    numbers = sum(map(_is_number, cells))
    nearest = nearest_column(header) if header.name else None
    where = f"{table.source}, column {header.text!r}"
    if (numbers or any(_VOTING.fullmatch(str(cell)) for cell in cells)) and _ARCHITECTURE_WORDS.search(header.name):
        plan.problems.append(
            f"{where} cannot take effect in a catalog. Set it in the study under `architecture` (beta, beta_d, vote, "
            "proof_test_hours, partial_test_hours), and remove the column."
        )
    elif nearest and (any(cells) if nearest not in present else numbers and COLUMNS[nearest][0] != "name"):
        plan.problems.append(
            f"{where} is not known, but nearly is. Did you mean {nearest!r}? If it is something else, give it a name "
            "unlike that one."
        )
    elif numbers and (_SAFETY_WORDS.search(header.name) or rate_unit(header.unit)):
        plan.problems.append(
            f"{where} seems to hold safety data, but is not known. Rename it or remove it. "
            f"{choose_from(header.name, COLUMNS)}"
        )
    elif numbers == len(cells) and is_unique and header.name and not any(str(cell).startswith("-") for cell in cells):
        plan.used[place] = header
    elif any(cells):
        plan.passed_over.append(header.text)


def _unit_remedy(header: Header) -> str | None:
    if header.quantity == "rate" and header.unit and not rate_unit(header.unit):
        return "Write (1/h), (per year), (per 10^6 h) or [FIT]."
    if header.quantity == "hours" and header.unit and not hours_in(header.unit):
        return "Write (h), (min) or (days)."
    if header.quantity == "share" and header.unit.lower() not in _UNITLESS:
        return "Give a plain fraction, or write (%)."
    return None
