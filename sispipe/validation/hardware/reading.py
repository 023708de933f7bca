"""From a study and a design to the hardware of each stage."""

from sispipe.domain.design import Design, StageDesign
from sispipe.domain.stage import Stage
from sispipe.domain.study import Model, Study
from sispipe.validation.hardware.channels import ChannelReader
from sispipe.validation.hardware.common_cause import shocks_of, without_shocks
from sispipe.validation.hardware.records import Hardware, StageHardware


def hardware_of(study: Study, design: Design, read_channel: ChannelReader, *, for_pfh: bool = False) -> Hardware:
    stages = (study.stage(name).for_pfh if for_pfh else study.stage(name) for name in design.stages)
    return {
        stage.name: _stage_hardware(stage, design.stages[stage.name], study.model, read_channel) for stage in stages
    }


def _stage_hardware(stage: Stage, design: StageDesign, model: Model, read_channel: ChannelReader) -> StageHardware:
    by_type = {unit: read_channel(stage.component(unit), stage, design, model) for unit in set(design.units)}
    channels = [by_type[unit] for unit in design.units]
    is_redundant = design.vote < len(channels)  # beta earns no credit for NooN
    shocks = shocks_of(channels, *_betas(stage)) if is_redundant else ()
    return StageHardware(without_shocks(channels, shocks), shocks, design.vote)


def _betas(stage: Stage) -> tuple[float, float]:
    """Of undetected and of detected failures."""
    return stage.beta, stage.beta / 2 if stage.beta_d is None else stage.beta_d
