"""A choice is what a plant decides at once: a stage, or all the stages that voted subsystems tie together.

A subsystem's figures are no sums over its stages, but every figure of a function or a plant is a sum over choices.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sispipe.domain.system.function import SafetyFunction, Subsystem
from sispipe.domain.target import PFD, Target
from sispipe.search.plant.solvers.program import connected

Block = str | Subsystem


class View(NamedTuple):
    """All that a function's target decides about a block's figures, and about which options it allows."""

    needs_pfh: bool
    route: str
    demand: str
    sil: int
    limited: tuple[str, ...]  # the figures that it limits

    @classmethod
    def of(cls, target: Target) -> "View":
        binding = (limit for limit in target.limits if limit.figure != PFD or limit.ceiling < 1)
        limited = tuple(sorted({limit.figure for limit in binding}))
        return cls(target.needs_pfh, target.route, target.demand, target.integrity_sil, limited)


class Role(NamedTuple):
    """One way in which functions use some stages of a choice."""

    block: int  # the place among the choice's blocks
    view: View


@dataclass(frozen=True)
class Choice:
    stages: tuple[str, ...]
    blocks: tuple[Block, ...]
    users: dict[Role, list[SafetyFunction]]

    @cached_property
    def shape(self) -> Hashable:
        """How its stages are used, without their names."""
        blocks = tuple(
            self.places(block) if isinstance(block, str) else (self.places(block), block.vote, block.beta)
            for block in self.blocks
        )
        return blocks, frozenset(self.users)

    def places(self, block: Block) -> tuple[int, ...]:
        return tuple(map(self.stages.index, stages_of(block)))

    def roles_of(self, stage: str) -> list[Role]:
        return [role for role in self.users if stage in stages_of(self.blocks[role.block])]


def stages_of(block: Block) -> tuple[str, ...]:
    return (block,) if isinstance(block, str) else block.stages


def choices_of(functions: Iterable[SafetyFunction]) -> list[Choice]:
    uses: dict[Block, list[tuple[View, SafetyFunction]]] = defaultdict(list)
    for function in functions:
        view = View.of(function.target)
        for block in function.blocks:
            uses[block].append((view, function))
    choices = []
    for blocks in connected(list(uses), stages_of):
        users = defaultdict(list)
        for place, block in enumerate(blocks):
            for view, function in uses[block]:
                users[Role(place, view)].append(function)
        stages = dict.fromkeys(stage for block in blocks for stage in stages_of(block))
        choices.append(Choice(tuple(stages), tuple(blocks), dict(users)))
    return choices


def groups_of(functions: Sequence[SafetyFunction]) -> list[list[SafetyFunction]]:
    """Functions of different groups share no stage."""
    return connected(functions, lambda function: function.stages)
