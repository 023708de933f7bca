"""Results that others have published. docs/validation.md credits them, and shows each beside sispipe's."""

import pytest

import sispipe
from sispipe.domain.formatting import scientific
from tests.integration import YEAR
from tests.support import ROOT, close, study_of


def stage(vote="1oo1", *, settings=None, **columns):
    return {"mttr_hours": 0, **columns}, {"vote": vote, "units": int(vote[-1]), **(settings or {})}


def function(*stages, **sections):
    rows = [{"stage": f"s{place}", "name": "device", **columns} for place, (columns, _) in enumerate(stages)]
    settings = {f"s{place}": own for place, (_, own) in enumerate(stages)}
    return study_of(*rows, architecture={"stages": settings}, **sections)


def esc(**partial):
    settings = {"proof_test_hours": 4 * YEAR} | ({"partial_test_hours": 2190} if partial else {})
    return function(stage(lambda_du=2.04e-6 / YEAR, settings=settings, **partial))


def jumo(coverage):
    return function(stage(lambda_du=78.07e-9, lambda_dd=1012.19e-9, mttr_hours=72, proof_test_coverage=coverage))


def hipps(*, is_perfect, **sections):
    def device(vote, rate, coverage, life_years, **settings):
        ageing = {} if is_perfect else {"proof_test_coverage": coverage, "life_hours": life_years * YEAR}
        return stage(vote, lambda_du=rate, settings=settings, **ageing)

    return function(
        device("2oo3", 5.7e-8, 0.99, 15, beta=0.1),
        device("1oo1", 1.51e-10, 0.95, 20, proof_test_hours=10 * YEAR),
        device("1oo2", 1.36e-9, 0.84, 5, beta=0.1),
        device("1oo1", 1.29e-7, 0.95, 20),
        **sections,
    )


_GM_RATES = [
    (8e-3, 1e-3, 8e-4),
    (1.59e-3, 1.4e-3, 1.9e-4),
    (1.35e-3, 1e-4, 1e-5),
    (0.0137, 6.6e-3, 7.2e-3),
    (5.3e-3, 0, 7e-4),
]
GM_LOOP = function(
    *(stage(lambda_s=safe, lambda_dd=dd, lambda_du=du, mttr_hours=8) for safe, dd, du in _GM_RATES),
    catalog={"rate_unit": "per_year"},
)
STAGGERED = {"staggered_tests": True}
TRIPLE = function(
    stage("2oo3", lambda_du=2e-6, lambda_dd=3e-6, mttr_hours=8, settings={"beta": 0.1, "on_detected": "alarm"}),
    target={"pfh_max": 1},
)
# By the words in the page's first column: the study, the figure, the published value and the tolerance.
RESULTS = {
    "A test every 4 years": (esc(), "pfd_avg", "4.08e-6", 2e-3),
    "The same with partial tests": (esc(partial_test_coverage=0.382353), "pfd_avg", "2.62e-6", 2e-3),
    "Coverage 93%": (jumo(0.9327), "pfd_avg", "6.27e-4", 8e-4),
    "Coverage 80%": (jumo(0.8029), "pfd_avg", "1.03e-3", 5e-3),
    "Coverage 68%": (jumo(0.6763), "pfd_avg", "1.41e-3", 4e-3),
    "A loop of five devices": (GM_LOOP, "pfd_avg", "4.452e-3", 1e-3),
    "Its spurious trips a year": (GM_LOOP, "spurious_trips_per_year", "2.994e-2", 1e-9),
    "A HIPPS with perfect tests": (hipps(is_perfect=True), "pfd_avg", "5.97e-4", 9e-4),
    "The same with coverages and lives": (hipps(is_perfect=False), "pfd_avg", "1.18e-3", 0.04),
    "1oo1, coverage 90%": (function(stage(lambda_du=2e-6, proof_test_coverage=0.9)), "pfd_avg", "1.642e-2", 5e-3),
    "1oo2, staggered": (
        function(stage("1oo2", lambda_du=2e-6, settings=STAGGERED | {"beta": 0.05})),
        "pfd_avg",
        "2.779e-4",
        2e-4,
    ),
    "1oo2, staggered and bypassed": (
        function(stage("1oo2", lambda_du=2e-6, mttr_hours=27.2, settings=STAGGERED | {"test_bypass_hours": 3.572})),
        *("pfd_avg", "7.119e-5", 1e-3),
    ),
    "2oo3, beta 10%": (TRIPLE, "pfd_avg", "1.1227e-3", 1e-4),
    "Its PFH under `alarm`": (TRIPLE, "pfh", "5.6465e-7", 2e-3),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_published_result_and_its_row_in_the_docs(name):
    study, figure, published, tolerance = RESULTS[name]
    result = sispipe.solve(study)
    assert (getattr(result, figure), result.validation.verdict) == (close(float(published), tolerance), "confirmed")
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert f"| {name} | {published} | {scientific(getattr(result, figure), 4)} |" in page


def test_a_mission_of_whole_lives_gives_the_long_run():
    stated = sispipe.solve(hipps(is_perfect=False, model={"mission_hours": 60 * YEAR}))
    assert stated.pfd_avg == close(sispipe.solve(hipps(is_perfect=False)).pfd_avg, 1e-9)


def test_the_hipps_of_scram_after_one_year():
    def valve(rate, hours):
        return [stage(lambda_du=rate, settings={"proof_test_hours": hours})] * 2

    sensors = stage("2oo3", lambda_du=7.35e-7, settings={"beta": 1 / 21, "proof_test_hours": 720})
    logic = stage(lambda_du=0, lambda_dd=1e-6, mttr_hours=10, settings={"proof_test_hours": 720})
    study = function(sensors, logic, *valve(2.6e-6, 1440), *valve(4.1e-6, 2160), model={"mission_hours": YEAR})
    curve = sispipe.solve(study).validation.pfd_curve
    assert (curve.hours[-1], curve.pfd[-1]) == (YEAR, pytest.approx(1.6209e-3, abs=5e-8))
