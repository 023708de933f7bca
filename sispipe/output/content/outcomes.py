"""How each function fared. A plain study is a plant of one function."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from sispipe.domain.formatting import sil_text
from sispipe.domain.hazard import Hazard
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.hazard import HazardResult
from sispipe.domain.results.plant import PlantFigures
from sispipe.domain.results.result import Result
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import TRIPS, Limit, figure_label
from sispipe.output.content.hardware import BuiltStage, built_stages
from sispipe.output.content.wording import in_words

BY_PROBABILITY_ONLY = "by probability only"
PROVISIONAL = "provisional"

_VERDICTS = {"infeasible": "MISSED", "rejected": "UNCONFIRMED", "not_found": "NO DESIGN", "ok": "met"}  # worst first
_HAZARD_VERDICTS = {"infeasible": "NOT KEPT", "rejected": "UNCONFIRMED", "not_found": "NO DESIGN", "ok": "kept"}
_CAPS = {"route": "route", "systematic_capability": "SC", "validator": "validator"}


def _other_warnings(result: Result) -> list[str]:
    """The premises stand among a result's warnings too, but are shown apart."""
    told = {premise.message for premise in result.rests_on}
    return [warning for warning in result.warnings if warning not in told]


def _without_hazards(study: Study, result: Result) -> Result:
    """Return the result of a study's only function with its own status, where the run's may be that of a hazard."""
    if not result.hazards or result.chosen is None:
        return result
    if result.chosen.shortfalls(study.target):
        return replace(result, status="infeasible")
    is_confirmed = result.validation is None or result.validation.verdict == "confirmed"
    return replace(result, status="ok" if is_confirmed else "rejected")


@dataclass(frozen=True)
class HazardOutcome:
    hazard: Hazard
    result: HazardResult

    @property
    def name(self) -> str:
        return self.hazard.name

    @property
    def is_kept(self) -> bool:
        return self.result.status == "ok"

    @property
    def verdict(self) -> str:
        return PROVISIONAL.upper() if self.result.provisional else _HAZARD_VERDICTS[self.result.status]

    @property
    def tone(self) -> str:
        return PROVISIONAL if self.result.provisional else self.result.status


@dataclass(frozen=True)
class FunctionOutcome:
    study: Study  # of this function alone
    result: Result
    hazards: tuple[HazardOutcome, ...] = ()  # those that credit it

    @property
    def function(self) -> SafetyFunction:
        return self.study.function

    @property
    def shown(self) -> Evaluation | None:
        return self.result.chosen or self.result.closest

    @property
    def is_met(self) -> bool:
        return self.result.status == "ok"

    @property
    def has_target(self) -> bool:
        return bool(self.study.target.limits or self.hazards)

    @property
    def status(self) -> str:
        """A function that meets its own target takes the worst status of its hazards."""
        of_hazards = (hazard.result.status for hazard in self.hazards if self.is_met)
        return min(of_hazards, key=list(_VERDICTS).index, default=self.result.status)

    @property
    def verdict(self) -> str:
        if self.status != "ok":
            of_hazard = "HAZARD UNCONFIRMED" if self.status == "rejected" else "HAZARD NOT KEPT"
            return of_hazard if self.is_met else _VERDICTS[self.status]
        if self.result.provisional:
            return PROVISIONAL.upper()
        return _VERDICTS["ok"] if self.has_target else "no target"

    @property
    def tone(self) -> str:
        """The tone is the status, except that a provisional result must not look like a settled one."""
        return PROVISIONAL if self.result.provisional and self.status == "ok" else self.status

    @property
    def message(self) -> str:
        return in_words(self.result.message, self.study.target)

    @property
    def is_sil_achieved(self) -> bool:
        """A design achieves no SIL if it is only the closest, or if the validator did not confirm its figure."""
        chosen, validation = self.result.chosen, self.result.validation
        is_undecided = validation is not None and validation.verdict == "inconclusive"
        return chosen is not None and self.result.status != "rejected" and not is_undecided

    @property
    def is_by_probability_only(self) -> bool:
        return self.shown is not None and self.shown.sil > 0 and self.study.is_by_probability_only

    @property
    def sil_claim(self) -> str:
        assert self.shown is not None
        return sil_text(self.shown.sil) + f" {BY_PROBABILITY_ONLY}" * self.is_by_probability_only

    @property
    def margin(self) -> float | None:
        """The margin is the target's limit on the risk figure, divided by that figure."""
        figure = self.study.target.risk_figure
        risk, ceiling = self.shown.figure(figure) if self.shown else 0.0, self.study.target.ceiling(figure)
        return ceiling / risk if risk > 0 and math.isfinite(ceiling) else None

    @property
    def missed_limits(self) -> list[Limit]:
        shown = self.shown
        return [limit for limit in self.study.target.limits if shown and shown.figure(limit.figure) > limit.ceiling]

    @property
    def limited_by(self) -> list[str]:
        """This names what misses the target or, where nothing does, what keeps the SIL from being higher."""
        shown, target = self.shown, self.study.target
        if shown is None:
            return []
        if self.result.status == "rejected":
            return [_CAPS["validator"]]
        missed = ["trips" if limit.figure == TRIPS else figure_label(limit.figure) for limit in self.missed_limits]
        for name in ("route", "systematic_capability"):
            if (allowed := shown.sil_limits.get(name)) is not None and allowed < target.integrity_sil:
                missed.append(_CAPS[name])
        caps = [_CAPS.get(name) or figure_label(target.risk_figure) for name in shown.sil_limited_by]
        return list(dict.fromkeys(missed or caps))

    @property
    def largest_share(self) -> tuple[str, float] | None:
        shares = ((stage.name, stage.share) for stage in self.result.insight.stages or () if stage.share)
        return max(shares, key=lambda entry: entry[1], default=None)

    @property
    def warnings(self) -> list[str]:
        return _other_warnings(self.result)

    @property
    def remarks(self) -> list[str]:
        validation = self.result.validation
        return [*self.study.notes, *self.result.assumptions, *(validation.notes if validation else ())]


