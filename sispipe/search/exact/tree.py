"""Branch and bound on whole batches of nodes, in bounded memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.goals import Goal

State = tuple[np.ndarray, ...]

NOISE = 1e-11  # of a bound, relative to its terms; it only ever widens a search

_CELLS_PER_STEP = 400_000


@dataclass(frozen=True)
class Nodes:
    """By row. At the last level, `state[0]` holds the points of the finished designs."""

    state: State
    score: Floats  # lower is more promising
    parents: Indices  # rows of the level above
    choices: Indices

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, rows: Any) -> "Nodes":
        return Nodes(
            tuple(array[rows] for array in self.state), self.score[rows], self.parents[rows], self.choices[rows]
        )

    @classmethod
    def joined(cls, parts: Sequence["Nodes"]) -> "Nodes":
        if len(parts) == 1:
            return parts[0]
        state = tuple(map(np.concatenate, zip(*(part.state for part in parts), strict=True)))
        return cls(
            state,
            *(np.concatenate([getattr(part, name) for part in parts]) for name in ("score", "parents", "choices")),
        )


class Tree(Protocol):
    depth: int
    root: State  # the state of one node
    capacity: int  # how many nodes a level may hold before the search goes down with them

    def cells_per_node(self, level: int) -> int:
        """The size of the arrays that expanding one node takes."""

    def children(self, level: int, state: State) -> Nodes:
        """Those that could still lead to a design that the goal wants."""

    def without_dominated(self, nodes: Nodes) -> Nodes: ...

    def item(self, choices: list[int]) -> Any:
        """What the goal keeps of a design, given the choice at each level."""


def explore(tree: Tree, goal: Goal, deadline: Deadline, width: int | None = None) -> bool:
    """Offer the tree's designs to the goal. With `width`, each level keeps only its most promising nodes.

    Returns whether no node had to be dropped for that.
    """
    complete = True

    def batches_below(level: int, state: State) -> Iterator[Nodes]:
        nonlocal complete
        step = max(1, _CELLS_PER_STEP // tree.cells_per_node(level))
        is_last = level == tree.depth - 1
        held: list[Nodes] = []
        count = 0
        for start in range(0, len(state[0]), step):
            deadline.check()
            children = tree.children(level, tuple(array[start : start + step] for array in state))
            np.add(children.parents, start, out=children.parents)
            held.append(children)
            count += len(children)
            is_end = start + step >= len(state[0])
            if not count or not (is_last or is_end or count > tree.capacity):
                continue
            nodes = Nodes.joined(held) if is_last else tree.without_dominated(Nodes.joined(held))
            if width is not None and len(nodes) > width and not is_last:
                complete, nodes = False, nodes[np.argpartition(nodes.score, width)[:width]]
            if is_last or is_end or len(nodes) > max(tree.capacity // 2, width or 0):
                held, count = [], 0
                is_split = not is_last and len(nodes) * tree.cells_per_node(level + 1) > _CELLS_PER_STEP
                yield nodes[np.argsort(nodes.score)] if is_split else nodes
            else:
                held, count = [nodes], len(nodes)

    def choices_of(row: int) -> list[int]:
        choices = []
        for parents, chosen in reversed(trail):
            choices.append(int(chosen[row]))
            row = parents[row]
        return choices[::-1]

    pending = [batches_below(0, tree.root)]
    trail: list[tuple[Indices, Indices]] = []
    while pending:
        nodes = next(pending[-1], None)
        if nodes is None:
            pending.pop()
            continue
        trail[len(pending) - 1 :] = [(nodes.parents, nodes.choices)]
        if len(pending) == tree.depth:
            goal.offer(nodes.state[0], lambda row: tree.item(choices_of(row)))
        else:
            pending.append(batches_below(len(pending), nodes.state))
    return complete


def sums_after(values: Sequence[Floats]) -> Floats:
    """For each place, the sum of those that follow it."""
    return np.cumsum([np.zeros_like(values[0]), *values[:0:-1]], axis=0)[::-1]
