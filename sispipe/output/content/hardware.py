"""A stage as it is to be built: its channels, with their tags and their tests."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.models.common_cause import Betas
from sispipe.analysis.models.tested.schedule import Schedule, replacements
from sispipe.domain.study import Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import Design, StageDesign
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
    mission_hours: float

    @property
    def name(self) -> str:
        return self.stage.name

    @cached_property
    def channels(self) -> list[Channel]:
        """In the catalog's order, which is that of their tests."""
        stage, proof_hours = self.stage, self.design.proof_test_hours
        units, on_site = sorted(self.design.units, key=stage.type_index.__getitem__), Counter(stage.installed)
        channels = []
        for place, unit in enumerate(units):
            schedule = None if proof_hours is None else Schedule.of(stage, proof_hours, place, len(units))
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
        """Each type once, the parts of assemblies included."""
        return list({id(device): device for channel in self.channels for device in channel.unit.devices}.values())

    @cached_property
    def betas(self) -> tuple[float, float] | None:
        """Those in force for undetected and detected failures. None: the stage has no redundancy."""
        if len(self.design.units) == self.design.vote:
            return None
        betas = Betas.of(StageBatch.of(self.stage, [self.design]))
        return float(betas.undetected[0]), float(betas.detected[0])

    @property
    def partial_test_hours(self) -> float | None:
        """None unless partial tests fall between the proof tests, and find something."""
        hours, proof_hours = self.stage.partial_test_hours, self.design.proof_test_hours
        has_effect = any(device.partial_test_coverage for device in self.devices)
        return hours if hours and proof_hours and hours < proof_hours and has_effect else None

    def replacement_hours(self, device: Component) -> list[float]:
        """The mission model replaces nothing."""
        if device.life_hours is None or self.design.proof_test_hours is None:
            return []
        return replacements(device.life_hours, self.mission_hours).tolist()


def built_stages(study: Study, design: Design) -> dict[str, BuiltStage]:
    hours = study.model.mission_hours
    return {name: BuiltStage(study.stage(name), stage, hours) for name, stage in design.stages.items()}
