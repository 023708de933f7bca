"""The cheapest solution of a program that also passes some checks, which can only be asked about finished solutions.

This is AND/OR branch and bound (Marinescu and Dechter, 2009), with the program's own optimum as the bound. Where that
optimum fails a check, the check's most widely shared choice is either fixed at its option or denied it. Fixing choices
makes the program fall into parts, which are searched apart. A small part has its solutions listed and checked in the
order of their cost. docs/search.md says what the checks are.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, distinct_rows
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.grouping import connected
from sispipe.search import time_shares
from sispipe.search.plant.solvers.decomposition import cheapest
from sispipe.search.plant.solvers.elimination import TooWideError, reduced_costs
from sispipe.search.plant.solvers.presolve import presolve, undominated
from sispipe.search.plant.solvers.program import Constraint, Picks, Program, Solution, proves
from sispipe.search.tolerances import RANGE_MARGIN

_MOST_LISTED = 300_000  # partial solutions of one part


class Check(Protocol):
    choices: tuple[int, ...]
    rows_at_once: int

    def passes(self, picks: Mapping[int, int]) -> bool: ...

    def may_pass(self, rows: Mapping[int, Indices], open_options: Mapping[int, Indices]) -> Mask:
        """Return, by row, whether some of the other choices' open options might complete it. False is a proof."""


@dataclass(frozen=True)
class _Node:
    """It holds what is still open of a part. Its solutions are numbered as in the first program."""

    program: Program
    numbers: Mapping[int, Indices]  # by choice and option
    checks: Sequence[Check]
    fixed: Mapping[int, int]

    @property
    def checked(self) -> set[int]:
        return {choice for check in self.checks for choice in check.choices if choice in self.program.costs}

    def with_only(self, options: Mapping[int, Indices]) -> "_Node":
        every = {choice: options.get(choice, np.arange(len(own))) for choice, own in self.program.costs.items()}
        numbers = {choice: self.numbers[choice][own] for choice, own in every.items()}
        return replace(self, program=self.program.restricted(every), numbers=numbers)

    def renumbered(self, picks: Mapping[int, int]) -> Picks:
        return {choice: int(self.numbers[choice][pick]) for choice, pick in picks.items()}

    def may_pass(self, picks: Mapping[int, Indices]) -> Mask:
        """`picks` holds options by choice and row, for some of the open choices."""
        rows, may_pass = {choice: self.numbers[choice][own] for choice, own in picks.items()}, np.ones(1, dtype=bool)
        for check in (one for one in self.checks if not rows.keys().isdisjoint(one.choices)):
            left = {at: np.array([self.fixed[at]]) if at in self.fixed else self.numbers[at] for at in check.choices}
            may_pass = may_pass & check.may_pass(rows, left)
        return may_pass

    def failed(self, picks: Mapping[int, int]) -> Check | None:
        whole = {**self.fixed, **self.renumbered(picks)}
        return next((check for check in self.checks if not check.passes(whole)), None)


def cheapest_checked(program: Program, checks: Sequence[Check], cutoff: float, deadline: Deadline) -> Solution:
    """Only a solution below the cutoff is returned. The bound is no higher than the cutoff."""
    numbers = {choice: np.arange(len(costs)) for choice, costs in program.costs.items()}
    return _by_parts(_Node(program, numbers, checks, {}), cutoff, deadline)


def _by_parts(node: _Node, cutoff: float, deadline: Deadline) -> Solution:
    nothing = Solution(None, cutoff, is_proven=True)
    every = {at: np.arange(len(node.numbers[at])) for at in node.checked}
    node = node.with_only({at: own[node.may_pass({at: own})] for at, own in every.items()})
    if (presolved := presolve(node.program, kept_whole=node.checked)) is None:
        return nothing
    program, numbers = presolved.program, {one: node.numbers[one][own] for one, own in presolved.options.items()}
    picks = {choice: int(own[0]) for choice, own in numbers.items() if choice not in program.costs}
    fixed, parts = {**node.fixed, **picks}, []

    def choices_of(tie: Constraint | Check) -> list[int]:
        return [one for one in (tie.loads if isinstance(tie, Constraint) else tie.choices) if one in program.costs]

    every_tie: list[Constraint | Check] = [*program.constraints, *node.checks]
    for ties in connected(every_tie, choices_of):
        costs = {choice: program.costs[choice] for tie in ties for choice in choices_of(tie)}
        own = Program(costs, [tie for tie in ties if isinstance(tie, Constraint)])
        parts.append(_Node(own, numbers, [tie for tie in ties if not isinstance(tie, Constraint)], fixed))
    solutions = [cheapest(part.program, deadline.share(time_shares.CHECKED_BOUND)) for part in parts]
    bounds = [solution.bound for solution in solutions]
    left = sum(bool(part.checks) for part in parts)
    for place, part in enumerate(parts):
        if proves(total := presolved.settled_cost + math.fsum(bounds), cutoff):
            return nothing
        share = deadline.share(time_shares.twice_its_part(1, max(left, 1)))
        solutions[place] = found = _of_part(part, solutions[place], cutoff - (total - bounds[place]), share)
        bounds[place], left = found.bound, left - bool(part.checks)
        if found.picks is None:
            bound = cutoff if found.is_proven else presolved.settled_cost + math.fsum(bounds)
            return Solution(None, min(bound, cutoff), found.is_proven)
        picks |= found.picks
    bound = presolved.settled_cost + math.fsum(bounds)
    return Solution(picks, min(bound, cutoff), all(solution.is_proven for solution in solutions))


