"""The branch-and-bound tree of the links between given units.

A level chooses one unit's feed: the units of the stage before that are linked to it, as a bit set. Every unit must be
linked both ways. A link never makes the function less safe, so the risk with all undecided links present bounds that of
every wiring below. The cost is bounded by the links so far and the fewest still needed (fewest_links.py).

A node holds its point, its feeds, and two arrays by the set of units of the stage before that pass the signal. `active`
is that set's probability, and `blocked` the part of it in which no decided unit of this stage passes the signal on.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.analysis.models.voting import ChannelStates, either, hazard
from sispipe.analysis.structures.wiring import first_survivors, links_of, next_survivors
from sispipe.domain.system.design import Design
from sispipe.search.archives import Archive
from sispipe.search.exact.branch_and_bound import Nodes, State
from sispipe.search.exact.wiring.fewest_links import StageUnits, fewest_links
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.tolerances import BOUND_MARGIN

_MAX_CELLS_PER_NODE = 8_000_000
_MAX_CELLS = 20_000_000  # in memory, over all levels
_SCORE_OF_RISK = 0.3  # using up all the slack in the risk scores like this share of the fewest links


def fits_in_memory(states: Sequence[ChannelStates]) -> bool:
    """Return whether one node can be expanded. That takes a cell for each scenario, set of active units and feed."""
    scenarios = max(len(stage.cases) for stage in states) * states[0].shock.size
    sets = 2 ** max(stage.own.shape[1] for stage in states)
    return scenarios * sets * sets <= _MAX_CELLS_PER_NODE


class LinkTree:
    def __init__(self, units: Design, unlinked: Floats, states: Sequence[ChannelStates], archive: Archive) -> None:
        """`unlinked` is the point of the units, with the cost of no link and the risk of the full wiring."""
        self._units, self._archive, self._link = units, archive, archive.problem.structure.link_point
        self._weights = archive.problem.wiring.weights
        self._stages = [StageUnits(stage) for stage in states]
        self._shock = reduce(either, [stage.shock[0] for stage in states])
        self._names = [stage.units for stage in units.stages.values()]
        self._levels = [(stage, unit) for stage in range(1, len(states)) for unit in range(self._stages[stage].count)]
        self.depth = len(self._levels)
        largest = max(len(stage.chance) for stage in self._stages) << max(stage.count for stage in self._stages)
        self.capacity = int(np.clip(_MAX_CELLS // (2 * self.depth * largest), 4, 20_000))
        active, no_feeds = first_survivors(states[0])[None], np.zeros((1, 0), dtype=np.intp)
        self.root: State = (unlinked[None], no_feeds, active, self._stages[1].by_scenario(active, axis=1))

        full_risk, ceiling = unlinked[RISK_COLUMN], archive.ceilings[RISK_COLUMN]
        self._log_risk_slack = max(float(np.log((min(ceiling, 1.0) + 1e-300) / (full_risk + 1e-300))), 1e-6)
        self._fewest = fewest_links(self._stages, self._shock, self._weights, full_risk, ceiling)
        lower_bound = unlinked + sum(self._fewest) * self._link
        self.is_worth_searching = bool(archive.admits(lower_bound[None] * (1 - BOUND_MARGIN))[0])

    def cells_per_node(self, level: int) -> int:
        stage = self._levels[level][0]
        before, here = self._stages[stage - 1 : stage + 1]
        return len(here.chance) << (before.count + max(before.count, here.count) - 1)

    def children(self, level: int, state: State) -> Nodes:
        points, feeds, active, blocked = state
        sets = np.arange(active.shape[2])
        is_fed = (sets[:, None] & sets[1:]) > 0  # by set of active units and feed; no feed is empty
        parents, points, feeds = self._safe_enough(level, points, feeds, blocked, is_fed)
        rows, lower_bounds = self._admitted(level, points, feeds)
        parents, points, feeds = parents[rows], points[rows], feeds[rows]
        state = (points,)
        if level < self.depth - 1:
            state += (feeds, *self._next_chances(level, feeds, active, blocked, parents, is_fed))
        return Nodes(state, self._score(lower_bounds), parents, feeds[:, -1].copy())

    def without_dominated(self, nodes: Nodes) -> Nodes:
        return nodes

    def solution(self, branches: list[int]) -> Design:
        chosen = iter(branches)
        feeds = [[next(chosen) for _ in range(stage.count)] for stage in self._stages[1:]]
        return Design(self._units.stages, links_of(feeds, list(self._units.stages)))

    def _safe_enough(
        self, level: int, points: Floats, feeds: Indices, blocked: Floats, is_fed: Mask
    ) -> tuple[Indices, Floats, Indices]:
        stage, unit = self._levels[level]
        candidates = np.arange(1, len(is_fed))
        risk = hazard(self._pfd_by_feed(stage, unit, blocked, is_fed))
        possible = risk * (1 - BOUND_MARGIN) <= self._archive.ceilings[RISK_COLUMN]
        if self._mirrors_previous(stage, unit):
            possible &= candidates >= feeds[:, -1:]
        parents, chosen = np.nonzero(possible)
        points = points[parents] + np.bitwise_count(candidates)[chosen, None] * self._link
        points[:, RISK_COLUMN] = risk[parents, chosen]
        return parents, points, np.column_stack([feeds[parents], candidates[chosen]])

    def _admitted(self, level: int, points: Floats, feeds: Indices) -> tuple[Indices, Floats]:
        stage, unit = self._levels[level]
        still_needed = self._links_still_needed(stage, feeds[:, level - unit :])
        lower_bounds = points + (still_needed + sum(self._fewest[stage:]))[:, None] * self._link
        can_be_completed = (still_needed == 0) | (not self._ends_stage(level))
        rows = np.flatnonzero(self._archive.admits(lower_bounds * (1 - BOUND_MARGIN)) & can_be_completed)
        problem, most_linked = self._archive.problem, self._with_all_further_links(feeds[rows])
        rows = rows[problem.wiring.links_allow(self._units, most_linked, problem.integrity_sil)]
        return rows, lower_bounds[rows]

    def _next_chances(
        self, level: int, feeds: Indices, active: Floats, blocked: Floats, parents: Indices, is_fed: Mask
    ) -> tuple[Floats, Floats]:
        """Return the children's `active` and `blocked`. After a stage's last unit, they are by that stage's sets."""
        stage, unit = self._levels[level]
        here = self._stages[stage]
        if self._ends_stage(level):
            active = next_survivors(active[parents], feeds[:, level - unit :], here.states)
            return active, self._stages[stage + 1].by_scenario(active, axis=1)
        stays_blocked = np.where(is_fed.T[feeds[:, -1] - 1][:, None, :], here.down[unit][:, None], 1.0)
        return active[parents], blocked[parents] * stays_blocked

    def _ends_stage(self, level: int) -> bool:
        stage, unit = self._levels[level]
        return unit == self._stages[stage].count - 1

    def _pfd_by_feed(self, stage: int, unit: int, blocked: Floats, is_fed: Mask) -> Floats:
        """Return the PFD by node and feed of the unit, with all undecided links present."""
        here = self._stages[stage]
        elsewhere = reduce(either, [later.all_down for later in self._stages[stage + 1 :]], self._shock)
        later_units_down = np.where(np.arange(len(is_fed)) > 0, here.down[unit + 1 :].prod(axis=0)[:, None], 1.0)
        weights = here.by_scenario(self._weights * (1 - elsewhere)) * here.chance
        needs_this_unit = blocked * (later_units_down * weights[:, None])
        lost_unfed = needs_this_unit.sum(axis=1) @ ~is_fed
        lost_fed = np.einsum("its,t->is", needs_this_unit, here.down[unit]) @ is_fed
        return elsewhere @ self._weights + lost_unfed + lost_fed

    def _mirrors_previous(self, stage: int, unit: int) -> bool:
        """If the unit and the one before could swap places, one order of their feeds is enough."""
        names, down = self._names[stage], self._stages[stage].down
        return unit > 0 and names[unit] == names[unit - 1] and np.array_equal(down[unit], down[unit - 1])

    def _links_still_needed(self, stage: int, feeds: Indices) -> Indices:
        """Return the fewest further links into this stage, whose decided units have these feeds."""
        unlinked_before = self._full_feed(stage) & ~np.bitwise_or.reduce(feeds, axis=1)
        undecided_here = self._stages[stage].count - feeds.shape[1]
        to_link_every_unit = np.maximum(np.bitwise_count(unlinked_before).astype(np.intp), undecided_here)
        links = np.bitwise_count(feeds).sum(axis=1, dtype=np.intp)
        return np.maximum(to_link_every_unit, self._fewest[stage - 1] - links)

    def _full_feed(self, stage: int) -> int:
        return (1 << self._stages[stage - 1].count) - 1

    def _with_all_further_links(self, feeds: Indices) -> list[Indices]:
        full = np.array([self._full_feed(stage) for stage, _ in self._levels])
        completed = np.hstack([feeds, np.tile(full[feeds.shape[1] :], (len(feeds), 1))])
        return np.split(completed, np.cumsum([stage.count for stage in self._stages[1:-1]], dtype=np.intp), axis=1)

    def _score(self, lower_bounds: Floats) -> Floats:
        """The beam prefers few links, and a low risk, which leaves room to drop more of them."""
        links = lower_bounds @ self._link / (self._link @ self._link or 1.0)
        log_risk = np.log(lower_bounds[:, RISK_COLUMN] + 1e-300)
        return links + _SCORE_OF_RISK * sum(self._fewest) * log_risk / self._log_risk_slack
