"""The search over boxes of mixes, which small studies are made to take, against brute force and the plain listing."""

import os
import random

import pytest

import sispipe
from benchmarks.certificates import certificate_study
from sispipe.search.exact.series import over_boxes, pruning
from sispipe.search.stage_options import listing_methods
from sispipe.study import load_study
from tests import generators
from tests.brute_force import front_points, rank_key
from tests.search import built_studies
from tests.search.exact import test_against_brute_force as brute_force

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other studies


def take_boxes(monkeypatch):
    """In small rounds, with coarse completions, and without the descent, which would find most answers by itself."""
    monkeypatch.setattr(listing_methods, "_FEW_MULTISETS", 0)
    monkeypatch.setattr(over_boxes, "_DESCENT_STEPS", 0)
    monkeypatch.setattr(over_boxes, "_SPLITS_PER_ROUND", (100, 1000))
    monkeypatch.setattr(over_boxes, "_EVALUATIONS_PER_ROUND", (50, 1000))
    monkeypatch.setattr(pruning, "_HALVINGS", (3, 3))


def answer(study):
    result, target = sispipe.solve(study), load_study(study).target
    designs = [design for design in (result.chosen, *result.alternatives, result.closest) if design]
    ranking = [rank_key(design, target) for design in designs] if result.chosen else None
    closest = result.closest and f"{result.closest.figure(target.risk_figure):.9g}"
    front = front_points(result.front, target.pareto, digits=9)
    return result.status, result.proven_optimal, result.front_complete, ranking, front, target.within_band or closest


@pytest.mark.parametrize("generate", [generators.certificate_study, built_studies.built_series_study])
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 5))
def test_against_brute_force(generate, seed, monkeypatch):
    take_boxes(monkeypatch)
    brute_force.test_optimum_alternatives_and_front(generate, seed)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 12))
def test_any_settings_against_the_listing(seed, monkeypatch):
    draw = random.Random(seed)
    study = generators.mixed_stages_study(draw, draw.choice([{"a": 7}, {"a": 5, "b": 4}, {"a": 4, "b": 3, "c": 1}]), 3)
    study = built_studies.with_target(draw, study, **study["target"])
    listed = answer(study)
    take_boxes(monkeypatch)
    assert answer(study) == listed


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 6))
def test_beside_a_voted_subsystem_against_the_listing(seed, monkeypatch):
    draw = random.Random(seed)
    study = generators.mixed_stages_study(draw, {"a": 5, "x": 2, "y": 2}, 2)
    subsystem = built_studies.voted(draw, ["x", "y"], is_redundant=study["model"]["kind"] != "iec61508")
    study["architecture"]["subsystems"] = {"group": subsystem}
    study = built_studies.with_target(draw, study, **study["target"])
    listed = answer(study)
    take_boxes(monkeypatch)
    assert answer(study) == listed


@pytest.mark.parametrize("target", [{}, {"sil": 4}, {"demand": "high"}, {"objective": "reliability"}])
def test_certificate_rows_against_the_listing(target, monkeypatch):
    study = certificate_study(11, FIRST_SEED) | {"validator": "none"}
    study["target"] |= target
    study["architecture"]["proof_test_hours"] = [8760, 17520]
    study["model"]["mission_hours"] = 17520
    boxed = answer(study)
    monkeypatch.setattr(listing_methods, "_FEW_MULTISETS", 10**9)
    assert boxed == answer(study)
