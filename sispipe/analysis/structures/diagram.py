"""A network as a binary decision diagram: built once, then evaluated for many designs at a time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.study import SOURCE_NODE, TERMINAL_NODE, Arc

FAILS, WORKS = 0, 1
MAX_LISTED_SETS = 50_000
_MAX_CELLS = 4_000_000


class DiagramTooLargeError(Exception):
    pass


@dataclass(frozen=True)
class Layer:
    """It says where each node of a layer leads in the next. In every layer the nodes 0 and 1 are FAILS and WORKS."""

    if_down: Indices
    if_up: Indices


@dataclass(frozen=True)
class Diagram:
    order: tuple[str, ...]  # the stage that each layer asks about
    layers: tuple[Layer, ...]
    root: int  # in the first layer

    @classmethod
    def from_paths(cls, paths: Iterable[Iterable[str]], order: Sequence[str], max_steps: int) -> "Diagram":
        builder = _Builder(order, max_steps)
        bit = {name: 1 << level for level, name in enumerate(order)}
        return builder.diagram(builder.any_path([sum({bit[name] for name in path}) for path in paths], 0))

    @classmethod
    def from_arcs(cls, arcs: Sequence[Arc], order: Sequence[str], max_steps: int) -> "Diagram":
        builder = _Builder(order, max_steps)
        return builder.diagram(builder.reaches_terminal(arcs))

    @cached_property
    def size(self) -> int:
        return sum(len(layer.if_up) for layer in self.layers)

    @property
    def narrows(self) -> bool:
        """It is true if some layer halfway down has only one open node, as where two parts are in series."""
        return any(len(layer.if_up) == WORKS + 2 for layer in self.layers[2:-2])

    @property
    def idle_stages(self) -> list[str]:
        """These are the stages whose state never matters."""
        return [
            name for name, layer in zip(self.order, self.layers, strict=True) if (layer.if_up == layer.if_down).all()
        ]

    def failure(self, stage_down: Sequence[Floats]) -> Floats:
        """Return the exact failure probability, given that of each stage in `order`, as arrays of one shape.

        It is a sum of products of probabilities, so a tiny result keeps its relative accuracy.
        """
        down = np.reshape(stage_down, (len(self.order), -1))
        step = max(1, _MAX_CELLS // max(len(layer.if_up) for layer in self.layers))
        pieces = []
        for start in range(0, down.shape[1], step):
            failure = np.array([[1.0], [0.0]])
            for layer, probability in zip(self.layers[::-1], down[::-1, start : start + step], strict=True):
                failure = failure[layer.if_down] * probability + failure[layer.if_up] * (1 - probability)
            pieces.append(failure[self.root])
        return np.concatenate(pieces).reshape(np.shape(stage_down[0]))

    @cached_property
    def minimal_paths(self) -> list[frozenset[str]] | None:
        """They are None if there are more than MAX_LISTED_SETS."""
        return self._minimal_sets(WORKS, lambda layer: (layer.if_up, layer.if_down))

    @cached_property
    def minimal_cuts(self) -> list[frozenset[str]] | None:
        return self._minimal_sets(FAILS, lambda layer: (layer.if_down, layer.if_up))

    def _minimal_sets(
        self, end: int, branches: Callable[[Layer], tuple[Indices, Indices]]
    ) -> list[frozenset[str]] | None:
        # In a monotone function, a set that is minimal with a stage stays so unless it is also minimal without it.
        sets: list[frozenset[int]] = [frozenset({0} if node == end else ()) for node in (FAILS, WORKS)]
        for level in reversed(range(len(self.layers))):
            with_stage, without_stage = branches(self.layers[level])
            earlier, held = [], 0
            for taken, left in zip(with_stage.tolist(), without_stage.tolist(), strict=True):
                earlier.append(sets[left] | {members | 1 << level for members in sets[taken] - sets[left]})
                held += len(earlier[-1])
                if len(earlier[-1]) > MAX_LISTED_SETS or held > 20 * MAX_LISTED_SETS:
                    return None
            sets = earlier
        return [
            frozenset(name for level, name in enumerate(self.order) if members >> level & 1)
            for members in sorted(sets[self.root])
        ]


class _Builder:
    """It grows a reduced ordered binary decision diagram (Bryant, 1986) by AND and OR."""

    def __init__(self, order: Sequence[str], max_steps: int) -> None:
        self._order, self._max_steps = tuple(order), max_steps
        self._nodes = [(len(order), FAILS, FAILS), (len(order), WORKS, WORKS)]  # level, if down, if up
        self._known: dict[tuple[int, int, int], int] = {}
        self._combined: dict[tuple[int, int, int], int] = {}

    def any_path(self, paths: list[int], level: int) -> int:
        """Return the node that works if any path does. Paths are bit sets of the levels from `level` on."""
        if not paths or 0 in paths:
            return WORKS if paths else FAILS
        bit = 1 << level
        without = self.any_path([path for path in paths if not path & bit], level + 1)
        through = self.any_path([path ^ bit for path in paths if path & bit], level + 1)
        return self._node(level, without, self._combine(WORKS, without, through))

    def reaches_terminal(self, arcs: Sequence[Arc]) -> int:
        works = {name: self._node(level, FAILS, WORKS) for level, name in enumerate(self._order)}
        reaches = {TERMINAL_NODE: WORKS}
        changed = True
        while changed:
            changed = False
            for start, end, stage in reversed(arcs):
                onward = self._combine(FAILS, reaches.get(end, FAILS), WORKS if stage is None else works[stage])
                before = reaches.get(start, FAILS)
                reaches[start] = self._combine(WORKS, before, onward)
                changed |= reaches[start] != before
        return reaches.get(SOURCE_NODE, FAILS)

    def diagram(self, root: int) -> Diagram:
        layers = []
        places = {FAILS: FAILS, WORKS: WORKS}
        root_place = places.setdefault(root, len(places))
        for level in range(len(self._order)):
            following = {FAILS: FAILS, WORKS: WORKS}
            children = [self._branches(node, level) for node in places]
            leads = np.array([[following.setdefault(child, len(following)) for child in pair] for pair in children])
            layers.append(Layer(leads[:, 0], leads[:, 1]))
            places = following
        return Diagram(self._order, tuple(layers), root_place)

    def _branches(self, node: int, level: int) -> tuple[int, int]:
        own_level, if_down, if_up = self._nodes[node]
        return (if_down, if_up) if own_level == level else (node, node)

    def _node(self, level: int, if_down: int, if_up: int) -> int:
        if if_down == if_up:
            return if_down
        key = (level, if_down, if_up)
        if key not in self._known:
            self._known[key] = len(self._nodes)
            self._nodes.append(key)
        return self._known[key]

    def _combine(self, decisive: int, first: int, second: int) -> int:
        """Return the OR of two nodes if WORKS is decisive, and their AND if FAILS is."""
        if first > second:
            first, second = second, first
        if first <= WORKS or first == second:
            return decisive if first == decisive else second
        key = (decisive, first, second)
        if key not in self._combined:
            if len(self._combined) > self._max_steps:
                raise DiagramTooLargeError
            level = min(self._nodes[first][0], self._nodes[second][0])
            (down_1, up_1), (down_2, up_2) = self._branches(first, level), self._branches(second, level)
            self._combined[key] = self._node(
                level, self._combine(decisive, down_1, down_2), self._combine(decisive, up_1, up_2)
            )
        return self._combined[key]
