"""What a SIL rests on. Each value at which a target is lost is held against a closed form or a stated study."""

import math
import random
from dataclasses import replace

import pytest
from scipy.optimize import brentq

import sispipe
from sispipe.domain.system.function import Printed
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.support import ROOT, assert_mentions, close, error_of, row, solve_case, study_of

YEAR, MONTH = 8760, 730
DEVICE = {"proof_test_coverage": 1, "mttr_hours": 0}
STAGE = {"units": 1, "beta": 0, "proof_test_hours": YEAR}
ASSEMBLY = {"assemblies": [{"stage": "s", "name": "XV", "parts": ["SOV", "Ball"]}]}


def study(device, stage=(), without=(), target=None, **sections):
    columns, settings = (
        {key: value for key, value in given.items() if key not in without}
        for given in (DEVICE | device, STAGE | dict(stage))
    )
    target = {"sil": 3} if target is None else target
    return study_of(row("XV-1", "V", **columns), architecture=settings, target=target, validator="none", **sections)


def only_premise(config):
    result = sispipe.solve(config)
    assert (result.status, result.provisional) == ("ok", True)
    (premise,) = result.rests_on
    return premise


def sawtooth(rate, hours):
    return 1 + math.expm1(-rate * hours) / (rate * hours)


def test_an_interval_that_nobody_gave_holds_to_where_the_sawtooth_reaches_the_limit():
    premise = only_premise(study({"lambda_du": 1.9e-7}, without=["proof_test_hours"]))
    assert (premise.input, premise.stages, premise.assumed) == ("proof_test_hours", ("XV-1",), YEAR)
    assert premise.holds_to == close(brentq(lambda hours: sawtooth(1.9e-7, hours) - 1e-3, 1, 1e5), 1e-5)
    assert premise.message == "SIL 3 holds only if XV-1 is tested at least every 14 months; no test interval was given."
    assert "architecture.proof_test_hours" in premise.remedy


def test_a_coverage_that_nobody_gave_holds_to_where_the_missed_failures_fill_the_margin():
    premise = only_premise(study({"lambda_du": 1e-7}, without=["proof_test_coverage"]))
    # PFDavg = rate / 2 x (coverage x 1 year + (1 - coverage) x 10 years), to first order.
    assert premise.holds_to == close((10 - 2e-3 / (1e-7 * YEAR)) / 9, 2e-4)
    assert (premise.input, premise.assumed) == ("proof_test_coverage", 1)


def test_a_beta_that_nobody_gave_holds_to_where_common_cause_fills_the_margin():
    premise = only_premise(study({"lambda_du": 3e-6}, {"units": 2}, without=["beta"]))
    failures = 3e-6 * YEAR
    beta = brentq(lambda beta: ((1 - beta) * failures) ** 2 / 3 + beta * failures / 2 - 1e-3, 0, 1)
    assert (premise.input, premise.assumed, premise.holds_to) == ("beta", 0, close(beta, 0.01))


def test_a_beta_also_bears_on_a_limit_on_trips():
    device, target = {"lambda_du": 2e-7, "lambda_s": 5e-6}, {"sil": 2, "spurious_trips_per_year_max": 0.001}
    premise = only_premise(study(device, {"units": 2, "vote": 2}, ["beta"], target))
    assert premise.holds_to == close(0.001 / (5e-6 * YEAR), 1e-9)
    assert_mentions(premise.message, "0.001 spurious trips", "at most 2.2%")
    assert not sispipe.solve(study(device, {"units": 2, "vote": 2}, ["beta"], {"sil": 2})).provisional


def test_a_repair_time_that_nobody_gave_holds_to_where_the_downtime_fills_the_margin():
    premise = only_premise(study({"lambda_du": 1e-8, "lambda_dd": 3e-5}, without=["mttr_hours"]))
    assert premise.holds_to == close((1e-3 - 1e-8 * YEAR / 2) / (3e-5 + 1e-8), 1e-3)
    assert (premise.input, premise.assumed) == ("mttr_hours", 8)


@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_a_life_that_nobody_gave_holds_to_where_the_missed_failures_fill_the_margin(model):
    device = {"lambda_du": 1e-7, "proof_test_coverage": 0.9}
    premise = only_premise(study(device, model=model))
    assert (premise.input, premise.assumed) == ("life_hours", 10 * YEAR)
    assert premise.holds_to == close((2e-3 / 1e-7 - 0.9 * YEAR) / 0.1, 2e-3)
    assert not sispipe.solve(study(device, model={"kind": model, "mission_hours": 10 * YEAR})).provisional
    assert not sispipe.solve(study(device | {"life_hours": 10 * YEAR}, model=model)).provisional


