"""Beam search for the links between given units: from the full wiring, a few wirings shed one link after another.

Dropping a link never lowers the risk, so it ends when the safest wiring of the beam misses the target. It proves
nothing.
"""

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.structures.wiring import links_of
from sispipe.domain.system.design import Design
from sispipe.search.dominance import rounded
from sispipe.search.heuristic import HeuristicRun
from sispipe.search.space.points import RISK_COLUMN

_BEAM_WIDTH = 10
_MUTANTS = 300
_NEAR_THE_CEILING = 0.9  # below this share of the risk's ceiling, links can be dropped without moving any
_CELLS_PER_BATCH = 500_000


class Rewiring:
    """A wiring is a row of bits: for each unit from the second stage on, the units before it that feed it."""

    def __init__(self, units: Design, unlinked: Floats, run: HeuristicRun, random: np.random.Generator) -> None:
        """`unlinked` is the point of the units, without the cost of any link."""
        self._units, self._unlinked, self._run, self._random = units, unlinked, run, random
        self._problem, self._wiring, self._link = run.problem, run.problem.wiring, run.problem.wiring.link_point
        self._states = self._wiring.channel_states(units)
        sizes = [len(stage.units) for stage in units.stages.values()]
        self._shapes = list(zip(sizes[1:], sizes, strict=False))
        self._ends = np.cumsum([later * earlier for later, earlier in self._shapes])
        self._step = max(1, _CELLS_PER_BATCH // (len(self._wiring.weights) << max(sizes)))

    def shed_links(self) -> None:
        """The best wiring of each number of links is offered to the run."""
        beam, risk = self._safest(np.ones((1, self._ends[-1]), dtype=bool))
        if not (self._link.any() or self._problem.risk_floor):  # nothing is gained by leaving a link out
            return
        while len(beam) and risk[0] <= self._run.ranking.ceilings[RISK_COLUMN]:
            beam, risk = self._safer_by_moving_links(*self._safest(_with_a_link_dropped(beam)))

    def _safer_by_moving_links(self, beam: Mask, risk: Floats) -> tuple[Mask, Floats]:
        while len(beam) and risk[0] > min(self._problem.ceilings[RISK_COLUMN], 1.0) * _NEAR_THE_CEILING:
            before = risk[0]
            beam, risk = self._safest(np.concatenate([beam, self._with_a_link_moved(beam)]))
            if risk[0] >= before:
                break
        return beam, risk

    def _with_a_link_moved(self, beam: Mask) -> Mask:
        mutants = beam[self._random.integers(len(beam), size=_MUTANTS)]
        noise = self._random.random(mutants.shape) + 1e-9
        dropped, added = (noise * mutants).argmax(axis=1), (noise * ~mutants).argmax(axis=1)
        mutants[np.arange(_MUTANTS), dropped], mutants[np.arange(_MUTANTS), added] = False, True
        return mutants

    def _safest(self, wirings: Mask) -> tuple[Mask, Floats]:
        """Return the next beam and its rising risks. Equal risks are taken for mirror images, and one is kept."""
        wirings = wirings[self._links_every_unit(wirings)]
        wirings = wirings[self._wiring.links_allow(self._units, self._feeds(wirings), self._problem.integrity_sil)]
        risks = [self._evaluate(wirings[start : start + self._step]) for start in range(0, len(wirings), self._step)]
        risk, rows = np.unique(rounded(np.concatenate([np.zeros(0), *risks])), return_index=True)
        return wirings[rows[:_BEAM_WIDTH]], risk[:_BEAM_WIDTH]

    def _links_every_unit(self, wirings: Mask) -> Mask:
        sides = [np.all(matrix.any(axis=axis), axis=1) for matrix in self._matrices(wirings) for axis in (1, 2)]
        return np.all(sides, axis=0)

    def _evaluate(self, wirings: Mask) -> Floats:
        """Return the wirings' risks, and offer the run the safest that the band admits, as all have as many links."""
        self._run.deadline.check()
        feeds, stages = self._feeds(wirings), self._units.stages
        points = self._unlinked + np.outer(wirings.sum(axis=1), self._link)
        points[:, RISK_COLUMN] = self._wiring.risk(self._states, feeds)
        rows = np.flatnonzero(points[:, RISK_COLUMN] >= self._problem.risk_floor)
        if len(rows):
            row = rows[points[rows, RISK_COLUMN].argmin()]
            self._run.offer(
                points[row, None],
                lambda _: Design(stages, links_of([sources[row].tolist() for sources in feeds], list(stages))),
            )
        return points[:, RISK_COLUMN]

    def _feeds(self, wirings: Mask) -> list[np.ndarray]:
        return [matrix @ (1 << np.arange(matrix.shape[2])) for matrix in self._matrices(wirings)]

    def _matrices(self, wirings: Mask) -> list[Mask]:
        """Return, for each pair of neighbouring stages, the links by wiring, later unit and earlier unit."""
        parts = np.split(wirings, self._ends[:-1], axis=1)
        return [part.reshape(len(wirings), *shape) for part, shape in zip(parts, self._shapes, strict=True)]


def _with_a_link_dropped(wirings: Mask) -> Mask:
    parents, links = np.nonzero(wirings)
    children = wirings[parents]
    children[np.arange(len(children)), links] = False
    return children
