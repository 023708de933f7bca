"""From a study and a design to the hardware of each stage."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from sispipe.domain.study import Model, Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.stage import Stage
from sispipe.validation.hardware.channels import ChannelReader
from sispipe.validation.hardware.common_cause import betas_of, shocks_of, without_shocks, worst_first
from sispipe.validation.hardware.records import Channel, Hardware, StageHardware
from sispipe.validation.hardware.subsystems import common_cause_name, common_cause_of

# By likeness and design, so that the like stages of a plant are read once.
ReadStages = dict[tuple[Hashable, StageDesign], tuple[list[Channel], StageHardware]]


def hardware_of(
    study: Study, design: Design, read_channel: ChannelReader, read: ReadStages | None = None, *, for_pfh: bool = False
) -> Hardware:
    hardware, channels, read = {}, {}, {} if read is None else read
    for name, stage_design in design.stages.items():
        stage = study.stage(name).for_pfh if for_pfh else study.stage(name)
        if (key := (stage.likeness, stage_design)) not in read:
            whole = _channels(stage, stage_design, study.model, read_channel)
            read[key] = whole, _stage_hardware(stage, stage_design, whole)
        channels[name], hardware[name] = read[key]
    for subsystem in study.function.voted_subsystems:
        if common_cause := common_cause_of(study, design, subsystem, channels):
            hardware[common_cause_name(subsystem, design)] = common_cause
    return hardware


def _channels(stage: Stage, design: StageDesign, model: Model, read_channel: ChannelReader) -> list[Channel]:
    """Return the channels with their whole rates, each with its own first proof test."""
    by_type = {unit: read_channel(stage.component(unit), stage, design, model) for unit in set(design.units)}
    channels = [by_type[unit] for unit in design.units]
    if stage.staggered_tests or stage.test_bypass_hours:
        order = worst_first(channels, [channel.failures.undetected_per_hour for channel in channels])
        for number, place in enumerate(order):
            channels[place] = _tested_in_turn(channels[place], number, len(channels), stage)
    return channels


def _tested_in_turn(channel: Channel, number: int, channel_count: int, stage: Stage) -> Channel:
    """Staggered tests are spread over the interval. Otherwise each waits for the bypass before it to end."""
    interval_hours = channel.schedule.proof_test_hours
    if stage.staggered_tests and number > 0:
        first_hours = number * interval_hours / channel_count
    else:
        first_hours = interval_hours + number * stage.test_bypass_hours
    return replace(channel, schedule=replace(channel.schedule, first_test_hours=first_hours))


def _stage_hardware(stage: Stage, design: StageDesign, channels: Sequence[Channel]) -> StageHardware:
    is_redundant = design.vote < len(channels)  # beta earns no credit for NooN
    devices = (device for unit in design.units for device in stage.component(unit).devices)
    betas = betas_of(stage.beta, devices, [stage], (design.vote, len(channels)))
    shocks = shocks_of(channels, *betas) if is_redundant else ()
    return StageHardware(without_shocks(channels, shocks), shocks, design.vote, stage.on_detected != "shutdown")
