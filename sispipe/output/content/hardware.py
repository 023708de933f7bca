"""A stage as it is to be built: its channels, with their tags and their tests."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.models.common_cause import Betas
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.structures.subsystem import subsystem_betas
from sispipe.domain.study import Model, Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import Stage


@dataclass(frozen=True)
class Channel:
    unit: Component
    tag: str | None
    is_installed: bool  # it is on site already, and is kept
    schedule: Schedule | None  # None under the mission model


@dataclass(frozen=True)
class BuiltStage:
    stage: Stage
    design: StageDesign
    model: Model

    @property
    def name(self) -> str:
        return self.stage.name

    @cached_property
    def channels(self) -> list[Channel]:
        """The channels stand in the catalog's order, which is that of the tags, but not always that of the tests."""
        stage, proof_hours = self.stage, self.design.proof_test_hours
        units, on_site = sorted(self.design.units, key=stage.type_index.__getitem__), Counter(stage.installed)
        channels, turns = [], [0] * len(units)
        if stage.staggered_tests or stage.test_bypass_hours:
            turns = StageRates(stage, self.model).test_places(StageBatch.of(stage, [self.design]))[0].tolist()
        for place, unit in enumerate(units):
            schedule = None if proof_hours is None else Schedule.of(stage, proof_hours, turns[place], len(units))
            tag = stage.tags[place] if self.has_a_tag_per_channel else None
            channels.append(Channel(stage.component(unit), tag, on_site[unit] > 0, schedule))
            on_site[unit] -= 1
        return channels

    @cached_property
    def has_a_tag_per_channel(self) -> bool:
        """Among different types only the stage's `units` say which bears which tag. Otherwise they are the stage's."""
        units = self.design.units
        return len(self.stage.tags) == len(units) and (len(set(units)) == 1 or units == self.stage.units)

    @property
    def tags_text(self) -> str | None:
        return ", ".join(self.stage.tags) or None

    @cached_property
    def devices(self) -> list[Component]:
        """Each type is listed once, the parts of assemblies included."""
        return list({id(device): device for channel in self.channels for device in channel.unit.devices}.values())

    @cached_property
    def betas(self) -> tuple[float, float] | None:
        """These are in force for undetected and detected failures. A stage without redundancy has none."""
        if len(self.design.units) == self.design.vote:
            return None
        betas = Betas.of(StageBatch.of(self.stage, [self.design]))
        return float(betas.undetected[0]), float(betas.detected[0])

    @property
    def partial_test_hours(self) -> float | None:
        """Partial tests count only if they fall between the proof tests, and find something."""
        hours, proof_hours = self.stage.partial_test_hours, self.design.proof_test_hours
        has_effect = any(device.partial_test_coverage for device in self.devices)
        return hours if hours and proof_hours and hours < proof_hours and has_effect else None

    def is_replaced(self, device: Component) -> bool:
        """Say whether the figures count on the device's replacement. The mission model replaces nothing."""
        if device.life_hours is None or not self.model.has_tests:
            return False
        return self.model.is_long_run or device.life_hours < self.model.mission_hours


def subsystem_beta(subsystem: Subsystem, stages: Mapping[str, BuiltStage]) -> float | None:
    """Return the beta in force between its stages, or None if its vote has no redundancy."""
    if not subsystem.is_redundant:
        return None
    members = [stages[name] for name in subsystem.stages]
    beta = max(device.beta or 0.0 for member in members for device in member.devices)
    return float(subsystem_betas(subsystem, [member.stage for member in members], np.array([beta])).undetected[0])


def built_stages(study: Study, design: Design) -> dict[str, BuiltStage]:
    return {name: BuiltStage(study.stage(name), stage, study.model) for name, stage in design.stages.items()}
