"""optimizer=exact: a complete search, by the method that fits the structure."""

from contextlib import suppress

from sispipe.domain.design import Design
from sispipe.domain.errors import InputError
from sispipe.search.deadline import Deadline, OutOfTimeError
from sispipe.search.goals import Front, Goal, Ranking
from sispipe.search.network import search_network
from sispipe.search.options import OptionTables, design_of
from sispipe.search.problem import PRICE, RISK
from sispipe.search.request import Outcome, Request
from sispipe.search.series import search_series
from sispipe.search.wired import search_wired

_TOO_MANY_CHOICES = (
    "A stage has more ways to be filled than could be listed, so the search is incomplete. Lower "
    "architecture.max_units, set architecture.mix=false, or offer fewer types."
)


def optimize(request: Request) -> Outcome:
    """The optimum is settled first, so that the search for alternatives or a front cannot cost it its proof."""
    problem, deadline = request.problem, request.deadline
    if problem.study.is_continuous:
        raise InputError(
            "optimizer=exact cannot treat continuous reliabilities (reliability_min, reliability_max). Use "
            "optimizer=gradient, ga, ga_classic, ga_elitist or nsga2."
        )
    tables = OptionTables(problem)
    designs, is_proven = _collect(tables, Ranking(problem, 1), deadline)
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
        ranked, is_proven = _collect(tables, Ranking(problem, request.count), deadline)
        # Among designs that tie in every figure, the one already chosen stays first.
        designs = [*designs, *(design for design in ranked if design.stages != designs[0].stages)][: request.count]
        proven = len(designs) if is_proven else 1
        if not is_proven:
            warnings.append("The optimum is proven, but the alternatives are only the best that were found in time.")
    return Outcome(
        designs, proven, is_proven and len(designs) < request.count, front, front_complete, warnings=warnings
    )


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
