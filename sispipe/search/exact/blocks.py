"""A network made smaller before it is searched: groups in series or in parallel merge into one block."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.voting import either
from sispipe.analysis.structures.diagram import Diagram, DiagramTooLargeError
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import pairs_within, undominated
from sispipe.search.goals import Goal
from sispipe.search.problem import RISK
from sispipe.search.stage_options.options import Options

Paths = set[frozenset[str]]
Combine = Callable[..., Floats]  # two blocks' failure probabilities into one

_MOST_PAIRS = 3_000_000
_MOST_PATHS = 5_000
_MOST_STEPS = 20_000
_MOST_GROWTH = 3


@dataclass(frozen=True)
class Block:
    names: tuple[str, ...]  # the variables of the diagram that share its choice
    points: Floats
    down: Floats
    groups: tuple[int, ...]
    picks: np.ndarray  # by option and group: the row in that group's table

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Block":
        return Block(self.names, self.points[rows], self.down[rows], self.groups, self.picks[rows])


def reduced_network(tables: Sequence[Options], goal: Goal, deadline: Deadline) -> tuple[list[Block], Diagram]:
    """The blocks in the order in which to decide them, and a diagram that asks about them in that order."""
    problem = goal.problem
    diagram = problem.evaluator.diagram
    assert diagram is not None
    blocks = [
        Block(group.names, table.points, table.down, (place,), np.arange(len(table))[:, None])
        for place, (group, table) in enumerate(zip(problem.groups, tables, strict=True))
    ]
    blocks.sort(key=lambda block: diagram.order.index(block.names[0]))
    listed = diagram.minimal_paths
    if listed is None or len(listed) > _MOST_PATHS:
        return blocks, diagram
    paths, merged = set(listed), blocks
    if not goal.risk_floor and len(problem.evaluator.weights) == 1:
        while step := _merge_once(merged, paths, goal):
            deadline.check()
            merged, paths = step
    plans = []
    for order in (_by_importance(merged, paths), merged):
        with suppress(DiagramTooLargeError):
            names = [name for block in order for name in block.names]
            plans.append((order, Diagram.from_paths(paths, names, _MOST_STEPS)))
    # Importance is worth a somewhat wider diagram, but not one that has lost the network's own order.
    affordable = [plan for plan in plans if plan[1].size <= _MOST_GROWTH * plans[-1][1].size]
    return affordable[0] if affordable else (blocks, diagram)


def _merge_once(blocks: list[Block], paths: Paths, goal: Goal) -> tuple[list[Block], Paths] | None:
    """Blocks in series lie on the same paths. Blocks in parallel stand in for each other on every path."""
    alike: dict[tuple[Combine, frozenset[frozenset[str]]], list[Block]] = defaultdict(list)
    for block in (block for block in blocks if len(block.names) == 1):
        through = [path for path in paths if block.names[0] in path]
        alike[either, frozenset(through)].append(block)
        alike[np.multiply, frozenset(path - {block.names[0]} for path in through)].append(block)
    pairs = [(combine, *pair) for (combine, _), members in alike.items() for pair in combinations(members, 2)]
    if not pairs:
        return None
    combine, first, second = min(pairs, key=lambda pair: len(pair[1]) * len(pair[2]))
    if len(first) * len(second) > _MOST_PAIRS:
        return None
    others = [block for block in blocks if block is not first and block is not second]
    room = goal.ceilings - sum(block.points.min(axis=0) for block in others)
    merged = _merged(first, second, combine, room, goal)
    gone = second.names[0]
    paths = {path - {gone} for path in paths} if combine is either else {path for path in paths if gone not in path}
    if len(merged) == 0:
        return None
    return [merged if block is first else block for block in blocks if block is not second], paths


def _merged(first: Block, second: Block, combine: Combine, room: Floats, goal: Goal) -> Block:
    resources = [column for column in goal.columns if column != RISK]
    left, right = pairs_within(first.points[:, resources], second.points[:, resources], room[resources])
    points, down = first.points[left] + second.points[right], combine(first.down[left], second.down[right])
    kept = undominated(np.column_stack([down, points[:, resources]]), goal.layers)
    picks = np.column_stack([first.picks[left[kept]], second.picks[right[kept]]])
    return Block(first.names, points[kept], down[kept], first.groups + second.groups, picks)


def _by_importance(blocks: list[Block], paths: Paths) -> list[Block]:
    """Blocks on many short paths first: settling them tightens the bound soonest."""
    return sorted(
        blocks, key=lambda block: -sum(0.5 ** len(path) for path in paths if not path.isdisjoint(block.names))
    )