def test_a_subsystem_without_a_beta_is_named_with_its_own_setting():
    rows = [row(stage, "V", lambda_du=3e-6, **DEVICE) for stage in "ab"]
    architecture = STAGE | {"subsystems": {"valves": {"stages": ["a", "b"], "vote": 1}}}
    premise = only_premise(study_of(*rows, architecture=architecture, target={"sil": 3}))
    assert (premise.stages, premise.remedy) == (("a", "b"), "Set architecture.subsystems.valves.beta.")


def test_a_value_that_is_stated_is_never_assumed_even_if_it_is_the_default():
    result = sispipe.solve(study({"lambda_du": 2e-5, "mttr_hours": 8}, {"units": 2}, target={"sil": 1}))
    assert (result.provisional, result.rests_on) == (False, ())
    assert not [note for note in result.assumptions if "none is given" in note]


def test_the_longest_stated_interval_of_the_function_is_tried_if_it_is_longer():
    rows = [row("PT", "P", lambda_du=1e-9, **DEVICE), row("XV", "V", lambda_du=5e-7, **DEVICE)]

    def solved(years):
        architecture = {"units": 1, "stages": {"PT": {"proof_test_hours": years * YEAR}}}
        return sispipe.solve(study_of(*rows, architecture=architecture, target={"sil": 2}))

    assert not solved(4).provisional  # 8.7e-3
    assert [(premise.input, premise.stages) for premise in solved(5).rests_on] == [("proof_test_hours", ("XV",))]


def test_with_no_target_the_sil_is_at_stake_and_beyond_a_target_it_gets_a_warning():
    device = {"lambda_du": 1.9e-7}
    assert only_premise(study(device, without=["proof_test_hours"], target={"sil": None})).message.startswith("SIL 3 ")
    result = sispipe.solve(study(device, without=["proof_test_hours"], target={"sil": 2}))
    assert (result.sil, result.provisional) == (3, False)
    assert_mentions(result.warnings[0], "SIL 3 rests on", "3 years would give SIL 2")


def test_the_cautious_values_can_be_set_and_strict_refuses_a_provisional_result():
    config = study({"lambda_du": 1.9e-7}, without=["proof_test_hours"])
    assert not sispipe.solve(config, ["model.cautious.proof_test_hours=14 months", "strict=true"]).provisional
    assert_mentions(error_of(config, "strict=true"), "strict=true", "every 14 months", "architecture.proof_test_hours")


def test_a_runs_config_repeats_the_verdict():
    loaded = load_study(study({"lambda_du": 3e-6}, {"units": 2}, without=["beta", "proof_test_hours", *DEVICE]))
    first = run_study(loaded)
    assert len(first.rests_on) == 3
    assert sispipe.solve(loaded.config).rests_on == first.rests_on


@pytest.mark.parametrize("seed", range(16))
def test_a_premise_holds_up_to_its_value_when_that_is_stated_and_not_beyond(seed):
    """The what-if works block by block. Here the whole study is verified again with the value written into it."""
    draw = random.Random(seed)
    name, step = [("proof_test_hours", MONTH), ("proof_test_coverage", -0.001), ("beta", 0.001), ("mttr_hours", 1)][
        seed % 4
    ]
    demand, figure = draw.choice([("low", "pfd_avg"), ("high", "pfh")])
    rates = {stage: (draw.uniform(2e-7, 3e-6), draw.uniform(1e-6, 1e-5)) for stage in "abc"}
    shape = draw.choice(
        [
            {},
            {"subsystems": {"s": {"stages": ["a", "b"], "vote": 1, "beta": 0.02}}},
            {"kind": "network", "paths": [["a", "c"], ["b", "c"]]},
        ]
    )
    demand, figure = ("low", "pfd_avg") if "kind" in shape else (demand, figure)
    upkeep = {"units": 2, "staggered_tests": draw.random() < 0.5, "on_detected": "alarm"} | shape

    def solved(value, limit=None):
        given = {"proof_test_hours": YEAR, "beta": 0.03, "proof_test_coverage": 1, "mttr_hours": 8} | {name: value}
        columns = {key: given[key] for key in DEVICE if given[key] is not None}
        rows = [row(stage, "V", lambda_du=du, lambda_dd=dd, **columns) for stage, (du, dd) in rates.items()]
        architecture = upkeep | {key: given[key] for key in ("proof_test_hours", "beta")}
        target = {"demand": demand, "sil": None, "pfd_max" if demand == "low" else "pfh_max": limit}
        model = {"mission_hours": 12 * YEAR}
        return sispipe.solve(study_of(*rows, architecture=architecture, target=target, model=model, validator="none"))

    cautious = {"proof_test_hours": 3 * YEAR, "proof_test_coverage": 0.7, "beta": 0.1, "mttr_hours": 72}[name]
    limit = (getattr(solved(None), figure) + getattr(solved(cautious), figure)) / 2
    (premise,) = solved(None, limit).rests_on
    last = math.floor(premise.holds_to / step) * step
    assert (premise.input, solved(last, limit).status, solved(last + step, limit).status) == (name, "ok", "infeasible")


