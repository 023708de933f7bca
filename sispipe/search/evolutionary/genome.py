"""The textbook encoding: a design as a list of bounded numbers.

A stage of one type has a gene for its count, and one more for the type where types must not be mixed. A mixed stage
has a gene per slot, which holds a type or is empty. The vote, the test interval, a continuous reliability and each
possible link have a gene too where they are open.
"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from sispipe.analysis.structures.wiring import links_of
from sispipe.domain.design import Design, Link, StageDesign
from sispipe.search.harvest import Harvest, merit_keys
from sispipe.search.problem import Group, Problem
from sispipe.search.stage_options.fillings import reliability_bounds

_SLOTS_WITHOUT_BOUND = 8  # where only the budgets bound a stage
_MOST_REMEMBERED_GENES = 2_000_000


@dataclass(frozen=True)
class Gene:
    low: float
    high: float
    is_whole: bool = True

    def draw(self, one_end: float | None = None, other_end: float | None = None) -> float:
        """Uniformly over the gene's range, or between two values."""
        low, high = (self.low, self.high) if one_end is None or other_end is None else sorted((one_end, other_end))
        return random.randint(int(low), int(high)) if self.is_whole else random.uniform(low, high)

    def fitted(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return round(value) if self.is_whole else value


@dataclass(frozen=True)
class Individual:
    genes: tuple[float, ...]
    key: tuple[float, ...]  # violation, objective, risk, cost; lower is better
    point: tuple[float, ...]

    @property
    def is_feasible(self) -> bool:
        return self.key[0] == 0


class Genome:
    def __init__(self, harvest: Harvest) -> None:
        self._harvest, self._problem = harvest, harvest.problem
        self._groups = [_GroupGenes(self._problem, group) for group in self._problem.groups]
        slots = {name: genes.slots for genes in self._groups for name in genes.group.names}
        stages = self._problem.study.stages if self._problem.is_wired else ()
        self._link_shapes = [(slots[later.name], slots[earlier.name]) for earlier, later in pairwise(stages)]
        self.genes = [gene for group in self._groups for gene in group.genes]
        self.genes += [Gene(0, 1)] * sum(later * earlier for later, earlier in self._link_shapes)
        self._known: dict[tuple[float, ...], Individual] = {}

    def random_genes(self) -> list[float]:
        self._harvest.deadline.check()
        return [gene.draw() for gene in self.genes]

    def assess(self, population: Sequence[Sequence[float]]) -> list[Individual]:
        if len(self._known) * (len(self.genes) + 20) > _MOST_REMEMBERED_GENES:
            self._known.clear()
        keys = [tuple(genes) for genes in population]
        unknown = [genes for genes in dict.fromkeys(keys) if genes not in self._known]
        if unknown:
            points, violation = self._harvest.assess([self._decoded(genes) for genes in unknown])
            for genes, key, point in zip(
                unknown, merit_keys(self._problem, points, violation).tolist(), points.tolist(), strict=True
            ):
                self._known[genes] = Individual(genes, tuple(key), tuple(point))
        return [self._known[genes] for genes in keys]

    def record(self, generation: int, population: Sequence[Individual]) -> None:
        self._harvest.record(generation, [member.key for member in population])

    def _decoded(self, genes: Sequence[float]) -> Design:
        self._harvest.deadline.check()
        values = iter(genes)
        units = self._problem.design([group.decoded(values) for group in self._groups])
        return Design(units.stages, self._links(units, values)) if self._problem.is_wired else units

    def _links(self, units: Design, values: Iterator[float]) -> tuple[Link, ...]:
        """A unit that the genes leave unlinked is linked to the first unit of the neighbouring stage."""
        feeds = []
        for (earlier, later), (rows, columns) in zip(pairwise(units.stages.values()), self._link_shapes, strict=True):
            everyone = (1 << len(earlier.units)) - 1
            masks = [sum(int(bit) << place for place, bit in enumerate(islice(values, columns))) for _ in range(rows)]
            sources = [mask & everyone or 1 for mask in masks[: len(later.units)]]
            sources[0] |= sum(
                1 << unit for unit in range(len(earlier.units)) if not any(mask >> unit & 1 for mask in sources)
            )
            feeds.append(sources)
        return links_of(feeds, list(units.stages))


class _GroupGenes:
    def __init__(self, problem: Problem, group: Group) -> None:
        stage = group.stage
        self.group, self._fewest = group, max(stage.min_units, stage.votes[0])
        self.slots = problem.unit_limit(stage)
        if stage.max_units is None:
            self.slots = min(self.slots, max(_SLOTS_WITHOUT_BOUND, self._fewest))
        types = len(stage.components)
        self._is_mixed = stage.mix and types > 1
        unit_genes = (
            [Gene(0, types)] * self.slots if self._is_mixed else [Gene(0, types - 1), Gene(self._fewest, self.slots)]
        )
        choices = [Gene(0, len(stage.votes) - 1), Gene(0, max(len(stage.proof_test_hours) - 1, 0))]
        reliability = [Gene(*reliability_bounds(group), is_whole=False)] if stage.reliability_range else []
        self._all_genes = [*unit_genes, *choices, *reliability]
        self._unit_genes = len(unit_genes)
        self.genes = [gene for gene in self._all_genes if gene.low < gene.high]

    def decoded(self, values: Iterator[float]) -> StageDesign:
        """Always within the stage's bounds: surplus units of a type go, and missing units are added."""
        stage = self.group.stage
        own = [next(values) if gene.low < gene.high else gene.low for gene in self._all_genes]
        picks, (vote, interval, *reliability) = (
            [int(value) for value in own[: self._unit_genes]],
            own[self._unit_genes :],
        )
        cap = stage.max_per_type or self.slots
        counts = Counter(pick - 1 for pick in picks if pick) if self._is_mixed else Counter({picks[0]: picks[1]})
        counts = Counter({kind: min(count, cap) for kind, count in counts.items()})
        while counts.total() < self._fewest:
            counts[next(kind for kind in (*counts, *range(len(stage.components))) if counts[kind] < cap)] += 1
        return StageDesign(
            units=tuple(stage.components[kind].name for kind in sorted(counts.elements())),
            vote=max(choice for choice in stage.votes[: int(vote) + 1] if choice <= counts.total()),
            proof_test_hours=stage.proof_test_hours[int(interval)] if stage.proof_test_hours else None,
            reliability=reliability[0] if reliability else None,
        )
