"""Where the end of the mission flatters a design."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.formatting import duration, listed, sil_text
from sispipe.domain.mission import is_cut_short, whole_intervals_hours
from sispipe.domain.sil import just_above, sil_of
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import PFD, figure_text

_LONGEST_LIFE_HOURS = 50 * HOURS_PER_YEAR  # no plant stands longer without an overhaul


def about_cut_intervals(study: Study, design: Design) -> Iterator[str]:
    mission_hours = study.model.mission_hours
    cut = {
        name: whole_intervals_hours(stage.proof_test_hours, mission_hours)
        for name, stage in design.stages.items()
        if study.model.kind == "average"
        and stage.proof_test_hours
        and is_cut_short(stage.proof_test_hours, mission_hours, study.most_failures_to_lose(study.stage(name), design))
        and any(device.has_rate for device in study.devices_of(design, name))
    }
    if cut:
        yield (
            f"The mission of {duration(mission_hours)} cuts the last test interval of {listed(cut)} short, which "
            f"flatters it. Whole intervals give {_risk_text(study, design, cut)}. Set model.mission_hours to a "
            "multiple of the intervals."
        )


def about_lives(study: Study, design: Design) -> Iterator[str]:
    """What proof tests miss builds up over a device's life, as other failures do over a test interval."""
    if not study.model.has_tests:
        return
    mission_hours, cut = study.model.mission_hours, {}
    for name in design.stages:
        failures = study.most_failures_to_lose(study.stage(name), design)
        aging = (part for part in study.devices_of(design, name) if part.has_rate and part.proof_test_coverage < 1)
        lives = [part.life_hours for part in aging if part.life_hours]
        if lives := [hours for hours in lives if is_cut_short(hours, mission_hours, failures)]:
            cut[name] = min(whole_intervals_hours(max(lives), mission_hours), _LONGEST_LIFE_HOURS)
    if cut := {name: hours for name, hours in cut.items() if hours > mission_hours}:
        yield (
            f"The mission of {duration(mission_hours)} ends within a life of the devices of {listed(cut)}, as if they "
            f"were then overhauled. If they are not, whole lives give {_risk_text(study, design, cut)}. Set "
            "model.mission_hours to a multiple of the lives."
        )
    for device in {device.name: device for device in study.devices_of(design)}.values():
        if (hours := device.wear_out_hours) and just_above(hours) < min(device.life_hours or math.inf, mission_hours):
            yield (
                f"{device.name} makes its B10d operations in {hours / HOURS_PER_YEAR:.3g} years, and its rate holds "
                "only until then. Replace it by that age, and give that as its life_hours."
            )


def _risk_text(study: Study, design: Design, missions_hours: Mapping[str, float]) -> str:
    """The function's figure if these stages had these longer missions."""
    target, risk = study.target, 0.0
    for part in _parts_in_series(study):
        hours = max(missions_hours.get(name, study.model.mission_hours) for name in part.stages)
        stages, model = tuple(map(study.stage, part.stages)), replace(study.model, mission_hours=hours)
        evaluator = Evaluator(replace(study, stages=stages, functions=(part,), model=model))
        evaluation = evaluator.evaluate(replace(design.of_stages(part.stages), links=design.links))
        figure = evaluation.figure(target.risk_figure)
        risk += figure * (1 - risk) if target.risk_figure == PFD else figure
    return f"{figure_text(target.risk_figure, risk, 3)} ({sil_text(sil_of(risk, target.demand))})"


def _parts_in_series(study: Study) -> Iterator[SafetyFunction]:
    """The parts of the function whose averages can each be taken over a mission of its own."""
    function = study.function
    if study.architecture.kind != "series":
        yield function
        return
    for block in function.blocks:
        stages, subsystems = ((block,), ()) if isinstance(block, str) else (block.stages, (block,))
        yield replace(function, stages=stages, subsystems=subsystems)
