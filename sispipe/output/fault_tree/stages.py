"""The branch of the tree that stands for one stage, under the mission model or under the models with tests."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.mission import MissionStage
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.models.tested.hazards import channel_upkeeps, shocks_of
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.models.tested.shocks import Shocks
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.stage import Stage
from sispipe.output.fault_tree.events import Events
from sispipe.output.fault_tree.shocks import CommonCause
from sispipe.output.fault_tree.tree import Reference, Tree


class _StageFigures:
    """These are the figures behind the events of a stage. They hold no name, so like stages share them."""

    def __init__(self, model: FailureModel, design: StageDesign) -> None:
        self.model, self.batch = model, StageBatch.of_units(model.stage, design)

    @cached_property
    def shocks(self) -> Shocks:
        return shocks_of(self.batch, self.model.rates)

    @cached_property
    def upkeeps(self) -> list[Upkeep]:
        return [Upkeep.of_row(*row) for row in channel_upkeeps(self.batch, self.model.rates)[0].tolist()]


KnownStages = dict[tuple[Hashable, StageDesign], _StageFigures]  # of one plant, by likeness and design


class StageBranch(ABC):
    _model_type: type[FailureModel]

    def __init__(
        self, tree: Tree, study: Study, stage: Stage, design: StageDesign, number: int, known: KnownStages
    ) -> None:
        self.id = f"stage{number}"
        if (key := (stage.likeness, design)) not in known:
            known[key] = _StageFigures(self._model_type(study, stage, None), design)
        self._tree, self._stage, self._design, self._figures = tree, stage, design, known[key]
        self.model, self.batch = self._figures.model, self._figures.batch
        self.common_cause = CommonCause(tree, self.id, f"{stage.name}: common cause", len(design.units), design.vote)
        by_channel = zip(self._add_failures(), self.common_cause.by_channel, strict=True)
        self.units = [self._unit(place, own + shared) for place, (own, shared) in enumerate(by_channel)]

    @abstractmethod
    def _add_failures(self) -> list[list[Reference]]:
        """Add the shocks to `common_cause`, and return each channel's own causes."""

    def gate(self) -> Reference:
        name, design, tree = self._stage.name, self._design, self._tree
        failures_to_lose = len(self.units) - design.vote + 1
        voted = tree.gate(f"{self.id}_channels", f"{name}: {design.voting} is lost", failures_to_lose, self.units)
        if not self.common_cause.defeating:
            return voted
        return tree.gate(self.id, f"{name} is down", 1, [voted, *self.common_cause.defeating])

    def _unit_events(self, place: int) -> Events:
        return Events(self._tree, f"{self.id}_unit{place + 1}", f"{self._stage.name}: {self._design.units[place]}")

    def _unit(self, place: int, causes: list[Reference]) -> Reference:
        unit = self._unit_events(place)
        if not causes:
            return self._tree.event(unit.name, unit.label, 0.0)
        if causes == [("basic-event", unit.name)]:
            return causes[0]
        return self._tree.gate(f"{unit.name}_down", unit.label, 1, causes)


class _MissionBranch(StageBranch):
    """Its events hold the probabilities at the end of the mission."""

    _model_type = MissionStage

    def _add_failures(self) -> list[list[Reference]]:
        states = self.model.channel_states(self.batch)
        units = map(self._unit_events, range(len(self._design.units)))
        own = [
            [self._tree.event(unit.name, unit.label, down)]
            for unit, down in zip(units, states.own[0, :, 0], strict=True)
        ]
        self.common_cause.add_fixed(states)
        return own


class _TestedBranch(StageBranch):
    """Annex B knows no instants, so its tree is that of the average model too."""

    _model_type = AverageStage

    def _add_failures(self) -> list[list[Reference]]:
        upkeeps, bypass_hours = self._figures.upkeeps, self._stage.test_bypass_hours
        schedules = (replace(upkeep.schedule, bypass_hours=bypass_hours) for upkeep in upkeeps)
        own = [self._own_failures(place, schedule) for place, schedule in enumerate(schedules)]
        self.common_cause.add_tested(self._figures.shocks, upkeeps)
        return own

    def _own_failures(self, place: int, schedule: Schedule) -> list[Reference]:
        rates, unit, kind = self.model.rates, self._unit_events(place), self.batch.channel_types[0, place]
        failures, causes = self._figures.shocks.failures, []
        for number, devices in enumerate(rates.replaced_together, start=1):  # of an assembly, those with one life
            events = unit if number == 1 else Events(self._tree, f"{unit.name}_life{number}", unit.label)
            causes += events.undetected(
                failures.undetected.own[0, place] * devices.share[kind],
                devices.partial_coverage[kind],
                devices.proof_coverage[kind],
                Upkeep(schedule, rates.mrt_hours[kind], devices.life_hours[kind], rates.model.overhaul_hours),
            )
        causes += unit.detected(failures.detected.own[0, place], rates.mttr_hours[kind])
        return causes + unit.constant(failures.constant.own[0, place]) + unit.bypassed(schedule)


def stage_branches(tree: Tree, study: Study, design: Design, known: KnownStages) -> dict[str, StageBranch]:
    branch = _TestedBranch if study.model.has_tests else _MissionBranch
    return {
        name: branch(tree, study, study.stage(name), stage, number, known)
        for number, (name, stage) in enumerate(design.stages.items(), start=1)
    }
