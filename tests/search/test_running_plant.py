"""The two questions of a plant that is already built, from the study to the answer."""

import math

import pytest

import sispipe
from tests.support import close, row, study_of

YEAR = 8760


def single_pfd(rate, hours):
    """The mean of 1 - exp(-rate t) over one interval."""
    return 1 + math.expm1(-rate * hours) / (rate * hours)


def pair_pfd(first, second, hours):
    """The mean of the product of two of those."""
    return single_pfd(first, hours) + single_pfd(second, hours) - single_pfd(first + second, hours)


@pytest.mark.parametrize("optimizer", ["exact", "ga"])
@pytest.mark.parametrize("price", [1000, None])
def test_how_seldom_may_i_test_this(optimizer, price):
    """Of SIL 2's 1e-2, the valve takes 7.8e-3 at two years and 1.2e-2 at three. The sensors then take 1.7e-3 at three
    years, and would take 6.6e-3 at six. Testing the valve yearly would not make room for that.
    """
    rates = {("sensor", "old"): 4e-6, ("sensor", "new"): 2e-6, ("sensor", "unused"): 1e-9, ("valve", "ball"): 9e-7}
    rows = [row(*device, price, lambda_du=rate, mrt_hours=0, test_cost=100) for device, rate in rates.items()]
    architecture = {
        "proof_test_hours": ["6 months", "1 year", "2 years", "3 years", "6 years"],
        "stages": {"sensor": {"units": ["old", "new"]}, "valve": {"units": ["ball"]}},
    }
    sections = {"model": {"mission_hours": 12 * YEAR}, "optimizer": optimizer}
    target = {"sil": 2, "objective": "lifecycle_cost"}
    result = sispipe.solve(study_of(*rows, architecture=architecture, target=target, **sections))

    assert {name: (stage["units"], stage["proof_test_hours"]) for name, stage in result.design.items()} == {
        "sensor": (["old", "new"], 3 * YEAR),
        "valve": (["ball"], 2 * YEAR),
    }
    assert result.pfd_avg == close(1 - (1 - pair_pfd(4e-6, 2e-6, 3 * YEAR)) * (1 - single_pfd(9e-7, 2 * YEAR)), 1e-7)
    assert result.lifecycle_cost == (price and 3 * price + (2 * 4 + 6) * 100)
    assert result.proven_optimal == (optimizer == "exact")


@pytest.mark.parametrize("optimizer", ["exact", "ga"])
def test_the_cheapest_upgrade_to_the_next_sil(optimizer):
    """The installed valve alone gives 4.4e-3. A second one of any type brings SIL 3, and the sensor may stay."""
    rows = [
        row("sensor", "dear", 900, lambda_du=1e-7, mrt_hours=0),
        row("sensor", "cheap", 200, lambda_du=1e-7, mrt_hours=0),
        row("valve", "old", 5000, lambda_du=1e-6, mrt_hours=0),
        row("valve", "plain", 3000, lambda_du=2e-6, mrt_hours=0),
        row("valve", "premium", 4000, lambda_du=1e-7, mrt_hours=0),
    ]
    on_site = {"stages": {"sensor": {"installed": ["dear"]}, "valve": {"installed": ["old"]}}}

    def answer(sil, architecture):
        study = study_of(*rows, architecture=architecture, target={"sil": sil}, optimizer=optimizer)
        result = sispipe.solve(study)
        return result.cost, [stage["units"] for stage in result.design.values()], result.pfd_avg

    sensor_up = 1 - single_pfd(1e-7, YEAR)
    assert answer(2, on_site) == (0, [["dear"], ["old"]], close(1 - sensor_up * (1 - single_pfd(1e-6, YEAR)), 1e-7))
    upgraded = close(1 - sensor_up * (1 - pair_pfd(1e-6, 2e-6, YEAR)), 1e-7)
    assert answer(3, on_site) == (3000, [["dear"], ["old", "plain"]], upgraded)
    assert answer(3, {})[:2] == (4200, [["cheap"], ["premium"]])  # what a new plant would buy
