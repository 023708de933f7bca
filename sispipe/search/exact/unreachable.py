"""Infeasibility diagnosis by constraint relaxation: how close one can get to a target that no design meets, and why.

One kind of limit after another is given up, and the exact search runs again, until some design is left. A figure is
called the best "within reach" only if that search proved it.
"""

from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import amount, scientific, sil_text
from sispipe.domain.target import PFD, PFH, Target, figure_label
from sispipe.search.exact.optimizer import optimize
from sispipe.search.problem import Problem
from sispipe.search.request import Request

Explanation = tuple[Evaluation | None, str]  # the closest design, and the message

_MIN_SECONDS = 0.5
_SHARE_OF_TIME = 0.6  # for each search, of what is left


def explain_unreachable(evaluator: Evaluator, deadline: Deadline) -> Explanation:
    diagnosis = _Diagnosis(evaluator, Deadline(max(deadline.seconds_left, _MIN_SECONDS)))
    closest, reason = diagnosis.without_band() or diagnosis.without_risk_limits() or diagnosis.without_any_limit()
    return closest, f"No design meets the target. {reason}"


class _Diagnosis:
    """Each `without_` step returns None if even so no design is left."""

    def __init__(self, evaluator: Evaluator, deadline: Deadline) -> None:
        self._evaluator, self._study, self._deadline = evaluator, evaluator.study, deadline
        self._target = target = self._study.target
        self._safest_target = replace(
            target, sil=None, pfd_max=None, pfh_max=None, rrf_min=None, within_band=False, objective="reliability"
        )
        self._budgets = " and ".join(limit.source for limit in target.limits if limit.figure not in (PFD, PFH))
        self._can_lift_budgets = not any(stage.needs_budgets for stage in self._study.stages)

    def without_band(self) -> Explanation | None:
        if not self._target.within_band:
            return None
        closest, _ = self._best(replace(self._target, within_band=False), self._target.sil)
        if closest is None:
            return None
        shortfall = closest.shortfalls(self._target)[0]
        return closest, f"The best design outside the band costs {amount(closest.cost)}: {shortfall}."

    def without_risk_limits(self) -> Explanation | None:
        """The safest design within the budgets: of hardware that allows the SIL if there is any, or else of all."""
        for integrity_sil in dict.fromkeys([self._target.sil, None]):
            closest, is_proven = self._best(self._safest_target, integrity_sil)
            if closest is not None:
                return closest, f"{self._describe(closest, is_proven)} {self._obstacle(closest, integrity_sil)}"
            if not is_proven:
                return None, "The time limit came before the closest design was found."
        return None

    def without_any_limit(self) -> Explanation:
        if self._can_lift_budgets:
            cheapest, _ = self._best(replace(_without_budgets(self._safest_target), objective="cost"), None)
            if cheapest is not None:
                shortfalls = self._shortfalls(cheapest)
                return cheapest, f"No design at all keeps within {self._budgets}. Of the cheapest: {shortfalls}."
        return None, f"No design of {len(self._study.stages)} stages keeps within {self._budgets}. Raise that."

    def _best(self, relaxed: Target, integrity_sil: int | None) -> tuple[Evaluation | None, bool]:
        """The best design under a relaxed target, if there is one, and whether that answer is proven."""
        problem = Problem(self._evaluator, replace(relaxed, pareto=()), integrity_sil)
        outcome = optimize(Request(problem, 1, self._deadline.share(_SHARE_OF_TIME)))
        best = self._evaluator.evaluate(outcome.designs[0]) if outcome.designs else None
        return best, outcome.proven > 0 or outcome.exhausted

    def _describe(self, closest: Evaluation, is_proven: bool) -> str:
        risk, reach = self._target.risk_figure, "within reach" if is_proven else "found"
        return (
            f"The best {figure_label(risk)} {reach} is {scientific(closest.figure(risk))} ({sil_text(closest.sil)}), "
            f"at a cost of {amount(closest.cost)}: {self._shortfalls(closest)}."
        )

    def _shortfalls(self, evaluation: Evaluation) -> str:
        return "; ".join(evaluation.shortfalls(self._target))

    def _obstacle(self, closest: Evaluation, integrity_sil: int | None) -> str:
        if self._budgets and not self._misses_without_budgets(integrity_sil):
            return f"It is limited by {self._budgets}."
        if closest.sil < (self._target.sil or 0) and "probability" not in closest.sil_limited_by:
            return (
                "It is limited by the devices' integrity: allow more units (architecture.max_units), or offer "
                "better devices."
            )
        return f"It is limited by the catalog and the architecture, most of all in {self._weakest_stage(closest)}."

    def _misses_without_budgets(self, integrity_sil: int | None) -> bool:
        """Whether the safest design at any price is found, and still misses the target."""
        if not self._can_lift_budgets:
            return False
        safest, _ = self._best(_without_budgets(self._safest_target), integrity_sil)
        other_limits = _without_budgets(replace(self._target, within_band=False))
        return safest is not None and bool(safest.shortfalls(other_limits))

    def _weakest_stage(self, closest: Evaluation) -> str:
        """The stage with the highest risk, and the settings that hold it back."""
        stages, risk = closest.design.stages, self._target.risk_figure
        name = max(stages, key=lambda name: self._evaluator.stage(name, stages[name]).figures.values[risk][0])
        stage, settings = self._study.stage(name), []
        if stage.max_units is not None:
            settings.append(f"max_units = {stage.max_units}")
        if stage.max_per_type is not None:
            settings.append(f"max_per_type = {stage.max_per_type}")
        if stage.beta > 0:
            settings.append(f"beta = {stage.beta:g}")
        return f"the stage {name!r} ({', '.join(settings)})"


def _without_budgets(target: Target) -> Target:
    return replace(target, budgets={}, spurious_trips_per_year_max=None)
