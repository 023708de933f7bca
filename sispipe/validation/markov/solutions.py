"""The function's figures by Markov chains, under the mission model and under the models with tests."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.validation import PfdCurve
from sispipe.validation.channels import Hardware, hazard_of
from sispipe.validation.markov.chain import Floats, transition_ladder
from sispipe.validation.markov.mesh import Mesh
from sispipe.validation.markov.multiphase import MOST_STATES, Trace
from sispipe.validation.markov.parts import too_many_down
from sispipe.validation.markov.stage_traces import parts_of, stage_trace
from sispipe.validation.structure import Element, Structure

_MISSION_HALVINGS = 5
_CURVE_PHASES = 130
_CURVE_POINTS_PER_PHASE = 8
_CURVE_DIGITS = 5


@dataclass(frozen=True)
class Solution:
    pfd_avg: float
    pfh: float | None
    hazard: float  # -ln of the probability of no loss of the function over the mission
    stage_hazards: dict[str, float]
    curve: PfdCurve
    notes: tuple[str, ...] = ()


def solve_mission(plants: Hardware, structure: Structure, mission_hours: float, deadline: Deadline) -> Solution:
    """Each unit and each shock has a chain of two states, and they are independent."""

    @cache
    def up_and_down(rate_per_hour: float) -> tuple[Floats, Floats]:
        """By instant."""
        rates = np.array([[0.0, rate_per_hour], [0.0, 0.0]])
        step = transition_ladder(rates, mission_hours / 2**_MISSION_HALVINGS, 0)[-1]
        states = [np.array([1.0, 0.0])]
        for _ in range(2**_MISSION_HALVINGS):
            states.append(states[-1] @ step)
        up, down = np.array(states).T
        return up, down

    down: dict[Element, Floats] = {}
    for name, plant in plants.items():
        deadline.check()
        sources = [(frozenset({place}), channel.failures) for place, channel in enumerate(plant.channels)]
        sources += [(shock.places, shock.failures) for shock in plant.shocks]
        parts = [(places, *up_and_down(failures.undetected_per_hour)) for places, failures in sources]
        down[name] = too_many_down(parts, plant.tolerated)
        down |= {(name, number): part_down for number, (_, _, part_down) in enumerate(parts)}
    function_down = structure.down(down)
    pfd = min(float(function_down[-1]), 1.0)
    curve = _curve(np.linspace(0, mission_hours, len(function_down)), function_down)
    return Solution(pfd, None, hazard_of(pfd), {name: hazard_of(float(down[name][-1])) for name in plants}, curve)


def solve_tested(
    plants: Hardware, structure: Structure, mission_hours: float, deadline: Deadline, *, kind: str
) -> Solution:
    """`kind` is the architecture's."""
    mesh = Mesh.of(plants.values(), mission_hours)
    by_plant = {plant: stage_trace(plant, mesh, deadline) for plant in set(plants.values())}
    stages = {name: by_plant[plant] for name, plant in plants.items()}
    traces: dict[Element, Trace] = {name: by_plant[plant] for name, plant in plants.items()}
    if kind == "wired":
        for name, plant in plants.items():
            traces |= {(name, number): part.trace for number, part in enumerate(parts_of(plant, mesh, deadline))}

    def hazard_by_intensity(down: Floats, losses_per_hour: Floats) -> float:
        """Vesely's approximation: as if losses came at their frequency among the missions that are up."""
        return (
            hazard_of(down[0]) + float(mesh.weights @ (losses_per_hour / np.maximum(1 - down, 1e-12))) * mission_hours
        )

    down, losses = structure.down_and_frequency(
        {element: trace.down for element, trace in traces.items()},
        {element: trace.losses_per_hour for element, trace in traces.items()},
        deadline,
    )
    stage_hazards = {
        name: hazard_by_intensity(trace.down, trace.losses_per_hour)
        if trace.loss_probability is None
        else hazard_of(trace.loss_probability)
        for name, trace in stages.items()
    }
    notes = []
    if split := [name for name, trace in stages.items() if trace.loss_probability is None]:
        notes.append(
            f"The chain of {', '.join(split)} would pass {MOST_STATES} states, so each channel and each shock "
            "has its own."
        )
    if split or kind != "series":
        notes.append("The equivalent failure rate is integrated from the frequency of losses, which approximates it.")
    pfh = sum(float(mesh.weights @ trace.counted_losses_per_hour) for trace in stages.values())
    return Solution(
        pfd_avg=min(float(mesh.weights @ down), 1.0),
        pfh=pfh if kind == "series" else None,
        hazard=sum(stage_hazards.values()) if kind == "series" else hazard_by_intensity(down, losses),
        stage_hazards=stage_hazards,
        curve=_curve(*(_thinned(values, mesh) for values in (mesh.hours, down))),
        notes=tuple(notes),
    )


def _thinned(values: Floats, mesh: Mesh) -> Floats:
    by_phase = values.reshape(len(mesh.starts), -1)
    fractions = (mesh.hours[: by_phase.shape[1]] - mesh.starts[0]) / mesh.lengths[0]
    wanted = np.linspace(0, 1, max(_CURVE_POINTS_PER_PHASE, 60 // len(by_phase))) ** 2
    instants = np.unique(np.searchsorted(fractions, wanted - 1e-9).clip(1, len(fractions) - 1))
    phases = np.unique(np.linspace(0, len(by_phase) - 1, _CURVE_PHASES).round().astype(int))
    return by_phase[np.ix_(phases, instants)].ravel()


def _curve(hours: Floats, pfd: Floats) -> PfdCurve:
    return PfdCurve(tuple(np.round(hours, 2).tolist()), tuple(float(f"{value:.{_CURVE_DIGITS}g}") for value in pfd))