def test_a_plant_has_each_kind_once_with_the_function_that_has_the_least_room():
    rows = [row(stage, "V", lambda_du=rate, **DEVICE) for stage, rate in {"a": 1e-7, "b": 1.9e-7, "c": 1e-8}.items()]
    functions = {f"SIF-{stage}": {"stages": [stage]} for stage in "abc"}
    plant = sispipe.solve(study_of(*rows, architecture={"units": 1}, functions=functions, target={"sil": 3})).to_dict()
    assert [function["provisional"] for function in plant["functions"].values()] == [True, True, False]
    (premise,) = plant["rests_on"]
    assert (plant["status"], plant["provisional"], premise["stages"]) == ("ok", True, ["a", "b"])
    assert premise["holds_to"] == plant["functions"]["SIF-b"]["rests_on"][0]["holds_to"]


@pytest.mark.parametrize(("sil", "is_provisional"), [(2, True), (1, False)])
def test_a_makers_figure_that_would_lose_the_target_is_a_premise(sil, is_provisional):
    device = {"lambda_du": 1.5e-6, "pfd_avg": 1.4e-2}
    result = sispipe.solve(study(device, target={"sil": sil}))
    assert [premise.input for premise in result.rests_on] == ["printed"] * is_provisional
    assert_mentions(result.rests_on[0].message if is_provisional else result.warnings[0], "1.40e-2", "6.54e-3")


def test_an_undated_pfd_avg_may_be_that_of_a_shorter_interval():
    device, stage = {"pfd_avg": 4e-4}, {"proof_test_hours": 5 * YEAR}
    premise = only_premise(study(device, stage))
    # Taken at 2 years, it is two and a half times as high at 5, which is the end of SIL 3.
    assert (premise.input, premise.assumed) == ("pfd_avg_interval_hours", 5 * YEAR)
    assert premise.holds_to == close(2 * YEAR, 1e-3)
    assert not sispipe.solve(study(device | {"pfd_avg_interval_hours": 5 * YEAR}, stage)).provisional
    assert not sispipe.solve(study({"pfd_avg": 9e-4})).provisional


def test_one_parts_interval_is_not_that_of_its_whole_assembly():
    parts = row("s", "SOV", lambda_du=1e-7, proof_test_hours=2190, **DEVICE), row("s", "Ball", lambda_du=1e-6, **DEVICE)
    result = sispipe.solve(study_of(*parts, catalog=ASSEMBLY, architecture={"units": 1}, target={"rrf_min": 200}))
    assert result.pfd_avg == close(sawtooth(1.1e-6, YEAR), 1e-9)
    assert [premise.input for premise in result.rests_on] == ["proof_test_hours"]


def test_one_parts_beta_is_not_that_of_its_whole_assembly():
    parts = row("s", "SOV", lambda_du=1e-7, beta=0.02, **DEVICE), row("s", "Ball", lambda_du=2.9e-6, **DEVICE)
    architecture = {"units": 2, "proof_test_hours": YEAR}
    premise = only_premise(study_of(*parts, catalog=ASSEMBLY, architecture=architecture, target={"sil": 3}))
    failures = 3e-6 * YEAR
    beta = brentq(lambda beta: ((1 - beta) * failures) ** 2 / 3 + beta * failures / 2 - 1e-3, 0, 1)
    assert (premise.input, premise.holds_to) == ("beta", close(beta, 0.01))


def test_a_cautious_interval_never_shortens_that_of_a_part():
    rows = (
        row("s", "SOV", lambda_du=2e-7, proof_test_hours=5 * YEAR, **DEVICE),
        row("s", "Ball", lambda_du=1e-7, **DEVICE),
        row("t", "PT", lambda_du=4e-7, **DEVICE),
    )
    premise = only_premise(study_of(*rows, catalog=ASSEMBLY, architecture={"units": 1}, target={"sil": 2}))
    hours = brentq(lambda hours: (1 - sawtooth(3e-7, 5 * YEAR)) * (1 - sawtooth(4e-7, hours)) - 0.99, 1, 1e5)
    assert (premise.stages, premise.holds_to) == (("t",), close(hours, 1e-4))


