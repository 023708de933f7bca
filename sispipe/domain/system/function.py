"""A safety function: the stages and subsystems that must all work to meet one target."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from sispipe.domain.target import Target


@dataclass(frozen=True)
class Subsystem:
    """A subsystem is stages under one name. Without a vote they are in series, and it only gives a subtotal."""

    name: str
    stages: tuple[str, ...]
    vote: int | None = None  # so many of the stages must work
    beta: float = 0.0  # common cause between the stages
    has_stated_beta: bool = False  # False: `beta` is the default

    @property
    def is_redundant(self) -> bool:
        return self.vote is not None and self.vote < len(self.stages)

    @property
    def voting(self) -> str | None:
        return None if self.vote is None else f"{self.vote}oo{len(self.stages)}"


def stages_of(block: str | Subsystem) -> tuple[str, ...]:
    return (block,) if isinstance(block, str) else block.stages


@dataclass(frozen=True)
class Printed:
    """A result that a register prints is only compared with the one that is computed."""

    figure: Literal["pfd_avg", "pfh", "sil"]
    value: float
    place: str  # where the sheet has it, in words
    stages: tuple[str, ...]  # those that it covers: all of the function's, or fewer for a subtotal


@dataclass(frozen=True)
class SafetyFunction:
    name: str
    stages: tuple[str, ...]  # each once, those within its subsystems included
    target: Target = field(default_factory=Target)
    subsystems: tuple[Subsystem, ...] = ()  # no stage is in two of them
    description: str = ""
    printed: tuple[Printed, ...] = ()

    @property
    def voted_subsystems(self) -> tuple[Subsystem, ...]:
        return tuple(subsystem for subsystem in self.subsystems if subsystem.vote is not None)

    @cached_property
    def holders(self) -> Mapping[str, Subsystem]:
        """This maps each stage of a voted subsystem to that subsystem."""
        return {stage: subsystem for subsystem in self.voted_subsystems for stage in subsystem.stages}

    @property
    def blocks(self) -> tuple[str | Subsystem, ...]:
        """These stand in series, in this order: each voted subsystem, and each stage outside them."""
        return tuple(dict.fromkeys(self.holders.get(stage, stage) for stage in self.stages))
