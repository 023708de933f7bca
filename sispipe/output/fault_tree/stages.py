"""The branch of the tree that stands for one stage, under the mission model or under the models with tests."""

from abc import ABC, abstractmethod

import numpy as np

from sispipe.analysis.batch import Mask, StageBatch
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.common_cause import DangerousFailures, Shock, dangerous_failures
from sispipe.analysis.models.failure_model import FailureModel, HiddenRate
from sispipe.analysis.models.mission import MissionStage
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.models.tested.recovery import recovery_hours
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.structures.subsystem import SubsystemShock
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.stage import Stage
from sispipe.output.fault_tree.events import Events
from sispipe.output.fault_tree.lingering_shocks import lingering_shock
from sispipe.output.fault_tree.tree import Reference, Tree


class StageBranch(ABC):
    _model_type: type[FailureModel]

    def __init__(self, tree: Tree, study: Study, stage: Stage, design: StageDesign, number: int) -> None:
        self.id = f"stage{number}"
        self._tree, self._stage, self._design, self._mission_hours = tree, stage, design, study.model.mission_hours
        self._model, self._batch = self._model_type(study, stage, None), StageBatch.of_units(stage, design)
        self.defeating_shocks: list[Reference] = []  # each defeats the vote alone
        self._causes: list[list[Reference]] = [[] for _ in design.units]  # by channel
        self._add_failures()
        self.units = [self._unit(place) for place in range(len(design.units))]

    @abstractmethod
    def _add_failures(self) -> None: ...

    @abstractmethod
    def subsystem_shock(self, events: Events, shock: SubsystemShock) -> list[Reference]:
        """The events of the common cause between stages, under this model."""

    @property
    def hidden_rate(self) -> HiddenRate:
        return self._model.hidden_rate(self._batch)

    def gate(self) -> Reference:
        name, design, tree = self._stage.name, self._design, self._tree
        failures_to_lose = len(self.units) - design.vote + 1
        voted = tree.gate(f"{self.id}_channels", f"{name}: {design.voting} is lost", failures_to_lose, self.units)
        if not self.defeating_shocks:
            return voted
        return tree.gate(self.id, f"{name} is down", 1, [voted, *self.defeating_shocks])

    def _unit_events(self, place: int) -> Events:
        return Events(self._tree, f"{self.id}_unit{place + 1}", f"{self._stage.name}: {self._design.units[place]}")

    def _shock_events(self, channels: Mask) -> Events:
        name, label = f"{self.id}_common", f"{self._stage.name}: common cause"
        if channels.all():
            return Events(self._tree, name, label)
        places = ", ".join(str(place + 1) for place in np.flatnonzero(channels))
        return Events(self._tree, f"{name}{channels.sum()}", f"{label} of units {places}")

    def _unit(self, place: int) -> Reference:
        unit, causes = self._unit_events(place), self._causes[place]
        if not causes:
            return self._tree.event(unit.name, unit.label, 0.0)
        if causes == [("basic-event", unit.name)]:
            return causes[0]
        return self._tree.gate(f"{unit.name}_down", unit.label, 1, causes)


class _MissionBranch(StageBranch):
    """Its events hold the probabilities at the end of the mission."""

    _model_type = MissionStage

    def subsystem_shock(self, events: Events, shock: SubsystemShock) -> list[Reference]:
        return [self._event(events, -np.expm1(-shock.per_hour[0] * self._mission_hours))]

    def _add_failures(self) -> None:
        states = self._model.channel_states(self._batch)
        for place, causes in enumerate(self._causes):
            causes.append(self._event(self._unit_events(place), states.own[0, place, 0]))
        for outage in states.outages:
            shared = self._event(self._shock_events(outage.channels[0]), outage.probability[0, 0])
            for place in np.flatnonzero(outage.channels[0]).tolist():
                self._causes[place].append(shared)
        if states.shock[0, 0]:
            self.defeating_shocks.append(self._event(self._shock_events(self._batch.present[0]), states.shock[0, 0]))

    def _event(self, events: Events, probability: float) -> Reference:
        return self._tree.event(events.name, events.label, probability)


