"""Repair and improvement for `ga` by k-exchange local search: the options of up to four decisions change at once.

Under tight budgets hardly any single change helps, since what one stage gains another must give up. The reduced costs
of the Lagrangian relaxation tell which options are worth their resources, and so which changes are worth combining.
They only guide the search: a neighbour is accepted by its true point. A voted subsystem counts as one decision here.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive
from sispipe.search.heuristic import Merit, best_first, merits_of
from sispipe.search.lagrange import lagrange_multipliers
from sispipe.search.problem import Problem
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.stage_options.option_table import OptionTable, points_with_fewest_links

_CANDIDATES = 40  # single changes that one step combines
_PAIRS = 110  # of their pairs, how many are combined again
_MAX_STEPS = 40  # and one more for each decision
_NO_DECISION = -1


class Exchanges:
    """This serves columns that are sums. The tables are joined into one, whose rows number all blocks' options."""

    _evaluated_neighbours = 40

    def __init__(self, problem: Problem, tables: Sequence[OptionTable], random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._sizes = np.array([len(table) for table in tables])
        self._starts = np.cumsum([0, *self._sizes[:-1]])
        self._decision_of = np.repeat(np.arange(len(tables)), self._sizes)
        self._points = np.concatenate(points_with_fewest_links(problem.structure, tables))
        self._down = np.concatenate([table.down for table in tables])
        self.linearise_at(None)

    @property
    def is_linear(self) -> bool:
        return len(self._problem.objective_columns) == 1

    def linearise_at(self, picks: Indices | None) -> None:
        """Work out the reduced costs for designs near these picks, or near a typical design."""
        problem, factors = self._problem, self._problem.objective_columns
        self._terms = self._linear_terms(picks)
        self._multipliers = lagrange_multipliers(np.split(self._terms, self._starts[1:]), problem.ceilings, factors[-1])
        if len(factors) > 1 and picks is not None:  # the gradient of a product weighs each factor by the other
            point = self._points_of(picks[None])[0] + 1e-300
            self._multipliers[factors[0]] += point[factors[-1]] / point[factors[0]]
        values = self._terms @ self._multipliers
        self._reduced_costs = values - np.minimum.reduceat(values, self._starts)[self._decision_of]
        # Both by rising reduced cost: the picks of each decision in turn, and the rows of all.
        self._ranked_picks = np.lexsort((self._reduced_costs, self._decision_of)) - self._starts[self._decision_of]
        self._ranked_rows = np.argsort(self._reduced_costs, kind="stable")

    def drawn(self, decisions: Indices, spread: float = 1.0) -> Indices:
        """Draw a pick for each decision. A low reduced cost is likelier, but less so with a wide spread."""
        sizes = self._sizes[decisions]
        ranks = ((sizes + 1.0) ** (self._random.random(len(decisions)) ** (2 / spread)) - 1).astype(np.intp)
        return self._ranked_picks[self._starts[decisions] + np.minimum(ranks, sizes - 1)]

    def improved(self, picks: Indices, archives: Sequence[Archive], deadline: Deadline) -> tuple[Indices, Merit]:
        """Return the picks after descent, with their merit. The last neighbourhood is offered to the archives."""
        problem = self._problem
        point = self._points_of(picks[None])
        merit = tuple(merits_of(problem, point, problem.violation(point))[0].tolist())
        for _ in range(_MAX_STEPS + len(picks)):
            deadline.check()
            neighbours = self._neighbours(picks, point[0])
            points = self._points_of(neighbours)
            merits = merits_of(problem, points, problem.violation(points))
            best = best_first(merits)[0]
            if tuple(merits[best].tolist()) >= merit:
                break
            picks, point, merit = neighbours[best], points[best, None], tuple(merits[best].tolist())
        for archive in archives:
            archive.offer(points, lambda row: tuple(neighbours[row].tolist()))
        return picks, merit

    def _points_of(self, picks: Indices) -> Floats:
        return self._points[picks + self._starts].sum(axis=1)

    def _linear_terms(self, picks: Indices | None) -> Floats:
        """Return, by row, what the option adds to each column of a design near these picks."""
        return self._points

    def _neighbours(self, picks: Indices, point: Floats) -> Indices:
        current = picks + self._starts
        rows = self._candidate_rows(current)
        # One more change, which changes nothing, lets a move of four stand for fewer.
        rows, decisions = np.append(rows, current[0]), np.append(self._decision_of[rows], _NO_DECISION)
        deltas = self._terms[rows] - self._terms[current[decisions]]
        deltas[-1] = 0.0
        moves, move_deltas = self._moves(decisions, deltas)
        moves = moves[self._most_promising(np.maximum(point + move_deltas, 0.0))]
        return _after_moves(picks, moves, decisions, rows - self._starts[decisions])

    def _candidate_rows(self, current: Indices) -> Indices:
        """Return the options to change to: some of least reduced cost, the best for the worst decisions, and any."""
        random = self._random
        considered = min(len(self._ranked_rows), len(current) + int(_CANDIDATES * 2 ** random.uniform(0, 2.5)))
        promising = self._not_in(current, self._ranked_rows[:considered])
        best_overall = random.permutation(promising)[: _CANDIDATES * 6 // 10]
        worst_decisions = np.argsort(-self._reduced_costs[current], kind="stable")[: _CANDIDATES // 5]
        best_of_worst = self._starts[worst_decisions] + self._ranked_picks[self._starts[worst_decisions]]
        any_decisions = random.integers(len(current), size=_CANDIDATES - len(best_overall) - len(worst_decisions))
        at_random = self._starts[any_decisions] + self.drawn(any_decisions, spread=2.0)
        return self._not_in(current, np.unique(np.concatenate([best_overall, best_of_worst, at_random])))

    def _not_in(self, current: Indices, rows: Indices) -> Indices:
        return rows[rows != current[self._decision_of[rows]]]

    def _moves(self, decisions: Indices, deltas: Floats) -> tuple[Indices, Floats]:
        """Return each move's four changes and its effect on the point. A move is one pair, or two of the best pairs."""
        first, second = _pairs_of(len(decisions))
        apart = decisions[first] != decisions[second]
        pairs = np.column_stack([first[apart], second[apart]])
        pair_deltas = deltas[pairs[:, 0]] + deltas[pairs[:, 1]]
        best_pairs = np.argsort(pair_deltas @ self._multipliers, kind="stable")[:_PAIRS]
        left, right = (best_pairs[side] for side in _pairs_of(len(best_pairs)))
        no_changes = np.full((len(pairs), 2), len(decisions) - 1)
        moves = np.concatenate([np.hstack([pairs, no_changes]), np.hstack([pairs[left], pairs[right]])])
        return moves, np.concatenate([pair_deltas, pair_deltas[left] + pair_deltas[right]])

    def _most_promising(self, estimates: Floats) -> Indices:
        """Return the rows of best objective among those that seem feasible, or else those of least violation."""
        problem = self._problem
        seems_feasible = (estimates <= problem.ceilings).all(axis=1) & (estimates[:, RISK_COLUMN] >= problem.risk_floor)
        feasible = np.flatnonzero(seems_feasible)
        if len(feasible):
            return feasible[_least(problem.objective(estimates[feasible]), self._evaluated_neighbours)]
        return _least(problem.violation(estimates), self._evaluated_neighbours)


class NetworkExchanges(Exchanges):
    """A network's risk is no sum, so moves are judged by its first-order expansion, and more of them are evaluated."""

    _evaluated_neighbours = 150

    @property
    def is_linear(self) -> bool:
        return False

    def _points_of(self, picks: Indices) -> Floats:
        points = super()._points_of(picks)
        points[:, RISK_COLUMN] = self._problem.network.system_pfd(list(self._down[(picks + self._starts).T]))
        return points

    def _linear_terms(self, picks: Indices | None) -> Floats:
        """An option's risk is its failure probability times its decision's Birnbaum importance."""
        if picks is None:
            around = np.array([np.median(down, axis=0) for down in np.split(self._down, self._starts[1:])])
        else:
            around = self._down[picks + self._starts]
        importance = self._birnbaum_importance(around)[self._decision_of]
        terms = self._points.copy()
        terms[:, RISK_COLUMN] = importance * (self._down @ self._problem.network.weights)
        return terms

    def _birnbaum_importance(self, down_by_decision: Floats) -> Floats:
        """Return, by decision, the PFD with its stages failed, less the PFD with them working."""
        count = len(down_by_decision)
        each, down = np.arange(count), np.repeat(down_by_decision[:, None], 2 * count, axis=1)
        down[each, each], down[each, count + each] = 1.0, 0.0
        failed, working = self._problem.network.system_pfd(list(down)).reshape(2, count)
        return failed - working

    def _most_promising(self, estimates: Floats) -> Indices:
        """The estimated risk is lowered at random, so that its error does not rule out the same move every time."""
        estimates[:, RISK_COLUMN] *= self._random.uniform(0.7, 1.0, len(estimates))
        return super()._most_promising(estimates)


def _after_moves(picks: Indices, moves: Indices, decisions: Indices, new_picks: Indices) -> Indices:
    """Return the picks after each move, and last the unchanged ones. Of two changes to a decision, the later stands."""
    neighbours = np.tile(np.append(picks, 0), (len(moves) + 1, 1))  # the spare last column is that of _NO_DECISION
    for changes in moves.T:
        neighbours[np.arange(len(moves)), decisions[changes]] = new_picks[changes]
    return neighbours[:, :-1]


@lru_cache(256)
def _pairs_of(count: int) -> tuple[Indices, ...]:
    return np.triu_indices(count, 1)


def _least(values: Floats, count: int) -> Indices:
    return np.arange(len(values)) if len(values) <= count else np.argpartition(values, count)[:count]
