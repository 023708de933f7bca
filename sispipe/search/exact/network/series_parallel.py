"""Series-parallel reduction: decisions that are in series or in parallel merge into one module before the search.

The rest of the network sees such a pair only through the chance that the pair is down, and never gets worse when that
falls. So the pairs of options that others dominate in that chance and in the amounts can be dropped. Nothing is merged
under a floor on the risk, where a safer pair may be the worse one, or over several instants. Modules are described by
Birnbaum and Esary (1965).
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
from sispipe.search.stage_options.option_table import OptionTable

Paths = set[frozenset[str]]
Combine = Callable[..., Floats]  # two modules' chances of being down into one

_IN_SERIES: Combine = either
_IN_PARALLEL: Combine = np.multiply
_MAX_PAIRS = 3_000_000
_MAX_PATHS = 5_000
_MAX_DIAGRAM_STEPS = 20_000
_MAX_DIAGRAM_GROWTH = 3


@dataclass(frozen=True)
class Module:
    names: tuple[str, ...]  # what the diagram calls it; twins give it several
    points: Floats
    down: Floats
    decisions: tuple[int, ...]
    picks: Indices  # by option and decision: the row in that decision's table

    def __len__(self) -> int:
        return len(self.points)


def reduced_network(
    tables: Sequence[OptionTable], archive: Archive, deadline: Deadline
) -> tuple[list[Module], Diagram]:
    """Return the modules in the order in which to decide them, and a diagram that asks about them in that order."""
    problem = archive.problem
    diagram = problem.network.diagram
    modules = [
        Module(decision.names, table.points, table.down, (index,), np.arange(len(table))[:, None])
        for index, (decision, table) in enumerate(zip(problem.decisions, tables, strict=True))
    ]
    modules.sort(key=lambda module: diagram.order.index(module.names[0]))
    if diagram.minimal_paths is None or len(diagram.minimal_paths) > _MAX_PATHS:
        return modules, diagram
    merged, paths = modules, set(diagram.minimal_paths)
    if not archive.risk_floor and len(problem.network.weights) == 1:
        while step := _merge_once(merged, paths, archive):
            deadline.check()
            merged, paths = step
    return _ordered(merged, paths) or (modules, diagram)


def _merge_once(modules: list[Module], paths: Paths, archive: Archive) -> tuple[list[Module], Paths] | None:
    """Return the network after merging the pair with the fewest joint options, or None if no pair can be merged."""
    pairs = _mergeable_pairs(modules, paths)
    if not pairs:
        return None
    combine, first, second = min(pairs, key=lambda pair: len(pair[1]) * len(pair[2]))
    if len(first) * len(second) > _MAX_PAIRS:
        return None
    others = [module for module in modules if module is not first and module is not second]
    available = archive.ceilings - sum(module.points.min(axis=0) for module in others)
    merged = _merged(first, second, combine, available, archive)
    if len(merged) == 0:
        return None
    gone = second.names[0]
    paths = {path - {gone} for path in paths} if combine is _IN_SERIES else {path for path in paths if gone not in path}
    return [merged if module is first else module for module in modules if module is not second], paths


def _mergeable_pairs(modules: list[Module], paths: Paths) -> list[tuple[Combine, Module, Module]]:
    """Modules in series lie on the same paths. Modules in parallel stand in for each other on every path."""
    alike: dict[tuple[Combine, frozenset[frozenset[str]]], list[Module]] = defaultdict(list)
    for module in (module for module in modules if len(module.names) == 1):
        through = [path for path in paths if module.names[0] in path]
        alike[_IN_SERIES, frozenset(through)].append(module)
        alike[_IN_PARALLEL, frozenset(path - {module.names[0]} for path in through)].append(module)
    return [(combine, *pair) for (combine, _), members in alike.items() for pair in combinations(members, 2)]


def _merged(first: Module, second: Module, combine: Combine, available: Floats, archive: Archive) -> Module:
    amounts = [column for column in archive.compared_columns if column != RISK_COLUMN]
    left, right = pairs_within(first.points[:, amounts], second.points[:, amounts], available[amounts])
    points, down = first.points[left] + second.points[right], combine(first.down[left], second.down[right])
    kept = non_dominated(np.column_stack([down, points[:, amounts]]), archive.ranks)
    picks = np.column_stack([first.picks[left[kept]], second.picks[right[kept]]])
    return Module(first.names, points[kept], down[kept], first.decisions + second.decisions, picks)


def _ordered(modules: list[Module], paths: Paths) -> tuple[list[Module], Diagram] | None:
    """Order the modules by importance, unless that makes the diagram much larger. Return None if none is small."""
    candidates = []
    for order in (_by_importance(modules, paths), modules):
        with suppress(DiagramTooLargeError):
            names = [name for module in order for name in module.names]
            candidates.append((order, Diagram.from_paths(paths, names, _MAX_DIAGRAM_STEPS)))
    small_enough = (each for each in candidates if each[1].size <= _MAX_DIAGRAM_GROWTH * candidates[-1][1].size)
    return next(small_enough, None)


def _by_importance(modules: list[Module], paths: Paths) -> list[Module]:
    """Put the modules on many short paths first, since settling them tightens the bound soonest."""
    return sorted(
        modules, key=lambda module: -sum(0.5 ** len(path) for path in paths if not path.isdisjoint(module.names))
    )
