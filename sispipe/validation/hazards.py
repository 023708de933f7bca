"""A hazard's frequency from the validator's own figures, held against the model's and against what is tolerable."""

import math
from collections.abc import Mapping
from statistics import geometric_mean

from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.formatting import scientific
from sispipe.domain.hazard import Cause, Functions, Hazard
from sispipe.domain.results.hazard import HazardValidation
from sispipe.domain.results.result import Result
from sispipe.domain.results.validation import SOLVER_NOISE
from sispipe.domain.sil import band
from sispipe.domain.study import Study
from sispipe.domain.system.function import Subsystem
from sispipe.validation.hardware.reading import hardware_of
from sispipe.validation.hardware.records import StageHardware
from sispipe.validation.hardware.subsystems import common_cause_name
from sispipe.validation.markov.joint import all_down
from sispipe.validation.models import RULES_BY_MODEL
from sispipe.validation.subject import subject_of
from sispipe.validation.verdict import CUT_SHORT

_NOT_SIMULATED = " Hazards are not simulated, as functions fail together too rarely for that."


class HazardValidator:
    """It takes each function's design and SIL from its result, and no probability from the model."""

    def __init__(self, study: Study, results: Mapping[str, Result], deadline: Deadline) -> None:
        self._study, self._results, self._deadline = study, results, deadline
        self._rules = RULES_BY_MODEL[study.model.kind]
        self._functions = {function.name: function for function in study.functions}
        self._claims = {name: result.chosen for name, result in results.items() if result.chosen}
        self._credits: dict[str, float] = {}
        self._together: dict[Functions, float] = {}

    def validate(self, hazard: Hazard, claimed_per_year: float) -> HazardValidation | None:
        kind = self._study.validator.kind
        if kind == "none":
            return None
        try:
            by_cause = [_demands_per_year(cause) * self._chance(cause, hazard.beta) for cause in hazard.causes]
        except OutOfTimeError:
            return HazardValidation("inconclusive", CUT_SHORT, None)
        found = max(by_cause) if hazard.combine == "worst" else math.fsum(by_cause)
        objection = self._objection(hazard, found, claimed_per_year)
        reason = (
            f"The Markov chains give {scientific(found, 4)} a year{objection or ''}; the model gave "
            f"{scientific(claimed_per_year, 4)}.{_NOT_SIMULATED * (kind == 'monte_carlo')}"
        )
        return HazardValidation("rejected" if objection else "confirmed", reason, found)

    def _objection(self, hazard: Hazard, found: float, claimed: float) -> str | None:
        """Where the frequency lies on what is tolerable, the model's figure decides."""
        least_ratio, most_ratio = self._rules.agreement
        if any(one.is_redundant for name in hazard.functions for one in self._functions[name].subsystems):
            least_ratio = 0.0  # the model takes a shock that defeats a subsystem to strike all of its stages
        allowance = -SOLVER_NOISE if claimed > hazard.ceiling_per_year else SOLVER_NOISE
        if found > hazard.ceiling_per_year * (1 + allowance):
            return f", which exceeds the tolerable {scientific(hazard.tolerable_per_year)}"
        return None if claimed * least_ratio <= found <= claimed * most_ratio else ", which disagrees with the model"

    def _chance(self, cause: Cause, beta: float) -> float:
        """Return the chance that the cause's functions all fail. One without a design earns nothing."""
        names = tuple(name for name in cause.functions if name in self._claims)
        credits = [self._credit(name) for name in names]
        if len(names) < 2:
            return min(credits, default=1.0)
        return min(max(self._all_down(names), math.prod(credits)) + beta * geometric_mean(credits), *credits)

    def _credit(self, name: str) -> float:
        if name not in self._credits:
            claim, validation = self._claims[name], self._results[name].validation
            pfd_avg = validation.pfd_avg if validation and validation.method == "markov" else None
            if pfd_avg is None:
                subject = subject_of(self._study.of_function(self._functions[name]), claim, (), self._deadline)
                pfd_avg = self._rules.solve_chains(subject.structure, self._study.model, self._deadline).pfd_avg
            self._credits[name] = max(pfd_avg, band(claim.sil, "low")[0])
        return self._credits[name]

    def _all_down(self, names: Functions) -> float:
        if names not in self._together:
            functions = [self._functions[name] for name in names]
            stages: dict[str, StageHardware] = {}
            shocks: dict[Subsystem, StageHardware] = {}
            for function in functions:
                design = self._claims[function.name].design
                own = hardware_of(self._study.of_function(function), design, self._rules.read_channel)
                stages |= {name: own[name] for name in function.stages}
                causes = ((one, common_cause_name(one, design)) for one in function.voted_subsystems)
                shocks |= {subsystem: own[cause] for subsystem, cause in causes if cause in own}
            course = self._rules.follow([*stages.values(), *shocks.values()], self._study.model, self._deadline)
            self._together[names] = all_down(functions, stages, shocks, course)
        return self._together[names]


def _demands_per_year(cause: Cause) -> float:
    return math.prod([cause.per_year, *cause.modifiers.values(), *cause.layers.values()])
