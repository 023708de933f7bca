"""The published figures and the independently computed optima of the series case studies."""

import json
import math

import numpy as np
import pytest
import yaml

import sispipe
from sispipe.study.config.packaged import CONF_DIR, group_options, option_summaries
from tests.integration import midpoints, stage_down
from tests.support import close, solve_case, unit_counts

OPTIMA = {
    "hydrogen": {1: 600, 2: 800, 3: 1200, 4: 1300},
    "deluge": {2: 1900},
    "deluge_suppliers": {2: 1800},
    "three_suppliers": {1: 8100, 2: 13400, 3: 20400},
    "three_suppliers_improved": {4: 20400},
    "pressure_vessel": {1: 66, 2: 111, 3: 139, 4: 184},
    "pressure_vessel_wired": {1: 70, 2: 119, 3: 150, 4: 201},
}


def to_digits(published, decimals):
    return pytest.approx(published, abs=0.5 * 10**-decimals)


def types_of(result):
    return [[int(unit[1:]) for unit in stage["units"]] for stage in result.design.values()]


@pytest.mark.parametrize("optimizer", ["exact", "ga"])
@pytest.mark.parametrize(
    ("case", "sil", "cost"), [(case, *optimum) for case in OPTIMA for optimum in OPTIMA[case].items()]
)
def test_optimum_at_each_sil(case, sil, cost, optimizer):
    result = solve_case(case, f"target=sil{sil}", f"optimizer={optimizer}")
    assert (result.status, result.cost, result.validation.verdict) == ("ok", cost, "confirmed")
    assert result.sil >= sil
    assert result.proven_optimal == (optimizer == "exact")


@pytest.mark.parametrize(
    ("case", "sil", "reliability", "decimals"),
    [
        ("hydrogen", 3, 0.99953888, 8),
        ("deluge", 2, 1 - 9.361217e-3, 9),
        ("deluge_suppliers", 2, 1 - 9.388956e-3, 9),
        ("three_suppliers", 1, 0.906056, 6),
        ("three_suppliers", 2, 0.990430, 6),
        ("three_suppliers", 3, 0.999363, 6),
        ("three_suppliers_improved", 4, 0.9999035, 7),
        ("pressure_vessel", 3, 0.999114, 6),
        ("pressure_vessel", 4, 0.99990499, 8),
        ("pressure_vessel_wired", 3, 1 - 9.978788e-4, 10),
        ("pressure_vessel_wired", 4, 1 - 9.877125e-5, 11),
    ],
)
def test_reliability_of_the_optimum(case, sil, reliability, decimals):
    assert 1 - solve_case(case, f"target=sil{sil}").pfd_avg == to_digits(reliability, decimals)


def test_designs_of_the_optima():
    assert unit_counts(solve_case("deluge")) == [2, 3, 1]
    assert types_of(solve_case("deluge_suppliers")) == [[3, 3], [1, 1, 1], [1]]
    assert types_of(solve_case("pressure_vessel")) == [[2, 3, 3], [3, 3, 3, 3], [4, 4, 4]]
    assert [len(solve_case("pressure_vessel_wired", f"target=sil{sil}").links) for sil in (3, 4)] == [11, 17]


def test_hydrogen_is_the_default_with_its_runner_up_and_its_high_rates():
    result = sispipe.solve()
    runner_up = result.alternatives[0]
    assert "[2, 4, 2]" in result.architecture
    assert (runner_up.design.describe()[:9], runner_up.cost) == ("[2, 3, 3]", 1200)
    assert 1 - runner_up.pfd_avg == to_digits(0.99919138, 8)
    assert (result.uncertainty.high.pfd_avg, result.uncertainty.high.sil) == (to_digits(4.126e-3, 6), 2)


def test_hydrogen_unit_reliabilities():
    result = sispipe.solve(None, ["optimizer=fixed", "design={detectors:{units:1},logic:{units:1},valves:{units:1}}"])
    assert [1 - stage.pfd_avg for stage in result.stages] == [
        to_digits(0.9962916, 7),
        to_digits(0.907649, 6),
        to_digits(0.9806437, 7),
    ]


def test_hydrogen_markov_study():
    validation = sispipe.solve().validation
    published = {
        (): 0.999538877,
        ("detectors",): 1.374611e-5,
        ("logic",): 7.271007e-5,
        ("valves",): 3.746333e-4,
        ("detectors", "logic"): 9.999422e-10,
        ("detectors", "valves"): 5.152129e-9,
        ("logic", "valves"): 2.725218e-8,
        ("detectors", "logic", "valves"): 3.747845e-13,
    }
    assert {state.failed: state.probability for state in validation.states} == close(published, 2e-5)
    assert validation.lambda_eq_per_hour == to_digits(5.261571e-8, 14)
    assert sum(state.sojourn_hours for state in validation.states) == close(8766, 1e-12)


