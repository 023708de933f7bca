"""The exact search for wired architectures: choices of units from the most promising on, and the links of each."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.voting import either, hazard
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design, all_links
from sispipe.search.exact.links import search_links
from sispipe.search.exact.series import search_series
from sispipe.search.goals import Goal, Ranking
from sispipe.search.problem import PRICE, RISK, Problem
from sispipe.search.stage_options.options import Options, OptionTables, design_of

# How many choices of units each round takes, and whether it searches their links in full. The first only looks for a
# good design, which is what the time limit may leave us with.
_ROUNDS = ((100, False), (100, True), (2_000, True), (20_000, True), (200_000, True))


def search_wired(option_tables: OptionTables, goal: Goal, deadline: Deadline) -> bool:
    """Offer the goal its designs: to a ranking, the best wiring of each choice of units. Returns whether all were."""
    problem = goal.problem
    column = PRICE if goal.objective_column is None else goal.objective_column
    seen: set[Design] = set()
    complete = True
    for count, in_full in _ROUNDS:
        tables = option_tables.build(count, deadline)
        choices = Ranking(problem, count, column)
        choices.risk_floor = 0.0  # fewer links may bring a safer choice into the band
        choices.ceilings = goal.ceilings.copy()
        search_series(with_fewest_links(problem, tables), choices, deadline)
        for ideal, picks in zip(choices.points, choices.items, strict=True):
            deadline.check()
            if goal.admits(ideal[None])[0] and (units := design_of(problem, tables, picks)) not in seen:
                seen |= {units} if in_full else set()
                complete &= _wire(units, unlinked_point(tables, picks), goal, deadline, in_full=in_full) or not in_full
        if in_full and (len(choices.items) < count or choices.points[-1, column] > goal.ceilings[column]):
            return complete and all(table.complete for table in tables)
    return False


def with_fewest_links(problem: Problem, tables: Sequence[Options]) -> list[Floats]:
    """Each option's point, with half a link for each end of a unit that must be linked."""
    names = [stage.name for stage in problem.study.stages]
    ends = {name: 2 - (name in (names[0], names[-1])) for name in names}
    return [
        table.points + np.outer(table.unit_counts * sum(ends[name] for name in group.names) / 2, problem.link_point)
        for group, table in zip(problem.groups, tables, strict=True)
    ]


def unlinked_point(tables: Sequence[Options], picks: Sequence[int]) -> Floats:
    """With the cost of no link, and a lower bound on the risk of full wiring."""
    return np.sum([table.points[pick] for table, pick in zip(tables, picks, strict=True)], axis=0)


def _wire(units: Design, unlinked: Floats, goal: Goal, deadline: Deadline, *, in_full: bool) -> bool:
    problem = goal.problem
    best = goal
    if isinstance(goal, Ranking):
        best = Ranking(problem, 1, goal.objective_column)
        best.cut_off_at(goal.cutoff)
    states, links = problem.evaluator.channel_states(units), all_links(units.stages)
    unlinked[RISK] = hazard(reduce(either, [stage.stage_down(1) for stage in states]) @ problem.evaluator.weights)[0]
    try:
        best.offer((unlinked + len(links) * problem.link_point)[None], lambda _: Design(units.stages, links))
        if not (problem.link_point.any() or goal.risk_floor):
            return True
        return search_links(units, unlinked, states, best, deadline, in_full=in_full)
    finally:
        if best is not goal:
            goal.offer(best.points, best.items.__getitem__)
