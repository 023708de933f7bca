"""From the results of the functions to those of the hazards, and to the verdict on the run as a whole."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sispipe.analysis.advice.premises import premises_of_hazard
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.what_if import WhatIfs
from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import listed, plural, scientific, sil_text
from sispipe.domain.hazard import Hazard
from sispipe.domain.results.hazard import HazardResult, Status
from sispipe.domain.results.premise import Premise, merged, tightest_of_each_kind
from sispipe.domain.results.result import Result
from sispipe.domain.sil import MAX_SIL, just_above, just_below, least_credit, sil_of
from sispipe.domain.study import Study
from sispipe.pipeline.checking import LEAST_CHECK_SECONDS
from sispipe.search import Unmet
from sispipe.validation.hazards import HazardValidator

_WORST_FIRST: Mapping[Status, str] = {
    "infeasible": "not kept",
    "rejected": "not confirmed by the validator",
    "not_found": "not kept by any design that was found",
}
_MOST_DEMANDS_PER_YEAR = 1.0  # in low demand
_DOMINANT_SHARE = 0.5


def with_hazards(
    study: Study, result: Result, what_ifs: WhatIfs, given_up: Mapping[str, Unmet], deadline: Deadline
) -> Result:
    """`given_up` holds the hazards that the search could not keep, and why."""
    if not study.hazards:
        return result
    functions = dict(result.functions or {study.function.name: result})
    designed = {
        function.name: what_ifs.of(function, chosen)
        for function in study.functions
        if function.name in study.hazards_by_function and (chosen := functions[function.name].chosen)
    }
    figures = {hazard.name: HazardFigures(study, hazard, designed) for hazard in study.hazards}
    hazards = {name: _result_of(own, functions, given_up.get(name)) for name, own in figures.items()}
    # The work on the functions may have used up the time.
    validator = HazardValidator(study, functions, Deadline(max(deadline.seconds_left, LEAST_CHECK_SECONDS)))
    hazards = {hazard.name: _validated(hazards[hazard.name], hazard, validator) for hazard in study.hazards}
    premises = {name: premises_of_hazard(study, figures[name]) for name, own in hazards.items() if own.status == "ok"}
    hazards = {name: replace(own, provisional=bool(premises.get(name))) for name, own in hazards.items()}
    for name in designed:
        own = {hazard.name: hazards[hazard.name] for hazard in study.hazards_by_function[name]}
        functions[name] = _credited(functions[name], name, own, premises)
    if len(study.functions) == 1:
        result = replace(functions[study.function.name], name=result.name)
    else:
        result = replace(result, rests_on=merged({name: own.rests_on for name, own in functions.items()}))
    status, message = _verdict(result, hazards)
    return replace(
        result,
        status=status,
        message=message,
        functions=None if study.plant_target is None else functions,
        shared_stages=None if study.plant_target is None else result.shared_stages or (),
        hazards=hazards,
        warnings=(*result.warnings, *study.hazard_warnings, *_about_demand_rates(study)),
    )


def _result_of(figures: HazardFigures, functions: Mapping[str, Result], given_up: Unmet | None) -> HazardResult:
    hazard, frequency, shares = figures.hazard, figures.frequency_per_year, figures.shared_stage_shares()
    status: Status = "ok"
    message = f"{scientific(frequency)} a year is within the tolerable {scientific(hazard.tolerable_per_year)}."
    if frequency > hazard.ceiling_per_year:
        status = given_up.status if given_up else "infeasible"
        why = _why_not_kept(figures) or (given_up.message if given_up else _what_dominates(figures, shares))
        message = f"{scientific(frequency)} a year exceeds the tolerable {scientific(hazard.tolerable_per_year)}. {why}"
    elif unconfirmed := [name for name in figures.functions if _is_unconfirmed(functions[name])]:
        status, message = "rejected", f"{message} But the validator did not confirm {listed(unconfirmed)}."
    return HazardResult(
        status=status,
        message=message,
        frequency_per_year=frequency,
        without_functions_per_year=hazard.combined(cause.without_functions_per_year for cause in hazard.causes),
        tolerable_per_year=hazard.tolerable_per_year,
        margin=hazard.tolerable_per_year / frequency if frequency else None,
        causes=figures.causes,
        shared_stages=tuple(shares),
        shared_stage_shares=shares,
        required_rrf_by_function={
            name: 1 / credit if (credit := figures.highest_credit(name)) else None for name in figures.functions
        },
    )


def _validated(result: HazardResult, hazard: Hazard, validator: HazardValidator) -> HazardResult:
    validation = validator.validate(hazard, result.frequency_per_year)
    if result.status == "ok" and validation is not None and validation.verdict != "confirmed":
        result = replace(result, status="rejected", message=f"The validator did not confirm it. {validation.reason}")
    return replace(result, validation=validation)


def _is_unconfirmed(function: Result) -> bool:
    """The validator also rejects a design whose figure it bears out, if that misses the function's own target."""
    return function.status == "rejected" or (
        function.validation is not None and function.validation.verdict == "inconclusive"
    )


