"""Depth-first branch and bound on whole batches of nodes, which keeps NumPy busy and memory bounded.

It relies on the `Tree` to drop a node only if no design below it could enter the archive; every other leaf is offered.
Given a beam width it is a beam search, which finds incumbents quickly, and proves nothing once the beam drops a node.
Branch and bound is surveyed by Lawler and Wood (1966).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive

State = tuple[np.ndarray, ...]  # arrays with one row for each node

_CELLS_PER_STEP = 400_000


@dataclass(frozen=True)
class Nodes:
    """A row is one node. At the last level, `state[0]` holds the points of the finished designs."""

    state: State
    score: Floats  # lower is more promising
    parents: Indices  # rows of the level above
    branches: Indices  # what was chosen to get here from the parent

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, rows: Any) -> "Nodes":
        state = tuple(array[rows] for array in self.state)
        return Nodes(state, self.score[rows], self.parents[rows], self.branches[rows])

    @classmethod
    def joined(cls, parts: Sequence["Nodes"]) -> "Nodes":
        if len(parts) == 1:
            return parts[0]
        state = tuple(map(np.concatenate, zip(*(part.state for part in parts), strict=True)))
        others = zip(*((part.score, part.parents, part.branches) for part in parts), strict=True)
        return cls(state, *map(np.concatenate, others))


class Tree(Protocol):
    depth: int
    root: State  # the state of one node
    capacity: int  # how many nodes a level may hold before the search goes down with them

    def cells_per_node(self, level: int) -> int:
        """Return the size of the arrays that expanding one node takes."""

    def children(self, level: int, state: State) -> Nodes:
        """Return those that could still lead to a design that the archive admits."""

    def without_dominated(self, nodes: Nodes) -> Nodes:
        """Drop the nodes that enough others of the same level can replace."""

    def solution(self, branches: list[int]) -> Any:
        """Return what the archive keeps of a design, given the branch taken at each level."""


def branch_and_bound(tree: Tree, archive: Archive, deadline: Deadline, beam_width: int | None = None) -> bool:
    """Offer the tree's designs to the archive, and return whether that was complete, as it is without a beam."""
    search = _DepthFirst(tree, archive, deadline, beam_width)
    search.run()
    return search.complete


class _DepthFirst:
    def __init__(self, tree: Tree, archive: Archive, deadline: Deadline, beam_width: int | None) -> None:
        self._tree, self._archive, self._deadline, self._beam_width = tree, archive, deadline, beam_width
        self._path: list[tuple[Indices, Indices]] = []  # by level: the parents and branches of the current batch
        self.complete = True

    def run(self) -> None:
        """A stack stands in for recursion, as a tree may have thousands of levels."""
        stack = [self._batches(0, self._tree.root)]
        while stack:
            nodes = next(stack[-1], None)
            if nodes is None:
                stack.pop()
                continue
            self._path[len(stack) - 1 :] = [(nodes.parents, nodes.branches)]
            if len(stack) == self._tree.depth:
                self._archive.offer(nodes.state[0], self._solution_at)
            else:
                stack.append(self._batches(len(stack), nodes.state))

    def _batches(self, level: int, state: State) -> Iterator[Nodes]:
        """Yield the nodes' children. Leaves come at once, so that each new incumbent prunes those that follow."""
        if level == self._tree.depth - 1:
            return (leaves for leaves, _ in self._expansions(level, state) if len(leaves))
        return self._inner_batches(level, state)

    def _inner_batches(self, level: int, state: State) -> Iterator[Nodes]:
        """Children are collected up to the tree's capacity, since dominance prunes more in a larger batch."""
        collected: list[Nodes] = []
        count = 0
        for children, is_last in self._expansions(level, state):
            collected.append(children)
            count += len(children)
            if count and (is_last or count > self._tree.capacity):
                nodes = self._within_beam(self._tree.without_dominated(Nodes.joined(collected)))
                if is_last or len(nodes) > max(self._tree.capacity // 2, self._beam_width or 0):
                    collected, count = [], 0
                    yield self._promising_first(level + 1, nodes)
                else:
                    collected, count = [nodes], len(nodes)

    def _expansions(self, level: int, state: State) -> Iterator[tuple[Nodes, bool]]:
        """Return the children of a few nodes at a time, and whether those are the last."""
        step, count = max(1, _CELLS_PER_STEP // self._tree.cells_per_node(level)), len(state[0])
        for start in range(0, count, step):
            self._deadline.check()
            children = self._tree.children(level, tuple(array[start : start + step] for array in state))
            np.add(children.parents, start, out=children.parents)
            yield children, start + step >= count

    def _within_beam(self, nodes: Nodes) -> Nodes:
        width = self._beam_width
        if width is None or len(nodes) <= width:
            return nodes
        self.complete = False
        return nodes[np.argpartition(nodes.score, width)[:width]]

    def _promising_first(self, level: int, nodes: Nodes) -> Nodes:
        """The order matters only if the nodes take several steps to expand."""
        takes_several_steps = len(nodes) * self._tree.cells_per_node(level) > _CELLS_PER_STEP
        return nodes[np.argsort(nodes.score)] if takes_several_steps else nodes

    def _solution_at(self, row: int) -> Any:
        taken = []
        for parents, branches in reversed(self._path):
            taken.append(int(branches[row]))
            row = parents[row]
        return self._tree.solution(taken[::-1])


def sums_after(values: Sequence[Floats]) -> Floats:
    return np.cumsum([np.zeros_like(values[0]), *values[:0:-1]], axis=0)[::-1]
