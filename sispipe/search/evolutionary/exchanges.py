"""Repair and local improvement for the `ga` optimizer: the options of up to four groups change at once.

Under tight budgets hardly any single change helps, since what one stage gains another must give up. Shadow prices
tell which options are worth their resources, and so which changes are worth combining.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.search.goals import Goal
from sispipe.search.harvest import best_first, merit_keys
from sispipe.search.prices import shadow_prices
from sispipe.search.problem import RISK, Problem

_POOL = 40  # single changes that one step combines
_PAIRS = 110  # of their pairs, how many are combined again
_NETWORK_NEIGHBOURS = 150
_MOST_STEPS = 40
_GOOD_NEIGHBOURS = 40


class Exchanges:
    """A design is an array of picks: one row of each group's table."""

    def __init__(
        self, problem: Problem, points: Sequence[Floats], down: Sequence[Floats], random: np.random.Generator
    ) -> None:
        self._problem, self._random = problem, random
        self._sizes = np.array([len(table) for table in points])
        self._starts = np.cumsum([0, *self._sizes[:-1]])
        self._group_of = np.repeat(np.arange(len(points)), self._sizes)
        self._points, self._down = np.concatenate(points), np.concatenate(down)
        self._guide = self._points.copy()
        self.price_around(None)

    def price_around(self, picks: Indices | None) -> None:
        """In a network, an option's worth depends on the other stages, so it is taken where these picks put them."""
        problem = self._problem
        if self._problem.is_network:
            self._guide[:, RISK] = self._linearised_risk(picks)
        column = problem.objective_columns[-1]
        tables = np.split(self._guide, self._starts[1:])
        self._prices = shadow_prices(tables, problem.ceilings, column)
        if len(problem.objective_columns) > 1 and picks is not None:  # a product's factors weigh as their logarithms
            here = self.points_of(picks[None])[0] + 1e-300
            self._prices[problem.objective_columns[0]] += here[column] / here[problem.objective_columns[0]]
        priced = self._guide @ self._prices
        self._surcharge = priced - np.minimum.reduceat(priced, self._starts)[self._group_of]
        by_group = np.lexsort((self._surcharge, self._group_of))
        self._ranked = by_group - self._starts[self._group_of]
        self._overall = np.argsort(self._surcharge, kind="stable")

    def drawn(self, groups: Indices, spread: float = 1.0) -> Indices:
        """A random pick for each of the groups, the likelier the better it is at the shadow prices."""
        sizes = self._sizes[groups]
        ranks = ((sizes + 1.0) ** (self._random.random(len(groups)) ** (2 / spread)) - 1).astype(np.intp)
        return self._ranked[self._starts[groups] + np.minimum(ranks, sizes - 1)]

    def points_of(self, picks: Indices) -> Floats:
        rows = picks + self._starts
        points = self._points[rows].sum(axis=1)
        if self._problem.is_network:
            points[:, RISK] = self._problem.network_pfd(list(self._down[rows.T]))
        return points

    def improved(
        self, picks: Indices, goals: Sequence[Goal], check_time: Callable[[], None]
    ) -> tuple[Indices, tuple[float, ...]]:
        """The picks after descent, with their merit key. The last neighbourhood is offered to the goals."""
        problem = self._problem
        point = self.points_of(picks[None])
        key = tuple(merit_keys(problem, point, problem.violation(point))[0].tolist())
        for _ in range(_MOST_STEPS + len(picks)):
            check_time()
            neighbours = self._neighbours(picks, point[0])
            points = self.points_of(neighbours)
            keys = merit_keys(problem, points, problem.violation(points))
            best = best_first(keys)[0]
            if tuple(keys[best].tolist()) >= key:
                break
            picks, point, key = neighbours[best], points[best, None], tuple(keys[best].tolist())
        for goal in goals:
            goal.offer(points, lambda row: tuple(neighbours[row].tolist()))
        return picks, key

    def _neighbours(self, picks: Indices, point: Floats) -> Indices:
        """The picks themselves, and the most promising combinations of a random pool of changes."""
        current = picks + self._starts
        pool = self._pool(current)
        groups = self._group_of[pool]
        pool, groups = np.append(pool, current[0]), np.append(groups, -1)  # the last change changes nothing
        deltas = self._guide[pool] - self._guide[current[groups]]
        deltas[-1] = 0.0

        first, second = _pairs_of(len(pool))
        apart = groups[first] != groups[second]
        pairs = np.column_stack([first[apart], second[apart]])
        pair_deltas = deltas[pairs[:, 0]] + deltas[pairs[:, 1]]
        cheap = np.argsort(pair_deltas @ self._prices, kind="stable")[:_PAIRS]
        left, right = (cheap[side] for side in _pairs_of(len(cheap)))
        nothing = np.full((len(pairs), 2), len(pool) - 1)
        moves = np.concatenate([np.hstack([pairs, nothing]), np.hstack([pairs[left], pairs[right]])])
        estimates = point + np.concatenate([pair_deltas, pair_deltas[left] + pair_deltas[right]])

        moves = moves[self._most_promising(estimates)]
        neighbours = np.tile(np.append(picks, 0), (len(moves) + 1, 1))  # with a spare column for no change
        for changes in moves.T:  # where two changes meet in one group the later stands, and the evaluation decides
            neighbours[np.arange(len(moves)), groups[changes]] = pool[changes] - self._starts[groups[changes]]
        return neighbours[:, :-1]

    def _most_promising(self, estimates: Floats) -> Indices:
        problem = self._problem
        estimates = np.maximum(estimates, 0.0)
        if self._problem.is_network:  # the risk is but a guess, so it must not rule a change out
            estimates[:, RISK] *= self._random.uniform(0.7, 1.0, len(estimates))
        wanted = _NETWORK_NEIGHBOURS if self._problem.is_network else _GOOD_NEIGHBOURS
        feasible = np.flatnonzero(
            (estimates <= problem.ceilings).all(axis=1) & (estimates[:, RISK] >= problem.risk_floor)
        )
        if len(feasible):
            return feasible[_least(problem.objective(estimates[feasible]), wanted)]
        return _least(problem.violation(estimates), wanted)

    def _pool(self, current: Indices) -> Indices:
        """Rows of the joined tables: the cheapest options of all, the favourites of the dearest picks, and any."""
        random = self._random
        reach = min(len(self._overall), len(current) + int(_POOL * 2 ** random.uniform(0, 2.5)))
        cheapest = self._overall[:reach]
        cheapest = random.permutation(cheapest[cheapest != current[self._group_of[cheapest]]])[: _POOL * 6 // 10]
        dearest = np.argsort(-self._surcharge[current], kind="stable")[: _POOL // 5]
        anywhere = random.integers(len(current), size=_POOL - len(cheapest) - len(dearest))
        favourites = self._starts[dearest] + self._ranked[self._starts[dearest]]
        pool = np.unique(np.concatenate([cheapest, favourites, self._starts[anywhere] + self.drawn(anywhere, 2.0)]))
        return pool[pool != current[self._group_of[pool]]]

    def _linearised_risk(self, picks: Indices | None) -> Floats:
        """Each option's failure probability times its group's importance."""
        groups = len(self._sizes)
        if picks is None:
            around = np.array([np.median(curves, axis=0) for curves in np.split(self._down, self._starts[1:])])
        else:
            around = self._down[picks + self._starts]
        down = np.repeat(around[:, None], 2 * groups, axis=1)
        down[np.arange(groups), np.arange(groups)], down[np.arange(groups), groups + np.arange(groups)] = 1.0, 0.0
        failed, working = self._problem.network_pfd(list(down)).reshape(2, groups)
        return (failed - working)[self._group_of] * (self._down @ self._problem.evaluator.weights)


@lru_cache(256)
def _pairs_of(count: int) -> tuple[Indices, ...]:
    return np.triu_indices(count, 1)


def _least(values: Floats, count: int) -> Indices:
    return np.arange(len(values)) if len(values) <= count else np.argpartition(values, count)[:count]
