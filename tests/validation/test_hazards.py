"""The validator's own frequency of a hazard, against closed forms and against the model."""

import random

import pytest

import sispipe
from sispipe.analysis import hazards as model
from sispipe.domain.deadline import Deadline
from sispipe.pipeline import run_study
from sispipe.study import load_study
from sispipe.validation.hazards import HazardValidator
from tests.analysis.test_hazards import RATES, both, hazard_of, mean_over_a_year, plant
from tests.support import assert_mentions, close
from tests.validation import designs, plants

TOTAL_RATE = sum(RATES.values())


@pytest.mark.parametrize("validator", ["markov", "monte_carlo"])
@pytest.mark.parametrize("shared", [(), ("PLC",), ("PLC", "XV")])
def test_the_chains_give_the_mean_chance_that_all_are_down(shared, validator):
    shared_rate = sum(RATES[kind] for kind in shared)
    study = plant(both(), shared, tolerable_per_year=0.01) | {"validator": {"kind": validator}}
    validation = hazard_of(study).validation
    assert validation.frequency_per_year == close(mean_over_a_year(shared_rate, TOTAL_RATE - shared_rate), 1e-8)
    assert (validation.verdict, "not simulated" in validation.reason) == ("confirmed", validator == "monte_carlo")


def test_it_applies_the_band_floor_the_product_beta_and_the_best_single_credit():
    """Route 2H holds each function at SIL 2, which counts as 1e-3."""

    def found(causes, **hazard):
        study = plant(causes, target={"route": "2h"}, architecture={"proof_test_hours": 200}, **hazard)
        return hazard_of(study).validation.frequency_per_year

    causes = both(0.5) | {"Slug": {"per_year": 0.1, "layers": {"Relief": 0.01}, "functions": ["SIF-2"]}}
    assert found(causes, beta=0.1) == close(0.5 * (1e-6 + 0.1 * 1e-3) + 1e-6, 1e-12)
    assert found(causes, combine="worst", modifiers={"Ignition": 0.3}) == close(0.3 * 1e-6, 1e-12)
    assert found(both(), beta=1) == close(1e-3, 1e-12)


@pytest.mark.parametrize(("tolerable_per_year", "words"), [(1e-4, "exceeds the tolerable"), (1e-2, "disagrees")])
def test_a_model_that_forgot_the_shared_stage_is_caught(tolerable_per_year, words, monkeypatch):
    monkeypatch.setattr(model, "all_down", lambda *_: mean_over_a_year(0, TOTAL_RATE))
    result = sispipe.solve(plant(both(), ("PLC",), tolerable_per_year=tolerable_per_year))
    hazard = result.hazards["Overflow"]
    assert (result.status, hazard.status, hazard.validation.verdict) == ("rejected",) * 3
    assert_mentions(hazard.message, words, "1.788e-4", "9.311e-5")


def test_on_the_very_limit_the_models_figure_decides():
    frequency = hazard_of(plant(both())).frequency_per_year
    on, beyond = (hazard_of(plant(both(), tolerable_per_year=frequency * factor)) for factor in (1, 1 - 1e-10))
    assert [(one.status, one.validation.verdict) for one in (on, beyond)] == [
        ("ok", "confirmed"),
        ("infeasible", "rejected"),
    ]


def test_without_a_validator_or_without_time_nothing_is_confirmed():
    assert hazard_of(plant(both()) | {"validator": {"kind": "none"}}).validation is None
    study = load_study(plant(both()))
    validation = HazardValidator(study, run_study(study).functions, Deadline(-1)).validate(study.hazards[0], 1e-5)
    assert (validation.verdict, validation.frequency_per_year) == ("inconclusive", None)


@pytest.mark.parametrize("form", [dict, designs.in_the_long_run, designs.without_tests])
@pytest.mark.parametrize("seed", range(6))
def test_random_functions_that_share_stages_and_subsystems(form, seed):
    hazard = hazard_of(form(plants.guarded(random.Random(seed))))
    assert hazard.validation.verdict == "confirmed", hazard.validation.reason
    assert hazard.validation.frequency_per_year == close(hazard.frequency_per_year, 0.05)


def test_under_annex_b_only_what_is_tolerable_counts():
    hazard = hazard_of(plant(both()) | {"model": "iec61508"})
    assert hazard.validation.frequency_per_year == close(mean_over_a_year(0, TOTAL_RATE), 1e-8)
    assert hazard.status == "ok"
