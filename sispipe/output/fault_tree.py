"""The chosen design as a fault tree in the Open-PSA Model Exchange Format, for SCRAM and its kin."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from sispipe.analysis.common_cause import SplitRates, recovery_hours, split_by_common_cause
from sispipe.analysis.diagram import Diagram
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.voting import ChannelStates
from sispipe.analysis.wiring import feeds_of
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
    elif evaluator.diagram is None:
        causes = [stage.gate() for stage in stages.values()]
    else:
        causes = [_network_gate(tree, evaluator.diagram, {name: stage.gate() for name, stage in stages.items()})]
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
        self._batch = evaluator.stage(name, self._design).batch
        self._is_tested = self._design.proof_test_hours is not None
        columns = evaluator.channel_columns(name, self._design)
        self.units = [self._unit(place, column) for place, column in enumerate(columns.tolist())]
        self.shock = self._shock()

    def gate(self) -> Reference:
        failures = len(self.units) - self._design.vote + 1
        voted = self._tree.gate(
            f"{self.id}_channels", f"{self._name}: {self._design.voting} is lost", failures, self.units
        )
        return self._tree.gate(self.id, f"{self._name} is down", 1, [voted, *self.shock]) if self.shock else voted

    @cached_property
    def _states(self) -> ChannelStates:
        return self._model.channel_states(self._batch)

    @cached_property
    def _split(self) -> SplitRates:
        return split_by_common_cause(self._batch, self._model.rates)

    def _unit(self, place: int, column: int) -> Reference:
        name, label = f"{self.id}_unit{place + 1}", f"{self._name}: {self._design.units[place]}"
        if not self._is_tested:
            return self._tree.event(name, label, None, self._states.own[0, column, 0])
        rates, kind = self._model.rates, self._batch.channel_types[0, column]
        split = self._split
        own = (values[0, column] for values in (split.own_du, split.own_dd, split.own_fixed))
        tests = (
            values[kind] for values in (rates.partial_coverage, rates.proof_coverage, rates.mrt_hours, rates.mttr_hours)
        )
        modes = self._modes(name, label, *own, *tests)
        return self._tree.gate(name, label, 1, modes) if modes else self._tree.event(name, label, None, 0.0)

    def _shock(self) -> list[Reference]:
        name, label, batch = f"{self.id}_common", f"{self._name}: common cause", self._batch
        if not self._is_tested:
            probability = self._states.shock[0, 0]
            return [self._tree.event(name, label, None, probability)] if probability else []
        rates = self._model.rates
        split = self._split
        coverages = batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage)
        repairs = recovery_hours(batch, rates.mrt_hours), recovery_hours(batch, rates.mttr_hours)
        return self._modes(
            name,
            label,
            *(values[0] for values in (split.shock_du, split.shock_dd, split.shock_fixed, *coverages, *repairs)),
        )

    def _modes(self, name: str, label: str, *figures: float) -> list[Reference]:
        du, dd, fixed_hazard, partial_coverage, proof_coverage, mrt_hours, mttr_hours = figures
        event, modes = self._tree.event, []
        repair = [1 / mrt_hours] if mrt_hours else []
        for test, share, hours in (
            ("partial", partial_coverage, self._model.stage.partial_test_hours),
            ("proof", proof_coverage - partial_coverage, self._design.proof_test_hours),
        ):
            if du * share > 0 and hours:
                modes.append(
                    event(
                        f"{name}_{test}",
                        f"{label}, hidden until a {test} test",
                        "periodic-test",
                        du * share,
                        *repair,
                        hours,
                        hours,
                    )
                )
        if du * (1 - proof_coverage) > 0:
            modes.append(event(f"{name}_never", f"{label}, found by no test", "exponential", du * (1 - proof_coverage)))
        if dd > 0:
            modes.append(
                event(
                    f"{name}_detected", f"{label}, detected", "GLM", 0.0, dd, 1 / max(mttr_hours, _INSTANT_REPAIR_HOURS)
                )
            )
        if fixed_hazard > 0:
            modes.append(event(f"{name}_fixed", f"{label}, stated PFD", None, -np.expm1(-fixed_hazard)))
        return modes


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