@dataclass(frozen=True)
class RunOutcome:
    study: Study
    result: Result

    @property
    def has_several_functions(self) -> bool:
        return len(self.study.functions) > 1

    @cached_property
    def functions(self) -> list[FunctionOutcome]:
        study, results = self.study, self.result.functions
        if results is None or not self.has_several_functions:
            results = {study.function.name: _without_hazards(study, self.result)}
        hazards = {hazard.name: hazard for hazard in self.hazards}
        return [
            FunctionOutcome(
                study.of_function(function),
                results[function.name],
                tuple(hazards[hazard.name] for hazard in study.hazards_by_function.get(function.name, ())),
            )
            for function in study.functions
        ]

    @cached_property
    def hazards(self) -> list[HazardOutcome]:
        results = self.result.hazards or {}
        return [HazardOutcome(hazard, results[hazard.name]) for hazard in self.study.hazards]

    @cached_property
    def hazards_worst_first(self) -> list[HazardOutcome]:
        def rank(hazard: HazardOutcome) -> tuple[bool, bool, float]:
            return hazard.is_kept, not hazard.result.provisional, hazard.result.margin or math.inf

        return sorted(self.hazards, key=rank)

    @property
    def provisional_functions(self) -> int:
        return sum(outcome.result.provisional for outcome in self.functions)

    @cached_property
    def misses_first(self) -> list[FunctionOutcome]:
        order = list(_VERDICTS)
        return sorted(
            self.functions, key=lambda each: (each.is_met, order.index(each.status), not each.result.provisional)
        )

    @property
    def tone(self) -> str:
        return PROVISIONAL if self.result.provisional and self.result.status == "ok" else self.result.status

    @property
    def totals(self) -> Evaluation | PlantFigures | None:
        """This is the design that the bill of materials and the test plan are for, with its cost."""
        return self.result.plant or self.result.chosen or self.result.closest

    @cached_property
    def stages(self) -> Mapping[str, BuiltStage]:
        return built_stages(self.study, self.totals.design if self.totals else Design({}))

    def stages_of(self, outcome: FunctionOutcome) -> Mapping[str, BuiltStage]:
        if self.is_built(outcome):
            return {name: self.stages[name] for name in outcome.function.stages}
        return built_stages(self.study, outcome.shown.design if outcome.shown else Design({}))

    def is_built(self, outcome: FunctionOutcome) -> bool:
        """Say whether the design that is shown for the function is part of the run's design."""
        shown = outcome.shown
        return shown is not None and all(
            name in self.stages and self.stages[name].design == stage for name, stage in shown.design.stages.items()
        )

    @property
    def message(self) -> str:
        return in_words(self.result.message, self.study.target)

    @cached_property
    def warnings(self) -> list[str]:
        return _other_warnings(self.result)

    @cached_property
    def remarks(self) -> list[str]:
        """Return what holds for the study as a whole or for every one of its functions."""
        first, *others = (outcome.remarks for outcome in self.functions)
        if not others:
            return first
        # A plant's assumptions end with those that were gathered from its functions.
        gathered = tuple({remark for outcome in self.functions for remark in outcome.result.assumptions})
        own = takewhile(lambda text: not text.endswith(gathered), self.result.assumptions)
        return [*self.study.notes, *own, *(text for text in first if all(text in remarks for remarks in others))]
