"""Series-parallel reduction: decisions that are in series or in parallel merge into one block before the search.

The rest of the network sees such a pair only through the chance that the pair is down, and never gets worse when that
falls. So the pairs of options that others dominate in that chance and in the amounts can be dropped. Nothing is merged
under a floor on the risk, where a safer pair may be the worse one, or over several instants.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.models.voting import either
from sispipe.analysis.structures.diagram import Diagram, DiagramTooLargeError
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive
from sispipe.search.dominance import non_dominated, pairs_within
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.stage_options.table import OptionTable

Paths = set[frozenset[str]]
Combine = Callable[..., Floats]  # two blocks' chances of being down into one

_IN_SERIES: Combine = either
_IN_PARALLEL: Combine = np.multiply
_MAX_PAIRS = 3_000_000
_MAX_PATHS = 5_000
_MAX_DIAGRAM_STEPS = 20_000
_MAX_DIAGRAM_GROWTH = 3


@dataclass(frozen=True)
class Block:
    """One or more decisions that the search takes at once, with their joint options."""

    names: tuple[str, ...]  # what the diagram calls it; twins give it several
    points: Floats
    down: Floats
    decisions: tuple[int, ...]
    picks: Indices  # by option and decision: the row in that decision's table

    def __len__(self) -> int:
        return len(self.points)


def reduced_network(tables: Sequence[OptionTable], archive: Archive, deadline: Deadline) -> tuple[list[Block], Diagram]:
    """The blocks in the order in which to decide them, and a diagram that asks about them in that order."""
    problem = archive.problem
    diagram = problem.network.diagram
    blocks = [
        Block(decision.names, table.points, table.down, (index,), np.arange(len(table))[:, None])
        for index, (decision, table) in enumerate(zip(problem.decisions, tables, strict=True))
    ]
    blocks.sort(key=lambda block: diagram.order.index(block.names[0]))
    if diagram.minimal_paths is None or len(diagram.minimal_paths) > _MAX_PATHS:
        return blocks, diagram
    merged, paths = blocks, set(diagram.minimal_paths)
    if not archive.risk_floor and len(problem.network.weights) == 1:
        while step := _merge_once(merged, paths, archive):
            deadline.check()
            merged, paths = step
    return _ordered(merged, paths) or (blocks, diagram)


def _merge_once(blocks: list[Block], paths: Paths, archive: Archive) -> tuple[list[Block], Paths] | None:
    """The network after merging the pair with the fewest joint options. None if no pair can be merged."""
    pairs = _mergeable_pairs(blocks, paths)
    if not pairs:
        return None
    combine, first, second = min(pairs, key=lambda pair: len(pair[1]) * len(pair[2]))
    if len(first) * len(second) > _MAX_PAIRS:
        return None
    others = [block for block in blocks if block is not first and block is not second]
    allowance = archive.ceilings - sum(block.points.min(axis=0) for block in others)
    merged = _merged(first, second, combine, allowance, archive)
    if len(merged) == 0:
        return None
    gone = second.names[0]
    paths = {path - {gone} for path in paths} if combine is _IN_SERIES else {path for path in paths if gone not in path}
    return [merged if block is first else block for block in blocks if block is not second], paths


def _mergeable_pairs(blocks: list[Block], paths: Paths) -> list[tuple[Combine, Block, Block]]:
    """Blocks in series lie on the same paths. Blocks in parallel stand in for each other on every path."""
    alike: dict[tuple[Combine, frozenset[frozenset[str]]], list[Block]] = defaultdict(list)
    for block in (block for block in blocks if len(block.names) == 1):
        through = [path for path in paths if block.names[0] in path]
        alike[_IN_SERIES, frozenset(through)].append(block)
        alike[_IN_PARALLEL, frozenset(path - {block.names[0]} for path in through)].append(block)
    return [(combine, *pair) for (combine, _), members in alike.items() for pair in combinations(members, 2)]


def _merged(first: Block, second: Block, combine: Combine, allowance: Floats, archive: Archive) -> Block:
    amounts = [column for column in archive.compared_columns if column != RISK_COLUMN]
    left, right = pairs_within(first.points[:, amounts], second.points[:, amounts], allowance[amounts])
    points, down = first.points[left] + second.points[right], combine(first.down[left], second.down[right])
    kept = non_dominated(np.column_stack([down, points[:, amounts]]), archive.ranks)
    picks = np.column_stack([first.picks[left[kept]], second.picks[right[kept]]])
    return Block(first.names, points[kept], down[kept], first.decisions + second.decisions, picks)


def _ordered(blocks: list[Block], paths: Paths) -> tuple[list[Block], Diagram] | None:
    """By importance, unless that diagram is much larger than the one in the given order. None if both are too large."""
    candidates = []
    for order in (_by_importance(blocks, paths), blocks):
        with suppress(DiagramTooLargeError):
            names = [name for block in order for name in block.names]
            candidates.append((order, Diagram.from_paths(paths, names, _MAX_DIAGRAM_STEPS)))
    small_enough = (each for each in candidates if each[1].size <= _MAX_DIAGRAM_GROWTH * candidates[-1][1].size)
    return next(small_enough, None)


def _by_importance(blocks: list[Block], paths: Paths) -> list[Block]:
    """Blocks on many short paths first: settling them tightens the bound soonest."""
    return sorted(
        blocks, key=lambda block: -sum(0.5 ** len(path) for path in paths if not path.isdisjoint(block.names))
    )
