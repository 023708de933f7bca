"""The exact search for the links between given units.

Unit by unit, from the second stage on, it chooses which units of the stage before feed it. With the undecided links
all present, the failure probability is known exactly and bounds that of every wiring below.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.analysis.models.voting import ChannelStates, either, hazard
from sispipe.analysis.structures.wiring import first_survivors, links_of, next_survivors
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design
from sispipe.search.exact.tree import NOISE, Nodes, State, explore
from sispipe.search.goals import Goal
from sispipe.search.problem import RISK

_BEAM_WIDTH = 200
_MOST_CELLS_PER_NODE = 8_000_000
_HELD_CELLS = 20_000_000


def search_links(
    units: Design, unlinked: Floats, states: Sequence[ChannelStates], goal: Goal, deadline: Deadline, *, in_full: bool
) -> bool:
    """Offer the goal wirings of `units` in which every unit is linked both ways. `unlinked` is their point.

    Returns False, having offered none, if a single node would take too much memory.
    """
    if (
        max(len(stage.cases) for stage in states) * states[0].shock.size
        << 2 * max(stage.own.shape[1] for stage in states)
        > _MOST_CELLS_PER_NODE
    ):
        return False
    tree = _LinkTree(units, unlinked, states, goal)
    if tree.is_worth_searching and not explore(tree, goal, deadline, _BEAM_WIDTH) and in_full:
        explore(tree, goal, deadline)
    return True


class _Units:
    """One stage's units. They are independent in each case of common cause, so a column is a case at an instant."""

    def __init__(self, states: ChannelStates) -> None:
        chances, down = zip(*states.independent_cases(), strict=True)
        self.states, self.count, self.cases = states, states.own.shape[1], len(chances)
        self.chance = np.concatenate(chances, axis=1)[0]  # by column
        self.down = np.concatenate(down, axis=2)[0]  # by unit and column
        self.all_down = states.voted_down(1)[0]  # by instant

    def by_column(self, by_instant: Floats, axis: int = 0) -> Floats:
        return by_instant if self.cases == 1 else np.concatenate([by_instant] * self.cases, axis=axis)

    def by_instant(self, by_column: Floats) -> Floats:
        """Weighs the cases, which are on the last axis."""
        return (by_column * self.chance).reshape(*by_column.shape[:-1], self.cases, -1).sum(axis=-2)


