"""The textbook encoding of a design as a list of bounded numbers, with its crossover and mutation.

A stage of one type has a gene for its count, and one more for the type where types must not be mixed. A mixed stage has
a gene per slot, which holds a type or is empty. The vote, the test interval, a continuous reliability and each possible
link have a gene too where they are open. Units that the study fixes have none.
"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from deap import tools

from sispipe.analysis.structures.wiring import links_of
from sispipe.domain.system.design import Design, Link, StageDesign
from sispipe.search.heuristic import HeuristicRun, Merit, merits_of
from sispipe.search.space.decisions import Decision

_SLOTS_WITHOUT_BOUND = 8  # where only the budgets bound a stage
_MAX_CACHED_GENES = 2_000_000
_BLEND_ALPHA = 0.5  # how far beyond its parents a child may lie, as a share of their distance
_GAUSSIAN_SHARE_OF_RANGE = 0.1


@dataclass(frozen=True)
class Gene:
    low: float
    high: float
    is_whole: bool = True

    def draw(self, one_end: float | None = None, other_end: float | None = None) -> float:
        low, high = (self.low, self.high) if one_end is None or other_end is None else sorted((one_end, other_end))
        return random.randint(int(low), int(high)) if self.is_whole else random.uniform(low, high)

    def fitted(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return round(value) if self.is_whole else value


@dataclass(frozen=True)
class Individual:
    genes: tuple[float, ...]
    merit: Merit
    point: tuple[float, ...]

    @property
    def is_feasible(self) -> bool:
        return self.merit[0] == 0


class Genome:
    def __init__(self, run: HeuristicRun) -> None:
        self._run, self._problem = run, run.problem
        self._segments = [_Segment(decision) for decision in self._problem.decisions]
        slots = {name: segment.slots for segment in self._segments for name in segment.decision.names}
        self._link_shapes = [(slots[later], slots[earlier]) for earlier, later in self._problem.structure.linked_stages]
        self.genes = [gene for segment in self._segments for gene in segment.genes]
        self.genes += [Gene(0, 1)] * sum(later * earlier for later, earlier in self._link_shapes)
        self._known: dict[tuple[float, ...], Individual] = {}

    def random_genes(self) -> list[float]:
        self._run.deadline.check()
        return [gene.draw() for gene in self.genes]

    def evaluate(self, population: Sequence[Sequence[float]]) -> list[Individual]:
        """The best feasible individuals become incumbents of the run."""
        if len(self._known) * (len(self.genes) + 20) > _MAX_CACHED_GENES:
            self._known.clear()
        keys = [tuple(genes) for genes in population]
        unknown = [genes for genes in dict.fromkeys(keys) if genes not in self._known]
        if unknown:
            points, violation = self._run.evaluate([self._decoded(genes) for genes in unknown])
            merits = merits_of(self._problem, points, violation)
            for genes, merit, point in zip(unknown, merits.tolist(), points.tolist(), strict=True):
                self._known[genes] = Individual(genes, tuple(merit), tuple(point))
        return [self._known[genes] for genes in keys]

    def record(self, generation: int, population: Sequence[Individual]) -> None:
        self._run.record(generation, [member.merit for member in population])

    def _decoded(self, genes: Sequence[float]) -> Design:
        self._run.deadline.check()
        values = iter(genes)
        units = self._problem.structure.design([segment.decoded(values) for segment in self._segments])
        return Design(units.stages, self._links(units, values)) if self._link_shapes else units

    def _links(self, units: Design, values: Iterator[float]) -> tuple[Link, ...]:
        """A unit that the genes leave unlinked is linked to the first unit of the neighbouring stage."""
        feeds = []
        for (earlier, later), (rows, columns) in zip(pairwise(units.stages.values()), self._link_shapes, strict=True):
            everyone = (1 << len(earlier.units)) - 1
            masks = [sum(int(bit) << index for index, bit in enumerate(islice(values, columns))) for _ in range(rows)]
            sources = [mask & everyone or 1 for mask in masks[: len(later.units)]]
            sources[0] |= sum(
                1 << unit for unit in range(len(earlier.units)) if not any(mask >> unit & 1 for mask in sources)
            )
            feeds.append(sources)
        return links_of(feeds, list(units.stages))


class _Segment:
    """A segment holds the genes of one decision. Those with a single possible value stay out of the genome."""

    def __init__(self, decision: Decision) -> None:
        stage = decision.stage
        self.decision, self._fewest = decision, decision.unit_counts[0]
        self.slots = decision.max_units
        if stage.max_units is None:
            self.slots = min(self.slots, max(_SLOTS_WITHOUT_BOUND, self._fewest))
        types = len(stage.components)
        self._is_mixed = stage.mix and types > 1
        if stage.units is not None:
            unit_genes = []
        elif self._is_mixed:
            unit_genes = [Gene(0, types)] * self.slots
        else:
            unit_genes = [Gene(0, types - 1), Gene(self._fewest, self.slots)]
        choices = [Gene(0, len(stage.votes) - 1), Gene(0, max(len(stage.proof_test_hours) - 1, 0))]
        reliability = [Gene(*decision.reliability_bounds, is_whole=False)] if stage.reliability_range else []
        self._all_genes = [*unit_genes, *choices, *reliability]
        self._unit_genes = len(unit_genes)
        self.genes = [gene for gene in self._all_genes if gene.low < gene.high]
        # Worked out once, for speed: by number of units, the nearest on offer, and the vote for each value of its gene.
        self._counts = [decision.nearest_count(units) for units in range(self.slots + 1)]
        self._votes = {units: self._votes_by_gene(units) for units in set(self._counts)}

    def decoded(self, values: Iterator[float]) -> StageDesign:
        """Read the segment's values from the iterator. A vote that does not suit the units gives way to another."""
        stage = self.decision.stage
        own = [next(values) if gene.low < gene.high else gene.low for gene in self._all_genes]
        counts = self._counts_by_type([int(value) for value in own[: self._unit_genes]])
        vote, interval, *reliability = own[self._unit_genes :]
        units = tuple(stage.components[index].name for index in sorted(counts.elements()))
        return StageDesign(
            units=units,
            vote=self._votes[len(units)][int(vote)],
            proof_test_hours=stage.proof_test_hours[int(interval)] if stage.proof_test_hours else None,
            reliability=reliability[0] if reliability else None,
        )

    def _votes_by_gene(self, units: int) -> list[int]:
        votes = self.decision.stage.votes
        offered = self.decision.votes_for(units) or votes[:1]
        return [max((vote for vote in offered if vote <= wanted), default=offered[0]) for wanted in votes]

    def _counts_by_type(self, values: list[int]) -> Counter[int]:
        """Return the counts within the stage's bounds: surplus units go, and missing units are added."""
        stage = self.decision.stage
        if stage.units is not None:
            return Counter(map(stage.type_index.__getitem__, stage.units))
        cap = stage.max_per_type or self.decision.max_units
        counts = Counter(value - 1 for value in values if value) if self._is_mixed else Counter({values[0]: values[1]})
        for index, count in counts.items():
            counts[index] = min(count, cap)
        missing = self._counts[counts.total()] - counts.total()
        if missing < 0:
            return Counter(list(counts.elements())[:missing])
        for _ in range(missing):
            counts[next(index for index in (*counts, *range(len(stage.components))) if counts[index] < cap)] += 1
        return counts


def crossed(parents: Sequence[Individual], genes: Sequence[Gene], kind: str, probability: float) -> list[list[float]]:
    children = [list(parent.genes) for parent in parents]
    for first, second in zip(children[::2], children[1::2], strict=False):
        if random.random() >= probability:
            continue
        if kind == "blend":
            tools.cxBlend(first, second, _BLEND_ALPHA)
            first[:], second[:] = (map(Gene.fitted, genes, list(child)) for child in (first, second))
        elif len(genes) > 1:
            (tools.cxOnePoint if kind == "one_point" else tools.cxTwoPoint)(first, second)
    return children


def mutated(
    values: Sequence[float], genes: Sequence[Gene], probability: float, *, gaussian: bool = False
) -> list[float]:
    def changed(gene: Gene, value: float) -> float:
        if not gaussian:
            return gene.draw()
        spread = _GAUSSIAN_SHARE_OF_RANGE * (gene.high - gene.low)
        return gene.fitted(random.gauss(value, max(spread, 1.0) if gene.is_whole else spread))

    return [
        changed(gene, value) if random.random() < probability else value
        for gene, value in zip(genes, values, strict=True)
    ]
