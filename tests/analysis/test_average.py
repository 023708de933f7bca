"""The average model against closed forms, the Markov chain and the simulation."""

import math
import random

import pytest

import sispipe
from tests import generators
from tests.support import close, fixed, row, verify_stage

YEAR = 8760


def mean_survival(rate, hours=YEAR):
    return -math.expm1(-rate * hours) / (rate * hours)


def assert_both(result, expected, relative=1e-6):
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), relative)


@pytest.mark.parametrize("rate", [1e-6, 1e-4, 5e-3])
def test_closed_forms_without_a_small_rate_approximation(rate):
    columns = {"lambda_du": rate, "mrt_hours": 0}
    assert_both(verify_stage("1oo1", columns), 1 - mean_survival(rate), 1e-5)
    assert_both(verify_stage("2oo3", columns), 1 - 3 * mean_survival(2 * rate) + 2 * mean_survival(3 * rate), 1e-5)


def test_common_cause_is_a_shock_at_the_expense_of_the_own_rate():
    rate, beta = 1e-5, 0.1
    result = verify_stage("1oo2", {"lambda_du": rate, "mrt_hours": 0}, architecture={"beta": beta})
    assert_both(result, 1 - 2 * mean_survival(rate) + mean_survival((2 - beta) * rate))
    assert result.stages[0].common_cause_pfd == close(1 - mean_survival(beta * rate), 1e-9)


def test_beta_earns_no_credit_for_noon():
    assert_both(
        verify_stage("2oo2", {"lambda_du": 1e-6, "mrt_hours": 0}, architecture={"beta": 0.2}), 1 - mean_survival(2e-6)
    )


def test_partial_and_imperfect_tests():
    columns = {"lambda_du": 1e-10, "mrt_hours": 0, "partial_test_coverage": 0.6, "proof_test_coverage": 0.9}
    expected = 1e-10 * (0.6 * 2190 + 0.3 * YEAR + 0.1 * 10 * YEAR) / 2
    assert_both(verify_stage("1oo1", columns, architecture={"partial_test_hours": 2190}), expected, 1e-5)
    annex_b = verify_stage("1oo1", columns, architecture={"partial_test_hours": 2190}, model={"kind": "iec61508"})
    assert annex_b.pfd_avg == close(expected, 1e-12)


def test_equivalent_failure_rate_counts_every_loss():
    assert verify_stage("1oo1", {"lambda_du": 1e-6, "lambda_dd": 3e-6}).validation.lambda_eq_per_hour == close(
        4e-6, 1e-9
    )
    per_interval = 1 - math.expm1(-1e-5 * YEAR) ** 2
    redundant = verify_stage("1oo2", {"lambda_du": 1e-5, "mrt_hours": 0}).validation
    assert redundant.reliability == close(per_interval**10, 1e-9)
    assert max(redundant.pfd_curve.pfd) == close(1 - per_interval, 1e-4)


def test_a_supplier_who_gives_only_a_pfd_is_a_constant():
    rows = row("s", "stated", pfd=0.01), row("s", "rated", lambda_du=1e-6, mrt_hours=0)
    design = {"s": {"units": ["stated", "rated"]}}
    assert_both(sispipe.solve(fixed(design, *rows)), 0.01 * (1 - mean_survival(1e-6)))
    with_common_cause = sispipe.solve(fixed(design, *rows, architecture={"beta": 0.1}))
    assert with_common_cause.stages[0].common_cause_pfd == close(
        1 - mean_survival(0.1 * math.sqrt(1e-6 * 0.02 / YEAR)), 0.003
    )


@pytest.mark.parametrize("other", [{"lambda_du": 3e-6}, {"lambda_du": 3e-6, "pfd": 1e-7}])
def test_one_more_device_in_series_never_makes_a_stage_safer(other):
    def pfd(*parts):
        rows = [row("s", "stated", pfd=0.015), row("s", "solenoid", lambda_du=1e-8)][: len(parts)]
        rows += [row("s", column, **{column: value}) for column, value in other.items()]
        assemblies = [
            {"stage": "s", "name": name, "parts": list(names)} for name, names in (("X", parts), ("Y", other))
        ]
        result = sispipe.solve(
            fixed({"s": {"units": ["X", "Y"]}}, *rows, catalog={"assemblies": assemblies}, architecture={"beta": 0.1})
        )
        return result.pfd_avg, result.validation.pfd_avg

    assert all(longer >= shorter for longer, shorter in zip(pfd("stated", "solenoid"), pfd("stated"), strict=True))


