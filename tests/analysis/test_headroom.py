"""Each headroom figure is written into the study, where it must hold, and then one step beyond, where it must not."""

import copy

import pytest

import sispipe
from tests.output.support import Page, records, solved, workbook_of
from tests.study.register.support import study_of as with_register
from tests.support import assert_mentions, close, row, study_of

YEAR, MONTH = 8760, 730
RATES = {"PT": 4e-7, "TT": 9e-7, "PLC": 3e-8, "XV": 1.2e-6, "SV": 7e-7}


def plant(functions, stages=None, subsystems=None, **sections):
    used = {part for own, _ in functions.values() for part in own}
    used |= {stage for one in (subsystems or {}).values() for stage in one["stages"]}
    columns = {
        "lambda_dd": 2e-7,
        "lambda_s": 9e-7,
        "mttr_hours": 8,
        "proof_test_coverage": 0.95,
        "life_hours": 12 * YEAR,
    }
    return study_of(
        *(
            row(stage, stage, lambda_du=rate, device_type="A", **columns)
            for stage, rate in RATES.items()
            if stage in used
        ),
        architecture={
            "beta": 0.05,
            "stages": {
                name: {"units": 1, "proof_test_hours": YEAR} | (stages or {}).get(name, {})
                for name in RATES
                if name in used
            },
            "subsystems": subsystems or {},
        },
        functions={name: {"stages": own, "target": target} for name, (own, target) in functions.items()},
        **sections,
    )


def hazard(tolerable, *functions):
    causes = {"Control fails": {"per_year": 0.1, "functions": list(functions)}}
    return {"Overflow": {"tolerable_per_year": tolerable, "beta": 0.01, "causes": causes}}


STUDIES = {
    "series": plant({"A": (["PT", "XV"], {"sil": 1, "rrf_min": 60})}),
    "subsystem": plant(
        {"A": (["sensors", "PLC"], {"sil": 3})},
        subsystems={"sensors": {"stages": ["PT", "TT"], "vote": 1, "beta": 0.02}},
    ),
    "pfh": plant({"A": (["XV", "PLC"], {"demand": "high", "pfh_max": 1.5e-7})}, {"XV": {"units": 2}}),
    "staggered": plant({"A": (["XV"], {"sil": 3})}, {"XV": {"units": 2, "staggered_tests": True}}),
    "shared": plant({"A": (["PT", "PLC"], {"sil": 2}), "B": (["SV", "PLC"], {"sil": 2})}),
    "route": plant({"A": (["PT"], {"sil": 2, "route": "1h"})}),
    "hazards": plant({"A": (["PT", "PLC", "XV"], {}), "B": (["TT", "PLC", "SV"], {})}, hazards=hazard(1e-4, "A", "B")),
}


def status_with(study, stage, hours=YEAR, factor=1):
    study = copy.deepcopy(study) | {"validator": "none"}
    study["architecture"]["stages"][stage]["proof_test_hours"] = hours
    next(one for one in study["catalog"]["components"] if one["stage"] == stage)["lambda_du"] *= factor
    return sispipe.solve(study).status


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_each_figure_holds_and_one_step_beyond_does_not(study, monkeypatch):
    result = sispipe.solve(study)
    assert result.status == "ok"
    monkeypatch.setattr("sispipe.pipeline.steps.with_headroom", lambda study, result, *_: result)
    for stage in result.stages:
        hours, factor = stage.longest_proof_test_hours, stage.rate_headroom
        assert (hours % MONTH, status_with(study, stage.name, hours)) == (0, "ok")
        assert status_with(study, stage.name, factor=factor) == "ok"
        assert hours == 20 * YEAR or status_with(study, stage.name, hours + MONTH) == "infeasible"
        assert factor == 100 or status_with(study, stage.name, factor=factor * 1.02) == "infeasible"


def one_valve(**sections):
    valve = row("XV", "V", lambda_du=1e-6, mttr_hours=0, proof_test_coverage=1)
    return sispipe.solve(study_of(valve, architecture={"units": 1, "proof_test_hours": YEAR}, **sections)).stages[0]


def test_one_channel_against_the_closed_form():
    """The mean of 1 - exp(-x) reaches 1e-2 at x = 0.020134. With no target, the SIL achieved is to be kept."""
    for stage in (one_valve(target={"sil": 2}), one_valve()):
        assert (stage.longest_proof_test_hours, stage.rate_headroom) == (27 * MONTH, close(2.29, 1e-12))


def test_there_is_none_beyond_a_mission_and_none_for_a_miss():
    assert one_valve(target={"sil": 2}, model={"mission_hours": 2 * YEAR}).longest_proof_test_hours == 2 * YEAR
    missed = one_valve(target={"sil": 3})
    assert (missed.longest_proof_test_hours, missed.rate_headroom) == (None, None)


def test_the_plan_names_the_function_or_hazard_that_sets_the_limit(tmp_path):
    study, result = solved(STUDIES["shared"])
    logic = next(stage for stage in result.stages if stage.name == "PLC")
    assert (logic.longest_proof_test_hours, logic.proof_test_limited_by, logic.rates_limited_by) == (
        20 * YEAR,
        None,
        "B",
    )
    assert result.functions["A"].stages[1].rate_headroom == logic.rate_headroom
    assert_mentions(Page(tmp_path, study, result).text, f"{logic.rate_headroom:g} x (B)", "one stage at a time")
    plan = {one["Stage"]: one for one in records(workbook_of(tmp_path, study, result)["Test plan"])}
    assert (plan["PLC"]["Rate headroom"], plan["SV"]["Test limited by"]) == (logic.rate_headroom, "B")
    assert {stage.rates_limited_by for stage in sispipe.solve(STUDIES["hazards"]).stages} == {"Overflow"}


def test_a_groups_figure_grows_with_the_square_of_its_rates_and_its_interval(tmp_path):
    """Two channels have (λT)² / 3, so either may grow by the root of the margin."""
    table = "Tag;Voting;PFDavg (T1 = 1 year);PTC\nXV;1oo2;3e-4;100%"
    result, margin = sispipe.solve(with_register(tmp_path, table, target={"sil": 3})), (1e-3 / 3e-4) ** 0.5
    (stage,), (premise,) = result.to_dict()["stages"], result.rests_on
    assert (stage["longest_proof_test_hours"], stage["rate_headroom"]) == (int(12 * margin) * 730, close(margin, 0.01))
    assert (premise.input, premise.holds_to) == ("proof_test_hours", close(8760 * margin, 1e-3))
