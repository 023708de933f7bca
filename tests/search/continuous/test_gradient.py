from threadpoolctl import threadpool_limits

from tests.support import solve_case


def test_a_continuous_result_does_not_depend_on_the_number_of_threads():
    """A parallel sweep gives its workers fewer than a single run has."""
    first = solve_case("life_support").design  # this loads SciPy's BLAS, which the limits below must reach
    for threads in (1, 2):
        with threadpool_limits(threads):
            assert solve_case("life_support").design == first


def test_gradient_rounds_counts_to_a_feasible_design():
    assert [solve_case(case, "optimizer=gradient").cost for case in ("hydrogen", "deluge")] == [1200, 1900]
