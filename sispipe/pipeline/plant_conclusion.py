"""From a selected plant to its Result, with a result for each of its functions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from sispipe.analysis.advice.assumptions import assumptions_of
from sispipe.analysis.advice.insight import insight_of
from sispipe.analysis.advice.premises import evidence_for
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.plant import PlantEvaluator
from sispipe.analysis.what_if import WhatIfs
from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import listed
from sispipe.domain.results.evaluation import Insight
from sispipe.domain.results.plant import PlantFigures, SharedStage
from sispipe.domain.results.premise import merged
from sispipe.domain.results.result import Progress, Result, Status
from sispipe.domain.study import Study
from sispipe.output.progress import counting
from sispipe.pipeline.checking import is_confirmed
from sispipe.pipeline.conclusion import design_warnings, rejected_message, without_target
from sispipe.pipeline.plant_selection import PlantSelection
from sispipe.pipeline.provenance import provenance_of
from sispipe.search import Outcome, PlantSearch

_WORST_FIRST: Mapping[Status, str] = {
    "infeasible": "The target is not met by",
    "rejected": "The validator confirmed no design of",
    "not_found": "No design was found for",
}
_MOST_REMARKS = 20  # of the functions' own warnings or assumptions that the plant repeats
_NOT_INDEPENDENT = (
    "Functions that share a stage fail together with it, so they are not independent layers of protection against one "
    "hazard. Do not multiply their risk reduction factors."
)
_ALLOWED_FOR = " The frequencies of the hazards take this into account."


def conclude_plant(
    plant: PlantEvaluator,
    what_ifs: WhatIfs,
    selection: PlantSelection,
    search: PlantSearch,
    deadline: Deadline,
    progress: Progress | None,
) -> Result:
    study, outcome = plant.study, selection.outcome
    results = {
        function.name: _function_result(plant.of(function), what_ifs, selection, deadline)
        for function in counting(study.functions, progress)
    }
    figures = plant.evaluate(outcome.design, (each for each in study.functions if each.name in selection.checks))
    shared = tuple(
        SharedStage(name, tuple(user.name for user in users), search.holding_functions(outcome, name))
        for name, users in study.functions_by_stage.items()
        if len(users) > 1 and name in figures.design.stages
    )
    status, message = _verdict(study, results, figures, selection)
    is_met = bool(selection.checks) and not figures.shortfalls(study.target)
    bound, gap = _bound_and_gap(study, selection, figures if is_met else None)
    return Result(
        name=study.name,
        bound=bound,
        gap=gap,
        status=status,
        message=message,
        proven_optimal=selection.is_proven
        and is_met
        and all(is_confirmed(check) for _, check in selection.checks.values()),
        insight=_each_part_once([results[name].insight for name in selection.checks]),
        history=tuple(outcome.history),
        assumptions=(
            *[_NOT_INDEPENDENT + _ALLOWED_FOR * bool(study.hazards)] * bool(shared),
            *_gathered({name: r.assumptions for name, r in results.items()}),
        ),
        warnings=(*outcome.warnings, *_gathered({name: result.warnings for name, result in results.items()})),
        provenance=provenance_of(study),
        functions=results,
        plant=figures if selection.checks else None,
        shared_stages=shared,
        rests_on=merged({name: result.rests_on for name, result in results.items()}),
    )


def _bound_and_gap(
    study: Study, selection: PlantSelection, figures: PlantFigures | None
) -> tuple[float | None, float | None]:
    """A search that left out rejected designs bounds only the others."""
    bound = selection.outcome.bound
    if bound is None or figures is None or study.optimizer.kind != "exact" or any(selection.rejected.values()):
        return None, None
    outcome = Outcome(bound=bound).with_gap(figures.figure(study.target.objective))
    return outcome.bound, outcome.gap


def _function_result(evaluator: Evaluator, what_ifs: WhatIfs, selection: PlantSelection, deadline: Deadline) -> Result:
    study = evaluator.study
    rejected = tuple(selection.rejected.get(study.name, ()))
    if (unmet := selection.outcome.unmet.get(study.name)) is not None and not rejected:
        assumptions = assumptions_of(study, unmet.closest)
        return Result(study.name, unmet.status, unmet.message, closest=unmet.closest, assumptions=assumptions)

    chosen, validation = selection.checks.get(study.name) or (rejected[0].candidate, rejected[0].validation)
    status: Status = "ok"
    message = "It meets its target." if study.target.limits else f"It was evaluated; {without_target(study)}."
    if shortfalls := chosen.shortfalls(study.target):
        status, message, rejected = "infeasible", f"This design misses the target: {'; '.join(shortfalls)}.", ()
    elif not is_confirmed(validation):
        status, message = "rejected", rejected_message(study, rejected)
    insight = insight_of(evaluator, chosen, deadline)
    evidence = evidence_for(what_ifs, study, chosen, is_met=status == "ok")
    return Result(
        study.name,
        status,
        message,
        chosen,
        insight=insight,
        validation=validation,
        rejected=rejected,
        assumptions=(*assumptions_of(study, chosen), *evidence.assumptions),
        warnings=tuple(design_warnings(evaluator, chosen, insight, evidence)),
        rests_on=tuple(evidence.rests_on),
    )


def _verdict(
    study: Study, results: Mapping[str, Result], figures: PlantFigures, selection: PlantSelection
) -> tuple[Status, str]:
    missed = {status: [name for name, result in results.items() if result.status == status] for status in _WORST_FIRST}
    problems = [(status, f"{_WORST_FIRST[status]} {listed(names)}.") for status, names in missed.items() if names]
    met = sum(result.status == "ok" for result in results.values())
    targets = "own targets" if study.hazards else "targets"
    summary = (
        f"All {met} functions meet their {targets}."
        if not problems
        else f"{met} of {len(results)} functions meet their {targets}."
    )
    if shortfalls := "; ".join(figures.shortfalls(study.target)):
        if study.design is not None or selection.outcome.is_proven:
            problems.insert(
                0,
                (
                    "infeasible",
                    f"{'The' if study.design else 'Even the cheapest such'} plant exceeds the budgets: {shortfalls}.",
                ),
            )
        else:
            problems.append(("not_found", f"No such plant was found within the budgets: {shortfalls}."))
    elif study.design is None and selection.checks:
        summary += (
            " The plant is proven optimal."
            if selection.is_proven
            else " It is the best plant found, but not proven optimal."
        )
    return problems[0][0] if problems else "ok", " ".join([*(text for _, text in problems), summary])


def _each_part_once(insights: Sequence[Insight]) -> Insight:
    """Shares and importances are a function's own, so the plant's lists go without them."""
    stages = {stage.name: stage for insight in insights for stage in insight.stages or ()}
    subsystems = {part.name: part for insight in insights for part in insight.subsystems or ()}
    return Insight(
        stages=tuple(replace(stage, share=None, units=()) for stage in stages.values()) or None,
        subsystems=tuple(replace(part, share=None) for part in subsystems.values()) or None,
    )


def _gathered(remarks_by_function: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """Yield each remark once, the most frequent first, with the functions that it is about unless that is all."""
    functions: dict[str, list[str]] = defaultdict(list)
    for name, remarks in remarks_by_function.items():
        for remark in remarks:
            functions[remark].append(name)
    ranked = sorted(functions.items(), key=lambda entry: -len(entry[1]))
    for remark, names in ranked[:_MOST_REMARKS]:
        yield remark if len(names) == len(remarks_by_function) else f"{listed(names)}: {remark}"
    if rest := [name for _, names in ranked[_MOST_REMARKS:] for name in names]:
        yield f"{len(ranked) - _MOST_REMARKS} more stand with their functions: {listed(rest)}."
