"""The reliability block diagram of a function, in the form that suits its structure."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sispipe.domain.formatting import given_percent
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import MAX_CHANNELS
from sispipe.output.content.designs import parts_of
from sispipe.output.content.hardware import BuiltStage, subsystem_beta
from sispipe.output.content.outcomes import FunctionOutcome, RunOutcome
from sispipe.output.content.proof_tests import upkeep_lines
from sispipe.output.report.figures.drawings import Drawing, network_drawing, wiring_drawing


@dataclass(frozen=True)
class UnitBlock:
    name: str
    tag: str | None
    parts: str  # of an assembly
    is_installed: bool


@dataclass(frozen=True)
class StageBlock:
    name: str
    vote: str  # with its beta
    units: Sequence[UnitBlock]
    lines: Sequence[str]


@dataclass(frozen=True)
class SubsystemBlock:
    name: str
    vote: str
    is_parallel: bool
    stages: Sequence[StageBlock]


def block_diagram(run: RunOutcome, outcome: FunctionOutcome) -> list[StageBlock | SubsystemBlock] | Drawing | None:
    if outcome.shown is None:
        return None
    architecture, stages = run.study.architecture, run.stages_of(outcome)
    if architecture.kind == "series":
        parts = parts_of(outcome.function)
        return [_stage(stages[part]) if isinstance(part, str) else _subsystem(part, stages) for part in parts]
    if architecture.kind == "network":
        return network_drawing(architecture, stages)
    return wiring_drawing(outcome.shown.design, stages)


def _subsystem(subsystem: Subsystem, stages: Mapping[str, BuiltStage]) -> SubsystemBlock:
    vote = (subsystem.voting or "") + f", β {given_percent(subsystem_beta(subsystem, stages))}" * subsystem.is_redundant
    return SubsystemBlock(
        subsystem.name, vote, subsystem.is_redundant, [_stage(stages[name]) for name in subsystem.stages]
    )


def _stage(stage: BuiltStage) -> StageBlock:
    design = stage.design
    units = [
        UnitBlock(each.unit.name, each.tag, " → ".join(part.name for part in each.unit.parts), each.is_installed)
        for each in stage.channels
    ]
    has_own_tags = stage.has_a_tag_per_channel
    if len(units) > MAX_CHANNELS:
        alike, has_own_tags = Counter((unit.name, unit.parts, unit.is_installed) for unit in units), False
        units = [
            UnitBlock(f"{count} x {name}", None, parts, is_kept) for (name, parts, is_kept), count in alike.items()
        ]
    lines = [
        None if has_own_tags else stage.tags_text,
        None if design.reliability is None else f"r = {design.reliability:.6g}",
        *upkeep_lines(stage),
    ]
    beta = f", β {given_percent(stage.betas[0])}" if stage.betas and stage.betas[0] else ""
    return StageBlock(stage.name, design.voting + beta, units, list(filter(None, lines)))
