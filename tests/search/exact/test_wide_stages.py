"""Mixes from boxes in a network, a wiring or a voted subsystem. Small studies are made to take them."""

import os
import random

import pytest

import sispipe
from benchmarks.certificates import network_of_certificates, subsystem_of_certificates
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search import Request
from sispipe.search.exact.optimizer import optimize
from sispipe.search.stage_options import block_tables, tabulation
from sispipe.search.stage_options.mixes import best_first, enumerator
from tests import generators
from tests.search import built_studies
from tests.search.exact import test_against_brute_force as brute_force
from tests.search.exact.test_lower_bound import optimum_of, problem_of
from tests.search.exact.test_mixes import answer, take_boxes

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other studies


def take_boxes_everywhere(monkeypatch):
    """In small rounds, and with poor promising options, as good ones would hold most answers by themselves."""

    def some_unmixed(mixes, *_):
        mixes.evaluate(mixes.space.unmixed()[::2], NEVER)
        return slice(None), None

    take_boxes(monkeypatch)
    monkeypatch.setattr(enumerator, "front_of", some_unmixed)
    monkeypatch.setattr(best_first, "_SPLITS_PER_ROUND", (20, 100))
    monkeypatch.setattr(best_first, "_MIXES_PER_ROUND", (20, 100))
    monkeypatch.setattr(block_tables, "_FEW_COMBINATIONS", 0)


def mixed_structure_study(draw, kind):
    """Stages with any of the settings that boxes must bound."""
    while True:
        study = generators.mixed_stages_study(draw, {"a": 4, "x": 4, "y": 3}, 2)
        is_annex_b, architecture = study["model"]["kind"] == "iec61508", study["architecture"]
        if kind == "subsystem":
            architecture["subsystems"] = {"group": built_studies.voted(draw, ["x", "y"], is_redundant=not is_annex_b)}
        elif is_annex_b or study["target"].get("demand") == "high":
            continue
        else:
            twins = ["twin"] * ("twin" in architecture["stages"])
            architecture |= {"kind": "network", "paths": [["a", "x", *twins], ["a", "y"]]}
        return built_studies.with_target(draw, study, **study["target"])


@pytest.mark.parametrize(
    "generate",
    [
        generators.network_study,
        generators.wired_study,
        generators.certificate_structure_study,
        built_studies.subsystem_study,
        built_studies.constant_subsystem_study,
    ],
)
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 4))
def test_against_brute_force(generate, seed, monkeypatch):
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(tabulation.Decision, "is_plain_parallel", lambda *_: False)
    brute_force.test_optimum_alternatives_and_front(generate, seed)


@pytest.mark.parametrize("kind", ["subsystem", "network"])
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 4))
def test_any_settings_against_the_listing(kind, seed, monkeypatch):
    study = mixed_structure_study(random.Random(seed), kind)
    listed = answer(study)
    take_boxes_everywhere(monkeypatch)
    assert answer(study) == listed


def small(generate):
    study = generate(5, FIRST_SEED) | {"validator": "none"}
    study["architecture"] |= {"proof_test_hours": 17520, "max_units": 3, "vote": [1, 2]}
    study["model"]["mission_hours"] = 17520
    return study


def test_a_table_that_is_thinned_while_it_is_listed_loses_nothing(monkeypatch):
    study = small(network_of_certificates) | {"optimizer": {"alternatives": 0}}
    study["target"] |= {"objective": "reliability", "budgets": {"cost": 50_000}}
    listed = answer(study)
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(tabulation, "_MAX_ROWS_OF_TABLE", 60)
    assert answer(study) == listed
    assert listed[:2] == ("ok", True)


@pytest.mark.parametrize("generate", [network_of_certificates, subsystem_of_certificates])
def test_without_memory_for_the_mixes_the_bound_is_that_of_the_cheapest_left_out(generate, monkeypatch):
    study = small(generate)
    optimum = sispipe.solve(study).lifecycle_cost
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(best_first, "_MAX_OPEN", 0)
    result = sispipe.solve(study)
    assert (result.status, result.proven_optimal) == ("ok", False)
    assert 0.5 * optimum < result.bound <= optimum <= result.lifecycle_cost


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("generate", [network_of_certificates, subsystem_of_certificates])
def test_at_any_time_limit_the_bound_holds(generate, monkeypatch):
    problem = problem_of(small(generate))
    optimum, unproven = optimum_of(problem), 0
    take_boxes_everywhere(monkeypatch)
    for ticks in (5, 20, 50, 100, 200, 400):
        outcome = optimize(Request(problem, 1, Deadline(ticks)))
        unproven += not outcome.proven
        assert problem.objective_of(outcome.designs[0]) == optimum if outcome.proven else outcome.bound <= optimum
    assert unproven
    assert optimize(Request(problem, 1, NEVER)).proven


@pytest.mark.usefixtures("ticking_clock")
def test_a_stage_with_no_allowed_type_settles_it_before_the_others_are_listed(monkeypatch):
    study = small(network_of_certificates)
    for component in study["catalog"]["components"]:
        component["systematic_capability"] = 1 if component["stage"] == "sensors" else 3
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(best_first, "_MAX_OPEN", 0)
    assert optimize(Request(problem_of(study), 1, Deadline(50))).exhausted
