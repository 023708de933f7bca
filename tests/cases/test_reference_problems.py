"""Benchmarks from the literature, read from ../shared/data."""

import pytest

import sispipe
from benchmarks import problems
from tests.support import close, reference_rows, require_reference_data, unit_counts

QUICK = {"optimizer": {"alternatives": 0}}


@pytest.fixture(autouse=True)
def _reference_data():
    require_reference_data()


@pytest.mark.parametrize(("mix", "column"), [(True, "reliability"), (False, "reliability_without_mixing")])
def test_fyffes_33_problems(mix, column):
    for optimum in reference_rows("fyffe_optima.csv"):
        result = sispipe.solve(problems.fyffe_study(int(optimum["weight_limit"]), mix) | QUICK)
        assert (1 - result.pfd_avg, result.proven_optimal) == (pytest.approx(float(optimum[column]), abs=1e-12), True)


@pytest.mark.parametrize(("mix", "points"), [(True, 6112), (False, 577)])
def test_caos_front(mix, points):
    result = sispipe.solve(problems.cao_study(mix))
    assert (len(result.front), result.front_complete) == (points, True)


def test_the_192_network_problems():
    solved = 0
    for listed, study in problems.network_studies():
        result = sispipe.solve(study | QUICK)
        assert (1 - result.pfd_avg, result.proven_optimal) == (
            pytest.approx(float(listed["reliability"]), abs=1e-10),
            True,
        )
        solved += 1
    assert solved == 192


@pytest.mark.parametrize("optimizer", ["ga", "gradient"])
@pytest.mark.parametrize(
    ("problem", "record", "counts"),
    [
        ("series", 0.9316823879, [3, 2, 2, 3, 3]),
        ("series_parallel", 0.9999766491, [2, 2, 2, 2, 4]),
        ("bridge", 0.9998896376, [3, 3, 2, 4, 1]),
        ("overspeed", 0.9999546747, [5, 6, 4, 5]),
    ],
)
@pytest.mark.thorough
def test_reliability_redundancy_records(problem, record, counts, optimizer):
    result = sispipe.solve(problems.rrap_study(problem) | {"optimizer": {"kind": optimizer}})
    assert result.pfd_avg == close(1 - record, 1e-4)
    assert sorted(unit_counts(result)) == sorted(counts)  # some stages are alike, and can swap their counts
