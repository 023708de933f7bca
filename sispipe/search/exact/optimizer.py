"""optimizer=exact: a complete search, by the method that fits the structure."""

import math
from contextlib import suppress
from dataclasses import replace

from sispipe.analysis.models.mission import is_plain_parallel
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.design import Design
from sispipe.domain.errors import InputError
from sispipe.domain.target import COST, LIFECYCLE_COST
from sispipe.search.exact.network import search_network
from sispipe.search.exact.series import search_series
from sispipe.search.exact.wired import search_wired
from sispipe.search.goals import Front, Goal, Ranking
from sispipe.search.problem import PRICE, RISK, Problem
from sispipe.search.request import Outcome, Request
from sispipe.search.stage_options.fillings import mix_count
from sispipe.search.stage_options.options import OptionTables, design_of

_MANY_MIXES = 2_000
_TOO_MANY_CHOICES = (
    "The search is incomplete: a stage has more ways to be filled or linked than the time and size limits allow. Set "
    "a lower architecture.max_units, set architecture.mix=false, or offer fewer types."
)


def optimize(request: Request) -> Outcome:
    """The optimum is settled first, so that the search for alternatives or a front cannot cost it its proof."""
    problem, deadline = request.problem, request.deadline
    if problem.study.is_continuous:
        raise InputError(
            "optimizer=exact cannot treat continuous reliabilities (reliability_min, reliability_max). Use "
            "optimizer=gradient, ga, ga_classic, ga_elitist or nsga2."
        )
    tables, fallback = _tables_worth_listing(request)
    designs, is_proven = _collect(tables, Ranking(tables.problem, 1), deadline)
    designs = designs if is_proven else _best_of(problem, [*designs, *fallback])[: request.count]
    if not designs or not is_proven:
        cause = (
            "The time limit ended the search. Raise optimizer.time_limit_seconds."
            if deadline.has_passed
            else _TOO_MANY_CHOICES
        )
        return Outcome(
            designs,
            exhausted=is_proven,
            front=designs if problem.front_columns else (),
            front_complete=is_proven,
            warnings=() if is_proven else [cause],
        )

    front: list[Design] = []
    front_complete, warnings = False, []
    if problem.front_columns:
        front, front_complete = _collect(tables, Front(problem), deadline.share(0.9))
        front = front or designs
    proven = 1
    if request.count > 1:
        ranked, is_proven = _collect(tables, Ranking(tables.problem, request.count), deadline)
        # Among designs that tie in every figure, the one already chosen stays first.
        designs = [*designs, *(design for design in ranked if design.stages != designs[0].stages)][: request.count]
        proven = len(designs) if is_proven else 1
        if not is_proven:
            warnings.append("The optimum is proven, but the alternatives are only the best that were found in time.")
    return Outcome(
        designs, proven, is_proven and len(designs) < request.count, front, front_complete, warnings=warnings
    )


def _tables_worth_listing(request: Request) -> tuple[OptionTables, list[Design]]:
    """With voting or common cause no mix of types can be ruled out unseen, but one can that is too dear.

    Where there are very many, or no bound on the units, the best unmixed designs are found first: they set a
    budget, and are a fallback.
    """
    problem, target = request.problem, request.problem.target
    has_many_mixes = any(
        group.stage.mix
        and not is_plain_parallel(group.stage, problem.study.model)
        and mix_count(problem, group) > _MANY_MIXES
        for group in problem.groups
    )
    by_price = target.objective in (COST, LIFECYCLE_COST) and not target.pareto
    if not (has_many_mixes or (by_price and any(group.stage.max_units is None for group in problem.groups))):
        return OptionTables(problem), []
    unmixed = Ranking(problem, request.count)
    designs, _ = _collect(OptionTables(problem, may_mix=False), unmixed, request.deadline.share(0.5))
    if len(designs) == request.count and by_price:
        budgets = {
            **target.budgets,
            target.objective: min(unmixed.cutoff, target.budgets.get(target.objective, math.inf)),
        }
        problem = Problem(problem.evaluator, replace(target, budgets=budgets), problem.integrity_sil)
    return OptionTables(problem), designs


def _best_of(problem: Problem, designs: list[Design]) -> list[Design]:
    ranking = Ranking(problem, len(designs))
    if designs:
        ranking.offer(problem.points_of(designs, Deadline(math.inf))[0], designs.__getitem__)
    return ranking.items


def _collect(option_tables: OptionTables, goal: Goal, deadline: Deadline) -> tuple[list[Design], bool]:
    """The goal's designs, and whether the search for them was complete."""
    problem, complete = goal.problem, False
    if problem.is_wired:
        with suppress(OutOfTimeError):
            complete = search_wired(option_tables, goal, deadline)
        designs = goal.items
    else:
        tables = option_tables.build(goal.layers, deadline)
        with suppress(OutOfTimeError):
            # A product or a front has no bound until some designs are known, so the extremes come first.
            extremes = [Ranking(problem, 1, column) for column in (RISK, PRICE) if goal.objective_column is None]
            for step in (*extremes, goal):
                try:
                    if problem.is_network:
                        search_network(tables, step, deadline)
                    else:
                        search_series([table.points for table in tables], step, deadline)
                finally:
                    if step is not goal:
                        goal.offer(step.points, step.items.__getitem__)
            complete = all(table.complete for table in tables)
        designs = [design_of(problem, tables, picks) for picks in goal.items]
    return designs, complete and not (isinstance(goal, Front) and goal.is_thinned)
