"""validator=monte_carlo."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from sispipe.domain.deadline import Deadline
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import scientific
from sispipe.domain.study import Study
from sispipe.domain.target import PFD, PFH, figure_text
from sispipe.domain.validation import Simulation, Validation
from sispipe.validation.channels import hardware_of, hazard_of
from sispipe.validation.markov.chain import Floats
from sispipe.validation.simulation.simulator import Simulator
from sispipe.validation.structure import Structure
from sispipe.validation.verdict import CUT_SHORT, Ranges, disagreement, missed_limit

_METHOD = "simulation"
_LEAST_EVENTS = 30
_ENOUGH_PRECISION = 0.02  # half the interval's width, relative to the estimate
_DISAGREEMENT_CONFIDENCE = 1 - 1e-6  # chance alone must hardly ever reject a sound model


@dataclass
class _Tally:
    """The mean over missions of a figure to which one loss adds at most `most_per_event`."""

    most_per_event: float
    missions: int = 0
    events: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, values: Floats, events: Floats) -> None:
        self.missions += len(values)
        self.events += int(events.sum())
        self.total += float(values.sum())
        self.squares += float((values * values).sum())

    @property
    def mean(self) -> float:
        return self.total / self.missions

    def interval(self, confidence: float) -> tuple[float, float]:
        """The normal interval, widened upwards for a long outage so rare that none has been seen."""
        tail = (1 - confidence) / 2
        spread = -NormalDist().inv_cdf(tail) * math.sqrt(
            max(self.squares / self.missions - self.mean**2, 0) / self.missions
        )
        unseen = -math.log(tail) * self.most_per_event / self.missions
        return max(self.mean - spread, 0.0), self.mean + spread + unseen


def validate_by_simulation(study: Study, claim: Evaluation, structure: Structure, deadline: Deadline) -> Validation:
    """Simulates until the interval is narrow and clear of the limits, or the samples or the time are used up."""
    settings, hours = study.validator, study.model.mission_hours
    plants, for_pfh = (hardware_of(study, claim.design, for_pfh=for_pfh) for for_pfh in (False, claim.pfh is not None))
    simulator = Simulator(plants, structure, hours, study.seed)
    pfh_simulator = None if for_pfh == plants else Simulator(for_pfh, structure, hours, study.seed)
    tallies = {PFD: _Tally(1.0)} | ({} if claim.pfh is None else {PFH: _Tally(1 / hours)})
    risk = tallies[study.target.risk_figure]
    lost, batch_size = 0, (pfh_simulator or simulator).batch_size
    while True:
        count = min(batch_size, settings.samples - risk.missions)
        missions = simulator.simulate(count)
        lost += int((missions.losses > 0).sum())
        tallies[PFD].add(missions.pfd, missions.losses)
        if PFH in tallies:
            counted = (pfh_simulator.simulate(count) if pfh_simulator else missions).counted_losses
            tallies[PFH].add(counted / hours, counted)
        intervals = {figure: tally.interval(settings.confidence) for figure, tally in tallies.items()}
        least, most = intervals[study.target.risk_figure]
        is_settled = most - least <= 2 * _ENOUGH_PRECISION * risk.mean and _straddled(study, intervals) is None
        is_finished = is_settled or risk.missions >= settings.samples
        if is_finished or deadline.has_passed:
            break
    verdict, reason = _verdict(study, claim, tallies, intervals)
    if verdict == "confirmed" and not is_finished:
        verdict, reason = "inconclusive", CUT_SHORT
    return Validation(
        verdict=verdict,
        method="monte_carlo",
        reason=reason,
        pfd_avg=tallies[PFD].mean,
        pfh=tallies[PFH].mean if PFH in tallies else None,
        reliability=1 - lost / risk.missions,
        lambda_eq_per_hour=hazard_of(lost / risk.missions) / hours if 0 < lost < risk.missions else None,
        simulation=Simulation(risk.missions, risk.events, settings.confidence, intervals[PFD], intervals.get(PFH)),
        notes=() if is_finished else ("optimizer.time_limit_seconds cut the simulation short.",),
    )


def _straddled(study: Study, intervals: Ranges) -> str | None:
    limits = (limit for limit in study.target.limits if limit.figure in intervals)
    return next(
        (limit.source for limit in limits if intervals[limit.figure][0] <= limit.ceiling < intervals[limit.figure][1]),
        None,
    )


def _verdict(
    study: Study, claim: Evaluation, tallies: dict[str, _Tally], intervals: Ranges
) -> tuple[Literal["confirmed", "rejected", "inconclusive"], str]:
    figure = study.target.risk_figure
    risk, (least, most) = tallies[figure], intervals[figure]
    remedy = "Raise validator.samples, or use validator=markov."
    if risk.events < _LEAST_EVENTS:
        return (
            "inconclusive",
            f"The {_METHOD} saw too few events to decide: {risk.events} in {risk.missions:,} missions, where it needs "
            f"{_LEAST_EVENTS}. {remedy}",
        )
    found = {name: tally.mean for name, tally in tallies.items()}
    wide = {name: tally.interval(_DISAGREEMENT_CONFIDENCE) for name, tally in tallies.items()}
    refuted = {name: found[name] for name in found if intervals[name][0] > study.target.ceiling(name)}
    if objection := disagreement(study, claim, found, wide, _METHOD) or missed_limit(study, claim, refuted, _METHOD):
        return "rejected", objection
    summary = (
        f"The {_METHOD} gives {figure_text(figure, risk.mean)} ({scientific(least, 4)} to {scientific(most, 4)} at "
        f"{study.validator.confidence * 100:g}% confidence, from {risk.events:,} events)"
    )
    if limit := _straddled(study, intervals):
        return "inconclusive", f"{summary}: too few events to decide on {limit}. {remedy}"
    return "confirmed", f"{summary}; the model gave {scientific(claim.figure(figure), 4)}."