@pytest.mark.parametrize(("units", "vote"), [("AB", 1), ("AAB", 1), ("ABB", 2)])
@pytest.mark.parametrize("slow_hours", [168, 720])
def test_slow_repairs_outlast_a_detected_shock(units, vote, slow_hours):
    rows = (
        row("s", "A", lambda_du=1e-8, lambda_dd=5e-5, mttr_hours=slow_hours),
        row("s", "B", lambda_du=1e-6, lambda_dd=5e-5),
    )
    sections = {"architecture": {"beta": 0.1, "proof_test_hours": 4380}, "target": {"demand": "high"}}
    result = sispipe.solve(fixed({"s": {"units": list(units), "vote": vote}}, *rows, **sections))
    for ratio in (result.pfd_avg / result.validation.pfd_avg, result.pfh / result.validation.pfh):
        assert 0.99 <= ratio <= 1.15


def test_an_assembly_is_its_devices_in_series_as_one_channel():
    parts = (
        row("valve", "solenoid", 5, lambda_du=1e-6, mrt_hours=0),
        row("parts", "body", 20, lambda_du=2e-6, mrt_hours=0),
    )
    catalog = {"assemblies": [{"stage": "valve", "name": "XV", "parts": ["solenoid", "body"]}]}
    result = sispipe.solve(fixed({"valve": {"units": 2}}, *parts, catalog=catalog))
    assert (result.cost, result.design["valve"]["units"]) == (50, ["XV", "XV"])
    assert_both(result, 1 - 2 * mean_survival(3e-6) + mean_survival(6e-6))


@pytest.mark.parametrize("kind", ["network", "wired"])
def test_parallel_branches_are_averaged_after_they_are_combined(kind):
    """Two chains of two units each. The product of their averages would be a quarter too low."""
    columns = {"lambda_du": 1e-5, "mrt_hours": 0}
    if kind == "network":
        architecture = {"kind": kind, "paths": [["a", "b"], ["c", "d"]]}
        study = fixed({name: {"units": 1} for name in "abcd"}, *(row(name, "u", **columns) for name in "abcd"))
    else:
        architecture = {"kind": kind}
        study = fixed(
            {name: {"units": 2} for name in "ab"},
            *(row(name, "u", **columns) for name in "ab"),
            links=[[["a", i], ["b", i]] for i in (0, 1)],
        )
    result = sispipe.solve(study | {"architecture": architecture})
    assert_both(result, 1 - 2 * mean_survival(2e-5) + mean_survival(4e-5))
    assert result.validation.reliability == close((1 - math.expm1(-2e-5 * YEAR) ** 2) ** 10, 1e-6)


def random_stage(draw, undetected_only, most_channels=4, most_types=2):
    rows = [
        row("s", f"t{kind}", **generators.certificate_columns(draw, undetected_only=undetected_only))
        for kind in range(most_types)
    ]
    units = [draw.choice(rows)["name"] for _ in range(draw.randint(1, most_channels))]
    architecture = {
        "beta": draw.choice([0, 0.02, 0.2]),
        "proof_test_hours": draw.choice([4380, 8760, 20000]),
        "partial_test_hours": draw.choice([None, 2000]),
    }
    return fixed(
        {"s": {"units": units, "vote": draw.randint(1, len(units))}},
        *rows,
        architecture=architecture,
        target={"demand": "high"},
    )


@pytest.mark.parametrize("undetected_only", [True, False])
@pytest.mark.parametrize("seed", range(30))
def test_average_stays_within_the_stated_margins_of_the_chain(seed, undetected_only):
    draw = random.Random(seed)
    result = sispipe.solve(random_stage(draw, undetected_only, *draw.choice([(4, 2), (8, 1), (8, 4)])))
    most = 1.01 if undetected_only else 1.15
    assert 0.99 <= result.pfd_avg / result.validation.pfd_avg <= most
    # The chain gives the plain frequency, which the model divides by the availability at each instant.
    assert 0.99 <= result.pfh / result.validation.pfh <= most / (1 - max(result.validation.pfd_curve.pfd))


@pytest.mark.parametrize("seed", range(10))
def test_the_simulation_brackets_the_chain(seed):
    study = random_stage(random.Random(seed), undetected_only=False)
    for component in study["catalog"]["components"]:
        component["lambda_du"] = max(component["lambda_du"], 3e-6)
    chain = sispipe.solve(study).validation
    simulated = sispipe.solve(
        study | {"validator": {"kind": "monte_carlo", "samples": 100_000, "confidence": 0.999}}
    ).validation
    assert simulated.simulation.pfd_avg_interval[0] <= chain.pfd_avg <= simulated.simulation.pfd_avg_interval[1]
    assert simulated.simulation.pfh_interval[0] <= chain.pfh <= simulated.simulation.pfh_interval[1]


def test_a_stage_too_large_for_one_chain_is_taken_apart_and_says_so():
    rates = [(place + 1) * 1e-6 for place in range(8)]
    rows = [row("s", f"t{rate}", lambda_du=rate, lambda_dd=1e-6, mttr_hours=0, mrt_hours=0) for rate in rates]
    validation = sispipe.solve(fixed({"s": {"units": [unit["name"] for unit in rows], "vote": 8}}, *rows)).validation
    assert validation.pfd_avg == close(1 - mean_survival(sum(rates)), 1e-6)
    assert "600 states" in validation.notes[0]
