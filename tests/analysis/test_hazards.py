"""A hazard's frequency with given hardware, against closed forms and published figures."""

import math

import pytest
from scipy.integrate import quad

import sispipe
from tests.support import assert_mentions, close, error_of, row, study_of

YEAR = 8760
RATES = {"PT": 3e-7, "PLC": 2e-8, "XV": 1.6e-6}
STATED = {"mttr_hours": 0, "proof_test_coverage": 1, "device_type": "A"}


def plant(causes, shared=(), stages=None, target=None, architecture=None, **hazard):
    """Two functions of a sensor, a logic solver and a valve, of which some are shared."""
    names = {f"SIF-{n}": [kind if kind in shared else f"{kind}-{n}" for kind in RATES] for n in (1, 2)}
    settings = {name: {"uses": name.split("-")[0], "units": 1} for own in names.values() for name in own}
    for name, own in (stages or {}).items():
        settings[name] |= own
    return study_of(
        *(row(kind, kind, lambda_du=rate, **STATED) for kind, rate in RATES.items()),
        architecture={"beta": 0, "proof_test_hours": YEAR, "stages": settings} | (architecture or {}),
        functions={name: {"stages": own} for name, own in names.items()},
        hazards={"Overflow": {"tolerable_per_year": 1e-4, "beta": 0, "causes": causes} | hazard},
        target=target or {},
    )


def both(per_year=1):
    return {"Control fails": {"per_year": per_year, "functions": ["SIF-1", "SIF-2"]}}


def hazard_of(study):
    return sispipe.solve(study).hazards["Overflow"]


def mean_over_a_year(shared_rate, own_rate):
    def all_down(hours):
        shared, own = -math.expm1(-shared_rate * hours), -math.expm1(-own_rate * hours)
        return shared + (1 - shared) * own**2

    return quad(all_down, 0, YEAR, epsabs=0)[0] / YEAR


ALONE = 1 + math.expm1(-sum(RATES.values()) * YEAR) / (sum(RATES.values()) * YEAR)


@pytest.mark.parametrize("shared", [(), ("PLC",), ("PLC", "XV"), tuple(RATES)])
def test_functions_fail_together_with_the_mean_chance_that_all_are_down(shared):
    shared_rate = sum(RATES[kind] for kind in shared)
    hazard = hazard_of(plant(both(), shared))
    assert hazard.frequency_per_year == close(mean_over_a_year(shared_rate, sum(RATES.values()) - shared_rate), 1e-9)
    assert hazard.shared_stages == tuple(sorted(shared, key=RATES.get, reverse=True))
    assert (hazard.status, hazard.margin) == (
        "infeasible" if shared else "ok",
        close(1e-4 / hazard.frequency_per_year, 1e-12),
    )


def test_a_hazard_that_is_not_kept_fails_the_run_but_no_function():
    result = sispipe.solve(plant(both(), ("PLC", "XV")))
    assert (result.status, {function.status for function in result.functions.values()}) == ("infeasible", {"ok"})
    assert_mentions(result.hazards["Overflow"].message, "shared stage XV")
    assert_mentions(result.message, "Overflow")


def test_common_cause_between_functions_is_added_and_two_are_never_worse_than_one():
    credit = sispipe.solve(plant(both())).functions["SIF-1"].pfd_avg
    independent = mean_over_a_year(0, sum(RATES.values()))
    assert hazard_of(plant(both(), beta="2%")).frequency_per_year == close(independent + 0.02 * credit, 1e-9)
    assert hazard_of(plant(both(), beta=1)).frequency_per_year == credit == close(ALONE, 5e-4)


def test_functions_never_earn_more_than_the_product_of_their_credits():
    """Route 2H holds a single channel at SIL 2, which counts as 1e-3 however good its figure is."""
    result = sispipe.solve(plant(both(), target={"route": "2h"}, architecture={"proof_test_hours": 200}))
    assert result.functions["SIF-1"].pfd_avg < 2e-4
    assert result.hazards["Overflow"].frequency_per_year == close(1e-6, 1e-12)


def test_a_shock_in_one_functions_subsystem_takes_down_a_stage_that_the_other_needs():
    """If the shock were that subsystem's alone, the two would seem to fail together a hundred times less often."""
    study = plant(both(), architecture={"subsystems": {"valves": {"stages": ["XV-1", "XV-2"], "vote": 1, "beta": 0.1}}})
    study["functions"] = {"SIF-1": {"stages": ["valves"]}, "SIF-2": {"stages": ["XV-2"]}}
    result = sispipe.solve(study)
    assert result.hazards["Overflow"].frequency_per_year == close(result.functions["SIF-1"].pfd_avg, 1e-9)


