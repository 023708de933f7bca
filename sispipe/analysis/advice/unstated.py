"""The inputs that a default stands in for, and how a block would be with another value of each."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from sispipe.analysis.what_if import Block, with_channel_rates_times, with_interval
from sispipe.domain.formatting import HOURS_PER_MONTH, amount, duration, given_percent
from sispipe.domain.study import Study
from sispipe.domain.system.component import DEFAULT_MTTR_HOURS, HOURS_PER_YEAR, OVERHAUL_HOURS, Component
from sispipe.domain.system.design import Design
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import TRIPS


@dataclass(frozen=True)
class Unstated:
    name: str  # its key under model.cautious
    noun: str
    assumed: float
    cautious: float
    step: float  # between the round values that are tried, which like stages then have in common
    shown_step: float  # to which a message rounds
    text: Callable[[float], str]
    condition: str  # what the target needs, with the places {names}, {is} and {value}
    remedy: str
    changed: Callable[[float, Block], Block]  # it leaves what is stated as it is

    @property
    def values(self) -> list[float]:
        """From the assumed value to the cautious one."""
        steps = math.ceil(round((self.cautious - self.assumed) / self.step, 9))
        return [*(round(self.assumed + count * self.step, 9) for count in range(steps)), self.cautious]

    def rounded_to_hold(self, value: float) -> float:
        return self.assumed + math.floor((value - self.assumed) / self.shown_step) * self.shown_step


def unstated_inputs(study: Study, designs: Sequence[Design]) -> Iterator[Unstated]:
    """Yield every kind whose cautious value is worse than its default, whether or not the designs lack it."""
    cautious = study.model.cautious
    own_hours = (stage.proof_test_hours or 0.0 for design in designs for stage in design.stages.values())
    devices = (device for design in designs for device in study.devices_of(design))
    undated_hours = (device.pfd_avg_interval_hours or 0.0 for device in devices if not device.has_stated_interval)
    kinds = (
        Unstated(
            name="proof_test_hours",
            noun="test interval",
            assumed=HOURS_PER_YEAR,
            cautious=max([cautious.proof_test_hours, *own_hours]),
            step=HOURS_PER_MONTH,
            shown_step=HOURS_PER_MONTH,
            text=duration,
            condition="{names} {is} tested at least every {value}",
            remedy="Set architecture.proof_test_hours" + (", or give it in the register." if study.register else "."),
            changed=_put_off,
        ),
        Unstated(
            name="proof_test_coverage",
            noun="proof-test coverage",
            assumed=1.0,
            cautious=cautious.proof_test_coverage,
            step=-0.02,
            shown_step=-0.001,
            text=given_percent,
            condition="the proof tests of {names} find at least {value} of the dangerous undetected failures",
            remedy="Give proof_test_coverage in each device's row.",
            changed=_with_coverage,
        ),
        Unstated(
            name="beta",
            noun="beta",
            assumed=0.0,
            cautious=cautious.beta,
            step=0.01,
            shown_step=0.001,
            text=given_percent,
            condition="common cause in {names} is at most {value}",
            remedy="Set architecture.beta" + (", or give it in the register." if study.register else "."),
            changed=_with_beta_for_trips if study.target.ceiling(TRIPS) < math.inf else _with_beta,
        ),
        Unstated(
            name="mttr_hours",
            noun="repair time",
            assumed=DEFAULT_MTTR_HOURS,
            cautious=cautious.mttr_hours,
            step=8.0,
            shown_step=1.0,
            text=lambda hours: f"{amount(hours)} h",
            condition="{names} {is} repaired within {value} on average",
            remedy="Give mttr_hours in each device's row.",
            changed=_with_repair_time,
        ),
        Unstated(
            name="life_hours",
            noun="life",
            assumed=OVERHAUL_HOURS,
            cautious=cautious.life_hours,
            step=HOURS_PER_YEAR,
            shown_step=HOURS_PER_YEAR,
            text=duration,
            condition="{names} {is} replaced or overhauled at least every {value}",
            remedy="Set model.mission_hours"
            + ("." if study.model.is_simplified else ", or give life_hours in each device's row."),
            changed=_with_life,
        ),
        Unstated(
            name="pfd_avg_interval_hours",
            noun="PFDavg interval",
            assumed=max(undated_hours, default=0.0),
            cautious=cautious.pfd_avg_interval_hours,
            step=-HOURS_PER_MONTH,
            shown_step=-HOURS_PER_MONTH,
            text=duration,
            condition="the supplier's PFDavg in {names} holds for a test interval of at least {value}",
            remedy="Give pfd_avg_interval_hours in each device's row.",
            changed=_dated,
        ),
    )
    return (kind for kind in kinds if (kind.cautious - kind.assumed) * kind.step > 0)


def _put_off(hours: float, block: Block) -> Block:
    """A stage that lacks the interval of one part may have a longer one from another, and keeps that."""

    def changed(stage: Stage) -> Stage:
        is_put_off = "proof_test_hours" in stage.assumed and hours > stage.proof_test_hours[0]
        return with_interval(hours, stage) if is_put_off else stage

    return block.with_stages(changed)


def _with_coverage(coverage: float, block: Block) -> Block:
    def changed(device: Component) -> Component:
        if device.has_stated_coverage or not device.for_pfh.has_rate:
            return device
        return replace(device, proof_test_coverage=max(coverage, device.partial_test_coverage))

    return block.with_devices(changed)


def _with_beta(beta: float, block: Block, *, limits_trips: bool = False) -> Block:
    """Common cause defeats a redundant vote, and it trips a vote that needs several voters."""

    def bears_on(vote: int, voters: int, stages: tuple[Stage, ...]) -> bool:
        is_stated = all(device.beta is not None for stage in stages for device in stage.devices)
        return not is_stated and (voters > vote or (vote > 1 and limits_trips))

    def changed(stage: Stage) -> Stage:
        lacks_it = "beta" in stage.assumed and bears_on(stage.votes[0], stage.min_units, (stage,))
        return replace(stage, beta=beta) if lacks_it else stage

    voted = block.subsystem
    if voted and voted.vote and not voted.has_stated_beta and bears_on(voted.vote, len(block.stages), block.stages):
        block = replace(block, subsystem=replace(voted, beta=beta))
    return block.with_stages(changed)


_with_beta_for_trips = partial(_with_beta, limits_trips=True)


def _with_repair_time(hours: float, block: Block) -> Block:
    def changed(device: Component) -> Component:
        is_restored = device.detections_per_hour or device.lambda_s_per_hour
        is_repaired = device.for_pfh.has_rate and device.mrt_hours is None and device.repair_hours
        if device.mttr_hours is not None or not (is_restored or is_repaired):
            return device
        return replace(device, mttr_hours=hours, mrt_hours=None if is_repaired else device.repair_hours)

    return block.with_devices(changed)


def _with_life(hours: float, block: Block) -> Block:
    """A life only bears on the failures that tests miss. Annex B knows it as T2, the mission."""
    devices = [device for stage in block.stages for device in stage.devices]
    is_stated = not block.model.is_long_run or all(device.life_hours for device in devices)
    if is_stated or all(device.proof_test_coverage == 1 for device in devices):
        return block
    if block.model.is_simplified:
        block = replace(block, model=replace(block.model, mission_hours=hours))
    return block.with_devices(lambda device: replace(device, life_hours=device.life_hours or hours))


def _dated(hours: float, block: Block) -> Block:
    """A PFDavg that was worked out for a shorter interval than the stage's stands for a higher rate."""

    def changed(device: Component) -> Component:
        taken_hours = device.pfd_avg_interval_hours or 0.0
        if device.has_stated_interval or taken_hours <= hours:
            return device
        return with_channel_rates_times(taken_hours / hours, device)

    return block.with_devices(changed)
