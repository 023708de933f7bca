"""What a plant relies on: brief validations, caches that change nothing, and the time limit."""

import random
from dataclasses import replace

import pytest

from sispipe.domain.deadline import NEVER, Deadline
from sispipe.validation import validate
from sispipe.validation.markov import mesh, multiphase, tested
from tests.support import fixed, row
from tests.validation import designs
from tests.validation.support import by_chain, claim_for


class AfterChecks(Deadline):
    """It passes once it has been looked at so many times."""

    def __init__(self, checks):
        self.checks_left = checks

    @property
    def seconds_left(self):
        self.checks_left -= 1
        return self.checks_left + 1


def forget():
    for function in (mesh._phases, mesh._mesh, multiphase._state_space, multiphase._hazard, tested._stage_trace):
        function.cache_clear()


@pytest.mark.parametrize("sections", [{"model": "average"}, {"validator": {"repair_hours": 8}}])
def test_a_brief_validation_leaves_out_only_what_the_report_draws(sections):
    config = fixed({"s": {"units": 2}}, row("s", "u", failure_rate=1e-6), **sections)
    full, brief = by_chain(config), by_chain(config, in_detail=False)
    assert full.states and full.pfd_curve
    assert brief == replace(full, states=(), repairable=None, pfd_curve=None, notes=())


def test_no_result_depends_on_what_was_validated_before():
    def function(hours, mission_hours, response):
        rows = (row(name, "u", lambda_du=1e-6, lambda_dd=1e-6) for name in "ab")
        design = {"a": {"units": 2}, "b": {"units": 1, "proof_test_hours": hours}}
        sections = {"model": {"mission_hours": mission_hours}, "architecture": {"on_detected": response}}
        return claim_for(fixed(design, *rows, target={"demand": "high"}, **sections))

    variants = [(8760, 87_600, "alarm"), (3000, 87_600, "alarm"), (8760, 80_000, "alarm"), (8760, 87_600, "shutdown")]
    functions, alone = [function(*variant) for variant in variants], []
    for study, claim in functions:
        forget()
        alone.append(validate(study, claim, NEVER))
    assert [validate(study, claim, NEVER) for study, claim in functions * 2] == alone * 2


@pytest.mark.parametrize("validator", ["markov", {"kind": "monte_carlo", "samples": 20_000}])
@pytest.mark.parametrize("design", [designs.large_stage, designs.subsystem, designs.network, designs.wiring])
def test_nothing_is_confirmed_or_remembered_when_the_time_runs_out(design, validator):
    study, claim = claim_for(design(random.Random(0)) | {"validator": validator})
    forget()
    counting = AfterChecks(10**9)
    whole = validate(study, claim, counting)
    for checks in (0, (10**9 - counting.checks_left) // 2):
        forget()
        assert validate(study, claim, AfterChecks(checks)).pfd_avg is None
    assert validate(study, claim, NEVER) == whole
    assert validate(study, claim, AfterChecks(0)).verdict == "inconclusive"
