"""validator=monte_carlo."""

from contextlib import suppress
from typing import Literal

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.formatting import scientific
from sispipe.domain.results.validation import Simulation, Validation
from sispipe.domain.target import PFD, PFH, Target, figure_text
from sispipe.validation.hardware.calendars import long_run_of
from sispipe.validation.hardware.records import hazard_of
from sispipe.validation.simulation.simulators import Simulator
from sispipe.validation.simulation.tally import Tally
from sispipe.validation.structures.structure import Structure
from sispipe.validation.subject import Subject
from sispipe.validation.verdict import CUT_SHORT, Ranges, disagreement, missed_limit

_METHOD = "simulation"
_LEAST_EVENTS = 30
_ENOUGH_PRECISION = 0.02  # half the interval's width, relative to the estimate
_DISAGREEMENT_CONFIDENCE = 1 - 1e-6  # chance alone must hardly ever reject a sound model
_REMEDY = "Raise validator.samples, or use validator=markov."


class _Experiment:
    """An experiment holds the missions simulated so far."""

    def __init__(self, subject: Subject) -> None:
        self._study = study = subject.study
        mission = Calendar(study.model.mission_hours)

        def simulator(structure: Structure, is_long_run: bool) -> Simulator:
            calendar = long_run_of(structure.stages.values()).lasting(mission.total_hours) if is_long_run else mission
            return subject.rules.simulator(structure, calendar, study.seed)

        is_long_run, has_one_structure = study.model.is_long_run, subject.pfh_structure is subject.structure
        self._for_pfd = simulator(subject.structure, is_long_run)
        self._for_pfh = self._for_pfd if has_one_structure else simulator(subject.pfh_structure, is_long_run)
        self._for_reliability = simulator(subject.structure, False) if is_long_run else self._for_pfd
        self.tallies = {PFD: Tally(1.0)} | ({} if subject.claim.pfh is None else {PFH: Tally(1 / self._for_pfh.hours)})
        self.risk = self.tallies[study.target.risk_figure]
        self.lost_missions = 0

    def add_batch(self, deadline: Deadline) -> None:
        """A batch that the deadline cuts short adds nothing."""
        simulators = dict.fromkeys([self._for_pfd, self._for_pfh, self._for_reliability])
        count = min(*(one.batch_size for one in simulators), self._study.validator.samples - self.risk.missions)
        missions = {simulator: simulator.simulate(count, deadline) for simulator in simulators}
        self.lost_missions += int((missions[self._for_reliability].losses > 0).sum())
        self.tallies[PFD].add(missions[self._for_pfd].pfd, missions[self._for_pfd].events)
        if PFH in self.tallies:
            losses = missions[self._for_pfh].counted_losses
            self.tallies[PFH].add(losses / self._for_pfh.hours, losses)

    @property
    def intervals(self) -> Ranges:
        return {figure: tally.interval(self._study.validator.confidence) for figure, tally in self.tallies.items()}

    @property
    def is_finished(self) -> bool:
        """It is finished once the interval is narrow and clear of the limits, or the samples are used up."""
        target, intervals = self._study.target, self.intervals
        least, most = intervals[target.risk_figure]
        is_narrow = most - least <= 2 * _ENOUGH_PRECISION * self.risk.mean
        is_settled = is_narrow and self.risk.events >= _LEAST_EVENTS and _undecided_limit(target, intervals) is None
        return is_settled or self.risk.missions >= self._study.validator.samples


def validate_by_simulation(subject: Subject, deadline: Deadline) -> Validation:
    study, experiment = subject.study, _Experiment(subject)
    deadline.check()
    experiment.add_batch(deadline)
    with suppress(OutOfTimeError):
        while not (experiment.is_finished or deadline.has_passed):
            experiment.add_batch(deadline)
    verdict, reason = _verdict(subject, experiment)
    if verdict == "confirmed" and not experiment.is_finished:
        verdict, reason = "inconclusive", CUT_SHORT
    tallies, risk, intervals = experiment.tallies, experiment.risk, experiment.intervals
    lost_share = experiment.lost_missions / risk.missions
    return Validation(
        verdict=verdict,
        method="monte_carlo",
        reason=reason,
        pfd_avg=tallies[PFD].mean,
        pfh=tallies[PFH].mean if PFH in tallies else None,
        reliability=1 - lost_share,
        lambda_eq_per_hour=hazard_of(lost_share) / study.model.mission_hours if 0 < lost_share < 1 else None,
        simulation=Simulation(
            risk.missions, risk.events, study.validator.confidence, intervals[PFD], intervals.get(PFH)
        ),
        notes=() if experiment.is_finished else ("optimizer.time_limit_seconds cut the simulation short.",),
    )


def _undecided_limit(target: Target, intervals: Ranges) -> str | None:
    """Return the setting behind a limit that lies inside its figure's interval."""
    for limit in (limit for limit in target.limits if limit.figure in intervals):
        least, most = intervals[limit.figure]
        if least <= limit.ceiling < most:
            return limit.source
    return None


def _verdict(subject: Subject, experiment: _Experiment) -> tuple[Literal["confirmed", "rejected", "inconclusive"], str]:
    study, risk = subject.study, experiment.risk
    if risk.events < _LEAST_EVENTS:
        return (
            "inconclusive",
            f"The {_METHOD} saw too few events to decide: {risk.events} in {risk.missions:,} missions, where it needs "
            f"{_LEAST_EVENTS}. {_REMEDY}",
        )
    if objection := _objection(subject, experiment):
        return "rejected", objection
    figure = study.target.risk_figure
    least, most = experiment.intervals[figure]
    summary = (
        f"The {_METHOD} gives {figure_text(figure, risk.mean)} ({scientific(least, 4)} to {scientific(most, 4)} at "
        f"{study.validator.confidence * 100:g}% confidence, from {risk.events:,} events)"
    )
    if limit := _undecided_limit(study.target, experiment.intervals):
        return "inconclusive", f"{summary}: too few events to decide on {limit}. {_REMEDY}"
    return "confirmed", f"{summary}; the model gave {scientific(subject.claim.figure(figure), 4)}."


def _objection(subject: Subject, experiment: _Experiment) -> str | None:
    """A figure misses a limit only if its whole interval does."""
    found = {figure: tally.mean for figure, tally in experiment.tallies.items()}
    wide = {figure: tally.interval(_DISAGREEMENT_CONFIDENCE) for figure, tally in experiment.tallies.items()}
    ceiling, intervals = subject.study.target.ceiling, experiment.intervals
    too_high = {figure: value for figure, value in found.items() if intervals[figure][0] > ceiling(figure)}
    return disagreement(subject, found, wide, _METHOD) or missed_limit(subject, too_high, _METHOD)
