"""The chosen design as a fault tree in the Open-PSA Model Exchange Format, for SCRAM and its kin."""

from collections.abc import Callable, Mapping, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from sispipe.analysis.batch import Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.common_cause import Shock, dangerous_failures
from sispipe.analysis.models.recovery import recovery_hours
from sispipe.analysis.structures.diagram import Diagram
from sispipe.analysis.structures.network import Network
from sispipe.analysis.structures.wiring import feeds_of
from sispipe.domain.design import Design
from sispipe.domain.study import Study

Reference = tuple[str, str]  # `gate` or `basic-event`, and the name

_MOST_LISTED_PATHS = 300
_INSTANT_REPAIR_HOURS = 1e-6


def fault_tree_xml(study: Study, design: Design) -> str:
    """Users' names stand only in labels, as the format allows few characters in a name."""
    evaluator, tree = Evaluator(study), _Tree(study)
    stages = {name: _Stage(tree, evaluator, design, name) for name in design.stages}
    if design.links is not None:
        causes = _wired_causes(tree, design, list(stages.values()))
    elif not isinstance(network := evaluator.structure, Network):
        causes = [stage.gate() for stage in stages.values()]
    else:
        causes = [_network_gate(tree, network.diagram, {name: stage.gate() for name, stage in stages.items()})]
    tree.gate("top", "The safety function is down", 1, causes)
    ElementTree.indent(tree.root)
    return ElementTree.tostring(tree.root, encoding="unicode", xml_declaration=True) + "\n"


class _Tree:
    def __init__(self, study: Study) -> None:
        self.root = Element("opsa-mef")
        self._gates = SubElement(self.root, "define-fault-tree", name="safety_function")
        SubElement(self._gates, "label").text = f"{study.name}; mission time {study.model.mission_hours:.10g} h"
        self._events = SubElement(self.root, "model-data")

    def gate(self, name: str, label: str, least: int, causes: Sequence[Reference]) -> Reference:
        """It is true when at least `least` of the causes are."""
        formula = SubElement(self._gates, "define-gate", name=name)
        SubElement(formula, "label").text = label
        if 1 < least < len(causes):
            formula = SubElement(formula, "atleast", min=str(least))
        elif len(causes) > 1:
            formula = SubElement(formula, "or" if least == 1 else "and")
        for kind, cause in causes:
            SubElement(formula, kind, name=cause)
        return "gate", name

    def event(self, name: str, label: str, law: str | None, *numbers: float) -> Reference:
        """With a law, the numbers are its arguments before the time; without one, the probability."""
        expression = SubElement(self._events, "define-basic-event", name=name)
        SubElement(expression, "label").text = label
        expression = SubElement(expression, law) if law else expression
        for number in numbers:
            SubElement(expression, "float", value=repr(float(number)))
        if law:
            SubElement(expression, "system-mission-time")
        return "basic-event", name


class _Stage:
    def __init__(self, tree: _Tree, evaluator: Evaluator, design: Design, name: str) -> None:
        self._tree, self._name, self._design = tree, name, design.stages[name]
        self._model = evaluator.stages[name]
        self.id = f"stage{list(design.stages).index(name) + 1}"
        self._batch = StageBatch.of_units(self._model.stage, self._design)
        self.shock: list[Reference] = []  # what defeats the vote alone
        self._causes: list[list[Reference]] = [[] for _ in self._design.units]
        if self._design.proof_test_hours is None:
            self._add_probabilities()
        else:
            self._add_rates()
        self.units = [self._unit(place) for place in range(len(self._design.units))]

    def gate(self) -> Reference:
        failures = len(self.units) - self._design.vote + 1
        voted = self._tree.gate(
            f"{self.id}_channels", f"{self._name}: {self._design.voting} is lost", failures, self.units
        )
        return self._tree.gate(self.id, f"{self._name} is down", 1, [voted, *self.shock]) if self.shock else voted

    def _names(self, place: int) -> tuple[str, str]:
        return f"{self.id}_unit{place + 1}", f"{self._name}: {self._design.units[place]}"

    def _shock_names(self, channels: Mask) -> tuple[str, str]:
        if channels.all():
            return f"{self.id}_common", f"{self._name}: common cause"
        places = ", ".join(str(place + 1) for place in np.flatnonzero(channels))
        return f"{self.id}_common{channels.sum()}", f"{self._name}: common cause of units {places}"

    def _unit(self, place: int) -> Reference:
        (name, label), causes = self._names(place), self._causes[place]
        if causes == [("basic-event", name)]:
            return causes[0]
        return self._tree.gate(f"{name}_down", label, 1, causes) if causes else self._tree.event(name, label, None, 0.0)

    def _add_probabilities(self) -> None:
        states, event = self._model.failures.channel_states(self._batch), self._tree.event
        for place, causes in enumerate(self._causes):
            causes.append(event(*self._names(place), None, states.own[0, place, 0]))
        for outage in states.outages:
            shared = event(*self._shock_names(outage.channels[0]), None, outage.probability[0, 0])
            for place in np.flatnonzero(outage.channels[0]).tolist():
                self._causes[place].append(shared)
        if states.shock[0, 0]:
            self.shock.append(event(f"{self.id}_common", f"{self._name}: common cause", None, states.shock[0, 0]))

    def _add_rates(self) -> None:
        batch, rates = self._batch, self._model.failures.rates
        failures = dangerous_failures(batch, rates)
        for place, kind in enumerate(batch.channel_types[0].tolist()):
            names, coverages = self._names(place), (rates.partial_coverage[kind], rates.proof_coverage[kind])
            self._causes[place] += [
                *self._undetected(*names, failures.undetected.own[0, place], *coverages, rates.mrt_hours[kind]),
                *self._detected(*names, failures.detected.own[0, place], rates.mttr_hours[kind]),
                *self._constant(*names, failures.constant.own[0, place]),
            ]
        coverages = batch.lowest(rates.partial_coverage)[0], batch.lowest(rates.proof_coverage)[0]
        for shock in failures.undetected.shocks:
            self._add_shock(shock, self._undetected, *coverages, recovery_hours(batch, shock, rates.mrt_hours)[0])
        for shock in failures.detected.shocks:
            self._add_shock(shock, self._detected, recovery_hours(batch, shock, rates.mttr_hours)[0])
        for shock in failures.constant.shocks:
            self._add_shock(shock, self._constant)

    def _add_shock(self, shock: Shock, events_of: Callable[..., list[Reference]], *figures: float) -> None:
        events = events_of(*self._shock_names(shock.channels[0]), shock.rate[0], *figures)
        if shock.defeats_vote(self._batch)[0]:
            self.shock += events
        else:
            for place in np.flatnonzero(shock.channels[0]):
                self._causes[place] += events

    def _undetected(
        self, name: str, label: str, per_hour: float, partial_coverage: float, proof_coverage: float, mrt_hours: float
    ) -> list[Reference]:
        event, repair = self._tree.event, [1 / mrt_hours] if mrt_hours else []
        events = [
            event(
                f"{name}_{test}", f"{label}, hidden until a {test} test", "periodic-test", rate, *repair, hours, hours
            )
            for test, rate, hours in (
                ("partial", per_hour * partial_coverage, self._model.stage.partial_test_hours),
                ("proof", per_hour * (proof_coverage - partial_coverage), self._design.proof_test_hours),
            )
            if rate > 0 and hours
        ]
        if (rate := per_hour * (1 - proof_coverage)) > 0:
            events.append(event(f"{name}_never", f"{label}, found by no test", "exponential", rate))
        return events

    def _detected(self, name: str, label: str, per_hour: float, mttr_hours: float) -> list[Reference]:
        law = "GLM", 0.0, per_hour, 1 / max(mttr_hours, _INSTANT_REPAIR_HOURS)
        return [self._tree.event(f"{name}_detected", f"{label}, detected", *law)] if per_hour > 0 else []

    def _constant(self, name: str, label: str, hazard: float) -> list[Reference]:
        return [self._tree.event(f"{name}_fixed", f"{label}, stated PFD", None, -np.expm1(-hazard))] if hazard else []


