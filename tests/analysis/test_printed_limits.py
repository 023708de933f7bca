"""A supplier's PFH beside other figures, and the SIL that a limit implies."""

import pytest

import sispipe
from tests.integration import YEAR
from tests.support import close, row, study_of, verify_stage


@pytest.mark.parametrize("other", [{}, {"pfd_avg": 1e-4}, {"pfd": 1e-4}])
@pytest.mark.parametrize(
    ("response", "pfh", "trips"), [("alarm", 2e-6, 0), ("shutdown", 2e-8, 1.98e-6), ("trip", 2e-8, 1.98e-6)]
)
def test_a_pfh_beside_a_coverage_has_the_detected_rate_that_follows(other, response, pfh, trips):
    columns = {"pfh": 2e-8, "dc": 0.99, "lambda_s": 0, **other}
    result = verify_stage("1oo1", columns, architecture={"on_detected": response}, target={"demand": "high"})
    assert (result.pfh, result.validation.pfh) == (close(pfh, 1e-9), close(pfh, 1e-3))
    assert result.spurious_trips_per_year == close(trips * YEAR, 1e-9)


@pytest.mark.parametrize("model", ["average", "iec61508"])
@pytest.mark.parametrize("basis", [{"mttfd_hours": 62 * YEAR}, {"b10d": 620_000, "operations_per_year": 100_000}])
@pytest.mark.parametrize(
    ("printed", "response", "pfh"),
    [(1.13e-6, "shutdown", 1.13e-6), (7e-7, "shutdown", 0.4 / 62 / YEAR), (1.13e-6, "alarm", 1 / 62 / YEAR)],
)
def test_beside_an_mttfd_or_a_b10d_the_higher_pfh_counts(basis, printed, response, pfh, model):
    sections = {"architecture": {"on_detected": response}, "model": model, "target": {"demand": "high"}}
    result = verify_stage("1oo1", basis | {"dc": 0.6, "pfh": printed}, **sections)
    assert (result.pfh, result.validation.pfh, result.sil) == (close(pfh, 1e-9), close(pfh, 6e-3), 1 + (pfh < 1e-6))


@pytest.mark.parametrize(
    ("target", "units"),
    [
        ({"rrf_min": 2000, "route": "2h"}, 2),
        ({"rrf_min": 1000, "route": "2h"}, 1),
        ({"rrf_min": 1001, "route": "2h"}, 2),
        ({"pfd_max": 5e-4, "route": "2h"}, 2),
        ({"pfh_max": 5e-7, "demand": "high", "route": "2h"}, 2),
        ({"rrf_min": 2000}, 1),
    ],
)
@pytest.mark.parametrize("optimizer", ["exact", "ga"])
@pytest.mark.parametrize("is_plant", [False, True])
def test_with_a_route_a_limit_implies_its_sil(target, units, optimizer, is_plant):
    unit = row("valve", "XV", lambda_du=1e-7, device_type="A", systematic_capability=3)
    functions = {name: {"stages": ["valve"]} for name in "ab" if is_plant}
    study = study_of(unit, architecture={"beta": 0.1}, target=target, functions=functions, optimizer=optimizer)
    assert sispipe.solve(study).cost == units


@pytest.mark.parametrize(("rrf", "status"), [(100, "ok"), (101, "infeasible")])
def test_the_systematic_capability_must_allow_it_too(rrf, status):
    columns = {"lambda_du": 1e-7, "device_type": "A", "systematic_capability": 1}
    result = verify_stage("1oo1", columns, target={"rrf_min": rrf, "route": "2h"})
    assert (result.status, "systematic capability allows only SIL 1" in result.message) == (status, status != "ok")
