"""A network taken apart by factoring: pick a stage, and solve what is left with that stage down and with it up."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sispipe.domain.deadline import Deadline
from sispipe.domain.study import SOURCE_NODE, TERMINAL_NODE, Arc

_DOWN, _UP = 0, 1

# Within this module a stage is its number in the order of factoring.
_Paths = frozenset[int]  # each path is a bit mask of its stages
_Arcs = frozenset[tuple[Hashable, Hashable, int | None]]
_Split = int | tuple[int, Any, Any]  # an outcome, or a stage and what is left if it is down and if it is up


class Step(NamedTuple):
    """It leads to other steps or to an outcome, by number: 0 is down, 1 is up, and 2 is the first step."""

    stage: str
    if_down: int
    if_up: int


@dataclass(frozen=True)
class Factoring:
    steps: Sequence[Step]  # each leads only to earlier ones
    start: int


def factored_paths(paths: Sequence[Sequence[str]], order: Sequence[str], deadline: Deadline) -> Factoring:
    bit = {name: 1 << number for number, name in enumerate(order)}
    return _factored(order, _minimal([sum({bit[name] for name in path}) for path in paths]), _split_paths, deadline)


def factored_arcs(arcs: Sequence[Arc], order: Sequence[str], deadline: Deadline) -> Factoring:
    numbers = {name: number for number, name in enumerate(order)}
    numbered = frozenset((start, end, None if name is None else numbers[name]) for start, end, name in arcs)
    return _factored(order, _reduced(numbered), _split_arcs, deadline)


def _factored(order: Sequence[str], whole: Hashable, split: Callable[[Any], _Split], deadline: Deadline) -> Factoring:
    steps: list[Step] = []
    solved: dict[Hashable, int] = {}

    def solve(rest: Hashable) -> int:
        if rest not in solved:
            deadline.check()
            parts = split(rest)
            if isinstance(parts, int):
                solved[rest] = parts
            else:
                stage, if_down, if_up = parts
                steps.append(Step(order[stage], solve(if_down), solve(if_up)))
                solved[rest] = len(steps) + 1
        return solved[rest]

    start = solve(whole)
    return Factoring(steps, start)


def _split_paths(paths: _Paths) -> _Split:
    if not paths or 0 in paths:  # no path is left, or one needs no further stage
        return _UP if paths else _DOWN
    first_bit = min(map(_lowest_bit, paths))
    avoiding = frozenset(path for path in paths if not path & first_bit)
    shortened = [path ^ first_bit for path in paths if path & first_bit]
    return first_bit.bit_length() - 1, avoiding, _minimal([*shortened, *avoiding])


def _minimal(paths: Sequence[int]) -> _Paths:
    """Drop the paths that contain another. A prefix tree of those kept so far makes that quick to tell."""
    tree: dict[int, Any] = {}

    def contains_one(path: int, branch: dict[int, Any]) -> bool:
        return not branch or any(bit & path and contains_one(path, twig) for bit, twig in branch.items())

    kept: list[int] = []
    for path in sorted(set(paths), key=int.bit_count):
        if not (kept and contains_one(path, tree)):
            kept.append(path)
            branch, rest = tree, path
            while rest:
                bit = _lowest_bit(rest)
                branch, rest = branch.setdefault(bit, {}), rest ^ bit
    return frozenset(kept)


def _lowest_bit(mask: int) -> int:
    return mask & -mask


def _split_arcs(arcs: _Arcs | None) -> _Split:
    if not arcs:
        return _UP if arcs is None else _DOWN
    first = min(stage for start, _, stage in arcs if start == SOURCE_NODE and stage is not None)
    others = frozenset(arc for arc in arcs if arc[2] != first)
    never_failing = {(start, end, None) for start, end, _ in arcs - others}
    return first, _reduced(others), _reduced(others | never_failing)


def _reduced(arcs: _Arcs) -> _Arcs | None:
    """Merge into the source all that it surely reaches, and drop useless arcs. Return None if it reaches the end."""
    sure = _reached(SOURCE_NODE, [(start, end) for start, end, stage in arcs if stage is None])
    if TERMINAL_NODE in sure:
        return None
    merged = {(SOURCE_NODE if start in sure else start, end, stage) for start, end, stage in arcs if end not in sure}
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