def _of_part(node: _Node, relaxed: Solution, cutoff: float, deadline: Deadline) -> Solution:
    """`relaxed` is the node's cheapest solution without the checks."""
    costs = {
        one: dict(zip(node.numbers[one].tolist(), own.tolist(), strict=True)) for one, own in node.program.costs.items()
    }
    best, bound = None, math.inf  # the bound is that of the branches which were left unfinished

    def record(found: Solution) -> None:
        nonlocal best, bound, cutoff
        if found.picks is not None and (cost := math.fsum(costs[one][at] for one, at in found.picks.items())) < cutoff:
            best, cutoff = found.picks, cost
        bound = bound if found.is_proven else min(bound, found.bound)

    while not proves(relaxed.bound, cutoff):
        if relaxed.picks is not None and (failed := node.failed(relaxed.picks)) is None:
            record(replace(relaxed, picks=node.renumbered(relaxed.picks)))
            break
        if relaxed.picks is None or deadline.has_passed:
            record(replace(relaxed, picks=None, is_proven=False))
            break
        picks, node = node.renumbered(relaxed.picks), _promising(node, relaxed, cutoff, deadline)
        if (listed := _listed(node, cutoff, deadline)) is not None:
            record(listed)
            break
        assert failed is not None
        choice = max(node.checked & set(failed.choices), key=lambda one: _weight(node, one))
        is_picked = node.numbers[choice] == picks[choice]
        branch = node.with_only({choice: np.flatnonzero(is_picked)})
        record(_by_parts(branch, cutoff, deadline.share(time_shares.CHECKED_BRANCH if best or bound < math.inf else 1)))
        node = node.with_only({choice: np.flatnonzero(~is_picked)})
        rest = cheapest(node.program, deadline.share(time_shares.CHECKED_BOUND))
        relaxed = replace(rest, bound=max(rest.bound, relaxed.bound))
    return Solution(best, min(bound, cutoff), is_proven=proves(bound, cutoff))


def _weight(node: _Node, choice: int) -> tuple[int, int]:
    return len(node.program.constraints_of[choice]), -len(node.program.costs[choice])


def _promising(node: _Node, relaxed: Solution, cutoff: float, deadline: Deadline) -> _Node:
    """Drop the options with which even the program's own optimum would reach the cutoff."""
    if math.isinf(cutoff):
        return node
    gap = cutoff - relaxed.bound + RANGE_MARGIN * abs(cutoff)
    node = node.with_only({one: np.flatnonzero(_waste(node.program, one) <= gap) for one in node.checked})
    with suppress(TooWideError, OutOfTimeError):
        by_choice = (entry for part in node.program.parts() for entry in reduced_costs(part, deadline).items())
        return node.with_only({choice: np.flatnonzero(extra <= gap) for choice, extra in by_choice})
    return node


def _waste(program: Program, choice: int) -> Floats:
    """Return, by option, how much dearer it is than the cheapest that loads no constraint more."""
    costs = program.costs[choice]
    loads = np.hstack([np.zeros((len(costs), 1)), *(one.loads[choice] for one in program.constraints_of[choice])])
    loads = np.unique(loads, axis=1)
    front = np.flatnonzero(undominated(loads))
    return costs - costs[front[(loads[:, None] >= loads[front]).all(axis=2).argmax(axis=1)]]


def _listed(node: _Node, cutoff: float, deadline: Deadline) -> Solution | None:
    """Check every solution below the cutoff, the cheapest first. Return None if they are too many to list."""
    program, checked = node.program, node.checked
    order = sorted(program.costs, key=lambda choice: (choice in checked, -len(program.constraints_of[choice])))
    picks, costs = np.zeros((1, 0), dtype=np.intp), np.array([program.least_cost])
    slack = {one: one.least_and_slack()[1][None] for one in program.constraints}
    for choice in order:
        if len(costs) * len(program.costs[choice]) > _MOST_LISTED:
            return None
        sums = costs[:, None] + (program.costs[choice] - program.costs[choice][0])
        extra = {one: one.loads[choice] - one.loads[choice].min(axis=0) for one in program.constraints_of[choice]}
        fits = np.all(
            [sums < cutoff, *((own <= slack[one][:, None]).all(axis=2) for one, own in extra.items())], axis=0
        )
        rows, options = np.nonzero(fits)
        picks, costs = np.column_stack([picks[rows], options]), sums[rows, options]
        slack = {one: own[rows] - (extra[one][options] if one in extra else 0.0) for one, own in slack.items()}
    by_cost = np.argsort(costs, kind="stable")
    if checked and len(costs):  # of solutions that are alike to the checks, the cheapest will do
        kinds = distinct_rows(picks[by_cost][:, -len(checked) :])[1]
        by_cost = by_cost[np.sort(np.unique(kinds, return_index=True)[1])]
    step = min((check.rows_at_once for check in node.checks), default=1)
    for rows in (by_cost[start : start + step] for start in range(0, len(by_cost), step)):
        may_pass = node.may_pass({choice: picks[rows, column] for column, choice in enumerate(order)})
        for row in rows[np.broadcast_to(may_pass, len(rows))]:
            if deadline.has_passed:
                return Solution(None, float(costs[row]), is_proven=False)
            if node.failed(own := dict(zip(order, picks[row].tolist(), strict=True))) is None:
                return Solution(node.renumbered(own), float(costs[row]), is_proven=True)
        if deadline.has_passed:
            return Solution(None, float(costs[rows[-1]]), is_proven=False)
    return Solution(None, cutoff, is_proven=True)
