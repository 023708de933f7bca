"""A heuristic for the links between given units: a small population of wirings sheds one link after another."""

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.models.voting import hazard
from sispipe.analysis.structures.wiring import links_of
from sispipe.domain.design import Design
from sispipe.search.dominance import snapped
from sispipe.search.harvest import Harvest
from sispipe.search.problem import RISK

_POPULATION = 10
_MUTANTS = 300
_CELLS_PER_BATCH = 500_000


class Rewiring:
    """A wiring is a row of bits: for each unit from the second stage on, the units before it that feed it."""

    def __init__(self, units: Design, unlinked: Floats, harvest: Harvest, random: np.random.Generator) -> None:
        self._units, self._unlinked, self._harvest, self._random = units, unlinked, harvest, random
        self._states = harvest.problem.evaluator.channel_states(units)
        sizes = [len(stage.units) for stage in units.stages.values()]
        self._shapes = list(zip(sizes[1:], sizes, strict=False))
        self._ends = np.cumsum([later * earlier for later, earlier in self._shapes])
        self._step = max(1, _CELLS_PER_BATCH // (len(harvest.problem.evaluator.weights) << max(sizes)))

    def run(self) -> None:
        """What it meets goes to the harvest."""
        problem = self._harvest.problem
        population, risk = self._fittest(np.ones((1, self._ends[-1]), dtype=bool))
        while (
            len(population)
            and risk[0] <= self._harvest.ranking.ceilings[RISK]
            and (problem.link_point.any() or problem.risk_floor)
        ):
            parents, links = np.nonzero(population)
            children = population[parents]
            children[np.arange(len(children)), links] = False
            population, risk = self._fittest(children)
            # Moving links matters only once dropping one is no longer free.
            while len(population) and risk[0] > min(problem.ceilings[RISK], 1.0) * 0.9:
                before = risk[0]
                population, risk = self._fittest(np.concatenate([population, self._with_a_link_moved(population)]))
                if risk[0] >= before:
                    break

    def _with_a_link_moved(self, population: Mask) -> Mask:
        mutants = population[self._random.integers(len(population), size=_MUTANTS)]
        noise = self._random.random(mutants.shape) + 1e-9
        dropped, added = (noise * mutants).argmax(axis=1), (noise * ~mutants).argmax(axis=1)
        mutants[np.arange(_MUTANTS), dropped], mutants[np.arange(_MUTANTS), added] = False, True
        return mutants

    def _fittest(self, wirings: Mask) -> tuple[Mask, Floats]:
        """Of those that link every unit both ways. Equal risks mean mirror images, so one of each is enough."""
        blocks = self._blocks(wirings)
        wirings = wirings[np.all([np.all(block.any(axis=axis), axis=1) for block in blocks for axis in (1, 2)], axis=0)]
        wirings = wirings[self._harvest.problem.route_allows(self._units, self._feeds(wirings))]
        risks = [self._offer(wirings[start : start + self._step]) for start in range(0, len(wirings), self._step)]
        risk, rows = np.unique(snapped(np.concatenate([np.zeros(0), *risks])), return_index=True)
        return wirings[rows[:_POPULATION]], risk[:_POPULATION]

    def _offer(self, wirings: Mask) -> Floats:
        self._harvest.deadline.check()
        problem = self._harvest.problem
        feeds = self._feeds(wirings)
        points = self._unlinked + np.outer(wirings.sum(axis=1), problem.link_point)
        points[:, RISK] = hazard(problem.evaluator.wired_pfd(self._states, feeds))
        stages = self._units.stages
        # All wirings here have as many links, so only the safest that the band admits can be wanted.
        rows = np.flatnonzero(points[:, RISK] >= problem.risk_floor)
        if len(rows):
            row = rows[points[rows, RISK].argmin()]
            self._harvest.offer(
                points[row, None],
                lambda _: Design(stages, links_of([sources[row].tolist() for sources in feeds], list(stages))),
            )
        return points[:, RISK]

    def _feeds(self, wirings: Mask) -> list[np.ndarray]:
        return [block @ (1 << np.arange(block.shape[2])) for block in self._blocks(wirings)]

    def _blocks(self, wirings: Mask) -> list[Mask]:
        parts = np.split(wirings, self._ends[:-1], axis=1)
        return [part.reshape(len(wirings), *shape) for part, shape in zip(parts, self._shapes, strict=True)]