@pytest.mark.parametrize(
    ("case", "types", "cost", "reliability", "decimals"),
    [
        ("deluge", "11 11 11", 2800, 0.9951, 4),
        ("deluge_suppliers", "23 13 2", 2125, 0.9929, 4),
        ("pressure_vessel", "2222 1333 144", 189, 0.999905123, 9),
        ("pressure_vessel", "233 1333 446", 190, 0.999902132, 9),
        ("pressure_vessel", "233 1333 456", 191, 0.999900133, 9),
        ("pressure_vessel", "234 1333 444", 191, 0.999921232, 9),
    ],
)
def test_published_designs(case, types, cost, reliability, decimals):
    stages = ["sensors", "logic", "actuators" if case == "pressure_vessel" else "valves"]
    design = [
        f"design.{stage}.units=[{','.join(stage[0].upper() + kind for kind in kinds)}]"
        for stage, kinds in zip(stages, types.split(), strict=True)
    ]
    result = solve_case(case, "optimizer=fixed", *design)
    assert (result.status, result.cost, 1 - result.pfd_avg) == ("ok", cost, to_digits(reliability, decimals))


def test_three_suppliers_cannot_reach_sil4_and_says_how_close_it_gets():
    result = solve_case("three_suppliers", "target=sil4")
    assert (result.status, result.design, result.proven_optimal) == ("infeasible", None, False)
    assert 1 - result.closest.pfd_avg == to_digits(0.999363, 6)
    assert "6.37e-4" in result.message
    assert "max_per_type = 1" in result.message


@pytest.mark.parametrize("optimizer", ["exact", "ga"])
@pytest.mark.parametrize(
    ("case", "overrides", "counts", "reliability", "decimals"),
    [
        ("five_stage", [], [3, 2, 2, 3, 3], 0.9044673, 7),
        ("five_stage_tradeoff", [], [3, 2, 2, 3, 3], 0.9044673, 7),
        ("fifteen_stage", [], [3, 4, 6, 4, 3, 2, 4, 5, 4, 2, 3, 4, 5, 4, 5], 0.9456134, 7),
        ("fifteen_stage", ["architecture.max_units=5"], None, 0.9447485, 7),
        ("fyffe", [], None, 0.986811, 6),
    ],
)
def test_highest_reliability_under_budgets(case, overrides, counts, reliability, decimals, optimizer):
    result = solve_case(case, f"optimizer={optimizer}", *overrides)
    assert 1 - result.pfd_avg == to_digits(reliability, decimals)
    assert counts is None or unit_counts(result) == counts


def test_five_stage_tradeoff_and_its_front():
    result = solve_case("five_stage_tradeoff")
    assert (result.cost, result.cost * result.pfd_avg) == (to_digits(146.12466, 5), to_digits(13.95968, 5))
    assert (len(result.front), result.front_complete) == (21, True)


@pytest.mark.parametrize("optimizer", ["gradient", "ga"])
@pytest.mark.parametrize(
    ("case", "cost", "reliabilities"),
    [
        ("life_support", 390.5707, {"unit1b": 0.82558, "unit2a": 0.89015, "unit3": 0.62766, "unit4a": 0.72885}),
        ("bridge", 5.019918, {"unit1": 0.93490, "unit3": 0.79204, "unit5": 0.93490}),
    ],
)
def test_continuous_optima(case, cost, reliabilities, optimizer):
    result = solve_case(case, f"optimizer={optimizer}")
    assert (result.status, result.cost) == ("ok", close(cost, 1e-6))
    assert result.pfd_avg <= 0.01
    assert {name: result.design[name]["reliability"] for name in reliabilities} == pytest.approx(
        reliabilities, abs=1e-4
    )


@pytest.mark.parametrize(("case", "sil"), [("hipps", 3), ("burner", 2)])
def test_certificate_cases_are_proven_and_ga_agrees(case, sil):
    exact, evolved = solve_case(case), solve_case(case, "optimizer=ga")
    assert (exact.status, exact.sil, exact.proven_optimal, exact.validation.verdict) == ("ok", sil, True, "confirmed")
    assert evolved.lifecycle_cost == exact.lifecycle_cost