def test_a_catalogs_interval_is_not_lost_to_the_mission_model():
    device = row("s", "V", failure_rate=1e-6, proof_test_hours=5 * YEAR, **DEVICE)
    assert sispipe.solve(study_of(device, architecture={"units": 1})).pfd_avg == close(sawtooth(1e-6, 5 * YEAR), 1e-9)


def as_printed(*printed, target=None, **architecture):
    """Each of the two stages has 4.38e-4."""
    rows = [row(stage, "V", lambda_du=1e-7, **DEVICE) for stage in "ab"]
    loaded = load_study(study_of(*rows, architecture=STAGE | architecture, target=target or {"sil": 3}))
    records = tuple(Printed(figure, value, "row 9", tuple(stages)) for figure, value, stages in printed)
    result = run_study(replace(loaded, functions=(replace(loaded.function, printed=records),)))
    return [premise.input for premise in result.rests_on], sum("row 9" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ([("pfd_avg", 8.8e-4, "ab"), ("sil", 3, "ab")], ([], 0)),
        ([("pfd_avg", 1.01e-3, "ab")], (["printed"], 1)),
        ([("pfd_avg", 4.4e-4, "ab")], ([], 1)),
        ([("pfd_avg", 5.5e-4, "a")], ([], 0)),
        ([("pfd_avg", 5.5e-4, "a"), ("pfd_avg", 5.5e-4, "b")], (["printed"], 1)),
        ([("sil", 2, "ab"), ("pfd_avg", 2e-3, "ab")], (["printed"], 1)),
        ([("sil", 4, "ab")], ([], 1)),
    ],
)
def test_a_sheets_own_results_are_compared(printed, expected):
    assert as_printed(*printed) == expected


@pytest.mark.parametrize(("rrf", "expected"), [(100, []), (101, ["printed"])])
def test_a_printed_sil_is_tried_against_a_required_rrf(rrf, expected):
    assert as_printed(("sil", 1, "ab"), target={"rrf_min": rrf})[0] == expected


@pytest.mark.parametrize(("stages", "expected"), [("a", []), ("ab", ["printed"])])
def test_the_printed_results_of_redundant_stages_multiply(stages, expected):
    """Together they have 4/3 x 4.38e-4 squared, or 2.56e-7, and each is printed three times as high."""
    printed = [("pfd_avg", 3 * 4.38e-4, stage) for stage in stages]
    voted = {"s": {"stages": ["a", "b"], "vote": 1, "beta": 0}}
    assert as_printed(*printed, target={"pfd_max": 2e-6}, subsystems=voted)[0] == expected


@pytest.mark.parametrize(
    ("credited", "printed", "is_provisional"),
    [
        ("a", [("pfd_avg", 5.2e-3, "a")], False),
        ("a", [("pfd_avg", 5.3e-3, "a")], True),
        ("a", [("sil", 1, "a")], True),
        ("ab", [("pfd_avg", 5.2e-3, "a")], False),
        ("ab", [("pfd_avg", 5.2e-3, "a"), ("pfd_avg", 5.2e-3, "b")], True),
    ],
)
def test_printed_results_are_tried_against_a_hazard(credited, printed, is_provisional):
    """Each function has 4.37e-3, both together 4/3 of its square, and the hazard has a fifth to spare."""
    own = sawtooth(1e-6, YEAR)
    tolerable = 1.2 * 0.1 * (own if credited == "a" else 4 / 3 * own**2)
    cause = {"per_year": 0.1, "functions": list(credited)}
    config = study_of(
        *(row(stage, "V", lambda_du=1e-6, **DEVICE) for stage in "ab"),
        architecture=STAGE,
        functions={name: {"stages": [name]} for name in "ab"},
        hazards={"Burst": {"tolerable_per_year": tolerable, "beta": 0, "causes": {"Blocked outlet": cause}}},
    )
    loaded, records = load_study(config), {name: (Printed(*rest, "row 9", (name,)),) for *rest, name in printed}
    functions = tuple(replace(one, printed=records.get(one.name, ())) for one in loaded.functions)
    result = run_study(replace(loaded, functions=functions))
    assert (result.status, result.hazards["Burst"].provisional) == ("ok", is_provisional)
    if is_provisional:
        assert_mentions(result.rests_on[0].message, "Burst does not hold as printed", "row 9")


@pytest.mark.parametrize("case", sorted(path.stem for path in (ROOT / "conf" / "case").glob("*.yaml")))
def test_no_shipped_case_leaves_an_input_to_a_default(case):
    if load_study(None, [f"case={case}"]).model.has_tests:
        result = solve_case(case, "validator=none", "optimizer.alternatives=0", "strict=true")
        assert result.status == "ok"
        assert not [note for note in result.assumptions if "none is given" in note]
