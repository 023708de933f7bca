"""The one place where the validators ask which kind of architecture a study has."""

from collections.abc import Iterator, Sequence

from sispipe.domain.deadline import Deadline
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.hardware.subsystems import common_cause_name
from sispipe.validation.structures.factoring import factored_arcs, factored_paths
from sispipe.validation.structures.network import Network
from sispipe.validation.structures.structure import Block, SingleStage, Structure
from sispipe.validation.structures.subsystem import VotedSubsystem
from sispipe.validation.structures.wiring import Wiring


def structure_of(
    study: Study, design: Design, stages: Hardware, stage_order: Sequence[str], deadline: Deadline
) -> Structure:
    architecture, order = study.architecture, list(stage_order or stages)
    if design.links is not None:
        return Structure(stages, (Wiring(stages, design.links),))
    if architecture.paths is not None:
        return Structure(stages, (Network(stages, factored_paths(architecture.paths, order, deadline)),))
    if architecture.arcs is not None:
        return Structure(stages, (Network(stages, factored_arcs(architecture.arcs, order, deadline)),))
    return Structure(stages, tuple(_in_series(study.function, design, stages)))


def _in_series(function: SafetyFunction, design: Design, stages: Hardware) -> Iterator[Block]:
    for block in function.blocks:
        if isinstance(block, str):
            yield SingleStage({block: stages[block]})
        else:
            names = (name for name in (*block.stages, common_cause_name(block, design)) if name in stages)
            yield VotedSubsystem({name: stages[name] for name in names}, block)
