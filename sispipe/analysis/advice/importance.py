"""How much each subsystem, stage and unit of a design matters."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce

import numpy as np

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import ChannelStates
from sispipe.analysis.stage_model import FAILURE_MODELS
from sispipe.analysis.structures.series import Series
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.results.evaluation import StageInsight, SubsystemInsight, UnitImportance
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.domain.target import COST, PFD, PFH, TRIPS


def stage_insights(evaluator: Evaluator, design: Design, deadline: Deadline) -> tuple[StageInsight, ...]:
    """Under iec61508 the importances are those of the average model.

    Past the deadline the units' importances are left out, and the shares are those that stages in series would have.
    """
    study, figures = evaluator.study, evaluator.stage_figures(design)
    parts = {name: float(stage.values[study.target.risk_figure][0]) for name, stage in figures.items()}
    importances: dict[str, tuple[UnitImportance, ...]] = {}
    with suppress(OutOfTimeError):
        what_if = _ChangedStates(evaluator, design, deadline)
        parts = evaluator.structure.risk_parts(design, figures, what_if.gain_if_perfect)
        importances = {name: what_if.unit_importances(name) for name in figures}

    total, judged = sum(parts.values()), evaluator.redundancies(design)
    insights = []
    for name, chosen in design.stages.items():
        stage = evaluator.stage(name, chosen)
        insight = StageInsight(
            name=name,
            cost=stage.value(COST) if study.has_prices_for(design, name) else None,
            pfd_avg=min(float(stage.figures.values[PFD][0]), 1.0),
            pfh=stage.value(PFH),
            share=parts[name] / total if total else 0.0,
            common_cause_pfd=stage.common_cause_pfd,
            # Links can lower a stage's own tolerance. What a subsystem adds is told with the subsystem.
            hardware_fault_tolerance=min(stage.redundancy.fault_tolerance, judged[name].fault_tolerance),
            spurious_trips_per_year=stage.value(TRIPS),
            units=importances.get(name, ()),
        )
        insights.append(insight)
    return tuple(insights)


def subsystem_insights(
    evaluator: Evaluator, design: Design, stages: Sequence[StageInsight]
) -> tuple[SubsystemInsight, ...] | None:
    by_name = {stage.name: stage for stage in stages}
    subsystems = evaluator.study.function.subsystems
    return tuple(_subsystem_insight(evaluator, design, subsystem, by_name) for subsystem in subsystems) or None


def _subsystem_insight(
    evaluator: Evaluator, design: Design, subsystem: Subsystem, stages: Mapping[str, StageInsight]
) -> SubsystemInsight:
    study, structure = evaluator.study, evaluator.structure
    assert isinstance(structure, Series)
    figures = [evaluator.stage(name, design.stages[name]).figures for name in subsystem.stages]
    judged = evaluator.redundancies(design)
    if subsystem.vote is None:
        values = {name: reduce(np.add, (stage.values[name] for stage in figures)) for name in figures[0].values}
        values[PFD] = reduce(FAILURE_MODELS[study.model.kind].in_series, (stage.values[PFD] for stage in figures))
        common_cause_pfd = 0.0
    else:
        values = structure.subsystems[subsystem].figures(figures)
        common_cause_pfd = float(structure.subsystems[subsystem].common_cause_pfd(figures)[0])
    totals = {name: float(value[0]) for name, value in values.items()}
    return SubsystemInsight(
        name=subsystem.name,
        stages=subsystem.stages,
        vote=subsystem.vote,
        cost=totals[COST] if study.has_prices_for(design, *subsystem.stages) else None,
        pfd_avg=min(totals[PFD], 1.0),
        pfh=totals.get(PFH),
        share=sum(stages[name].share or 0.0 for name in subsystem.stages),
        common_cause_pfd=common_cause_pfd,
        hardware_fault_tolerance=min(judged[name].fault_tolerance for name in subsystem.stages),
        spurious_trips_per_year=totals.get(TRIPS),
    )


class _ChangedStates:
    """It gives the design's PFDavg with the states of one stage changed."""

    def __init__(self, evaluator: Evaluator, design: Design, deadline: Deadline) -> None:
        deadline.check()
        self._design, self._deadline = design, deadline
        self._stages = {name: evaluator.stage(name, stage) for name, stage in design.stages.items()}
        figures = {name: stage.by_states for name, stage in self._stages.items()}
        self._pfd_of = evaluator.structure.what_if(design, figures, deadline)
        self._pfd = float(self._pfd_of(*next(iter(figures.items())))[0])

    def gain_if_perfect(self, name: str) -> float:
        self._deadline.check()
        stage = self._stages[name]
        perfect = ChannelStates(np.zeros_like(stage.states.own), np.zeros_like(stage.states.shock))
        return max(self._pfd - float(self._pfd_of(name, stage.figures_with(perfect))[0]), 0.0)

    def unit_importances(self, name: str) -> tuple[UnitImportance, ...]:
        self._deadline.check()
        pfd = self._pfd_of(name, self._stages[name].with_each_unit_failed_and_perfect).reshape(-1, 2).tolist()
        return tuple(
            UnitImportance(unit, max(failed - working, 0.0), max(1 - working / self._pfd, 0.0) if self._pfd else 0.0)
            for unit, (failed, working) in zip(self._design.stages[name].units, pfd, strict=True)
        )
