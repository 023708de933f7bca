"""validator=markov."""

import math

from sispipe.domain.deadline import Deadline
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import scientific
from sispipe.domain.study import Study
from sispipe.domain.target import PFD, PFH, figure_text
from sispipe.domain.validation import Validation
from sispipe.validation.channels import CERTAIN_HAZARD, hardware_of
from sispipe.validation.markov.solutions import solve_mission, solve_tested
from sispipe.validation.markov.stage_chain import MOST_STAGES_IN_FULL, repairable_chain, stage_states
from sispipe.validation.structure import Structure
from sispipe.validation.verdict import disagreement, missed_limit

_METHOD = "Markov chain"


def validate_by_markov(study: Study, claim: Evaluation, structure: Structure, deadline: Deadline) -> Validation:
    hours, settings = study.model.mission_hours, study.validator
    plants = hardware_of(study, claim.design)
    if study.model.kind == "mission":
        solution = solve_mission(plants, structure, hours, deadline)
    else:
        solution = solve_tested(plants, structure, hours, deadline, kind=study.architecture.kind)

    found = {PFD: solution.pfd_avg}
    if claim.pfh is not None:
        for_pfh = hardware_of(study, claim.design, for_pfh=True)
        pfh = (solution if for_pfh == plants else solve_tested(for_pfh, structure, hours, deadline, kind="series")).pfh
        assert pfh is not None
        found[PFH] = pfh
    ranges = {figure: (value, value) for figure, value in found.items()}
    objection = disagreement(study, claim, found, ranges, _METHOD) or missed_limit(study, claim, found, _METHOD)
    risk = study.target.risk_figure
    rates = {name: min(hazard, CERTAIN_HAZARD) / hours for name, hazard in solution.stage_hazards.items()}
    notes = list(solution.notes)
    if claim.design.links is not None:
        notes.append(
            "The Markov states count the loss of whole stages. The function's own figures also count the links."
        )
    if study.model.kind != "mission":
        notes.append(
            "In the Markov states a stage counts as failed from its first loss on, although it is then repaired."
        )
    if settings.repair_hours and len(rates) > MOST_STAGES_IN_FULL:
        notes.append(
            f"With over {MOST_STAGES_IN_FULL} stages the repairable chain is lumped, and its availability is a "
            "lower bound."
        )
    return Validation(
        verdict="rejected" if objection else "confirmed",
        method="markov",
        reason=objection
        or f"The {_METHOD} gives {figure_text(risk, found[risk])}; the model gave {scientific(claim.figure(risk), 4)}.",
        pfd_avg=solution.pfd_avg,
        pfh=found.get(PFH),
        reliability=math.exp(-solution.hazard),
        lambda_eq_per_hour=solution.hazard / hours if solution.hazard < CERTAIN_HAZARD else None,
        states=stage_states(rates, hours),
        stage_rates_per_hour=rates,
        repairable=repairable_chain(rates, settings, structure, hours) if settings.repair_hours else None,
        pfd_curve=solution.curve,
        notes=tuple(notes),
    )
