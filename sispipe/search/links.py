"""The exact search for the links between given units.

Unit by unit, from the second stage on, it chooses which units of the stage before feed it. With the undecided links
all present, the failure probability is known exactly and bounds that of every wiring below.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.voting import ChannelStates, either, hazard
from sispipe.analysis.wiring import first_survivors, links_of, next_survivors
from sispipe.domain.design import Design
from sispipe.search.deadline import Deadline
from sispipe.search.goals import Goal
from sispipe.search.problem import RISK
from sispipe.search.tree import NOISE, Nodes, State, explore

_BEAM_WIDTH = 200
_MOST_CELLS_PER_NODE = 8_000_000
_HELD_CELLS = 20_000_000


def search_links(
    units: Design, unlinked: Floats, states: Sequence[ChannelStates], goal: Goal, deadline: Deadline, *, in_full: bool
) -> bool:
    """Offer the goal wirings of `units` in which every unit is linked both ways. `unlinked` is their point.

    Returns False, having offered none, if a single node would take too much memory.
    """
    if states[0].shock.size << 2 * max(stage.own.shape[1] for stage in states) > _MOST_CELLS_PER_NODE:
        return False
    tree = _LinkTree(units, unlinked, states, goal)
    if tree.is_worth_searching and not explore(tree, goal, deadline, _BEAM_WIDTH) and in_full:
        explore(tree, goal, deadline)
    return True


class _LinkTree:
    """A node holds its point, the feeds chosen in the present stage, and two arrays by instant and working set of the
    stage before: the set's probability, and the part of that in which no decided unit of this stage passes the signal.
    """

    def __init__(self, units: Design, unlinked: Floats, states: Sequence[ChannelStates], goal: Goal) -> None:
        self._units, self._goal, self._link = units, goal, goal.problem.link_point
        self._weights = goal.problem.evaluator.weights
        self._down = [stage.own[0] for stage in states]
        self._shock = reduce(either, [stage.shock[0] for stage in states])
        self._names = [stage.units for stage in units.stages.values()]
        self._levels = [(stage, unit) for stage in range(1, len(states)) for unit in range(len(self._down[stage]))]
        self.depth = len(self._levels)
        largest = len(self._weights) << max(map(len, self._down))
        self.capacity = int(np.clip(_HELD_CELLS // (2 * self.depth * largest), 4, 20_000))
        active = first_survivors(self._down[0])[None]
        self.root: State = (unlinked[None], np.zeros((1, 0), dtype=np.intp), active, active)
        self._log_room = max(float(np.log((min(goal.ceilings[RISK], 1.0) + 1e-300) / (unlinked[RISK] + 1e-300))), 1e-6)
        self._fewest = self._fewest_links(unlinked[RISK])
        self.is_worth_searching = bool(goal.admits((unlinked + sum(self._fewest) * self._link)[None] * (1 - NOISE))[0])

    def cells_per_node(self, level: int) -> int:
        stage = self._levels[level][0]
        return len(self._weights) << (
            len(self._down[stage - 1]) + max(len(self._down[stage - 1]), len(self._down[stage])) - 1
        )

    def children(self, level: int, state: State) -> Nodes:
        points, feeds, active, blocked = state
        stage, unit = self._levels[level]
        down, sets = self._down[stage], np.arange(active.shape[2])
        masks = sets[1:]
        units_left = len(down) - unit - 1

        # By instant, working set and mask: the chance that neither this unit nor a later one passes the signal.
        is_fed = (sets[:, None] & masks) > 0
        others = np.where(sets > 0, down[unit + 1 :].prod(axis=0)[:, None], 1.0)
        elsewhere = reduce(either, [later.prod(axis=0) for later in self._down[stage + 1 :]], self._shock)
        weighted = blocked * (others * (self._weights * (1 - elsewhere))[:, None])
        pfd = (
            elsewhere @ self._weights
            + weighted.sum(axis=1) @ ~is_fed
            + np.einsum("its,t->is", weighted, down[unit]) @ is_fed
        )

        possible = hazard(pfd) * (1 - NOISE) <= self._goal.ceilings[RISK]
        if unit and self._names[stage][unit] == self._names[stage][unit - 1]:
            possible &= masks >= feeds[:, -1:]  # like units can swap places
        parents, choices = np.nonzero(possible)
        points = points[parents] + np.bitwise_count(masks)[choices, None] * self._link
        points[:, RISK] = hazard(pfd[parents, choices])
        feeds = np.column_stack([feeds[parents], masks[choices]])
        unfed = np.bitwise_count(masks[-1] & ~np.bitwise_or.reduce(feeds, axis=1)).astype(np.intp)
        links_here = np.bitwise_count(feeds).sum(axis=1, dtype=np.intp)
        still_needed = np.maximum(np.maximum(unfed, units_left), self._fewest[stage - 1] - links_here)
        ideals = points + (still_needed + sum(self._fewest[stage:]))[:, None] * self._link
        rows = np.flatnonzero(self._goal.admits(ideals * (1 - NOISE)) & ((still_needed == 0) | (units_left > 0)))
        parents, choices, points, feeds = parents[rows], masks[choices[rows]], points[rows], feeds[rows]
        score = self._score(ideals[rows])
        if level == self.depth - 1:
            return Nodes((points,), score, parents, choices)
        if units_left == 0:
            active = next_survivors(active[parents], feeds, down)
            return Nodes((points, feeds[:, :0], active, active), score, parents, choices)
        passes = np.where(is_fed.T[choices - 1][:, None, :], down[unit][:, None], 1.0)
        return Nodes((points, feeds, active[parents], blocked[parents] * passes), score, parents, choices)

    def without_dominated(self, nodes: Nodes) -> Nodes:
        return nodes

    def item(self, choices: list[int]) -> Design:
        chosen = iter(choices)
        feeds = [[next(chosen) for _ in down] for down in self._down[1:]]
        return Design(self._units.stages, links_of(feeds, list(self._units.stages)))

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
        stage_up = [1 - down.prod(axis=0) for down in self._down]
        fewest = []
        for earlier in range(len(self._down) - 1):
            rest_up = np.prod([1 - self._shock, *stage_up[:earlier], *stage_up[earlier + 2 :]], axis=0)
            pair = self._down[earlier : earlier + 2]
            fewest.append(
                max(_fewest_of_side(own, other, rest_up * self._weights, room) for own, other in (pair, pair[::-1]))
            )
        return fewest


def _fewest_of_side(own: Floats, other: Floats, weights: Floats, room: float) -> int:
    alone = np.array([np.delete(own, unit, axis=0).prod(axis=0) * (1 - own[unit]) for unit in range(len(own))])
    all_fail = np.cumprod(np.sort(other, axis=0), axis=0)
    losses = (alone * weights) @ (all_fail - all_fail[-1]).T  # by unit and number of neighbours
    least = np.zeros(1)  # by the number of links beyond one a unit
    for by_links in losses:
        table = np.full((len(by_links), len(least) + len(by_links) - 1), np.inf)
        for extra, loss in enumerate(by_links):
            table[extra, extra : extra + len(least)] = least + loss
        least = table.min(axis=0)
    return len(own) + int(np.argmax(least <= max(room, 0.0)))
