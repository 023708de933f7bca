"""validator=markov."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import scientific
from sispipe.domain.results.validation import Validation
from sispipe.domain.target import PFD, PFH, figure_text
from sispipe.validation.hardware.records import CERTAIN_HAZARD
from sispipe.validation.hardware.subsystems import common_cause_name
from sispipe.validation.markov.solution import Solution
from sispipe.validation.markov.stage_chain import MOST_STAGES_IN_FULL, repairable_chain, stage_states
from sispipe.validation.subject import Subject
from sispipe.validation.verdict import disagreement, missed_limit

_METHOD = "Markov chain"


def validate_by_markov(subject: Subject, deadline: Deadline, *, in_detail: bool) -> Validation:
    hours = subject.study.model.mission_hours
    solution = subject.rules.solve_chains(subject.structure, subject.study.model, deadline)
    found = {PFD: solution.pfd_avg}
    if subject.claim.pfh is not None:
        found[PFH] = _pfh(subject, solution, deadline)
    ranges = {figure: (value, value) for figure, value in found.items()}
    objection = disagreement(subject, found, ranges, _METHOD) or missed_limit(subject, found, _METHOD)
    validation = Validation(
        verdict="rejected" if objection else "confirmed",
        method="markov",
        reason=objection or _comparison(subject, found),
        pfd_avg=solution.pfd_avg,
        pfh=found.get(PFH),
        reliability=math.exp(-solution.hazard),
        lambda_eq_per_hour=solution.hazard / hours if solution.hazard < CERTAIN_HAZARD else None,
        stage_rates_per_hour={
            name: min(hazard, CERTAIN_HAZARD) / hours for name, hazard in solution.stage_hazards.items()
        },
        notes=solution.notes,
    )
    return _with_detail(validation, subject, solution) if in_detail else validation


def _pfh(subject: Subject, solution: Solution, deadline: Deadline) -> float:
    if subject.pfh_structure is not subject.structure:
        solution = subject.rules.solve_chains(subject.pfh_structure, subject.study.model, deadline)
    assert solution.pfh is not None
    return solution.pfh


def _comparison(subject: Subject, found: Mapping[str, float]) -> str:
    figure = subject.study.target.risk_figure
    claimed = scientific(subject.claim.figure(figure), 4)
    return f"The {_METHOD} gives {figure_text(figure, found[figure])}; the model gave {claimed}."


def _with_detail(validation: Validation, subject: Subject, solution: Solution) -> Validation:
    """Add what the report draws. None of it bears on the verdict."""
    rates, hours = validation.stage_rates_per_hour, subject.study.model.mission_hours
    assert rates is not None
    repair_hours = _repair_hours_by_priority(subject)
    return replace(
        validation,
        states=stage_states(rates, hours),
        repairable=repairable_chain(rates, repair_hours, subject.structure, hours) if repair_hours else None,
        pfd_curve=solution.draw_curve(),
        notes=(*validation.notes, *_state_notes(subject, solution)),
    )


def _repair_hours_by_priority(subject: Subject) -> dict[str, float]:
    """A subsystem's common cause takes the longest repair of its stages, and comes just before the first of them."""
    settings, design = subject.study.validator, subject.claim.design
    if not settings.repair_hours:
        return {}
    holders = {name: subsystem for subsystem in subject.study.function.subsystems for name in subsystem.stages}
    hours = {}
    for name in (name for name in [*settings.repair_priority, *design.stages] if name in design.stages):
        if name in holders and (cause := common_cause_name(holders[name], design)) in subject.structure.stages:
            hours[cause] = max(settings.repair_hours[stage] for stage in holders[name].stages)
        hours[name] = settings.repair_hours[name]
    return hours


def _state_notes(subject: Subject, solution: Solution) -> Iterator[str]:
    for block in subject.structure.blocks:
        yield from block.notes
    yield from solution.state_notes
    if subject.study.validator.repair_hours and len(solution.stage_hazards) > MOST_STAGES_IN_FULL:
        yield (
            f"With over {MOST_STAGES_IN_FULL} stages the repairable chain is lumped, and its availability is a "
            "lower bound."
        )
