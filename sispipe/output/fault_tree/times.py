"""The times of tests and replacements as formulas of the mission time, for what `periodic-test` alone cannot say.

Whatever happens at an instant takes effect just after it, as in `periodic-test`.
"""

import math

from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.output.fault_tree.tree import NOW, SAME_INSTANT_HOURS, Expression, Parameter, formula


def hours_between(start: Expression, end: Expression) -> Expression:
    """Return the hours between two times, but at least zero. SCRAM refuses a time unless its formula shows that."""
    return end if start == 0 else formula("max", 0.0, formula("sub", end, start))


def latest(*times: Expression) -> Expression:
    after_start = list(dict.fromkeys(time for time in times if time != 0))
    return formula("max", *after_start) if len(after_start) > 1 else next(iter(after_start), 0.0)


def earliest(*times: Expression) -> Expression:
    return formula("min", *times) if len(times) > 1 else times[0]


def last_proof_test(schedule: Schedule, before: Expression = NOW) -> Expression:
    """Return the time of the last proof test. Here and below, the mission's start stands in if there was none."""
    first_hours, hours = schedule.first_proof_hours, schedule.proof_hours
    is_tested = formula("gt", before, first_hours + SAME_INSTANT_HOURS)
    label = f"The last of the proof tests at {first_hours:g} h and every {hours:g} h"
    return Parameter(_labelled(label, before), formula("ite", is_tested, _last_of(first_hours, hours, before), 0.0))


def last_test(schedule: Schedule, before: Expression = NOW) -> Expression:
    """Return the time of the last test, partial or proof."""
    assert schedule.partial_hours is not None
    label = f"The last of the partial tests, every {schedule.partial_hours:g} h from a proof test on"
    proof_test = last_proof_test(schedule, before)
    return Parameter(_labelled(label, before), _last_of(proof_test, schedule.partial_hours, before))


def last_replacement(life_hours: float) -> Expression:
    if life_hours == math.inf:
        return 0.0
    return Parameter(
        f"The last of the replacements or overhauls every {life_hours:g} h", _last_of(0.0, life_hours, NOW)
    )


def hours_to_next(first: Expression, every_hours: float, after: Expression) -> Expression:
    """Return the hours to the next time of a series. One at that very instant has passed."""
    if after == 0:
        return first
    count = formula(
        "floor", formula("div", formula("add", formula("sub", after, first), SAME_INSTANT_HOURS), every_hours)
    )
    passed = formula("max", 0.0, formula("add", count, 1.0))
    return hours_between(after, formula("add", first, formula("mul", passed, every_hours)))


def _last_of(first: Expression, every_hours: float, before: Expression) -> Expression:
    """Return the last time of a series that lies before the given one, or else its first."""
    since_first = formula("max", 0.0, formula("sub", before, first, SAME_INSTANT_HOURS))
    return formula(
        "add", first, formula("mul", formula("floor", formula("div", since_first, every_hours)), every_hours)
    )


def _labelled(label: str, before: Expression) -> str:
    return label if before == NOW else f"{label}, before an earlier test"
