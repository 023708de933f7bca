"""What becomes of a design if the true rates are not the ones it was sized for."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from sispipe.analysis.batch import StageBatch, distinct_rows
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.stage_model import StageFigures, StageModel
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.results.evaluation import RateScenario, Uncertainty
from sispipe.domain.system.component import RATE_LEVELS, Component, RateChoice
from sispipe.domain.system.design import Design, StageDesign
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
        figures = evaluator.under(replace(study.model, rates=rates)).evaluate(design)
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
    batches = {name: evaluator.stage(name, stage).batch for name, stage in design.stages.items()}
    grids = (evaluator.stages[name].failures.grid_of(batch) for name, batch in batches.items())
    levels = _scenarios(len(uncertain), max(len(grid.hours) for grid in grids), study.seed)
    level_of, certain = dict(zip(uncertain, levels.T, strict=True)), np.zeros(len(levels), int)
    stages = {}
    for name, chosen in design.stages.items():
        deadline.check()
        by_unit = [level_of.get((study.stage(name).same_as or name, unit), certain) for unit in chosen.units]
        stages[name] = _stage_in_scenarios(evaluator, name, chosen, np.column_stack(by_unit))
    pfd = evaluator.structure.pfd(design, stages, deadline)
    summands = evaluator.structure.summands(design, stages) if study.target.needs_pfh else ()
    pfh = sum(part.get(PFH, 0.0) for part in summands)
    return float(np.mean((pfd <= study.target.ceiling(PFD)) & (pfh <= study.target.ceiling(PFH))))


def _scenarios(types: int, instants: int, seed: int) -> np.ndarray:
    """Return the level of each uncertain rate, by scenario and type."""
    most = int(np.clip(_MAX_SCENARIO_CELLS // instants, _MIN_SCENARIOS, _MAX_SCENARIOS))
    if len(RATE_LEVELS) ** types <= most:
        return np.array(list(product(range(len(RATE_LEVELS)), repeat=types)))
    return np.random.default_rng(seed).integers(len(RATE_LEVELS), size=(most, types), dtype=np.int8)


def _stage_in_scenarios(evaluator: Evaluator, name: str, chosen: StageDesign, levels: np.ndarray) -> StageFigures:
    """`levels` is by scenario and unit. Each type becomes three, so that a scenario is just another mix of types."""
    stage = evaluator.study.stage(name)
    used = sorted(set(chosen.units), key=stage.type_index.__getitem__)
    variants = tuple(_at_level(stage.component(unit), level) for unit in used for level in RATE_LEVELS)
    model = StageModel(evaluator.study, replace(stage, components=variants), evaluator.structure.grid(name))
    types, rows = distinct_rows(levels + len(RATE_LEVELS) * np.array([used.index(unit) for unit in chosen.units]))
    reliability = None if chosen.reliability is None else np.full(len(types), chosen.reliability)
    batch = StageBatch(model.stage, types, np.ones_like(types), chosen.vote, chosen.proof_test_hours, reliability)
    figures = model.figures(batch)
    if evaluator.structure.tells_channels_apart:
        figures = replace(figures, states=model.failures.channel_states(batch))
    return figures[rows]


def _at_level(component: Component, level: RateChoice) -> Component:
    parts = tuple(_at_level(part, level) for part in component.parts)
    return replace(component, failure_rates_per_hour=component.chosen_rates_per_hour(level), parts=parts)
