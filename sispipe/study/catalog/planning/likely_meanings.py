"""What a column that is not known may hold, judged by the words of its header and the form and size of its cells."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import inf
from operator import neg
from typing import Any, NamedTuple

from sispipe.domain.system.component import DEFAULT_MTTR_HOURS, HOURS_PER_YEAR, OVERHAUL_HOURS
from sispipe.study.catalog.devices.caveats import assumes_partial_tests
from sispipe.study.catalog.devices.cells import CellReader
from sispipe.study.catalog.devices.descriptions import FAILURE_COLUMNS
from sispipe.study.catalog.devices.table_units import table_units
from sispipe.study.catalog.planning.safety_signs import is_bare_number, words_of
from sispipe.study.notation.text import identifier, plain_letters
from sispipe.study.notation.units import rate_unit, units_in
from sispipe.study.tables.header_units import with_stated_unit
from sispipe.study.tables.headers import Header, Vocabulary
from sispipe.study.tables.table import Cell, Table, is_blank
from sispipe.study.tables.wording import REQUIREMENT, Likeness


class _Usual(NamedTuple):
    lowest: float
    highest: float
    cautious_from: float = 0.0  # no figure improves if the column is wrongly given this meaning


# The meanings that need no word of the header, in their order of preference.
_USUAL = {
    "lambda_du": _Usual(0, 2e-5),
    "pfd_avg": _Usual(0, 0.1, inf),
    "group_pfd_avg": _Usual(0, 0.1, inf),
    "lambda_dd": _Usual(0, 1e-4, inf),
    "lambda_s": _Usual(0, 1e-4, inf),
    "proof_test_coverage": _Usual(0.3, 1),
    "beta": _Usual(0.005, 0.3),
    "dc": _Usual(0.3, 1, inf),
    "proof_test_hours": _Usual(730, OVERHAUL_HOURS, HOURS_PER_YEAR),
    "life_hours": _Usual(2 * HOURS_PER_YEAR, 100 * HOURS_PER_YEAR, OVERHAUL_HOURS),
    "mttr_hours": _Usual(1, 2200, DEFAULT_MTTR_HOURS),
}
_ALSO_NAMED_AS = {
    "pfd_avg": ("pfd",),
    "group_pfd_avg": ("pfd_avg",),
    "group_pfh": ("pfh",),
    "systematic_capability": ("sil",),
    "device_sil": ("sil",),
    "printed_rrf": ("rrf_min",),
}
_BY_FORM = ("vote", "demand", "sil", "systematic_capability", "device_sil")  # `2oo3` and `SIL 2` speak for themselves
_NOT_OFFERED = re.compile(r"pfd|failure_rate.*|reliability_m..")  # others say the same, and on the safer side
_OF_A_TARGET = re.compile(r".*_max|rrf_min")
_NAMES_ITS_TIME = re.compile(r"proof|(?:^|_)(?:t_1|p?ti|mttr|mrt|mission|mttf.*|mtbf|pv?st|partial)(?:_|$)")
_NAMES_A_PROOF_TEST = re.compile(r"^(?!.*pf[dh]).*(?:proof_(?:test_)?(?:interval|period)|t_?proof|(?:^|_)pti(?:_|$))")
_BEST_CASE = re.compile(r"[1-4] ?oo ?[2-4]|redundan|(?<![a-z])(?:min|lower|best)")
_RATE_SYMBOL = re.compile(r"(?:^|_)lambda_(du|dd|su|sd|s|d)(?=_|$)")
_FAILURE_DATA = {*FAILURE_COLUMNS, "group_pfd_avg", "group_pfh"} - {"lambda_dd", "mtbf_hours"}  # λDU would take over
_MOST_CELLS = 20


class Meaning(NamedTuple):
    header: Header  # as it would be read
    may_be_pasted: bool  # the header or the cells name it, or it cannot flatter the result
    is_certain: bool  # the header has this rate's symbol, and nothing that could make it another figure


def likely_meanings(
    table: Table, place: int, cells: Sequence[Cell], vocabulary: Vocabulary, taken: Collection[str], default_unit: str
) -> list[Meaning]:
    """The best comes first. `cells` are the different ones at that place, and `taken` the columns that others hold."""
    written, cells = table.headers[place], cells[:_MOST_CELLS]
    assert written is not None
    text = " ".join([written.text, *(f"({unit})" for unit in written.unit.split(" and ") if unit not in written.text)])
    reader = _reader(table, {place: with_stated_unit(vocabulary.header_of("lambda_du"), text)}, default_unit)
    likeness = vocabulary.wordings.likeness(text)
    named, likeness = {name for name, (words, _) in likeness.items() if words}, _on_offer(likeness, written, taken)
    most_words = max(likeness.values(), default=(0, 0))[0]
    is_best_case = _BEST_CASE.search(plain_letters(text)) is not None
    found, order = [], [*_USUAL, *_BY_FORM, *likeness]
    for name in sorted(likeness.keys() - taken, key=lambda name: (*map(neg, likeness[name]), order.index(name))):
        header = replace(written, name=name, unit="", column=vocabulary.columns[name], is_tentative=False)
        header, words = with_stated_unit(header, text), likeness[name][0]
        may_be_pasted = _weigh(header, _values(reader, header, cells), cells, words)
        if may_be_pasted is not None or words == most_words > 0:
            # The likeliest meaning may be one that is taken, or whose unit is unclear. A lesser one is a mere guess.
            is_safe = bool(may_be_pasted) and words == most_words and not (is_best_case and header.is_figure)
            found.append(Meaning(header, is_safe, is_safe and _has_symbol(header, named)))
    return sorted(found, key=lambda meaning: not meaning.may_be_pasted) if most_words else found


def most_cautious(table: Table, rivals: Mapping[int, Header], default_unit: str) -> Header | None:
    """Return the rival column that is the worst in every row, or else the one that takes no credit for tests."""
    reader, column = _reader(table, rivals, default_unit), next(iter(rivals.values())).column
    if column is None or column.safe_bound is None:
        plain = [header for header in rivals.values() if not assumes_partial_tests(header)]
        return plain[0] if len(plain) == 1 else None
    rows = [cells for cells in zip(*map(table.column, rivals), strict=True) if not all(map(is_blank, cells))]
    values = [
        _values(reader, header, cells) for header, cells in zip(rivals.values(), zip(*rows, strict=True), strict=False)
    ]
    worst = list(map(max if column.safe_bound == "<" else min, zip(*values, strict=False)))
    return next((header for header, own in zip(rivals.values(), values, strict=False) if own == worst != []), None)


def _on_offer(likeness: Likeness, written: Header, taken: Collection[str]) -> Likeness:
    """Leave out the meanings that another says more safely, and targets unless the header asks for something."""
    for name, alike in ((name, alike) for name, alike in _ALSO_NAMED_AS.items() if name in likeness):
        likeness[name] = max(likeness[other] for other in (name, *alike))
    withheld = {name for name in likeness if _NOT_OFFERED.fullmatch(name) or f"group_{name}" in likeness}
    if _NAMES_A_PROOF_TEST.search(words_of(written)):  # in a catalog that column has no other names
        likeness["proof_test_hours"] = max(likeness["proof_test_hours"], (2, 1.0))
    if "diagnos" in words_of(written):  # its interval is part of the time to restore
        withheld.add("proof_test_hours")
    if not likeness["lambda_du"][1] and not _FAILURE_DATA.isdisjoint(taken):
        withheld.add("lambda_du")
    targets = {
        name for name in likeness if _OF_A_TARGET.fullmatch(name) or (name == "sil" and "device_sil" in likeness)
    }
    kept = targets | {"demand"} if REQUIREMENT.search(written.text) else likeness.keys() - targets - withheld
    return {name: alike for name, alike in likeness.items() if name in kept}


def _reader(table: Table, headers: Mapping[int, Header], default_unit: str) -> CellReader:
    return CellReader(table_units(table, headers, {"rate_unit": default_unit, "decimal": "auto"}), "", ())


def _values(reader: CellReader, header: Header, cells: Sequence[Cell]) -> list[Any]:
    """Return nothing unless the column can be read under that header."""
    try:
        return [reader.read(cell, header) for cell in cells] if header.has_fitting_unit else []
    except ValueError:
        return []


def _weigh(header: Header, values: Sequence[Any], cells: Sequence[Cell], named: int) -> bool | None:
    """Tell whether the meaning may be pasted. None if it is not likely."""
    if not values:
        return None
    if not header.is_figure:
        return True if named or (header.name in _BY_FORM and not any(map(is_bare_number, cells))) else None
    usual, numbers = _USUAL.get(header.name), list(map(float, values))
    is_usual = usual is not None and usual.lowest <= min(numbers) and max(numbers) <= usual.highest
    is_cautious = usual is not None and min(numbers) >= usual.cautious_from
    if not named:
        return is_cautious if is_usual else None
    # Many things have an interval or a life, and a short one would flatter the result.
    return is_cautious or header.quantity not in ("hours", "age") or bool(_NAMES_ITS_TIME.search(words_of(header)))


def _has_symbol(header: Header, named: Collection[str]) -> bool:
    """`named` are the columns of which the header holds a name."""
    rest = units_in(header.text, rate_unit)[1]
    symbols = {f"lambda_{letters}" for letters in _RATE_SYMBOL.findall(identifier(rest))}
    alike = {header.name, header.column and header.column.narrows, "failure_rate", "lambda_total"}
    return symbols == {header.name} and alike.issuperset(named) and not re.search(r"[0-9+/%]", rest)
