"""The basic events of one channel, or of a shock that is mended as one."""

import math
from dataclasses import dataclass

from sispipe.analysis.advice.tree_limits import has_periodic_partial_tests
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.output.fault_tree.times import (
    hours_between,
    hours_to_next,
    last_proof_test,
    last_replacement,
    latest,
)
from sispipe.output.fault_tree.tree import NOW, Expression, Reference, Tree, formula

_INSTANT_REPAIR_HOURS = 1e-6


@dataclass(frozen=True)
class Events:
    """Each method adds the events of one kind of failure, which are none if its rate is zero."""

    tree: Tree
    name: str
    label: str

    def undetected(
        self, per_hour: float, partial_coverage: float, proof_coverage: float, upkeep: Upkeep
    ) -> list[Reference]:
        schedule, renewed = upkeep.schedule, last_replacement(upkeep.life_hours)
        events = []
        if (rate := per_hour * partial_coverage) > 0:
            events += self._until_partial_test(rate, upkeep)
        if (rate := per_hour * (proof_coverage - partial_coverage)) > 0:
            law = _tested(rate, upkeep.repair_hours, schedule.first_proof_hours, schedule.proof_hours, renewed, NOW)
            events.append(self._event("proof", "hidden until a proof test", law))
        if (rate := per_hour * (1 - proof_coverage)) > 0:
            law = formula("exponential", rate, hours_between(last_replacement(upkeep.renewal_hours), NOW))
            events.append(self._event("never", "found by no test", law))
        return events

    def detected(self, per_hour: float, mttr_hours: float) -> list[Reference]:
        law = formula("GLM", 0.0, per_hour, 1 / max(mttr_hours, _INSTANT_REPAIR_HOURS), NOW)
        return [self._event("detected", "detected", law)] if per_hour > 0 else []

    def constant(self, hazard: float) -> list[Reference]:
        return [self._event("fixed", "stated PFD", -math.expm1(-hazard))] if hazard else []

    def bypassed(self, schedule: Schedule) -> list[Reference]:
        """Return the bypass's events. SCRAM's long `periodic-test` would take in both its ends, one step too many."""
        if not schedule.bypass_hours:
            return []
        test = last_proof_test(schedule)
        is_in_bypass = formula("leq", hours_between(test, NOW), schedule.bypass_hours + _INSTANT_REPAIR_HOURS)
        law = formula("ite", formula("and", formula("gt", test, 0.0), is_in_bypass), 1.0, 0.0)
        return [self._event("bypassed", f"bypassed for {schedule.bypass_hours:g} h at each proof test", law)]

    def _until_partial_test(self, per_hour: float, upkeep: Upkeep) -> list[Reference]:
        """Where a proof test shifts the partial tests, the failures from before it are an event of their own."""
        schedule, repair_hours, renewed = upkeep.schedule, upkeep.repair_hours, last_replacement(upkeep.life_hours)
        assert schedule.partial_hours is not None
        every_hours, description = schedule.partial_hours, "hidden until a partial test"
        if has_periodic_partial_tests(schedule):
            law = _tested(per_hour, repair_hours, every_hours, every_hours, renewed, NOW)
            return [self._event("partial", description, law)]

        def down_at(time: Expression) -> Expression:
            """Return the chance of being down by the failures since the last proof test before that time."""
            proof_test = last_proof_test(schedule, time)
            first = formula("add", proof_test, every_hours)
            return _tested(per_hour, repair_hours, first, every_hours, latest(proof_test, renewed), time)

        events = [self._event("partial", description, down_at(NOW))]
        if repair_hours:
            test = last_proof_test(schedule)
            law = formula("mul", down_at(test), still_in_repair(test, repair_hours))
            events.append(self._event("partial_repair", "under repair since the last proof test", law))
        return events

    def _event(self, suffix: str, description: str, probability: Expression) -> Reference:
        return self.tree.event(f"{self.name}_{suffix}", f"{self.label}, {description}", probability)


def still_in_repair(since: Expression, repair_hours: float) -> Expression:
    return formula("exp", formula("div", hours_between(since, NOW), -repair_hours))


def _tested(
    per_hour: float, repair_hours: float, first: Expression, every_hours: float, start: Expression, time: Expression
) -> Expression:
    """Return the chance of being down at `time`, if as new at `start` and tested at `first` and regularly after."""
    repair_rate = [1 / repair_hours] if repair_hours else []
    to_first = hours_to_next(first, every_hours, start)
    return formula("periodic-test", per_hour, *repair_rate, every_hours, to_first, hours_between(start, time))
