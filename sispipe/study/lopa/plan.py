"""Which columns of a worksheet are read."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sispipe.study.catalog.planning.meanings import preference
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.lopa.columns import CREDITS, credit_named
from sispipe.study.notation.numbers import typed_number
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Table, plain_text

_REQUIRED = {
    "hazard": "what the causes lead to",
    "cause": "their names",
    "per_year": "their frequency before any layer",
}
_NO_UNIT = ("pfd", "pfdavg", "probability")  # in a row of units
# The words above a header which say that it is not what it seems.
_DISOWNED = {
    "per_year": r"(?<!un)(?<!un-)mitigated|residual|intermediate|tolera|target",
    "layer": r"(?:non|not)[ -]?ipl",
}


def worksheet_plan(table: Table, mapping: ColumnMapping) -> ColumnPlan:
    plan = ColumnPlan.of(table, mapping)
    by_name: dict[str, dict[int, Header]] = defaultdict(dict)
    for place, header in enumerate(table.headers):
        if header and header.is_known and not _is_disowned(header):
            by_name[header.name][place] = replace(header, unit="") if header.unit.lower() in _NO_UNIT else header
    for kind in CREDITS:
        plan.used |= _credited(table, by_name.pop(kind, {}))
    # A bare `Frequency` to the right of a credit may be what is left after it.
    first_credit = min(plan.used, default=len(table.headers))
    by_name["per_year"] = {
        at: one for at, one in by_name["per_year"].items() if at < first_credit or not one.is_tentative
    }
    for name, rivals in ((name, rivals) for name, rivals in by_name.items() if rivals):
        (place, chosen), *others = sorted(rivals.items(), key=lambda rival: preference(rival[1]))
        plan.used[place] = chosen
        plan.problems += [
            f"{table.source}: the columns {chosen.text!r} and {other.text!r} both give {name}. Keep one, or map the "
            "one that holds with lopa.columns."
            for _, other in others
            if other.rank == chosen.rank or (other.is_figure and chosen.rank != MAPPED_RANK)
        ]
    plan.used = dict(sorted(plan.used.items()))
    plan.passed_over = {at: header for at, header in enumerate(table.headers) if header and at not in plan.used}
    plan.problems += map(table.worded, _problems(table, plan))
    return plan


def _is_disowned(header: Header) -> bool:
    words = _DISOWNED.get(header.name)
    return bool(words and header.is_tentative and re.search(words, header.leftover, re.IGNORECASE))


def _credited(table: Table, headers: dict[int, Header]) -> dict[int, Header]:
    """Leave out a column of descriptions, and one such as `IPL PFD` that could be the product of the others."""
    numeric = {
        place: header
        for place, header in headers.items()
        if not header.is_tentative
        or any(re.match("[<≤>≥]", text) or typed_number(text) for text in map(plain_text, table.column(place)))
    }
    are_alike = len({header.text for header in numeric.values()}) == 1
    return {
        place: header
        for place, header in numeric.items()
        if are_alike or not header.is_tentative or credit_named(header.text, header.name)
    }


def _problems(table: Table, plan: ColumnPlan) -> Iterator[str]:
    names = {header.name for header in plan.used.values()}
    for name, meaning in (entry for entry in _REQUIRED.items() if entry[0] not in names):
        remedy = "Add it, or map a header to it with lopa.columns."
        if bare := next(
            (header.text for header in plan.passed_over.values() if header.is_known and header.name == name), None
        ):
            remedy = (
                f"The column {bare!r} may already hold a modifier or a layer, which would count twice. If it holds "
                f"none, add this line under `lopa`: {plan.mapping.in_the_study_file({bare: name}, plan.titles)}"
            )
        yield f"{table.source} has no column {name!r}, for {meaning}. {remedy}"
    first: dict[tuple[str, str], Header] = {}
    for header in plan.used.values():
        if header.is_figure and not header.has_fitting_unit:
            example = "a frequency (per year)" if header.quantity == "frequency" else "a probability from 0 to 1"
            yield f"{table.source}, column {header.text!r}: the unit {header.unit!r} is not understood. Give {example}."
        which = header.name in CREDITS and header.is_tentative and credit_named(header.text, header.name)
        if which and (other := first.setdefault((header.name, which), header)) is not header:
            yield (
                f"{table.source}: the columns {other.text!r} and {header.text!r} seem to give one {header.name}, which "
                f"would count twice. Keep one that holds for the whole, or, if they are independent, map both to "
                f"{header.name} in lopa.columns."
            )
