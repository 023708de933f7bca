"""From the settings to the study's hazards."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sispipe.domain.formatting import listed
from sispipe.domain.grouping import connected
from sispipe.domain.hazard import Cause, Hazard
from sispipe.domain.system.function import SafetyFunction, stages_of
from sispipe.study.limits import MAX_HAZARDS, MAX_TIED_STAGES
from sispipe.study.messages import choose_from, raise_problems
from sispipe.study.names import check_distinct
from sispipe.study.notation.text import folded


def build_hazards(settings: Mapping[str, Any], functions: Sequence[SafetyFunction]) -> tuple[Hazard, ...]:
    check_distinct("hazards", settings, "hazard")
    by_name = {folded(function.name): function for function in functions}
    problems = [f"The study passes the limit of {MAX_HAZARDS:,} hazards. Split it by area."] * (
        len(settings) > MAX_HAZARDS
    )
    problems += [problem for name, given in settings.items() for problem in _problems(name, given, by_name)]
    raise_problems(problems)
    places = {function.name: place for place, function in enumerate(functions)}

    def cause(name: str, given: Mapping[str, Any], modifiers: Mapping[str, float]) -> Cause:
        credited = sorted((by_name[folded(each)].name for each in given["functions"]), key=places.__getitem__)
        return Cause(name, given["per_year"], {**modifiers, **given["modifiers"]}, given["layers"], tuple(credited))

    return tuple(
        Hazard(
            name,
            given["tolerable_per_year"],
            tuple(cause(key, own, given["modifiers"]) for key, own in given["causes"].items()),
            given["combine"],
            given["beta"] or 0.0,
        )
        for name, given in settings.items()
    )


def _problems(name: str, given: Mapping[str, Any], functions: Mapping[str, SafetyFunction]) -> Iterator[str]:
    key = f"hazards.{name}"
    check_distinct(f"{key}.causes", given["causes"], "cause")
    if given["tolerable_per_year"] is None:
        yield f"{key}.tolerable_per_year is missing. Give the frequency that is tolerable, such as 1e-5."
    if not given["causes"]:
        yield f"{key}.causes names no cause. Give each with its per_year."
    for cause, own in given["causes"].items():
        yield from _of_cause(f"{key}.causes.{cause}", own, given, functions)
    if given["beta"] is None and any(len(own["functions"]) > 1 for own in given["causes"].values()):
        yield (
            f"{key}.beta is missing, and one of its causes credits several functions. Give the share of common cause "
            "between them, such as 2%, or 0 if they are independent but for the stages that they share."
        )


def _of_cause(
    key: str, given: Mapping[str, Any], hazard: Mapping[str, Any], functions: Mapping[str, SafetyFunction]
) -> Iterator[str]:
    if given["per_year"] is None:
        yield f"{key}.per_year is missing. Give how often the cause occurs in a year."
    for modifier in given["modifiers"]:
        if folded(modifier) in map(folded, hazard["modifiers"]):
            yield f"{key}.modifiers gives {modifier!r}, which its hazard gives too. Keep one, or it would count twice."
    for layer in (layer for layer in given["layers"] if folded(layer) in map(folded, given["functions"])):
        yield f"{key} credits {layer!r} as a layer and as a function. Keep one, or it would count twice."
    check_distinct(f"{key}.functions", given["functions"], "function")
    for name in given["functions"]:
        if (function := functions.get(folded(name))) is None:
            known = (function.name for function in functions.values())
            yield f"{key}.functions names {name!r}, which is no function of the study. {choose_from(name, known)}"
        elif function.target.demand != "low":
            yield (
                f"{key}.functions names {function.name}, which is in high demand, and so has no PFDavg to credit. Give "
                "it a limit on its PFH instead."
            )
    credited = [functions[folded(name)] for name in given["functions"] if folded(name) in functions]
    for blocks in connected([block for function in credited for block in function.blocks], stages_of):
        if len(tied := dict.fromkeys(stage for block in blocks for stage in stages_of(block))) > MAX_TIED_STAGES:
            yield (
                f"The voted subsystems of {key}.functions overlap, and so tie more than the limit of {MAX_TIED_STAGES} "
                f"stages together: {listed(tied)}. Credit fewer functions."
            )
