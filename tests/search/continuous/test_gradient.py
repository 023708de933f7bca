import pytest
from threadpoolctl import threadpool_limits

import sispipe
from tests.support import assert_mentions, error_of, row, solve_case, study_of


def test_a_continuous_result_does_not_depend_on_the_number_of_threads():
    """A parallel sweep gives its workers fewer than a single run has."""
    first = solve_case("life_support").design  # this loads SciPy's BLAS, which the limits below must reach
    for threads in (1, 2):
        with threadpool_limits(threads):
            assert solve_case("life_support").design == first


def test_gradient_rounds_counts_to_a_feasible_design():
    assert [solve_case(case, "optimizer=gradient").cost for case in ("hydrogen", "deluge")] == [1200, 1900]


@pytest.mark.parametrize(
    ("settings", "units"),
    [
        ({"units": ["good", "poor", "poor"]}, ["good", "poor", "poor"]),
        ({"vote": ["1oo1", "1oo4"]}, ["poor"] * 4),
        ({"installed": ["good"]}, ["good"]),
    ],
)
def test_gradient_keeps_to_the_hardware_and_votes_on_offer(settings, units):
    """Without these settings, two poor units are the cheapest."""
    rows = row("s", "good", 9, pfd=0.005), row("s", "poor", 2, pfd=0.09)
    sections = {"architecture": {"stages": {"s": settings}}, "target": {"sil": 2}, "optimizer": "gradient"}
    assert sispipe.solve(study_of(*rows, **sections)).design["s"]["units"] == units


def test_gradient_refuses_a_voted_subsystem():
    architecture = {"subsystems": {"either": {"stages": ["a", "b"], "vote": 1}}}
    study = study_of(row("a", "u", pfd=0.1), row("b", "u", pfd=0.1), architecture=architecture)
    assert_mentions(error_of(study, "optimizer=gradient"), "gradient", "voted subsystem", "exact or ga")
