"""What becomes of a design if the true rates are not the ones it was sized for."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import ChannelStates
from sispipe.analysis.stage_model import StageModel
from sispipe.analysis.structures.wiring import feed_arrays
from sispipe.domain.component import RATE_LEVELS, Component, RateChoice
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.design import Design
from sispipe.domain.evaluation import RateScenario, Uncertainty
from sispipe.domain.study import Stage
from sispipe.domain.target import PFD, PFH

_MAX_SCENARIO_CELLS = 2_000_000  # scenarios x instants; beyond it the scenarios are sampled
_MAX_SCENARIOS = 3**9
_MIN_SCENARIOS = 3**5


def uncertainty_of(evaluator: Evaluator, design: Design, deadline: Deadline) -> Uncertainty | None:
    study = evaluator.study
    uncertain = list(
        dict.fromkeys(
            (study.stage(name).same_as or name, unit)
            for name, stage in design.stages.items()
            for unit in stage.units
            if study.stage(name).component(unit).has_three_rates
        )
    )
    if not uncertain:
        return None

    def scenario(rates: RateChoice) -> RateScenario:
        figures = Evaluator(replace(study, model=replace(study.model, rates=rates))).evaluate(design)
        return RateScenario(figures.pfd_avg, figures.pfh, figures.sil)

    has_target = any(limit.figure in (PFD, PFH) for limit in study.target.limits)
    share = None
    with suppress(OutOfTimeError):
        share = _share_meeting_target(evaluator, design, uncertain, deadline) if has_target else None
    return Uncertainty(scenario("low"), scenario("high"), share)


def _share_meeting_target(
    evaluator: Evaluator, design: Design, uncertain: list[tuple[str, str]], deadline: Deadline
) -> float:
    """All units of a type share its true rate. Exact for a few types, sampled with the study's seed for many."""
    study = evaluator.study
    instants = max(
        len(evaluator.stages[name].grid(stage.proof_test_hours).hours) for name, stage in design.stages.items()
    )
    most = int(np.clip(_MAX_SCENARIO_CELLS // instants, _MIN_SCENARIOS, _MAX_SCENARIOS))
    if len(RATE_LEVELS) ** len(uncertain) <= most:
        levels = np.array(list(product(range(len(RATE_LEVELS)), repeat=len(uncertain))))
    else:
        levels = np.random.default_rng(study.seed).integers(
            len(RATE_LEVELS), size=(most, len(uncertain)), dtype=np.int8
        )
    level_of = dict(zip(uncertain, levels.T, strict=True))
    down: dict[str, Floats] = {}
    states: list[ChannelStates] = []
    pfh = np.zeros(len(levels))
    for name, chosen in design.stages.items():
        deadline.check()
        stage = study.stage(name)
        # Each unit becomes three types, one per level, so that a scenario is just another filling of the stage.
        variants = tuple(_at_level(stage.component(unit), level) for unit in chosen.units for level in RATE_LEVELS)
        picked = [level_of.get((stage.same_as or name, unit), np.zeros(len(levels), int)) for unit in chosen.units]
        types, rows = np.unique(np.column_stack(picked), axis=0, return_inverse=True)
        model = StageModel(study, replace(stage, components=variants), evaluator.shared_grid)
        batch = _one_of_each(model.stage, types + len(RATE_LEVELS) * np.arange(len(chosen.units)), design)
        figures = model.figures(batch)
        down[name] = figures.down[rows.ravel()]
        pfh += figures.values[PFH][rows.ravel()] if PFH in figures.values else 0.0
        if design.links is not None:
            states.append(model.channel_states(batch)[rows.ravel()])
    pfd = evaluator.system_pfd(down) if design.links is None else _wired_pfd(evaluator, design, states, deadline)
    return float(np.mean((pfd <= study.target.ceiling(PFD)) & (pfh <= study.target.ceiling(PFH))))


def _one_of_each(stage: Stage, types: np.ndarray, design: Design) -> StageBatch:
    chosen = design.stages[stage.name]
    reliability = None if chosen.reliability is None else np.full(len(types), chosen.reliability)
    return StageBatch(stage, types, np.ones_like(types), chosen.vote, chosen.proof_test_hours, reliability)


def _wired_pfd(evaluator: Evaluator, design: Design, states: list[ChannelStates], deadline: Deadline) -> Floats:
    feeds, pfd = feed_arrays(design), []
    for row in range(len(states[0].shock)):
        deadline.check()
        pfd.append(evaluator.wired_pfd([stage[row : row + 1] for stage in states], feeds))
    return np.concatenate(pfd)


def _at_level(component: Component, level: RateChoice) -> Component:
    parts = tuple(_at_level(part, level) for part in component.parts)
    return replace(component, failure_rates_per_hour=component.chosen_rates_per_hour(level), parts=parts)
