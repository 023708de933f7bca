"""Warnings of credit that may not be due. They rest on names and sizes, which are too little to refuse a study."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from sispipe.domain.formatting import listed
from sispipe.domain.hazard import Cause, Hazard
from sispipe.domain.system.function import SafetyFunction
from sispipe.study.lopa.columns import CONTROL, NUMBERED, kinds_in, mentions
from sispipe.study.notation.text import identifier

_MOST_PLACES = 20
_LEAST_BPCS_PFD = 0.1
_TAG = re.compile(r"\b(?!IPL|CM|PFD|SIL)[A-Z]{2,5}-?[0-9]+")
_TWICE = "Two credits may be the same one, or depend on each other. Keep both only if they are independent"
_FUNCTION = "A layer may be a function, or a layer or a cause may share its hardware. Credit only what is independent"
_LOOP = "A control loop is credited against a failure of control. IEC 61511-1 (9.3) needs the two to be independent"
_TOO_GOOD = (
    f"A control loop is credited with a PFD below {_LEAST_BPCS_PFD}, the least that IEC 61511-1 (9.3) allows one"
)
_SPLIT = "The names of these hazards differ only in punctuation, so their causes do not add up. Spell one hazard alike"
_LAX = "A hazard is tolerated once a year or more often. If that is an exponent or a category, give the frequency"

Descriptions = Mapping[tuple[str, str, str], str]  # by the names of the hazard, the cause and the credit


def doubts(hazards: Sequence[Hazard], functions: Sequence[SafetyFunction], said: Descriptions) -> tuple[str, ...]:
    stages = {function.name: function.stages for function in functions}
    places, spellings = defaultdict[str, list[str]](list), dict[str, str]()
    for hazard in hazards:
        if (other := spellings.setdefault(identifier(hazard.name).replace("_", ""), hazard.name)) != hazard.name:
            places[_SPLIT].append(f"{other!r} and {hazard.name!r}")
        if hazard.tolerable_per_year >= 1:
            places[_LAX].append(f"{hazard.tolerable_per_year:g} a year for {hazard.name}")
        for cause in hazard.causes:
            credits = (name for name, chance in (*cause.layers.items(), *cause.modifiers.items()) if chance < 1)
            texts = {name: f"{name} {said.get((hazard.name, cause.name, name), '')}" for name in credits}
            tags = _TAG.findall(" ".join(stage for name in cause.functions for stage in stages[name]))
            for doubt, what in _of_cause(cause, texts, tags):
                places[doubt].append(f"{what} in {hazard.name}, {cause.name}")
    return tuple(f"{doubt}: {listed(where, _MOST_PLACES, '; ')}." for doubt, where in places.items())


def _of_cause(cause: Cause, texts: Mapping[str, str], tags: Sequence[str]) -> Iterator[tuple[str, str]]:
    signs = {name: kinds_in(text) | set(_TAG.findall(text)) for name, text in texts.items()}
    for pair in combinations(texts, 2):
        numbered = [name for name in pair if NUMBERED.search(identifier(name))]
        is_unknown = len(numbered) == 1 and not kinds_in(texts[numbered[0]])
        are_of_a_sort = (pair[0] in cause.layers) == (pair[1] in cause.layers)
        if signs[pair[0]] & signs[pair[1]] or (is_unknown and are_of_a_sort):
            yield _TWICE, " and ".join(map(repr, pair))
    if mentions(cause.name, tags):
        yield _FUNCTION, "the cause"
    for name in (name for name in texts if name in cause.layers):
        if mentions(texts[name], [*cause.functions, *tags], "si[fsl]|esd|trips?|interlocks?"):
            yield _FUNCTION, repr(name)
        if CONTROL in signs[name] and mentions(cause.name, (), f"{CONTROL}|transmitter|instrument|[flpt][tv]"):
            yield _LOOP, repr(name)
        if CONTROL in signs[name] and cause.layers[name] < _LEAST_BPCS_PFD:
            yield _TOO_GOOD, repr(name)
