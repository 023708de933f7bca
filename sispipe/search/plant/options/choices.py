"""A choice is what a plant decides at once: a stage, or all the stages that voted subsystems tie together.

A subsystem's figures are no sums over its stages, but every figure of a function or a plant is a sum over choices.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sispipe.domain.grouping import connected
from sispipe.domain.hazard import Hazard
from sispipe.domain.system.function import SafetyFunction, Subsystem, stages_of
from sispipe.domain.target import PFD

Block = str | Subsystem


class UseKey(NamedTuple):
    """Functions use a block alike if their targets agree in all that bears on its figures and its allowed options."""

    block: int  # the place among the choice's blocks
    needs_pfh: bool
    route: str
    demand: str
    sil: int
    limited: tuple[str, ...]  # the figures that the targets limit
    is_for_credit: bool = False  # True: no target asks for this SIL, but a hazard's split may


@dataclass(frozen=True)
class Choice:
    stages: tuple[str, ...]
    blocks: tuple[Block, ...]
    users: dict[UseKey, list[SafetyFunction]]

    @cached_property
    def shape(self) -> Hashable:
        """Choices have the same shape if their stages are used alike, whatever their names."""
        blocks = tuple(
            self.places(block) if isinstance(block, str) else (self.places(block), block.vote, block.beta)
            for block in self.blocks
        )
        return blocks, frozenset(self.users)

    @property
    def is_credited(self) -> bool:
        return any(use_key.is_for_credit for use_key in self.users)

    def places(self, block: Block) -> tuple[int, ...]:
        return tuple(map(self.stages.index, stages_of(block)))

    def use_keys_of(self, stage: str) -> list[UseKey]:
        return [use_key for use_key in self.users if stage in stages_of(self.blocks[use_key.block])]


def choices_of(functions: Iterable[SafetyFunction], credited: Collection[str], sils: Sequence[int]) -> list[Choice]:
    """The `credited` functions also use their blocks at each of these SILs."""
    uses: dict[Block, list[tuple[Any, SafetyFunction]]] = defaultdict(list)
    for function in functions:
        target = function.target
        limited = {limit.figure for limit in target.limits if limit.figure != PFD or limit.ceiling < 1}
        rules = target.needs_pfh, target.route, target.demand
        asked = [(*rules, target.integrity_sil, tuple(sorted(limited)), False)]
        asked += [(*rules, sil, (PFD,), True) for sil in sils if function.name in credited]
        for block in function.blocks:
            uses[block] += [(own, function) for own in asked]
    choices = []
    for blocks in connected(list(uses), stages_of):
        users = defaultdict(list)
        for place, block in enumerate(blocks):
            for asked, function in uses[block]:
                users[UseKey(place, *asked)].append(function)
        stages = dict.fromkeys(stage for block in blocks for stage in stages_of(block))
        choices.append(Choice(tuple(stages), tuple(blocks), dict(users)))
    return choices


def subplants_of(functions: Sequence[SafetyFunction], hazards: Iterable[Hazard]) -> list[list[SafetyFunction]]:
    """Split the functions into sets that share neither a stage nor a hazard."""
    ties: dict[str, list[Hashable]] = {function.name: [*function.stages] for function in functions}
    for place, hazard in enumerate(hazards):
        for name in hazard.functions:
            ties[name].append(place)
    return connected(functions, lambda function: ties[function.name])
