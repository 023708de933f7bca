"""optimizer=exact: a complete search, by the method that fits the structure.

A result is proven only if every table of options was complete, or every box of mixes closed, and the search ended
before its deadline. Otherwise it comes with a lower bound. The optimum is settled first, so that the search for
alternatives or a front cannot cost it its proof.
"""

import math
from dataclasses import replace

from sispipe.domain.errors import InputError
from sispipe.domain.system.design import Design
from sispipe.domain.target import COST, LIFECYCLE_COST
from sispipe.search import time_shares
from sispipe.search.archives import Front, Ranking, best_of
from sispipe.search.exact.by_structure import Found, search_structure
from sispipe.search.exact.lower_bound import least_objective
from sispipe.search.exact.series.with_subsystems import good_designs
from sispipe.search.problem import Problem
from sispipe.search.request import OUT_OF_TIME, Outcome, Request
from sispipe.search.stage_options.listing_methods import Listing
from sispipe.search.stage_options.tabulation import OptionTables

_MANY_MULTISETS = 2_000
_MAX_UNPROVEN_FRONT = 300
_TOO_MANY_OPTIONS = (
    "The search is incomplete: a stage has more ways to be filled or linked than the time and size limits allow. Set "
    "a lower architecture.max_units, set architecture.mix=false, or offer fewer types."
)
_TOO_MANY_COMBINATIONS = (
    "The search is incomplete: the stages, and above all those of a voted subsystem, have more combinations than the "
    "time limit and the memory allow. Raise optimizer.time_limit_seconds, set architecture.mix=false or a lower "
    "architecture.max_units, or offer fewer types and test intervals."
)
_ALTERNATIVES_UNPROVEN = "The optimum is proven, but the alternatives are only the best that were found in time."


def optimize(request: Request) -> Outcome:
    if request.problem.study.is_continuous:
        raise InputError(
            "optimizer=exact cannot treat continuous reliabilities (reliability_min, reliability_max). Use "
            "optimizer=gradient, ga, ga_classic, ga_elitist or nsga2."
        )
    problem, unmixed = _warm_start(request)
    tables = problem.option_tables(for_proof=True)
    first = _first_designs(request, problem, tables)
    optimum, is_proven = search_structure(tables, Ranking(problem, 1), request.deadline)
    if not is_proven:
        return _unproven(request, [*optimum, *first, *unmixed], least_objective(problem, tables))
    if not optimum:
        return Outcome(exhausted=True, front_complete=True)
    outcome = Outcome(optimum, proven=1)
    if problem.front_columns:
        front, is_complete = search_structure(tables, Front(problem), request.deadline.share(time_shares.FRONT))
        outcome = replace(outcome, front=front or optimum, front_complete=is_complete)
    if request.count > 1:
        ranked = search_structure(tables, Ranking(problem, request.count), request.deadline)
        outcome = _with_alternatives(outcome, ranked, request.count)
    return outcome


def _warm_start(request: Request) -> tuple[Problem, list[Design]]:
    """Return the problem to search, and the best unmixed designs where it pays to find those first.

    Under voting or common cause no mix of types can be ruled out unseen, unless it is too dear. The unmixed designs are
    few, and set a budget that the best designs of all must keep to as well. They are also the answer if time runs out.
    """
    problem, target = request.problem, request.problem.target
    minimises_money = target.objective in (COST, LIFECYCLE_COST) and not target.pareto
    has_unbounded_stage = any(decision.stage.max_units is None for decision in problem.decisions)
    if not (_has_many_mixes(problem) or (minimises_money and has_unbounded_stage)):
        return problem, []
    ranking, tables = Ranking(problem, request.count), problem.option_tables(may_mix=False)
    if problem.structure.subsystems:
        designs = good_designs(tables, ranking, request.deadline.share(time_shares.UNMIXED_DESIGNS_WITH_SUBSYSTEMS))
    else:
        designs, _ = search_structure(tables, ranking, request.deadline.share(time_shares.UNMIXED_DESIGNS))
    if minimises_money and len(designs) == request.count:
        budget = min(ranking.cutoff, target.budgets.get(target.objective, math.inf))
        target = replace(target, budgets={**target.budgets, target.objective: budget})
        problem = Problem(problem.evaluator, target, problem.integrity_sil)
    return problem, designs


def _has_many_mixes(problem: Problem) -> bool:
    """Return whether some stage has many that are listed, and that dominance cannot thin out."""
    tables = problem.option_tables(for_proof=True)
    return any(
        decision.stage.mix
        and not decision.is_plain_parallel(problem.study.model)
        and decision.max_multisets > _MANY_MULTISETS
        and tables.method(decision) is Listing.MULTISETS
        for decision in problem.decisions
    )


def _first_designs(request: Request, problem: Problem, tables: OptionTables) -> list[Design]:
    """Return good designs of a study with voted subsystems. They give a proof its cutoffs, or stand in for it."""
    if not problem.structure.subsystems or tables.needs_search_over_boxes:  # the search over boxes finds its own
        return []
    designs = good_designs(tables, Ranking(problem, request.count), request.deadline.share(time_shares.FIRST_DESIGNS))
    if problem.front_columns:
        front = good_designs(tables, Front(problem), request.deadline.share(time_shares.FIRST_FRONT))
        designs += front[:: len(front) // _MAX_UNPROVEN_FRONT + 1]
    return designs


def _unproven(request: Request, designs: list[Design], bound: float) -> Outcome:
    """The bound holds for all designs but those that are no better than one of these."""
    problem = request.problem
    ranked, front = best_of(problem, designs, request.count)
    cause = OUT_OF_TIME if request.deadline.has_passed else _TOO_MANY_OPTIONS
    outcome = Outcome(ranked, front=front, warnings=[_TOO_MANY_COMBINATIONS if problem.structure.subsystems else cause])
    if not ranked:
        return replace(outcome, bound=bound if math.isfinite(bound) else None)
    return replace(outcome, bound=bound).with_gap(problem.objective_of(ranked[0]))


def _with_alternatives(outcome: Outcome, ranked: Found, count: int) -> Outcome:
    """Among designs that tie in every figure, the optimum that was already chosen stays first."""
    (others, is_proven), optimum = ranked, outcome.designs[0]
    designs = [optimum, *(design for design in others if design.stages != optimum.stages)][:count]
    if not is_proven:
        return replace(outcome, designs=designs, warnings=[_ALTERNATIVES_UNPROVEN])
    return replace(outcome, designs=designs, proven=len(designs), exhausted=len(designs) < count)
