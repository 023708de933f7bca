"""The function's figures by Markov chains, under the mission model and under the models with tests."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sispipe.domain.validation import PfdCurve
from sispipe.validation.chain import Floats, transition_ladder
from sispipe.validation.channels import StagePlant, hazard_of
from sispipe.validation.mesh import Mesh
from sispipe.validation.multiphase import MOST_STATES, Trace
from sispipe.validation.stage_traces import channel_traces, shock_trace, stage_trace
from sispipe.validation.structure import SHOCK, Element, Structure

_MISSION_HALVINGS = 5
_CURVE_PHASES = 130
_CURVE_POINTS_PER_PHASE = 8
_CURVE_DIGITS = 5

Plants = Mapping[str, StagePlant]


@dataclass(frozen=True)
class Solution:
    pfd_avg: float
    pfh: float | None
    hazard: float  # -ln of the probability of no loss of the function over the mission
    stage_hazards: dict[str, float]
    curve: PfdCurve
    notes: tuple[str, ...] = ()


def solve_mission(plants: Plants, structure: Structure, mission_hours: float, *, is_wired: bool) -> Solution:
    """Units of one type share a chain that counts their failures. The types and the shock are independent."""

    def failures_over_time(rate_per_hour: float, units: int) -> Floats:
        """By number of failed units and instant."""
        step = transition_ladder(
            np.diag(rate_per_hour * np.arange(units, 0, -1.0), k=1), mission_hours / 2**_MISSION_HALVINGS, 0
        )[-1]
        states = [np.eye(units + 1)[0]]
        for _ in range(2**_MISSION_HALVINGS):
            states.append(states[-1] @ step)
        return np.array(states).T

    down: dict[Element, Floats] = {}
    for name, plant in plants.items():
        rates = [channel.failures.undetected_per_hour for channel in plant.channels]
        counts = np.ones((1, 2**_MISSION_HALVINGS + 1))
        for rate, units in Counter(rates).items():
            before, counts = counts, np.zeros((len(counts) + units, counts.shape[1]))
            for failed, chance in enumerate(failures_over_time(rate, units)):
                counts[failed : failed + len(before)] += before * chance
        shock = (
            failures_over_time(plant.shock.undetected_per_hour, 1)[1]
            if plant.shock.undetected_per_hour
            else 0 * counts[0]
        )
        down[name] = shock + (1 - shock) * counts[len(rates) - plant.vote + 1 :].sum(axis=0)
        if is_wired:
            down |= {(name, place): failures_over_time(rate, 1)[1] for place, rate in enumerate(rates)} | {
                (name, SHOCK): shock
            }
    function_down = structure.down(down)
    pfd = min(float(function_down[-1]), 1.0)
    curve = _curve(np.linspace(0, mission_hours, len(function_down)), function_down)
    return Solution(pfd, None, hazard_of(pfd), {name: hazard_of(float(down[name][-1])) for name in plants}, curve)


def solve_tested(plants: Plants, structure: Structure, mission_hours: float, *, kind: str) -> Solution:
    """`kind` is the architecture's."""
    mesh = Mesh.of(plants.values(), mission_hours)
    by_plant = {plant: stage_trace(plant, mesh, mission_hours) for plant in set(plants.values())}
    stages = {name: by_plant[plant] for name, plant in plants.items()}
    traces: dict[Element, Trace] = {name: by_plant[plant] for name, plant in plants.items()}
    if kind == "wired":
        for name, plant in plants.items():
            traces |= {(name, place): trace for place, trace in enumerate(channel_traces(plant, mesh, mission_hours))}
            traces[name, SHOCK] = shock_trace(plant, mesh, mission_hours)

    def hazard_by_intensity(down: Floats, losses_per_hour: Floats) -> float:
        """Vesely's approximation: as if losses came at their frequency among the missions that are up."""
        return (
            hazard_of(down[0]) + float(mesh.weights @ (losses_per_hour / np.maximum(1 - down, 1e-12))) * mission_hours
        )

    down, losses = structure.down_and_frequency(
        {element: trace.down for element, trace in traces.items()},
        {element: trace.losses_per_hour for element, trace in traces.items()},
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
            f"The chain of {', '.join(split)} would pass {MOST_STATES} states, so each channel and the shock "
            "have their own."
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
