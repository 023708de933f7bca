"""The ways to fill a stage with units, without those that no good design can use."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.models.mission import is_plain_parallel
from sispipe.domain.deadline import Deadline
from sispipe.domain.target import COST, LIFECYCLE_COST, TRIPS
from sispipe.search.dominance import pairs_within, undominated
from sispipe.search.problem import Group, Problem

_MOST_LISTED_AT_ONCE = 1_000
_PRUNE_ABOVE = 400
_LOWEST_LOG = -750.0


@dataclass(frozen=True)
class Fillings:
    types: Indices
    counts: Indices
    complete: bool  # False: some were left out for want of time or memory
    any_layers: bool = True  # False: dominated ones were left out, so they serve only so many layers


class FillingLister:
    def __init__(self, problem: Problem, *, may_mix: bool) -> None:
        self._problem, self._may_mix = problem, may_mix
        self._resources = [figure for figure in problem.figures if figure in (COST, *problem.study.resources)]

    def list(self, group: Group, layers: int, most_rows: int, deadline: Deadline) -> Fillings:
        stage = group.stage
        types = np.flatnonzero(group.model.capabilities >= self._problem.integrity_sil)
        most, most_of_type = self._problem.unit_limit(stage), self._problem.type_limit(stage)
        if not (stage.mix and self._may_mix) or len(types) <= 1:
            counts = np.arange(stage.min_units, most_of_type + 1)
            fillings = Fillings(*_unmixed(types, counts), True)
        elif mix_count(self._problem, group) <= _MOST_LISTED_AT_ONCE:
            counts = _all_counts(len(types), stage.min_units, most, most_of_type)
            fillings = Fillings(np.broadcast_to(types, counts.shape), counts, True)
        else:
            fillings = self._type_by_type(group, types, layers, most_rows, deadline)
        return fillings if stage.max_units is not None else self._within_budgets(group, fillings)

    def _within_budgets(self, group: Group, fillings: Fillings) -> Fillings:
        rows = (self._amounts(group, fillings.types, fillings.counts) <= self._room(group)).all(axis=1)
        bounded = not self._problem.is_cut_short(group.stage, fillings.counts[rows].sum(axis=1).max(initial=0))
        return Fillings(fillings.types[rows], fillings.counts[rows], fillings.complete and bounded, fillings.any_layers)

    def _type_by_type(self, group: Group, types: Indices, layers: int, most_rows: int, deadline: Deadline) -> Fillings:
        """Each type in turn joins all fillings so far. A sketch of a filling is (units, log failure, amounts...)."""
        problem, stage = self._problem, group.stage
        most, most_of_type = problem.unit_limit(stage), problem.type_limit(stage)
        # Only where failure probabilities multiply, and nothing else is asked of a stage, does the sketch tell all.
        sketch_tells_all = is_plain_parallel(stage, problem.study.model) and not (
            problem.risk_floor or TRIPS in problem.figures or (problem.integrity_sil and problem.target.route != "none")
        )
        steps = self._sketches(group, types, most_of_type)
        if sketch_tells_all and not problem.study.architecture.formulas and len(types) > layers:
            # With a cap on each type, some of the better types may be used up.
            useful = undominated(steps[:, 0, 1:], layers + (most if most_of_type < most else 0))
            types, steps = types[useful], steps[useful]
        by_merit = np.argsort(~undominated(steps[:, 0, 1:]), kind="stable")
        room = np.concatenate([[most, np.inf], self._room(group)])
        sketches = np.zeros((1, steps.shape[2]))
        held = np.zeros((1, 2, min(most, len(types))), dtype=np.int32)  # types and counts, filled from the left
        complete, pruned_size = True, 0
        for kind, step in zip(types[by_merit], steps[by_merit], strict=True):
            if deadline.has_passed and len(sketches) > 1:
                complete = False
                break
            step = step[: np.flatnonzero((step <= room).all(axis=1)).max(initial=-1) + 1]
            rows, added = pairs_within(sketches, step, room)
            if len(rows) > 4 * most_rows:
                complete, stride = False, len(rows) // (2 * most_rows)
                rows, added = rows[::stride], added[::stride]
            grown = held[rows]
            grown[np.arange(len(rows)), :, (grown[:, 1] > 0).sum(axis=1)] = np.column_stack(
                [np.full(len(rows), kind), added + 1]
            )
            sketches, held = np.concatenate([sketches, sketches[rows] + step[added]]), np.concatenate([held, grown])
            if len(held) > (min(most_rows, 2 * pruned_size + _PRUNE_ABOVE) if sketch_tells_all else most_rows):
                kept = self._worth_keeping(group, sketches, layers)
                complete &= (
                    sketch_tells_all
                    and len(kept) <= most_rows
                    and not problem.is_cut_short(stage, sketches[:, 0].max())
                )
                if len(kept) > most_rows:
                    kept = kept[:: len(kept) // most_rows + 1]
                sketches, held, pruned_size = sketches[kept], held[kept], len(kept)
        filled = held[sketches[:, 0] >= stage.min_units].astype(np.intp)
        return Fillings(filled[:, 0], filled[:, 1], complete, any_layers=not (sketch_tells_all or pruned_size))

    def _worth_keeping(self, group: Group, sketches: Floats, layers: int) -> Indices:
        """The first row is the empty filling, which the others grow from."""
        stage, rivals = group.stage, sketches[1:]
        fewest = max(stage.min_units, stage.votes[-1], 1 if self._problem.target.route == "none" else 3)
        if fewest > 1:
            rivals = np.column_stack([rivals, -np.minimum(rivals[:, 0], fewest)])
        if stage.max_units is None and not self._problem.is_wired:
            rivals = rivals[:, 1:]
        return np.concatenate([[0], 1 + np.flatnonzero(undominated(rivals, layers))])

    def _sketches(self, group: Group, types: Indices, most_of_type: int) -> Floats:
        """By type and count."""
        counts = np.arange(1, most_of_type + 1)
        amounts = self._amounts(group, *_unmixed(types, counts))
        with np.errstate(divide="ignore"):
            log_failure = np.maximum(np.log(group.model.rough_unit_failure[types]), _LOWEST_LOG)
        sketches = [np.tile(counts, len(types)), np.outer(log_failure, counts).ravel(), amounts]
        return np.column_stack(sketches).reshape(len(types), len(counts), -1)

    def _amounts(self, group: Group, types: Indices, counts: Indices) -> Floats:
        """By row and resource, twins included. Where the reliability is a decision, at the cheaper end of its range."""
        if group.stage.reliability_range is None:
            totals = group.model.resources.totals(StageBatch(group.stage, types, counts))
        else:
            ends = [np.full(len(types), end) for end in reliability_bounds(group)]
            at_ends = [
                group.model.resources.totals(StageBatch(group.stage, types, counts, reliability=end)) for end in ends
            ]
            totals = {name: np.minimum(at_ends[0][name], at_ends[1][name]) for name in self._resources}
        return np.column_stack([totals[name] for name in self._resources]) * len(group.names)

    def _room(self, group: Group) -> Floats:
        """What the budgets leave for one group when all others take the least they can."""
        target = self._problem.target
        ceilings = np.array(
            [
                min(target.ceiling(name), target.ceiling(LIFECYCLE_COST) if name == COST else np.inf)
                for name in self._resources
            ]
        )
        if np.isinf(ceilings).all():
            return ceilings
        return ceilings - (self._least_total - self._least[group.names])

    @cached_property
    def _least(self) -> dict[tuple[str, ...], Floats]:
        least = {}
        for group in self._problem.groups:
            types = np.arange(len(group.stage.components))
            # A formula need not grow with the count.
            counts = np.arange(
                1, self._problem.unit_limit(group.stage) + 1 if self._problem.study.architecture.formulas else 2
            )
            amounts = self._amounts(group, *_unmixed(types, counts))
            least[group.names] = amounts.min(axis=0)
        return least

    @cached_property
    def _least_total(self) -> Floats:
        return np.sum(list(self._least.values()), axis=0)


def mix_count(problem: Problem, group: Group) -> int:
    """At most so many ways to fill the group's stage, if types may be mixed."""
    most, types = problem.unit_limit(group.stage), len(group.stage.components)
    return min(math.comb(most + types, most), (problem.type_limit(group.stage) + 1) ** min(types, 64))


def reliability_bounds(group: Group) -> tuple[float, float]:
    """The stage's range without 0 and 1 themselves, where cost formulas have their poles."""
    assert group.stage.reliability_range is not None
    low, high = group.stage.reliability_range
    return min(max(low, 1e-9), high), max(min(high, 1 - 1e-9), low)


def _unmixed(types: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """The fillings of each type alone at each count, laid out as in a StageBatch."""
    return np.repeat(types, len(counts))[:, None], np.tile(counts, len(types))[:, None]


@lru_cache(64)
def _all_counts(types: int, fewest: int, most: int, most_of_type: int) -> Indices:
    counts = np.zeros((1, 0), dtype=np.intp)
    for _ in range(types):
        rows, added = np.nonzero(counts.sum(axis=1)[:, None] + np.arange(most_of_type + 1) <= most)
        counts = np.column_stack([counts[rows], added])
    return counts[counts.sum(axis=1) >= fewest]
