"""From what was selected to the Result: its status, its message, and what a reader must be told."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from sispipe.analysis.advice.assumptions import assumptions_of
from sispipe.analysis.advice.insight import insight_of
from sispipe.analysis.advice.premises import Evidence, evidence_for
from sispipe.analysis.advice.warnings import warnings_of
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.what_if import WhatIfs
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation, Insight
from sispipe.domain.results.result import Rejection, Result, Status
from sispipe.domain.study import Study
from sispipe.domain.target import figure_label
from sispipe.pipeline.provenance import provenance_of
from sispipe.pipeline.selection import Selection
from sispipe.search import Problem, explain_unreachable


def conclude(
    evaluator: Evaluator, what_ifs: WhatIfs, selection: Selection, deadline: Deadline, check_deadline: Deadline
) -> Result:
    """`deadline` is the search's, and `check_deadline` that of the work after it."""
    study, outcome = evaluator.study, selection.outcome
    chosen, validation, closest = selection.chosen, selection.validation, None
    if chosen is None and selection.rejected:
        chosen, validation = selection.rejected[0].candidate, selection.rejected[0].validation
    status: Status
    if chosen is None and outcome.exhausted:
        status, (closest, message) = "infeasible", explain_unreachable(evaluator, deadline)
    elif chosen is None:
        status, message = "not_found", _not_found_message(study, deadline)
    elif shortfalls := chosen.shortfalls(study.target):
        status, message = "infeasible", f"This design misses the target: {'; '.join(shortfalls)}."
    elif selection.chosen is None:
        status, message = "rejected", rejected_message(study, selection.rejected)
    else:
        status, message = "ok", _ok_message(study, selection)
    insight = Insight() if chosen is None else insight_of(evaluator, chosen, check_deadline)
    evidence = evidence_for(what_ifs, study, chosen, is_met=status == "ok")
    fit = [design for design in outcome.front if design not in selection.unfit]
    front = [evaluator.evaluate(design) for design in takewhile(lambda _: not check_deadline.has_passed, fit)]
    front_complete = outcome.front_complete and len(front) == len(outcome.front)
    if len(front) < len(fit):
        selection.warnings.append(f"The time limit came after {len(front):,} of the front's {len(fit):,} designs.")
    bound, gap = _bound_and_gap(evaluator, selection)
    return Result(
        name=study.name,
        status=status,
        message=message,
        chosen=chosen,
        proven_optimal=selection.is_proven,
        bound=bound,
        gap=gap,
        insight=insight,
        validation=validation,
        alternatives=tuple(selection.alternatives),
        front=tuple(point for point in front if not point.shortfalls(study.target)),
        front_complete=front_complete if study.target.pareto else None,
        closest=closest,
        rejected=() if status == "infeasible" else tuple(selection.rejected),
        history=tuple(outcome.history),
        assumptions=(*assumptions_of(study, chosen or closest), *evidence.assumptions),
        warnings=(
            *outcome.warnings,
            *selection.warnings,
            *(
                ()
                if chosen is None
                else (*design_warnings(evaluator, chosen, insight, evidence), *_front_warnings(study, selection))
            ),
        ),
        provenance=provenance_of(study),
        rests_on=tuple(evidence.rests_on),
    )


def _bound_and_gap(evaluator: Evaluator, selection: Selection) -> tuple[float | None, float | None]:
    """The gap is that of the answer, which is not the search's first design if the validator rejected that."""
    outcome, chosen = selection.outcome, selection.chosen
    if chosen is None:
        return outcome.bound, None
    if selection.is_proven or (outcome.bound is None and not outcome.proven):
        return None, None
    problem = Problem(evaluator)
    if outcome.proven:
        outcome = replace(outcome, bound=problem.objective_of(outcome.designs[0]))
    outcome = outcome.with_gap(problem.objective_of(chosen.design))
    return outcome.bound, outcome.gap


def _ok_message(study: Study, selection: Selection) -> str:
    if study.design is not None:
        return (
            "This design meets the target."
            if study.target.limits
            else f"This design was evaluated; {without_target(study)}."
        )
    found = "Proven optimal" if selection.is_proven else "The best design found; it is not proven optimal"
    passed_over = (
        f", after the validator rejected {len(selection.rejected)} that the model ranks higher"
        if selection.rejected
        else ""
    )
    return f"{found}{passed_over}."


def _not_found_message(study: Study, deadline: Deadline) -> str:
    cause = "The time limit ended the search" if deadline.has_passed else f"optimizer={study.optimizer.kind} ended"
    remedy = "" if study.optimizer.kind == "exact" or study.is_continuous else " optimizer=exact can settle it."
    return f"{cause} without a design that meets the target. That is no proof that there is none.{remedy}"


def without_target(study: Study) -> str:
    is_credited = study.function.name in study.hazards_by_function
    return "its hazards alone set its target" if is_credited else "no target is set"


def rejected_message(study: Study, rejected: Sequence[Rejection]) -> str:
    count = len(rejected)
    subject = (
        "The validator did not confirm the design."
        if count == 1
        else f"The validator confirmed none of {count} candidates. For the best of them:"
    )
    remedy = (
        " Search with model=average, which follows the Markov chain closely."
        if study.model.is_simplified and study.design is None
        else ""
    )
    return f"{subject} {rejected[0].validation.reason}{remedy}"


def design_warnings(evaluator: Evaluator, chosen: Evaluation, insight: Insight, evidence: Evidence) -> Iterator[str]:
    yield from warnings_of(evaluator, chosen, insight, evidence)
    study, limits = evaluator.study, chosen.sil_limits
    if study.validator.kind == "none":
        yield "No validator has checked these figures (validator=none)."
    elif chosen.sil_limited_by == ["validator"]:
        yield (
            f"The model's {figure_label(study.target.risk_figure)} would give SIL {limits['probability']}, but the "
            f"validator's gives only SIL {chosen.sil}, so that is reported."
        )


def _front_warnings(study: Study, selection: Selection) -> Iterator[str]:
    if study.target.pareto and not selection.outcome.front_complete:
        yield "The front is approximate: it holds the best of the designs that the search met."
    if study.target.pareto and study.model.is_simplified:
        yield "The front leaves out the designs that the validator rejected, but it may hold others that it would."
