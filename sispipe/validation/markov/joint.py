"""The chance that several functions are all down at once, from the chains of their stages."""

from collections.abc import Mapping, Sequence

import numpy as np

from sispipe.domain.grouping import connected
from sispipe.domain.system.function import SafetyFunction, Subsystem, stages_of
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Hardware, StageHardware
from sispipe.validation.markov.solution import Course
from sispipe.validation.structures.traces import mask_of, none_down, with_outage

Blocks = Sequence[str | Subsystem]


def all_down(
    functions: Sequence[SafetyFunction], stages: Hardware, shocks: Mapping[Subsystem, StageHardware], course: Course
) -> float:
    """A shock between the stages of a subsystem puts them down for every function that uses them."""
    down = {name: course.down(stage) for name, stage in stages.items()}
    blocks = list(dict.fromkeys(block for function in functions for block in function.blocks))
    groups = [(tied, _functions_lost(functions, tied)) for tied in connected(blocks, stages_of)]
    mean = 0.0
    for piece in course.chains.pieces:
        function_sets = none_down(len(functions), piece.stop - piece.start)
        for tied, lost in groups:
            names = _stages_in(tied)
            stage_sets = none_down(len(names), piece.stop - piece.start)
            for place, name in enumerate(names):
                stage_sets = with_outage(stage_sets, frozenset({place}), down[name][piece])
            for subsystem in (block for block in tied if isinstance(block, Subsystem) and block in shocks):
                struck = np.add(*course.chains.down_sets(shocks[subsystem], piece))
                stage_sets = _united(stage_sets, _masks_among(names, subsystem.stages), struck)
            function_sets = _united(function_sets, lost, stage_sets)
        mean += float(function_sets[-1] @ course.weights[piece])
    return mean


def _stages_in(blocks: Blocks) -> list[str]:
    return list(dict.fromkeys(name for block in blocks for name in stages_of(block)))


def _functions_lost(functions: Sequence[SafetyFunction], tied: Blocks) -> list[int]:
    """Return, for each down set of these blocks' stages, the mask of the functions that it puts down."""
    names = _stages_in(tied)

    def is_lost(block: str | Subsystem, down_set: int) -> bool:
        working = sum(not down_set >> names.index(name) & 1 for name in stages_of(block))
        return working < (1 if isinstance(block, str) else block.vote or len(block.stages))

    own = [[block for block in function.blocks if block in tied] for function in functions]
    return [
        mask_of(place for place, blocks in enumerate(own) if any(is_lost(block, down_set) for block in blocks))
        for down_set in range(2 ** len(names))
    ]


def _masks_among(names: Sequence[str], members: Sequence[str]) -> list[int]:
    """Return each down set of the members as one of all the named stages."""
    return [
        mask_of(names.index(name) for place, name in enumerate(members) if down_set >> place & 1)
        for down_set in range(2 ** len(members))
    ]


def _united(down_sets: Floats, masks: Sequence[int], chances: Floats) -> Floats:
    """Return the down sets once one of the masks is down as well. Those exclude each other, and have these chances."""
    united = np.zeros_like(down_sets)
    for mask, chance in zip(masks, chances, strict=True):
        if chance.any():
            np.add.at(united, np.arange(len(down_sets)) | mask, down_sets * chance)
    return united