class _TestedBranch(StageBranch):
    """Annex B knows no instants, so its tree is that of the average model too."""

    _model_type = AverageStage

    def subsystem_shock(self, events: Events, shock: SubsystemShock) -> list[Reference]:
        proof_hours, partial_hours = float(shock.proof_hours[0]), float(shock.partial_hours[0])
        schedule = Schedule(proof_hours, min(partial_hours, proof_hours), proof_hours)
        upkeep = Upkeep(schedule, shock.repair_hours[0], shock.life_hours[0])
        hidden = events.undetected(shock.per_hour[0], shock.partial_coverage[0], shock.proof_coverage[0], upkeep)
        return hidden + events.constant(shock.constant_hazard[0])

    def _add_failures(self) -> None:
        batch, rates = self._batch, self._model.rates
        failures, upkeeps = dangerous_failures(batch, rates), self._upkeeps()
        for place, upkeep in enumerate(upkeeps):
            self._causes[place] += self._own_failures(place, failures, upkeep.schedule)
        for shock in failures.undetected.shocks:
            self._add_undetected_shock(shock, upkeeps)
        for shock in failures.detected.shocks:
            repair_hours = recovery_hours(batch, shock, rates.mttr_hours)[0]
            self._add_shock(shock, self._shock_events(shock.channels[0]).detected(shock.rate[0], repair_hours))
        for shock in failures.constant.shocks:
            self._add_shock(shock, self._shock_events(shock.channels[0]).constant(shock.rate[0]))

    def _upkeeps(self) -> list[Upkeep]:
        """By channel."""
        rates, proof_hours, count = self._model.rates, self._design.proof_test_hours, len(self._causes)
        assert proof_hours is not None
        schedules = [Schedule.of(self._stage, proof_hours, at, count) for at in self._batch.catalog_places[0].tolist()]
        types = self._batch.channel_types[0]
        return list(map(Upkeep, schedules, rates.mrt_hours[types], rates.life_hours[types]))

    def _own_failures(self, place: int, failures: DangerousFailures, schedule: Schedule) -> list[Reference]:
        rates, unit, kind = self._model.rates, self._unit_events(place), self._batch.channel_types[0, place]
        causes = []
        for number, devices in enumerate(rates.replaced_together, start=1):  # of an assembly, those with one life
            events = unit if number == 1 else Events(self._tree, f"{unit.name}_life{number}", unit.label)
            causes += events.undetected(
                failures.undetected.own[0, place] * devices.share[kind],
                devices.partial_coverage[kind],
                devices.proof_coverage[kind],
                Upkeep(schedule, rates.mrt_hours[kind], devices.life_hours[kind]),
            )
        causes += unit.detected(failures.detected.own[0, place], rates.mttr_hours[kind])
        return causes + unit.constant(failures.constant.own[0, place]) + unit.bypassed(schedule)

    def _add_undetected_shock(self, shock: Shock, upkeeps: list[Upkeep]) -> None:
        batch, rates, events = self._batch, self._model.rates, self._shock_events(shock.channels[0])
        coverages = batch.lowest(rates.partial_coverage)[0], batch.lowest(rates.proof_coverage)[0]
        struck = {place: upkeeps[place] for place in np.flatnonzero(shock.channels[0]).tolist()}
        (schedule, life_hours), *others = {(upkeep.schedule, upkeep.life_hours) for upkeep in struck.values()}
        if others:
            for place, causes in lingering_shock(events, shock.rate[0], coverages, struck, self._mission_hours).items():
                self._causes[place] += causes
        else:
            upkeep = Upkeep(schedule, recovery_hours(batch, shock, rates.mrt_hours)[0], life_hours)
            self._add_shock(shock, events.undetected(shock.rate[0], *coverages, upkeep))

    def _add_shock(self, shock: Shock, causes: list[Reference]) -> None:
        if shock.defeats_vote(self._batch)[0]:
            self.defeating_shocks += causes
        else:
            for place in np.flatnonzero(shock.channels[0]):
                self._causes[place] += causes


def stage_branches(tree: Tree, study: Study, design: Design) -> dict[str, StageBranch]:
    branch = _TestedBranch if study.model.has_tests else _MissionBranch
    return {
        name: branch(tree, study, study.stage(name), stage, number)
        for number, (name, stage) in enumerate(design.stages.items(), start=1)
    }
