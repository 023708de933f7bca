"""Stages as a reliability network, evaluated at each instant through a decision diagram of workable size."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from statistics import fmean

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.structures.diagram import FAILS, WORKS, Diagram, DiagramTooLargeError
from sispipe.analysis.structures.structure import Stages, Structure, broadcast_down
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.errors import InputError
from sispipe.domain.study import SOURCE_NODE, TERMINAL_NODE, Arc, Study
from sispipe.domain.system.design import Design

# The size of a diagram depends on the order of the stages, so each order gets a small allowance before any a large one.
_STEP_ALLOWANCES = (20_000, 700_000)


class Network(Structure):
    def __init__(self, study: Study, grid: TimeGrid | None) -> None:
        super().__init__(study, grid)
        self.diagram = _checked_diagram(study)
        self.shared_grid = self._grid_for(study.function.stages)

    @property
    def has_parallel_stages(self) -> bool:
        return len(self.diagram.minimal_paths or ()) != 1

    @property
    def stage_order(self) -> Sequence[str]:
        return self.diagram.order

    def grid(self, stage: str) -> TimeGrid:
        return self.shared_grid

    def pfd(self, design: Design, stages: Stages, deadline: Deadline = NEVER) -> Floats:
        down = broadcast_down([stages[name] for name in self.diagram.order])
        return self.diagram.failure(down) @ self.shared_grid.weights

    def minimal_sets(self) -> tuple[list[frozenset[str]] | None, list[frozenset[str]] | None]:
        return self.diagram.minimal_paths, self.diagram.minimal_cuts


def _checked_diagram(study: Study) -> Diagram:
    diagram = _build(study)
    key = "architecture.arcs" if study.architecture.paths is None else "architecture.paths"
    if diagram.root == FAILS:
        raise InputError(
            f"{key}: node {TERMINAL_NODE} cannot be reached from node {SOURCE_NODE}. Arcs are directed: add the "
            "missing one as [from, to, stage]."
        )
    if diagram.root == WORKS:
        raise InputError(
            f"{key}: {SOURCE_NODE} reaches {TERMINAL_NODE} without any stage, so the function could never fail. Give "
            "those arcs their stages."
        )
    if diagram.idle_stages:
        raise InputError(
            f"{key}: no minimal path needs the stage {diagram.idle_stages[0]!r}. Put it on a path from {SOURCE_NODE} "
            f"to {TERMINAL_NODE}, or take it out of the study."
        )
    return diagram


def _build(study: Study) -> Diagram:
    paths, names = study.architecture.paths, [stage.name for stage in study.stages]
    arcs = _outward_from_source(study.architecture.arcs or ())
    hints = _orders_of_paths(paths) if paths else [[stage for _, _, stage in arcs if stage is not None]]
    orders = dict.fromkeys(tuple(dict.fromkeys([*hint, *names])) for hint in [hints[0], names, *hints[1:]])
    for max_steps in _STEP_ALLOWANCES:
        for order in orders:
            with suppress(DiagramTooLargeError):
                return (
                    Diagram.from_paths(paths, order, max_steps) if paths else Diagram.from_arcs(arcs, order, max_steps)
                )
    raise InputError(
        f"architecture: the network of {len(names)} stages is too entangled to solve exactly. List the stages in the "
        "catalog from source to terminal, or merge those in series into assemblies."
    )


def _orders_of_paths(paths: Sequence[Sequence[str]]) -> list[list[str]]:
    positions = defaultdict(list)
    for path in paths:
        for position, name in enumerate(path):
            positions[name].append((position + 0.5) / len(path))
    return [sorted(positions, key=lambda name: fmean(positions[name])), list(positions)]


def _outward_from_source(arcs: Sequence[Arc]) -> list[Arc]:
    """Return the arcs that the source can reach, breadth first."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[arc[0]].append(arc)
    ordered = leaving.pop(SOURCE_NODE, [])
    for _, end, _ in ordered:
        ordered.extend(leaving.pop(end, []))
    return ordered
