"""A voted subsystem's table, without the local search that would hide a gap in its enumeration."""

import random
from itertools import product

import numpy as np
import pytest

import sispipe
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import NEVER
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search import dominance
from sispipe.search.exact.series import with_subsystems
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems import combination_bounds, combinations
from sispipe.search.stage_options.subsystems.combination_bounds import CombinationBounds
from sispipe.search.stage_options.subsystems.combination_front import SubsystemLimits
from sispipe.search.stage_options.tabulation import OptionTables
from sispipe.study import load_study
from tests.brute_force import all_designs, feasible_designs, front_points, rank_key
from tests.search import built_studies
from tests.support import row, study_of


@pytest.fixture
def enumeration_alone(monkeypatch):
    """In steps so small that there are several of each kind."""
    monkeypatch.setattr(combinations.SubsystemOptions, "sample", lambda *_: None)
    monkeypatch.setattr(with_subsystems, "_MAX_ROUNDS", 0)
    monkeypatch.setattr(combination_bounds, "_MAX_OPTIONS", 5)
    monkeypatch.setattr(combination_bounds, "_MAX_PAIRS", 20)
    monkeypatch.setattr(combinations, "_EVALUATED_AT_ONCE", 3)
    monkeypatch.setattr(dominance, "_MAX_GRID_CELLS", 40)


@pytest.mark.parametrize(
    ("generate", "seed"),
    [
        *product([built_studies.subsystem_study], range(200, 230)),
        *product([built_studies.constant_subsystem_study], range(8)),
    ],
)
def test_the_bounds_enclose_each_combination_closely(generate, seed):
    study = load_study(generate(random.Random(seed)))
    figures = [study.target.risk_figure, COST, PFD]
    figures += [TRIPS] * study.has_safe_rates + [LIFECYCLE_COST] * study.model.has_tests
    structure = structure_of(Evaluator(study), tuple(dict.fromkeys(figures)))
    (block,), has_constants = structure.subsystems, any(device.pfd for device in study.devices)
    members = OptionTables(structure, Requirements()).subsystem(block, NEVER).members
    for varied, member in enumerate(members):
        partials = np.array(list(product(*([0] if other is member else range(len(other)) for other in members))))
        low, highest_risk = CombinationBounds(structure, block, members, varied, np.arange(len(member))).of(partials)
        picks = np.repeat(partials, len(member), axis=0)
        picks[:, varied] = np.tile(np.arange(len(member)), len(partials))
        by_member = [table.options.figures[rows] for table, rows in zip(members, picks.T, strict=True)]
        points = structure.points_of(block.figures(by_member))
        assert (low <= points * (1 + 2e-15)).all()
        assert (low >= points * (0.5 if PFH in figures else 0.65 if has_constants else 0.85)).all()
        assert (highest_risk >= points[:, 0]).all()


@pytest.mark.usefixtures("enumeration_alone")
@pytest.mark.parametrize(
    "generate",
    [built_studies.subsystem_study, built_studies.mission_subsystem_study, built_studies.constant_subsystem_study],
)
@pytest.mark.parametrize("seed", range(300, 312))
def test_the_enumeration_alone_finds_the_best_designs(generate, seed):
    study = generate(random.Random(seed))
    (target, feasible), result = feasible_designs(study), sispipe.solve(study)
    found = [rank_key(design, target) for design in filter(None, (result.chosen, *result.alternatives))]
    assert found == sorted(rank_key(design, target) for design in feasible)[:6]
    assert result.status == ("ok" if feasible else "infeasible")


WEAK = {"lambda_du": 2e-6, "lambda_su": 1e-6, "mttr_hours": 8, "mrt_hours": 0, "device_type": "A"}
SAFER = WEAK | {"lambda_du": 1.9e-6}
OFTEN_DOWN = WEAK | {"lambda_dd": 2e-3}  # more often than any of the others


@pytest.mark.usefixtures("enumeration_alone")
@pytest.mark.parametrize(
    ("worse", "better", "vote", "target"),
    [
        pytest.param(OFTEN_DOWN | {"lambda_du": 1e-7}, SAFER, 1, {}, id="rate of the shock"),
        pytest.param(OFTEN_DOWN, SAFER | {"proof_test_coverage": 0.98}, 1, {}, id="coverage of the shock"),
        pytest.param(OFTEN_DOWN, SAFER | {"beta": 1}, 1, {}, id="its own beta"),
        pytest.param(WEAK, SAFER | {"lambda_su": 1e-5}, 2, {}, id="safe rate"),
        pytest.param(WEAK, SAFER | {"mttr_hours": 72}, 2, {}, id="time for which it stays tripped"),
        pytest.param(WEAK, SAFER | {"test_cost": 5}, 2, {}, id="running cost"),
        pytest.param(WEAK, SAFER | {"device_type": "B"}, 1, {"sil": 2, "route": "1h"}, id="tolerance that it needs"),
    ],
)
def test_a_safer_and_cheaper_stage_is_not_always_a_replacement(worse, better, vote, target):
    rows = row("a", "worse", 2, **worse), row("a", "better", 1, **better), row("b", "u", **WEAK)
    architecture = {"max_units": 1, "subsystems": {"group": {"stages": ["a", "b"], "vote": vote, "beta": 0.9}}}
    target = target | {"pareto": ["pfd", "lifecycle_cost", "spurious_trips"]}
    study = study_of(*rows, architecture=architecture, target=target, validator="none", optimizer={"alternatives": 0})
    assert "worse" in [point.design.stages["a"].units[0] for point in sispipe.solve(study).front]


@pytest.mark.usefixtures("enumeration_alone")
def test_a_stage_may_be_needed_for_the_fault_tolerance_that_it_lends_to_another():
    """For SIL 2, the type B device needs a tolerance of two, which only the dearer partner's own gives it."""
    rows = [row("a", "worse", 2, **WEAK, hardware_fault_tolerance=1), row("a", "better", 1, **SAFER)]
    rows.append(row("b", "u", **WEAK | {"device_type": "B"}))
    architecture = {"max_units": 1, "subsystems": {"either": {"stages": ["a", "b"], "vote": 1}}}
    assert sispipe.solve(study_of(*rows, architecture=architecture, target={"sil": 2, "route": "1h"})).cost == 3


def test_a_subsystem_is_listed_from_requirements_alone():
    """As a search over several functions needs it: with no target, and both risks as columns."""
    rows = [
        row(stage, f"t{kind}", 1 + kind, lambda_du=3e-6 / (1 + kind), lambda_dd=1e-5 * kind)
        for stage in "ab"
        for kind in range(3)
    ]
    architecture = {"max_units": 2, "beta": 0.1, "subsystems": {"x": {"stages": ["a", "b"], "vote": 1, "beta": 0.02}}}
    study = load_study(study_of(*rows, architecture=architecture, target={"demand": "high"}))
    evaluator, axes = Evaluator(study), (PFD, COST, PFH)
    structure = structure_of(evaluator, axes)
    listed = OptionTables(structure, Requirements()).subsystem(structure.subsystems[0], NEVER)
    assert listed.complete(SubsystemLimits(), NEVER)
    table = listed.table()
    designs = [evaluator.evaluate(structure.design_of_stages(table.stages(index))) for index in range(len(table))]
    assert front_points(designs, axes) == front_points(all_designs(study), axes)
    assert len(table) < listed.combinations