def _why_not_kept(figures: HazardFigures) -> str | None:
    """Return a reason that holds whatever the hardware is, if there is one."""
    hazard = figures.hazard
    unguarded = [cause for cause in hazard.causes if not cause.functions]
    if (
        unguarded
        and (alone := hazard.combined(c.without_functions_per_year for c in unguarded)) > hazard.ceiling_per_year
    ):
        names = listed(cause.name for cause in sorted(unguarded, key=lambda cause: -cause.without_functions_per_year))
        return f"No function is credited against {names}, which alone gives {scientific(alone)}. Add a layer."
    if figures.least_frequency_per_year > hazard.ceiling_per_year:
        return (
            f"It needs more than SIL {MAX_SIL}: even with that in every function it would be "
            f"{scientific(figures.least_frequency_per_year)}. Add a layer of another kind."
        )
    if lacking := [name for name in hazard.functions if name not in figures.functions]:
        return f"It gets no credit for {listed(lacking)}, for want of a design that meets the function's own target."
    return None


def _what_dominates(figures: HazardFigures, shares: Mapping[str, float]) -> str:
    cause = max(figures.causes, key=lambda cause: cause.frequency_per_year)
    text = f"The cause {cause.name} gives {cause.share:.0%} of it."
    if figures.hazard.combine == "worst":
        text = f"The worst cause is {cause.name}."
    if sum(shares.values()) >= _DOMINANT_SHARE:
        return (
            f"{text} Its functions fail together through the shared stage {listed(shares)}. Separate or improve that."
        )
    held = [
        f"{name} to {sil_text(chosen.sil)}"
        for name in cause.functions
        if (chosen := figures.functions[name].chosen).pfd_avg < least_credit(chosen.sil)
    ]
    return text + f" The route or the systematic capability holds the credit of {listed(held)}." * bool(held)


def _credited(
    function: Result, name: str, hazards: Mapping[str, HazardResult], premises: Mapping[str, list[Premise]]
) -> Result:
    """Add what the function's hazards ask of it, and what they rest on in its stages."""
    assert function.chosen is not None
    credit = 1 / max(hazard.required_rrf_by_function[name] or math.inf for hazard in hazards.values())
    stages = function.chosen.design.stages
    own = (one for hazard in hazards for one in premises.get(hazard, ()) if stages.keys() & one.stages)
    is_within_reach = credit >= just_below(least_credit(MAX_SIL))
    return replace(
        function,
        required_rrf=1 / credit if credit else None,
        required_sil=sil_of(just_above(credit), "low") if is_within_reach else None,
        rests_on=tightest_of_each_kind([*function.rests_on, *own]),
    )


def _verdict(result: Result, hazards: Mapping[str, HazardResult]) -> tuple[Status, str]:
    missed = {status: [name for name, own in hazards.items() if own.status == status] for status in _WORST_FIRST}
    problems = [
        f"{len(names):,} of {plural(len(hazards), 'hazard')} {'is' if len(names) == 1 else 'are'} "
        f"{_WORST_FIRST[status]}: {listed(names, 3, '; ')}."
        for status, names in missed.items()
        if names
    ]
    if not problems:
        kept = "The hazard is kept." if len(hazards) == 1 else f"All {len(hazards):,} hazards are kept."
        return result.status, f"{kept} {result.message}" if result.status == "ok" else f"{result.message} {kept}"
    status = next(status for status in _WORST_FIRST if missed[status] or status == result.status)
    return status, " ".join([*problems, result.message])


def _about_demand_rates(study: Study) -> Iterator[str]:
    def demands_per_year(name: str) -> float:
        causes = (cause for hazard in study.hazards_by_function[name] for cause in hazard.causes)
        return sum(cause.per_year for cause in causes if name in cause.functions)

    if busy := [
        name for name in study.hazards_by_function if demands_per_year(name) > just_above(_MOST_DEMANDS_PER_YEAR)
    ]:
        yield (
            f"The causes that credit {listed(busy)} add up to more than one a year, so low demand may not hold. Check "
            "how many get past the layers that act first, and set a limit on the PFH if that is still so."
        )