def test_a_stage_in_two_subsystems_keeps_the_lingering_shocks_of_both():
    """The seldom tested stage stays down after a shock, long after its partner has been mended."""
    hours = {"a": 2190, "b": 43800, "c": 2190}
    study = study_of(
        *(row(name, name, lambda_du=2e-6) for name in hours),
        architecture={
            "units": 1,
            "stages": {name: {"proof_test_hours": own} for name, own in hours.items()},
            "subsystems": {name: {"stages": list(name), "vote": 1, "beta": 0.1} for name in ("ab", "bc")},
        },
        functions={"SIF-1": {"stages": ["ab"]}, "SIF-2": {"stages": ["bc"]}},
        hazards={"Overflow": {"tolerable_per_year": 1, "beta": 0, "causes": both()}},
    )
    hazard = hazard_of(study)
    assert hazard.frequency_per_year == close(hazard.validation.frequency_per_year, 1e-3)


def test_the_published_worksheet_needs_sil_1():
    """Lassen (NTNU, 2008): causes of 0.1 and 0.001 a year, modifiers 0.3 and 0.7, a layer of 0.08."""
    causes = {
        name: {"per_year": per_year, "layers": {"Relief": 0.08}, "functions": "SIF-1"}
        for name, per_year in [("Slug", 0.1), ("Fire", 0.001)]
    }
    study = plant(causes, tolerable_per_year=3e-5, modifiers={"Occupancy": 0.3, "Ignition": "70%"})
    result = sispipe.solve(study).to_dict()
    hazard, function = result["hazards"]["Overflow"], result["functions"]["SIF-1"]
    assert hazard["without_functions_per_year"] == close(1.697e-3, 3e-4)
    assert (function["required_rrf"], function["required_sil"]) == (close(56.6, 1e-3), 1)
    assert [cause["share"] for cause in hazard["causes"]] == [close(100 / 101, 1e-12), close(1 / 101, 1e-12)]
    assert result["functions"]["SIF-2"]["required_rrf"] is None
    study["hazards"]["Overflow"]["combine"] = "worst"
    assert hazard_of(study).without_functions_per_year == close(0.1 * 0.3 * 0.7 * 0.08, 1e-12)


def test_what_a_hazard_asks_of_one_function_leaves_the_other_as_designed():
    result = sispipe.solve(plant(both(), tolerable_per_year=2e-4))
    function = result.functions["SIF-2"]
    assert function.required_rrf == close(function.rrf / result.hazards["Overflow"].margin, 1e-9)


@pytest.mark.parametrize(
    ("causes", "words"),
    [
        (both(0.1) | {"Fire": {"per_year": 0.01}}, ["No function", "Fire"]),
        ({"Fire": {"per_year": 100, "functions": ["SIF-1"]}}, ["more than SIL 4"]),
    ],
)
def test_a_hazard_that_no_hardware_could_keep_says_why(causes, words):
    assert_mentions(hazard_of(plant(causes)).message, *words)


def test_more_than_one_demand_a_year_gets_a_warning():
    def warnings(per_year):
        return [one for one in sispipe.solve(plant(both(per_year))).warnings if "low demand may not hold" in one]

    assert (len(warnings(1)), len(warnings(1.1))) == (0, 1)


def test_a_hazard_is_provisional_if_its_functions_together_would_lose_it():
    """Three years would be within reach of either function alone, but the two together fail nine times as often."""
    study = plant(both(), tolerable_per_year=5e-4, architecture={"proof_test_hours": None})
    result = sispipe.solve(study)
    (premise,) = result.functions["SIF-1"].rests_on
    assert premise.holds_to == close(YEAR * math.sqrt(5e-4 / mean_over_a_year(0, sum(RATES.values()))), 0.01)
    assert (result.provisional, result.hazards["Overflow"].provisional) == (True, True)


@pytest.mark.parametrize(
    ("causes", "hazard", "words"),
    [
        (both(), {"beta": None}, ["hazards.Overflow.beta is missing"]),
        (both(), {"tolerable_per_year": None}, ["tolerable_per_year is missing"]),
        (both(), {"modifiers": {"Ignition": 30}}, ["hazards.Overflow.modifiers.Ignition", "at most 1"]),
        ({"Fire": {"functions": ["SIF-1"]}}, {}, ["causes.Fire.per_year is missing"]),
        ({"Fire": {"per_year": "1e-3 per hour"}}, {}, ["causes.Fire.per_year"]),
        ({"Fire": {"per_year": 1, "functions": ["SIF-11"]}}, {}, ["causes.Fire.functions", "'SIF-11'", "SIF-1"]),
        ({"Fire": {"per_year": 1, "functions": ["SIF-1", "sif-1"]}}, {}, ["twice"]),
        ({"Fire": {"per_year": 1, "functions": list("abcd")}}, {}, ["limit of 3"]),
        ({"Fire": {"per_year": 1, "layers": {"SIF-1": 0.01}, "functions": ["SIF-1"]}}, {}, ["count twice"]),
        ({"Fire": {"per_year": 1, "modifiers": {"wind": 0.5}}}, {"modifiers": {"Wind": 0.5}}, ["count twice"]),
        ({}, {}, ["names no cause"]),
    ],
)
def test_bad_hazards_are_refused_with_their_key(causes, hazard, words):
    assert_mentions(error_of(plant(causes, **hazard)), *words)


def test_a_function_in_high_demand_cannot_be_credited():
    assert_mentions(error_of(plant(both(), target={"demand": "high"})), "SIF-1", "high demand")
