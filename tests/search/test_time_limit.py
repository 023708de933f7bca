"""The time limit holds for the work that follows a search too."""

import pytest

import sispipe
from tests.support import close, row, study_of


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("validator", [{"kind": "markov"}, {"kind": "monte_carlo", "samples": 10**9}])
def test_a_validation_that_is_cut_short_confirms_nothing(validator):
    optimizer = {"kind": "fixed", "time_limit_seconds": 1}
    unit = row("s", "u", lambda_du=1.2345e-6)  # no other test leaves the chain of this rate in the validator's cache
    study = study_of(unit, optimizer=optimizer, design={"s": {"units": 2}}, validator=validator)
    result = sispipe.solve(study | {"target": {"sil": 1}})
    assert (result.status, result.validation.verdict) == ("rejected", "inconclusive")
    assert "optimizer.time_limit_seconds" in result.message


@pytest.mark.usefixtures("ticking_clock")
def test_the_work_after_the_search_ends_at_the_time_limit():
    design = {stage: {"units": 3} for stage in "ab"}
    rows = [row(stage, "u", pfd=0.1) for stage in design]
    sections = {"optimizer": {"kind": "fixed", "time_limit_seconds": 6}, "architecture": {"kind": "wired"}}
    result = sispipe.solve(study_of(*rows, design=design, **sections))
    assert (result.status, result.pfd_avg) == ("ok", close(1 - 0.999**2, 1e-12))
    assert [stage.units for stage in result.stages] == [(), ()]
    assert "time limit" in result.warnings[0]