def test_hipps_against_an_independent_calculation():
    """Repairs enter to first order, as the mean time for which a found failure keeps the stage down."""
    hours, interval = midpoints(), 17520

    def down(rate, channels, vote, beta, proof, partial, repair_hours):
        exposure = partial * (hours % 2190) + (proof - partial) * (hours % interval) + (1 - proof) * hours
        found_share = partial * 39 / 40 + (proof - partial) * 4 / 5  # no test falls at the mission's end
        return stage_down([rate] * channels, vote, beta, exposure + found_share * repair_hours).mean()

    def weighted(values):
        return (70 * values[0] + 310 * values[1] + 720 * values[2]) / 1100

    def trips_per_hour(rate, beta):
        return beta * rate + 6 * ((1 - beta) * rate) ** 2 * 8

    valve = weighted((0.99, 0.95, 0.9)), weighted((0.9, 0.7, 0.5)), weighted((8, 8, 48)) / 2
    stages = [
        down(380e-9, 3, 2, 0.05, 0.95, 0, 8 * 5 / 6),
        down(95e-9, 3, 2, 0.02, 0.99, 0, 8 * 5 / 6),
        down(1100e-9, 2, 1, 0.05, *valve),
    ]
    trips = (trips_per_hour(620e-9, 0.05) + trips_per_hour(900e-9, 0.02) + 1.95 * 530e-9) * 8760
    tests = (3 * 220 + 3 * 400 + 2 * 2200) * sum(1.06**-year for year in (2, 4, 6, 8, 10))
    lifecycle_cost = 61800 + tests + trips * 60000 * (1 - 1.06**-10) / math.log(1.06)

    result = solve_case("hipps")
    assert [(stage["units"], stage["vote"], stage["proof_test_hours"]) for stage in result.design.values()] == [
        (["PS-Switch"] * 3, 2, interval),
        (["Relay-Trip"] * 3, 2, interval),
        (["XV-Ball-Plus"] * 2, 1, interval),
    ]
    assert [stage.pfd_avg for stage in result.stages] == close(stages, 1e-3)
    assert result.pfd_avg == close(1 - math.prod(1 - pfd for pfd in stages), 1e-3)
    assert (result.spurious_trips_per_year, result.lifecycle_cost) == close((trips, lifecycle_cost), 1e-12)


@pytest.mark.parametrize("case", group_options("case"))
def test_every_case_is_a_study_file_with_strict_json_and_a_summary(case):
    by_option, by_file = solve_case(case).to_dict(), sispipe.solve(CONF_DIR / "case" / f"{case}.yaml").to_dict()
    assert json.loads(json.dumps(by_option, allow_nan=False)) | {"timings": None} == by_file | {"timings": None}
    assert len(option_summaries("case")[case]) > 20


def single_channel_pfd(du_fit, dd_fit, coverage, repair_hours):
    """With a test every two years and a replacement every ten. Repairs enter to first order."""
    hours = midpoints()
    exposure = coverage * (hours % 17520 + repair_hours * (hours > 17520)) + (1 - coverage) * hours
    return -np.expm1(-1e-9 * (du_fit * exposure + dd_fit * repair_hours)).mean()


def test_reactor_against_closed_forms_and_the_chain():
    result = solve_case("reactor")
    assert (result.status, result.sil, result.proven_optimal, unit_counts(result)) == ("ok", 3, True, [1, 3, 1, 2])
    assert result.cost == 1400 + 3 * 700 + 16000 + 2 * 14000
    pfds = {stage.name: stage.pfd_avg for stage in result.stages}
    assert pfds["PT-101"] == close(single_channel_pfd(160, 520, 0.9, 8), 1e-5)
    assert pfds["logic solver"] == close(2 * 4.1e-5, 1e-3)  # the certificate's figure, at twice its interval
    assert result.pfd_avg == close(result.validation.pfd_avg, 2e-4)
    assert solve_case("reactor", "optimizer=ga").lifecycle_cost == result.lifecycle_cost


def test_terminal_pays_for_each_stage_once_and_confirms_each_function():
    result = solve_case("terminal")
    rows = yaml.safe_load((CONF_DIR / "catalog" / "terminal.yaml").read_text(encoding="utf-8"))["components"]
    prices = {row["name"]: row["cost"] for row in rows}
    assert (result.status, result.proven_optimal, len(result.functions)) == ("ok", True, 12)
    assert result.cost == sum(prices[unit] for stage in result.design.values() for unit in stage["units"])
    assert {function.validation.verdict for function in result.functions.values()} == {"confirmed"}
    pump = next(stage for stage in result.functions["SIF-102"].stages if stage.name == "P-401")
    assert pump.pfd_avg == close(single_channel_pfd(520, 0, 0.95, 8), 1e-5)