def _wired_causes(tree: _Tree, design: Design, stages: Sequence[_Stage]) -> list[Reference]:
    """Built from the last stage back, so that a unit which feeds nothing gets no gate of its own."""
    feeds = feeds_of(design)
    silent: dict[tuple[int, int], Reference | None] = {}

    def no_signal(stage: int, place: int) -> Reference | None:
        """None for a unit that no chain of links reaches."""
        if stage == 0:
            return stages[0].units[place]
        if (stage, place) not in silent:
            sources = (
                no_signal(stage - 1, earlier)
                for earlier in range(len(stages[stage - 1].units))
                if feeds[stage - 1][place] >> earlier & 1
            )
            name, inputs = f"{stages[stage].id}_unit{place + 1}", list(filter(None, sources))
            unfed = inputs and tree.gate(f"{name}_unfed", "Nothing feeds the unit", len(inputs), inputs)
            silent[stage, place] = (
                tree.gate(f"{name}_silent", "The unit passes no signal", 1, [stages[stage].units[place], unfed])
                if unfed
                else None
            )
        return silent[stage, place]

    last = list(filter(None, (no_signal(len(stages) - 1, place) for place in range(len(stages[-1].units)))))
    if not last:
        return [tree.event("unlinked", "No chain of links is complete", None, 1.0)]
    return [
        tree.gate("no_path", "No linked units all work", len(last), last),
        *(event for stage in stages for event in stage.shock),
    ]


def _network_gate(tree: _Tree, diagram: Diagram, stages: Mapping[str, Reference]) -> Reference:
    paths = diagram.minimal_paths
    if paths is not None and len(paths) <= _MOST_LISTED_PATHS:
        broken = [
            tree.gate(
                f"path{number}", "A minimal path is broken", 1, [gate for name, gate in stages.items() if name in path]
            )
            for number, path in enumerate(paths, start=1)
        ]
        return tree.gate("no_path", "Every path is broken", len(broken), broken)
    # The rest fails if it does so even with this stage up, or if the stage is down and it then does.
    failing: list[Reference | None] = [None, None]
    for level in reversed(range(len(diagram.layers))):
        layer, stage, earlier = diagram.layers[level], stages[diagram.order[level]], failing[:2]
        for node, (if_down, if_up) in enumerate(zip(layer.if_down.tolist()[2:], layer.if_up.tolist()[2:], strict=True)):
            name, then, anyway = f"rest{level}_{node}", failing[if_down], failing[if_up]
            if if_down == if_up:
                earlier.append(anyway)
                continue
            down = (
                stage
                if then is None
                else tree.gate(f"{name}_down", "The stage is down and so is the rest", 2, [stage, then])
            )
            earlier.append(
                down if anyway is None else tree.gate(name, "The rest of the network is down", 1, [anyway, down])
            )
        failing = earlier
    root = failing[diagram.root]
    assert root is not None
    return root
