"""Closed forms for bypasses, replacements and subsystems, which both validators must give."""

import math
from dataclasses import replace

import pytest

from sispipe.domain.deadline import NEVER
from sispipe.validation import validate
from tests.support import close, fixed, row
from tests.validation.support import by_chain, by_simulation, claim_for

YEAR = 8760
HIGH_DEMAND = {"demand": "high"}


def one_stage(units, architecture, *, target=None, **columns):
    unit = row("s", "u", **{"mttr_hours": 0, **columns})
    return fixed({"s": {"units": units}}, unit, architecture=architecture, model="average", target=target or {})


def either_of_two(beta, architecture=None, *, columns, **sections):
    subsystems = {"either": {"stages": ["a", "b"], "vote": 1, "beta": beta}}
    rows = (row(name, "u", **columns) for name in "ab")
    architecture = {"subsystems": subsystems, **(architecture or {})}
    return fixed({name: {"units": 1} for name in "ab"}, *rows, architecture=architecture, **sections)


def assert_simulated(config, pfd_avg=None, pfh=None):
    simulation = by_simulation(config, 200_000).simulation
    for expected, interval in ((pfd_avg, simulation.pfd_avg_interval), (pfh, simulation.pfh_interval)):
        assert expected is None or interval[0] <= expected <= interval[1] < 1.2 * expected


def test_a_bypass_counts_in_pfd_avg_but_is_no_loss_and_hides_none():
    rate, hours = 1e-6, 800
    config = one_stage(1, {"test_bypass_hours": hours}, target=HIGH_DEMAND, lambda_du=rate)

    def failed_hours(until):
        return until + math.expm1(-rate * until) / rate

    pfd_avg = (failed_hours(YEAR) + hours - failed_hours(hours)) / YEAR
    pfh = -math.expm1(-rate * YEAR) / YEAR
    chain = by_chain(config)
    assert (chain.pfd_avg, chain.pfh, chain.lambda_eq_per_hour) == close((pfd_avg, pfh, rate), 1e-9)
    assert_simulated(config, pfd_avg, pfh)
    assert by_simulation(config, 200_000).lambda_eq_per_hour == close(rate, 0.05)


@pytest.mark.parametrize("response", ["alarm", "shutdown"])
def test_a_failure_while_the_other_channel_is_bypassed_is_a_loss(response):
    rate, hours = 1e-5, 500
    architecture = {"test_bypass_hours": hours, "on_detected": response}
    config = one_stage(2, architecture, target=HIGH_DEMAND, lambda_du=0, lambda_dd=rate)
    expected = rate * 2 * hours / YEAR
    chain = by_chain(config)
    assert (chain.pfh, chain.lambda_eq_per_hour) == close((expected, 0.9 * expected), 1e-6)  # ten years hold nine tests
    assert_simulated(config, pfh=expected)


def test_stages_that_are_bypassed_together_put_their_subsystem_down_without_a_loss():
    chain = by_chain(either_of_two(0, {"test_bypass_hours": 4}, columns={"lambda_du": 1e-9, "mttr_hours": 0}))
    assert chain.pfd_avg == close(4 / YEAR, 1e-6)
    assert chain.lambda_eq_per_hour == close(1e-9**2 * YEAR, 1e-4)


def test_a_replacement_needs_no_repair_and_lowers_no_constant():
    replaced = one_stage(1, {}, lambda_du=1e-5, mrt_hours=1000, life_hours=YEAR)
    sawtooth = 1 + math.expm1(-1e-5 * YEAR) / (1e-5 * YEAR)
    constant = one_stage(1, {}, pfd=0.05, life_hours=YEAR)
    for config, expected in ((replaced, sawtooth), (constant, 0.05)):
        assert by_chain(config).pfd_avg == close(expected, 1e-9)
        assert_simulated(config, expected)


def test_only_a_device_that_is_built_in_raises_beta():
    rows = row("s", "prone", lambda_du=1e-6, beta=0.2), row("s", "sound", lambda_du=1e-6)

    def pfd_avg(unit, beta):
        return by_chain(fixed({"s": {"units": [unit] * 2}}, *rows, architecture={"beta": beta})).pfd_avg

    assert pfd_avg("prone", 0.02) == pfd_avg("sound", 0.2) > 5 * pfd_avg("sound", 0.02)


def test_channels_are_numbered_by_their_data():
    rows = row("s", "poor", lambda_du=1e-5), row("s", "good", lambda_du=1e-6, proof_test_coverage=0.5)

    def pfd_avg(catalog, units):
        sections = {"architecture": {"staggered_tests": True}, "model": {"mission_hours": 2 * YEAR}}
        study, claim = claim_for(fixed({"s": {"units": units}}, *catalog, **sections))
        design = replace(claim.design, stages={"s": replace(claim.design.stages["s"], units=tuple(units))})
        return validate(study, replace(claim, design=design), NEVER).pfd_avg

    assert pfd_avg(rows, ["good", "poor"]) == close(pfd_avg(rows, ["poor", "good"]), 1e-12)
    assert pfd_avg(rows[::-1], ["good", "poor"]) == close(pfd_avg(rows, ["good", "poor"]), 1e-12)


def test_what_constants_have_in_common_between_stages_is_a_constant():
    config = either_of_two(0.1, {"proof_test_hours": 6 * YEAR}, columns={"pfd": 0.01}, model="average")
    assert by_chain(config).pfd_avg == close(1 - (1 - 0.01**2) * 0.99**0.1, 1e-9)


def test_the_states_and_the_repair_crew_know_the_vote_and_its_common_cause():
    rate, hours = 1e-6, 10
    validator = {"repair_hours": hours, "repair_priority": ["b"]}
    voted, shared = (
        by_chain(either_of_two(beta, columns={"failure_rate": rate}, validator=validator)) for beta in (0, 0.1)
    )
    load = rate * hours
    assert voted.repairable.unavailability == close(2 * load**2 / (1 + 2 * load + 2 * load**2), 1e-9)
    assert shared.repairable.priority == ("common cause of either", "b", "a")
    assert shared.repairable.unavailability == close(0.1 * load + 2 * load**2, 1e-5)
    lost = [state for state in shared.states if state.failed not in [(), ("a",), ("b",)]]
    assert sum(state.probability for state in lost) == close(shared.pfd_avg, 1e-9)
    assert "either is lost only when 2 of a, b" in shared.notes[0]


@pytest.mark.parametrize("kind", ["markov", "monte_carlo"])
@pytest.mark.parametrize(
    "make",
    [
        lambda is_on: one_stage(1, {"test_bypass_hours": 48 * is_on}, lambda_du=3e-6),
        lambda is_on: one_stage(2, {"beta": 0.1, "staggered_tests": not is_on}, lambda_du=1e-5),
        lambda is_on: one_stage(1, {}, lambda_du=3e-6, proof_test_coverage=0.5, life_hours=YEAR * (20 if is_on else 2)),
        lambda is_on: either_of_two(0.1 * is_on, columns={"lambda_du": 1e-5}),
        lambda is_on: one_stage(
            1, {"on_detected": "alarm" if is_on else "shutdown"}, target=HIGH_DEMAND, lambda_du=1e-6, lambda_dd=1e-6
        ),
    ],
)
def test_a_model_that_overlooks_a_setting_is_rejected(make, kind):
    (study, _), (_, claim) = claim_for(make(True) | {"validator": kind}), claim_for(make(False))
    assert validate(study, claim, NEVER).verdict == "rejected"