class _LinkTree:
    """A node holds its point, the feeds chosen so far, and two arrays by working set of the stage before: the set's
    probability, and the part of that in which no decided unit of this stage passes the signal.
    """

    def __init__(self, units: Design, unlinked: Floats, states: Sequence[ChannelStates], goal: Goal) -> None:
        self._units, self._goal, self._link = units, goal, goal.problem.link_point
        self._weights = goal.problem.evaluator.weights
        self._stages = [_Units(stage) for stage in states]
        self._shock = reduce(either, [stage.shock[0] for stage in states])
        self._names = [stage.units for stage in units.stages.values()]
        self._levels = [(stage, unit) for stage in range(1, len(states)) for unit in range(self._stages[stage].count)]
        self.depth = len(self._levels)
        largest = max(len(stage.chance) for stage in self._stages) << max(stage.count for stage in self._stages)
        self.capacity = int(np.clip(_HELD_CELLS // (2 * self.depth * largest), 4, 20_000))
        active = first_survivors(states[0])[None]
        no_feeds = np.zeros((1, 0), dtype=np.intp)
        self.root: State = (unlinked[None], no_feeds, active, self._stages[1].by_column(active, axis=1))
        self._log_room = max(float(np.log((min(goal.ceilings[RISK], 1.0) + 1e-300) / (unlinked[RISK] + 1e-300))), 1e-6)
        self._fewest = self._fewest_links(unlinked[RISK])
        self.is_worth_searching = bool(goal.admits((unlinked + sum(self._fewest) * self._link)[None] * (1 - NOISE))[0])

    def cells_per_node(self, level: int) -> int:
        stage = self._levels[level][0]
        before, here = self._stages[stage - 1 : stage + 1]
        return len(here.chance) << (before.count + max(before.count, here.count) - 1)

    def children(self, level: int, state: State) -> Nodes:
        points, feeds, active, blocked = state
        stage, unit = self._levels[level]
        here, sets = self._stages[stage], np.arange(active.shape[2])
        masks = sets[1:]  # the sets that may feed this unit
        is_fed = (sets[:, None] & masks) > 0
        units_left = here.count - unit - 1

        risk = hazard(self._pfd_by_mask(stage, unit, blocked, is_fed))
        possible = risk * (1 - NOISE) <= self._goal.ceilings[RISK]
        if self._mirrors_previous(stage, unit):
            possible &= masks >= feeds[:, -1:]
        parents, choices = np.nonzero(possible)
        points = points[parents] + np.bitwise_count(masks)[choices, None] * self._link
        points[:, RISK] = risk[parents, choices]
        feeds = np.column_stack([feeds[parents], masks[choices]])

        still_needed = self._links_still_needed(stage, feeds[:, level - unit :], masks[-1])
        ideals = points + (still_needed + sum(self._fewest[stage:]))[:, None] * self._link
        rows = np.flatnonzero(self._goal.admits(ideals * (1 - NOISE)) & ((still_needed == 0) | (units_left > 0)))
        rows = rows[self._goal.problem.route_allows(self._units, self._with_all_further_links(feeds[rows]))]
        parents, choices, points, feeds = parents[rows], masks[choices[rows]], points[rows], feeds[rows]
        score = self._score(ideals[rows])
        if level == self.depth - 1:
            return Nodes((points,), score, parents, choices)
        if units_left == 0:
            active = next_survivors(active[parents], feeds[:, level - unit :], here.states)
            blocked = self._stages[stage + 1].by_column(active, axis=1)
            return Nodes((points, feeds, active, blocked), score, parents, choices)
        stays_blocked = np.where(is_fed.T[choices - 1][:, None, :], here.down[unit][:, None], 1.0)
        return Nodes((points, feeds, active[parents], blocked[parents] * stays_blocked), score, parents, choices)

    def without_dominated(self, nodes: Nodes) -> Nodes:
        return nodes

    def item(self, choices: list[int]) -> Design:
        chosen = iter(choices)
        feeds = [[next(chosen) for _ in range(stage.count)] for stage in self._stages[1:]]
        return Design(self._units.stages, links_of(feeds, list(self._units.stages)))

    def _pfd_by_mask(self, stage: int, unit: int, blocked: Floats, is_fed: Mask) -> Floats:
        """By node and set that feeds the unit, with all undecided links present."""
        here = self._stages[stage]
        elsewhere = reduce(either, [later.all_down for later in self._stages[stage + 1 :]], self._shock)
        later_units_down = np.where(np.arange(len(is_fed)) > 0, here.down[unit + 1 :].prod(axis=0)[:, None], 1.0)
        weights = here.by_column(self._weights * (1 - elsewhere)) * here.chance
        weighted = blocked * (later_units_down * weights[:, None])
        return (
            elsewhere @ self._weights
            + weighted.sum(axis=1) @ ~is_fed
            + np.einsum("its,t->is", weighted, here.down[unit]) @ is_fed
        )

    def _mirrors_previous(self, stage: int, unit: int) -> bool:
        """Whether the unit and the one before it could swap places, so that one order of their feeds is enough."""
        names, down = self._names[stage], self._stages[stage].down
        return unit > 0 and names[unit] == names[unit - 1] and np.array_equal(down[unit], down[unit - 1])

    def _links_still_needed(self, stage: int, feeds: Indices, all_sources: int) -> Indices:
        """Into this stage, whose decided units have these feeds."""
        unused_sources = np.bitwise_count(all_sources & ~np.bitwise_or.reduce(feeds, axis=1)).astype(np.intp)
        links = np.bitwise_count(feeds).sum(axis=1, dtype=np.intp)
        units_left = self._stages[stage].count - feeds.shape[1]
        return np.maximum(np.maximum(unused_sources, units_left), self._fewest[stage - 1] - links)

    def _with_all_further_links(self, feeds: Indices) -> list[Indices]:
        full = np.array([(1 << self._stages[stage - 1].count) - 1 for stage, _ in self._levels])
        completed = np.hstack([feeds, np.tile(full[feeds.shape[1] :], (len(feeds), 1))])
        return np.split(completed, np.cumsum([stage.count for stage in self._stages[1:-1]], dtype=np.intp), axis=1)

    def _score(self, ideals: Floats) -> Floats:
        """Few links and a low risk: using up all the room for risk weighs as much as the links that could be saved."""
        links = ideals @ self._link / (self._link @ self._link or 1.0)
        return links + 0.3 * sum(self._fewest) * np.log(ideals[:, RISK] + 1e-300) / self._log_room

    def _fewest_links(self, full_risk: float) -> list[int]:
        """For each pair of stages, a lower bound on its links.

        If one unit alone works in its stage, the function is lost when all its neighbours in the other stage fail.
        These events exclude each other, and the unit's best neighbours make each least likely.
        """
        ceiling = self._goal.ceilings[RISK]
        room = (np.exp(-full_risk) * -np.expm1(full_risk - ceiling)) + NOISE * min(ceiling, 1.0)
        stage_up = [1 - stage.all_down for stage in self._stages]
        fewest = []
        for earlier in range(len(self._stages) - 1):
            rest_up = np.prod([1 - self._shock, *stage_up[:earlier], *stage_up[earlier + 2 :]], axis=0)
            pair = self._stages[earlier : earlier + 2]
            fewest.append(
                max(_fewest_of_side(own, other, rest_up * self._weights, room) for own, other in (pair, pair[::-1]))
            )
        return fewest


def _fewest_of_side(own: _Units, other: _Units, weights: Floats, room: float) -> int:
    down = own.down
    alone = np.array([np.delete(down, unit, axis=0).prod(axis=0) * (1 - down[unit]) for unit in range(own.count)])
    best_fail = np.cumprod(np.sort(other.down, axis=0), axis=0)
    # By unit and number of neighbours.
    losses = (own.by_instant(alone) * weights) @ other.by_instant(best_fail - best_fail[-1]).T
    least = np.zeros(1)  # by the number of links beyond one a unit
    for by_links in losses:
        table = np.full((len(by_links), len(least) + len(by_links) - 1), np.inf)
        for extra, loss in enumerate(by_links):
            table[extra, extra : extra + len(least)] = least + loss
        least = table.min(axis=0)
    return own.count + int(np.argmax(least <= max(room, 0.0)))
