"""Figures that data sheets print, that look like safety data, and that a calculation may safely do without."""

import re
from collections.abc import Collection
from typing import NamedTuple

from sispipe.study.catalog.planning.safety_signs import words_of
from sispipe.study.notation.numbers import typed_hours
from sispipe.study.notation.rounding import without_bound
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, is_blank


class _Idle(NamedTuple):
    words: str  # a pattern of whole words of the header, joined by underscores
    reason: str
    beside: tuple[str, ...] = ()  # one of these columns must be there, as it says what matters


_RATES = ("lambda_du", "lambda_d")
_IDLE = (
    _Idle(
        r"(?:lambda|du|dd)(?:_[a-z]{1,3})?_(?:70|90|95|99)|confidence|konfidenz\w*|confiance",
        "a confidence bound",
        _RATES,
    ),
    _Idle(r"(?=\w*(?:pf[dh]|probability))\w*[1-4]_?oo_[2-4]d?", "it holds for a redundant vote", _RATES),
    _Idle(r"mtbf|mttf(?!_(?:d|dangerous)(?:_|$))", "it counts failures that are not dangerous"),
    _Idle(r"pfs|str|mttf_?sp?|spurious_trip_rate|dc_?s|safe_diagnostic_coverage", "trips follow from the safe rates"),
    _Idle(r"mission_time|t_?m|mt|duree_de_mission|einsatzdauer", "the life is given", ("life_hours",)),
    _Idle(r"b_?10|t_?10_?d?|(?:ratio|proportion)_of_dangerous_failures", "B10d is given", ("b10d",)),
    _Idle(r"pl|performance_level|category|kategorie|categorie", "the SIL is given", ("sil", "systematic_capability")),
    _Idle(r"rrf|risk_reduction_factor", "the PFD is given", ("pfd", "pfd_avg")),
    _Idle(r"contribution|(?:^|share_|percent_)of_(?:total|pfd\w*|sif)", "a share of the result"),
    _Idle(r"external_leak(?:age)?|rhf", "no model reads it"),
)
_QUICK_RESPONSE = re.compile(r"diagnos\w*(?:interval|time|zeit)|(?:reaction|response|detection)_time|reaktionszeit")
_SECONDS = re.compile(r"[0-9][0-9.,]* ?(?:[mµ]?s|sec\w*)\.?")
_LONGEST_DIAGNOSIS_HOURS = 24  # short beside a repair that nobody has stated


def reason_to_do_without(header: Header, cells: Collection[Cell], present: Collection[str]) -> str | None:
    """`present` names the known columns of the table."""
    words = words_of(header)
    for idle in _IDLE:
        is_backed = not idle.beside or any(name in present for name in idle.beside)
        if is_backed and re.search(rf"(?:^|_)(?:{idle.words})(?:_|$)", words):
            return idle.reason
    texts = [f"{without_bound(str(cell))[0]} {header.unit}".strip().lower() for cell in cells if not is_blank(cell)]
    if _QUICK_RESPONSE.search(words) and all(map(_is_quick, texts)):
        return "the models take a diagnosis to be immediate"
    if "stage" not in present and all(re.fullmatch("1oo1d?", text) for text in texts):
        return "the figures are those of one unit"
    return None


def _is_quick(text: str) -> bool:
    hours = typed_hours(text)
    return _SECONDS.fullmatch(text) is not None if hours is None else hours <= _LONGEST_DIAGNOSIS_HOURS
