"""Plants whose design is given: what they share, what each function gets, and what they refuse."""

import json

import pytest

import sispipe
from sispipe.study import load_study
from tests.integration import YEAR
from tests.support import assert_mentions, close, error_of, fixed, row, study_of

RATES = {"lambda_dd": 2e-6, "lambda_su": 1e-6, "test_cost": 5, "device_type": "A"}
OFFERS = row("sensor", "S", 100, lambda_du=1e-6, **RATES), row("valve", "V", 1000, lambda_du=2e-6, **RATES)
STAGES = {
    "PT": {"uses": "sensor", "units": 1},
    "LT": {"uses": "sensor", "units": 2},
    "XV": {"uses": "valve", "units": 2},
}
FUNCTIONS = {"high pressure": {"stages": ["PT", "XV"]}, "high level": {"stages": ["LT", "XV"], "target": {"sil": 2}}}


def plant(functions=FUNCTIONS, stages=STAGES, architecture=(), **sections):
    architecture = {"beta": 0.1, "stages": stages, **dict(architecture)}
    return study_of(*OFFERS, architecture=architecture, functions=functions, **{"target": {"sil": 1}} | sections)


def test_a_shared_stage_and_its_trips_are_paid_for_once():
    result = sispipe.solve(plant(model={"trip_cost": 1000}))
    trips_per_year = (1 + 1.9 + 1.9) * 1e-6 * YEAR
    assert (result.status, result.cost) == ("ok", 2300)
    assert result.lifecycle_cost == close(2300 + 5 * 5 * 10 + trips_per_year * 1000 * 10, 1e-12)
    assert [(stage.name, stage.functions) for stage in result.shared_stages] == [("XV", tuple(FUNCTIONS))]
    assert "not independent layers" in result.assumptions[0]


def test_each_function_has_the_figures_of_the_same_plain_study():
    result = json.loads(json.dumps(sispipe.solve(plant()).to_dict(), allow_nan=False))
    assert [result[key] for key in ("pfd_avg", "pfh", "rrf", "sil", "margin", "validation")] == [None] * 6
    for name, sensors, sil in (("high pressure", 1, 1), ("high level", 2, 2)):
        design = {"sensor": {"units": sensors}, "valve": {"units": 2}}
        alone = sispipe.solve(fixed(design, *OFFERS, architecture={"beta": 0.1}, target={"sil": sil})).to_dict()
        function = result["functions"][name]
        for key in ("status", "pfd_avg", "rrf", "margin", "sil", "sil_limits", "spurious_trips_per_year"):
            assert function[key] == alone[key], key
        for key in ("pfd_avg", "lambda_eq_per_hour"):
            assert function["validation"][key] == close(alone["validation"][key], 1e-9), key


def test_a_plant_of_one_function_is_the_plain_study():
    sections = {"architecture": {"beta": 0.1}, "target": {"sil": 3}}
    plain = sispipe.solve(study_of(*OFFERS, **sections)).to_dict()
    one = sispipe.solve(study_of(*OFFERS, functions={"F": {"stages": ["sensor", "valve"]}}, **sections)).to_dict()
    assert one["functions"]["F"]["pfd_avg"] == plain["pfd_avg"]
    assert {key for key in plain if plain[key] != one[key]} == {"functions", "shared_stages", "timings"}


def test_a_function_that_misses_its_target_does_not_stop_the_rest():
    functions = FUNCTIONS | {"high pressure": {"stages": ["PT", "XV"], "target": {"sil": 3}}}
    result = sispipe.solve(plant(functions))
    assert [function.status for function in result.functions.values()] == ["infeasible", "ok"]
    assert result.status == "infeasible"
    assert_mentions(result.message, "high pressure", "1 of 2")


def test_a_stage_that_any_high_demand_function_needs_shuts_down_for_all():
    functions = FUNCTIONS | {"high pressure": {"stages": ["PT", "XV"], "target": {"demand": "high"}}}
    study = load_study(plant(functions))
    assert {stage.name: stage.on_detected for stage in study.stages} == {
        "PT": "shutdown",
        "LT": "alarm",
        "XV": "shutdown",
    }
    results = sispipe.solve(plant(functions)).functions
    assert (results["high pressure"].pfh > 1e-6, results["high level"].pfh) == (True, None)


def test_the_budgets_are_the_plants():
    assert sispipe.solve(plant(target={"budgets": {"cost": 2300}})).status == "ok"
    over = sispipe.solve(plant(target={"budgets": {"cost": 2299}}))
    assert (over.status, {function.status for function in over.functions.values()}) == ("infeasible", {"ok"})


def test_the_trips_of_a_voted_subsystem_are_paid_for_in_place_of_its_stages():
    functions = {name: {"stages": ["both", "XV"]} for name in "FG"}
    subsystems = {"subsystems": {"both": {"stages": ["PT", "LT"], "vote": 2}}}
    result = sispipe.solve(plant(functions, architecture=subsystems, model={"trip_cost": 1e6}, validator="none"))
    trips_per_year = (2 * 1e-6 * 1.9e-6 * 8 + 1.9e-6) * YEAR
    assert result.lifecycle_cost == close(2300 + 250 + trips_per_year * 1e6 * 10, 1e-12)
    assert [subsystem.name for subsystem in result.subsystems] == ["both"]


def test_a_stage_that_no_function_needs_is_left_out_with_a_note():
    study = load_study(plant(stages=STAGES | {"spare": {"uses": "valve"}}))
    assert [stage.name for stage in study.stages] == ["PT", "LT", "XV"]
    assert_mentions(study.notes[0], "no function needs", "spare")


def test_a_target_on_the_command_line_says_which_functions_it_does_not_reach():
    assert_mentions(load_study(plant(), ["target=sil3"]).notes[0], "does not reach high level")


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (plant({"F": {"stages": []}}), ["functions.F.stages", "no stage"]),
        (plant({"F": {"stages": ["PT", "XW"]}, "G": {"stages": ["L"]}}), ["2 problems", "functions.F.stages", "'XW'"]),
        (plant({"F": {"stages": ["PT", "pt"]}}), ["functions.F.stages", "twice"]),
        (plant({"F": {"stages": ["PT"]}, "f": {"stages": ["LT"]}}), ["function 'f' twice"]),
        (plant({"F": {"stages": ["PT"], "target": {"objective": "cost"}}}), ["functions.F.target.objective"]),
        (plant({f"F{number}": {"stages": ["PT"]} for number in range(10_001)}), ["limit of 10,000 functions"]),
        (plant(architecture={"kind": "wired"}), ["A plant cannot use", "wired"]),
        (plant(target={"pareto": ["pfd", "cost"]}), ["A plant cannot use", "pareto"]),
        (plant(target={"objective": "reliability"}), ["A plant cannot use", "reliability"]),
        (
            plant(stages=STAGES | {"LT": {"uses": "sensor"}}, optimizer="ga_classic"),
            ["A plant cannot use", "ga_classic"],
        ),
        (plant(stages=STAGES | {"LT": {"same_as": "PT"}}), ["A plant cannot use", "same_as"]),
    ],
    ids=range(11),
)
def test_bad_input_names_the_key_and_the_remedy(study, words):
    assert_mentions(error_of(study), *words)
