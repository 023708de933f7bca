"""For a target that no design meets: how close one can get, and what stands in the way."""

from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import amount, scientific, sil_text
from sispipe.domain.target import PFD, PFH, Target, figure_label
from sispipe.search.exact.optimizer import optimize
from sispipe.search.problem import Problem
from sispipe.search.request import Request

_PROVEN = "No design meets the target."
_LEAST_SECONDS = 0.5


def explain_unreachable(evaluator: Evaluator, deadline: Deadline) -> tuple[Evaluation | None, str]:
    """Gives up one kind of limit after another until some design is left."""
    study, target = evaluator.study, evaluator.study.target
    deadline = Deadline(max(deadline.seconds_left, _LEAST_SECONDS))
    risk = figure_label(target.risk_figure)
    needs_budgets = any(stage.needs_budgets for stage in study.stages)

    def best(relaxed: Target, integrity_sil: int | None) -> tuple[Evaluation | None, bool]:
        outcome = optimize(
            Request(Problem(evaluator, replace(relaxed, pareto=()), integrity_sil), 1, deadline.share(0.6))
        )
        return evaluator.evaluate(
            outcome.designs[0]
        ) if outcome.designs else None, outcome.proven > 0 or outcome.exhausted

    if target.within_band and (closest := best(replace(target, within_band=False), target.sil)[0]):
        return (
            closest,
            f"{_PROVEN} The best design outside the band costs {amount(closest.cost)}: "
            f"{closest.shortfalls(target)[0]}.",
        )

    safest = replace(
        target, sil=None, pfd_max=None, pfh_max=None, rrf_min=None, within_band=False, objective="reliability"
    )
    for integrity_sil in dict.fromkeys([target.sil, None]):
        closest, is_proven = best(safest, integrity_sil)
        if closest is not None:
            reach = "within reach" if is_proven else "found"
            figure = closest.figure(target.risk_figure)
            can_lift_budgets = _budgets(target) and not needs_budgets
            obstacle = _obstacle(
                evaluator, closest, best(_without_budgets(safest), integrity_sil)[0] if can_lift_budgets else None
            )
            return closest, (
                f"{_PROVEN} The best {risk} {reach} is {scientific(figure)} ({sil_text(closest.sil)}), at a cost of "
                f"{amount(closest.cost)}: {'; '.join(closest.shortfalls(target))}. {obstacle}"
            )
        if not is_proven:
            return None, f"{_PROVEN} The time limit came before the closest design was found."

    if not needs_budgets:
        cheapest = best(replace(_without_budgets(safest), objective="cost"), None)[0]
        if cheapest is not None:
            return (
                cheapest,
                f"{_PROVEN} No design at all keeps within {_budgets(target)}. Of the cheapest: "
                f"{'; '.join(cheapest.shortfalls(target))}.",
            )
    return None, f"{_PROVEN} No design of {len(study.stages)} stages keeps within {_budgets(target)}. Raise that."


def _obstacle(evaluator: Evaluator, closest: Evaluation, unbudgeted: Evaluation | None) -> str:
    target = evaluator.study.target
    if _budgets(target) and (
        unbudgeted is None or not unbudgeted.shortfalls(_without_budgets(replace(target, within_band=False)))
    ):
        return f"It is limited by {_budgets(target)}."
    if closest.sil < (target.sil or 0) and "probability" not in closest.sil_limited_by:
        return (
            "It is limited by the devices' integrity: allow more units (architecture.max_units), or offer "
            "better devices."
        )
    stages = closest.design.stages
    worst = max(stages, key=lambda name: evaluator.stage(name, stages[name]).figures.values[target.risk_figure][0])
    stage = evaluator.study.stage(worst)
    bounds = [f"max_units = {stage.max_units}"] * (stage.max_units is not None)
    bounds += [f"max_per_type = {stage.max_per_type}"] * (stage.max_per_type is not None) + [
        f"beta = {stage.beta:g}"
    ] * (stage.beta > 0)
    return (
        f"It is limited by the catalog and the architecture, most of all in the stage {worst!r} ({', '.join(bounds)})."
    )


def _without_budgets(target: Target) -> Target:
    return replace(target, budgets={}, spurious_trips_per_year_max=None)


def _budgets(target: Target) -> str:
    return " and ".join(limit.source for limit in target.limits if limit.figure not in (PFD, PFH))
