"""Nested shocks between unlike channels, in every model, both validators, the wiring and the trips."""

import math
import random
from itertools import product

import pytest

import sispipe
from tests.brute_force import reaches
from tests.integration import YEAR, chance_of, midpoints, stage_down, stage_events
from tests.support import close, fixed, row, study_of


def mixed_stage(rates, vote, column="lambda_du", beta=0.1, **sections):
    rows = [row("s", f"t{place}", **{column: rate}, mttr_hours=0) for place, rate in enumerate(rates)]
    design = {"s": {"units": [unit["name"] for unit in rows], "vote": vote}}
    return fixed(design, *rows, architecture={"beta": beta}, **sections)


@pytest.mark.parametrize(
    ("rates", "vote", "expected"),
    [
        ((3e-6, 3e-6, 5e-8), 2, 1.4957e-3),
        ((3e-6, 2e-6, 5e-8), 2, 1.1938e-3),
        ((3e-6, 3e-6, 5e-8), 1, 2.1897e-4),
        ((3e-6, 5e-8), 1, 1.7046e-4),
    ],
)
def test_reference_figures(rates, vote, expected):
    result = sispipe.solve(mixed_stage(rates, vote))
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 5e-5)
    assert sispipe.solve(mixed_stage(rates, vote, model={"kind": "iec61508"})).pfd_avg == close(expected, 0.02)


@pytest.mark.parametrize("seed", range(12))
def test_every_model_and_the_chain_against_enumeration(seed):
    draw = random.Random(seed)
    rates = [draw.choice([1, 1, draw.random()]) * 10 ** draw.randint(-8, -6) for _ in range(draw.randint(3, 5))]
    vote = draw.randint(1, len(rates) - 1)
    expected = stage_down(rates, vote, 0.1, midpoints(YEAR)).mean()
    average = sispipe.solve(mixed_stage(rates, vote))
    assert (average.pfd_avg, average.validation.pfd_avg) == close((expected, expected), 1e-6)
    assert sispipe.solve(mixed_stage(rates, vote, model={"kind": "iec61508"})).pfd_avg == close(expected, 0.02)
    mission = sispipe.solve(mixed_stage(rates, vote, "failure_rate"))
    assert (mission.pfd_avg, mission.validation.pfd_avg) == close((stage_down(rates, vote, 0.1, YEAR),) * 2, 1e-9)


def test_annex_b_counts_a_shock_that_needs_one_more_failure():
    """1oo3 where the third channel shares nothing with the pair: their shock and its failure come in either order."""
    rows = [row("s", "A", lambda_du=0, lambda_dd=1e-5, mttr_hours=10), row("s", "B", lambda_du=1e-6, mrt_hours=0)]
    sections = {"architecture": {"beta_d": 0.5}, "model": {"kind": "iec61508"}}
    result = sispipe.solve(fixed({"s": {"units": ["A", "A", "B"]}}, *rows, **sections))
    shock, own, hidden = 5e-6 * 10, 5e-6 * 10, [1e-6 * YEAR / order for order in (2, 3, 4)]
    assert result.pfd_avg == close(shock * sum(hidden[:2]) + 2 * own**2 * sum(hidden), 1e-9)


@pytest.mark.parametrize("column", ["lambda_du", "failure_rate"])
@pytest.mark.parametrize("vote", [1, 2])
def test_the_simulation_brackets_nested_shocks(column, vote):
    validator = {"kind": "monte_carlo", "samples": 200_000, "confidence": 0.999}
    rates = (4e-5, 3e-5, 2e-6)
    result = sispipe.solve(mixed_stage(rates, vote, column, 0.3, validator=validator))
    low, high = result.validation.simulation.pfd_avg_interval
    assert low < stage_down(rates, vote, 0.3, midpoints(YEAR) if column == "lambda_du" else YEAR).mean() < high


@pytest.mark.parametrize(("column", "hours"), [("lambda_du", midpoints(YEAR, 20)), ("failure_rate", YEAR)])
def test_a_shock_in_a_wiring_fails_only_its_units(column, hours):
    rates = {"a": [1e-7, 2e-5, 2e-5], "b": [3e-5, 1e-6, 1e-5]}
    links = [(("a", start), ("b", end)) for start, end in ((0, 0), (1, 1), (2, 2), (1, 2))]
    rows = [
        row(stage, f"t{place}", **{column: rate}, mttr_hours=0)
        for stage in rates
        for place, rate in enumerate(rates[stage])
    ]
    design = {stage: {"units": ["t0", "t1", "t2"]} for stage in rates}
    result = sispipe.solve(fixed(design, *rows, architecture={"kind": "wired", "beta": 0.2}, links=links))

    def is_lost(failed):
        arcs = [link for link in links if failed.isdisjoint(link)]
        return not reaches(arcs, [start for start, _ in arcs], [end for _, end in arcs])

    events = [
        (set(product([stage], channels)), chance)
        for stage in rates
        for channels, chance in stage_events(rates[stage], 0.2, hours)
    ]
    expected = chance_of(is_lost, events).mean()
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 1e-5)


def test_one_good_channel_no_longer_buys_the_sil():
    rows = row("s", "switch", 500, lambda_du=3e-6), row("s", "transmitter", 3000, lambda_du=5e-8)
    architecture = {"beta": 0.1, "vote": 2, "min_units": 3, "max_units": 3}
    result = sispipe.solve(study_of(*rows, architecture=architecture, target={"sil": 3}))
    assert (result.cost, result.proven_optimal) == (6500, True)


def test_two_like_channels_trip_together_whatever_the_third():
    rows = row("s", "A", lambda_du=1e-7, lambda_su=5e-6), row("s", "B", lambda_du=1e-7, lambda_su=0)
    result = sispipe.solve(fixed({"s": {"units": ["A", "A", "B"], "vote": 2}}, *rows, architecture={"beta": 0.1}))
    assert result.spurious_trips_per_year == close((5e-7 + 2 * 4.5e-6**2 * 8) * YEAR, 1e-12)


def test_a_safe_shock_that_needs_one_more_channel_to_trip():
    rows = row("s", "A", lambda_du=1e-7, lambda_su=1e-4), row("s", "B", lambda_du=1e-7, lambda_su=1e-6)
    result = sispipe.solve(fixed({"s": {"units": ["A", "A", "B"], "vote": 3}}, *rows, architecture={"beta": 0.01}))
    of_all = 0.01 * math.cbrt(1e-4 * 1e-4 * 1e-6)
    of_pair, own_a, own_b = 1e-6 - of_all, 1e-4 - 1e-6, 1e-6 - of_all
    expected = of_all + 2 * of_pair * own_b * 8 + 3 * own_a**2 * own_b * 8**2
    assert result.spurious_trips_per_year == close(expected * YEAR, 1e-9)
