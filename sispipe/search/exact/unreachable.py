"""Infeasibility diagnosis by constraint relaxation: how close one can get to a target that no design meets, and why.

One kind of limit after another is given up, and the exact search runs again, until some design is left. A figure is
called the best "within reach" only if that search proved it. See Chinneck, Feasibility and Infeasibility in
Optimization (2008).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import amount, listed, scientific, sil_text
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import PFD, PFH, Target, figure_label
from sispipe.search import time_shares
from sispipe.search.exact.optimizer import optimize
from sispipe.search.problem import Problem
from sispipe.search.request import Request

Explanation = tuple[Evaluation | None, str]  # the closest design, and the message


def explain_unreachable(evaluator: Evaluator, deadline: Deadline) -> Explanation:
    diagnosis = _Diagnosis(evaluator, Deadline(max(deadline.seconds_left, time_shares.DIAGNOSIS_SECONDS)))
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
        closest, _ = self._best(replace(self._target, within_band=False), self._target.integrity_sil)
        if closest is None:
            return None
        shortfall = closest.shortfalls(self._target)[0]
        price = "" if closest.cost is None else f" costs {amount(closest.cost)}"
        return closest, f"The best design outside the band{price}: {shortfall}."

    def without_risk_limits(self) -> Explanation | None:
        """Find the safest design within the budgets, of hardware that allows the SIL if there is any."""
        for integrity_sil in dict.fromkeys([self._target.integrity_sil, 0]):
            closest, is_proven = self._best(self._safest_target, integrity_sil)
            if closest is not None:
                return closest, f"{self._describe(closest, is_proven)} {self._obstacle(closest, integrity_sil)}"
            if not is_proven:
                return None, "The time limit came before the closest design was found."
        return None

    def without_any_limit(self) -> Explanation:
        if self._can_lift_budgets:
            cheapest, _ = self._best(replace(_without_budgets(self._safest_target), objective="cost"), 0)
            if cheapest is not None:
                which = "one of them" if cheapest.cost is None else "the cheapest"
                shortfalls = self._shortfalls(cheapest)
                return cheapest, f"No design at all keeps within {self._budgets}. Of {which}: {shortfalls}."
        if not self._target.budgets:
            return None, "The settings of some stage leave no way to build it. Loosen them."
        return None, f"No design of {len(self._study.stages)} stages keeps within {self._budgets}. Raise that."

    def _best(self, relaxed: Target, integrity_sil: int) -> tuple[Evaluation | None, bool]:
        """Return the best design under a relaxed target, if there is one, and whether that answer is proven."""
        problem = Problem(self._evaluator, replace(relaxed, pareto=()), integrity_sil)
        outcome = optimize(Request(problem, 1, self._deadline.share(time_shares.DIAGNOSIS)))
        best = self._evaluator.evaluate(outcome.designs[0]) if outcome.designs else None
        return best, outcome.proven > 0 or outcome.exhausted

    def _describe(self, closest: Evaluation, is_proven: bool) -> str:
        risk, reach = self._target.risk_figure, "within reach" if is_proven else "found"
        price = "" if closest.cost is None else f", at a cost of {amount(closest.cost)}"
        return (
            f"The best {figure_label(risk)} {reach} is {scientific(closest.figure(risk))} ({sil_text(closest.sil)})"
            f"{price}: {self._shortfalls(closest)}."
        )

    def _shortfalls(self, evaluation: Evaluation) -> str:
        return "; ".join(evaluation.shortfalls(self._target))

    def _obstacle(self, closest: Evaluation, integrity_sil: int) -> str:
        if self._budgets:
            are_budgets_to_blame = self._are_budgets_to_blame(integrity_sil)
            if are_budgets_to_blame is None:
                return f"The time limit came before it was settled whether {self._budgets} is what limits it."
            if are_budgets_to_blame:
                return f"It is limited by {self._budgets}."
        if closest.sil < self._target.integrity_sil and "probability" not in closest.sil_limited_by:
            return f"It is limited by the devices' integrity: {self._remedy_for_integrity(closest)}."
        return f"It is limited by the catalog and the architecture, most of all in {self._weakest_block(closest)}."

    def _are_budgets_to_blame(self, integrity_sil: int) -> bool | None:
        """They are unless the safest design at any price still misses the target. None means that this is unsettled."""
        if not self._can_lift_budgets:
            models = self._evaluator.stages.values()
            return all(model.integrity.capabilities.max() >= self._target.integrity_sil for model in models)
        safest, is_proven = self._best(_without_budgets(self._safest_target), integrity_sil)
        other_limits = _without_budgets(replace(self._target, within_band=False))
        if safest is not None and not safest.shortfalls(other_limits):
            return True
        return safest is None if is_proven else None

    def _remedy_for_integrity(self, closest: Evaluation) -> str:
        """More units can only be allowed where the study neither fixes them nor lists the votes."""
        evaluator, sil, closed = self._evaluator, self._target.integrity_sil, []
        for name, redundancy in evaluator.redundancies(closest.design).items():
            stage, alone = self._study.stage(name), closest.design.of_stages([name])
            judged = np.array([[redundancy.fault_tolerance]]), np.array([[redundancy.is_redundant]])
            if (stage.units or stage.votings) and np.min(evaluator.integrity_sils(alone, *judged)) < sil:
                closed.append(f"the {'units' if stage.units else 'vote'} of the stage {name!r}")
        if closed:
            return f"change {listed(closed)} for more redundancy or better devices"
        return "allow more units (architecture.max_units), or offer better devices"

    def _weakest_block(self, closest: Evaluation) -> str:
        evaluator, design, blocks = self._evaluator, closest.design, self._study.function.blocks
        figures = evaluator.structure.summands(design, evaluator.stage_figures(design))
        risks = [values[self._target.risk_figure][0] for values in figures[: len(blocks)]]
        block = blocks[risks.index(max(risks))]
        if isinstance(block, str):
            return f"the stage {block!r} ({', '.join(_limiting_settings(self._study.stage(block)))})"
        beta = f", beta = {block.beta:g}" if block.is_redundant and block.beta else ""
        return f"the subsystem {block.name!r} ({block.voting} of {listed(block.stages)}{beta})"


def _limiting_settings(stage: Stage) -> Iterator[str]:
    if stage.units is not None:
        yield f"units = [{', '.join(stage.units)}]"
    elif stage.votings is not None:
        yield f"vote = [{listed(f'{vote}oo{units}' for vote, units in sorted(stage.votings))}]"
    elif stage.max_units is not None:
        yield f"max_units = {stage.max_units}"
    if stage.units is not None and stage.proof_test_hours:
        yield f"proof_test_hours = {stage.proof_test_hours[0]:g} at the shortest"
    if stage.max_per_type is not None:
        yield f"max_per_type = {stage.max_per_type}"
    if stage.beta > 0:
        yield f"beta = {stage.beta:g}"
    if max(stage.device_betas, default=0.0) > stage.beta:
        yield f"its devices' own beta of up to {max(stage.device_betas):g}"
    if stage.beta_by_vote != "none":
        yield f"beta_by_vote = {stage.beta_by_vote}"
    if stage.test_bypass_hours:
        yield f"test_bypass_hours = {stage.test_bypass_hours:g}"


def _without_budgets(target: Target) -> Target:
    return replace(target, budgets={}, spurious_trips_per_year_max=None)
