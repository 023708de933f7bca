"""When the function works, by factoring: take one element, and solve what is left with it up and with it down."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design, Link
from sispipe.domain.study import SOURCE_NODE, TERMINAL_NODE, Study
from sispipe.validation.channels import Hardware
from sispipe.validation.markov.chain import Floats

# A stage's name. With wiring it is (stage, number), which counts the stage's channels and then its shocks.
Element = Hashable

_DOWN, _UP = 0, 1
_CELLS_PER_PASS = 5_000_000

_Arcs = frozenset[tuple[Hashable, Hashable, int | None]]
_Split = Callable[[Any], int | tuple[int, Any, Any]]  # an outcome, or an element and what is left if it is down and up


@dataclass(frozen=True)
class Structure:
    elements: Sequence[Element]
    # Each step names an element and where its being down and up lead: 0 and 1 are the outcomes, 2 is the first step.
    steps: Sequence[tuple[int, int, int]]
    start: int

    def down(self, element_down: Mapping[Element, Floats]) -> Floats:
        """The probability that the function is down, for independent elements."""
        return self.down_and_frequency(element_down, None, Deadline(math.inf))[0]

    def down_and_frequency(
        self, element_down: Mapping[Element, Floats], frequency: Mapping[Element, Floats] | None, deadline: Deadline
    ) -> tuple[Floats, Floats]:
        """Also how often the function goes down, given how often each element does."""
        size, stride = len(element_down[self.elements[0]]), max(1, _CELLS_PER_PASS // (len(self.steps) + 2))
        down, losses = np.zeros(size), np.zeros(size)
        for part in (slice(start, start + stride) for start in range(0, size, stride)):
            deadline.check()
            values: list[Any] = [1.0, 0.0]
            slopes: list[Any] = [0.0, 0.0]
            for element, if_down, if_up in self.steps:
                chance = element_down[self.elements[element]][part]
                values.append(chance * values[if_down] + (1 - chance) * values[if_up])
                if frequency is not None:
                    own = frequency[self.elements[element]][part] * (values[if_down] - values[if_up])
                    slopes.append(own + chance * slopes[if_down] + (1 - chance) * slopes[if_up])
            down[part], losses[part] = values[self.start], 0.0 if frequency is None else slopes[self.start]
        return down, losses


def structure_of(study: Study, design: Design, hardware: Hardware, stage_order: Sequence[str]) -> Structure:
    names = list(stage_order or design.stages)
    place = {name: index for index, name in enumerate(names)}
    architecture = study.architecture
    if design.links is not None:
        return _wired(design.links, hardware)
    if architecture.paths is not None:
        paths = [sum({1 << place[name] for name in path}) for path in architecture.paths]
        return _factored(names, _minimal(paths), _split_paths)
    if architecture.arcs is not None:
        arcs = frozenset((start, end, None if name is None else place[name]) for start, end, name in architecture.arcs)
        return _factored(names, _settled(arcs), _split_arcs)
    return Structure(names, [(index, _DOWN, index + 1) for index in range(len(names))], len(names) + 1)


def _wired(links: Sequence[Link], hardware: Hardware) -> Structure:
    """A signal passes a unit if neither a shock that strikes it nor the unit itself has failed."""
    elements: list[Element] = []
    arcs: list[tuple[Hashable, Hashable, int | None]] = [(start, (end, 0), None) for start, end in links]
    for name, stage in hardware.items():
        units = [(name, place) for place in range(len(stage.channels))]
        shocks = {(name, len(units) + index): shock for index, shock in enumerate(stage.shocks)}
        elements += [*shocks, *units]
        for unit in units:
            in_series = [*(element for element, shock in shocks.items() if unit[1] in shock.places), unit]
            nodes = [*((unit, step) for step in range(len(in_series))), unit]
            arcs += zip(nodes, nodes[1:], map(elements.index, in_series), strict=False)
    first, *_, last = hardware
    arcs += [(SOURCE_NODE, ((first, place), 0), None) for place in range(len(hardware[first].channels))]
    arcs += [((last, place), TERMINAL_NODE, None) for place in range(len(hardware[last].channels))]
    return _factored(elements, _settled(frozenset(arcs)), _split_arcs)


def _factored(elements: Sequence[Element], whole: Hashable, split: _Split) -> Structure:
    steps: list[tuple[int, int, int]] = []
    solved: dict[Hashable, int] = {}

    def solve(rest: Hashable) -> int:
        if rest not in solved:
            parts = split(rest)
            if not isinstance(parts, int):
                steps.append((parts[0], solve(parts[1]), solve(parts[2])))
            solved[rest] = parts if isinstance(parts, int) else len(steps) + 1
        return solved[rest]

    start = solve(whole)
    return Structure(elements, steps, start)


def _split_paths(paths: frozenset[int]) -> int | tuple[int, Any, Any]:
    if not paths or 0 in paths:
        return _UP if paths else _DOWN
    bit = min(path & -path for path in paths)
    without = frozenset(path for path in paths if not path & bit)
    shortened = [path ^ bit for path in paths if path & bit]
    return bit.bit_length() - 1, without, _minimal([*shortened, *without])


def _minimal(paths: Sequence[int]) -> frozenset[int]:
    """Without the paths that contain another. Those kept so far hang in a tree, by element."""
    tree: dict[int, Any] = {}

    def holds_one(branch: dict[int, Any], path: int) -> bool:
        return not branch or any(bit & path and holds_one(twig, path) for bit, twig in branch.items())

    kept: list[int] = []
    for path in sorted(set(paths), key=int.bit_count):
        if not (kept and holds_one(tree, path)):
            kept.append(path)
            branch, rest = tree, path
            while rest:
                branch, rest = branch.setdefault(rest & -rest, {}), rest & (rest - 1)
    return frozenset(kept)


def _split_arcs(arcs: _Arcs | None) -> int | tuple[int, Any, Any]:
    if not arcs:
        return _UP if arcs is None else _DOWN
    element = min(label for start, _, label in arcs if start == SOURCE_NODE and label is not None)
    without = frozenset(arc for arc in arcs if arc[2] != element)
    return element, _settled(without), _settled(without | {(start, end, None) for start, end, label in arcs - without})


def _settled(arcs: _Arcs) -> _Arcs | None:
    """Merges into the source all that it surely reaches, and drops useless arcs. None if it reaches the terminal."""
    sure = _reached(SOURCE_NODE, [(start, end) for start, end, label in arcs if label is None])
    if TERMINAL_NODE in sure:
        return None
    merged = {(SOURCE_NODE if start in sure else start, end, label) for start, end, label in arcs if end not in sure}
    ahead = _reached(SOURCE_NODE, [(start, end) for start, end, _ in merged])
    behind = _reached(TERMINAL_NODE, [(end, start) for start, end, _ in merged])
    return frozenset(arc for arc in merged if arc[0] in ahead and arc[1] in behind)


def _reached(origin: Hashable, arcs: Sequence[tuple[Hashable, Hashable]]) -> set[Hashable]:
    leaving = defaultdict(list)
    for start, end in arcs:
        leaving[start].append(end)
    reached = [origin]
    for node in reached:
        reached += leaving.pop(node, [])
    return set(reached)
