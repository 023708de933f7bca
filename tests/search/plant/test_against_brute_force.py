"""The plant's search on small random plants, by each of its methods, against plain enumeration."""

import os

import pytest

from sispipe.search.plant.options import choice_lister
from sispipe.search.plant.solvers import elimination
from sispipe.search.space.decisions import Decision
from sispipe.search.stage_options import listing_methods
from sispipe.search.stage_options.subsystems.combinations import SubsystemOptions
from tests.search.exact.test_wide_stages import take_boxes_everywhere
from tests.search.plant.small_plants import BruteForce, searched, small_plant
from tests.support import close

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other plants


def designed(study, outcome):
    return [function for function in study.functions if function.name not in outcome.unmet]


def check(study, outcome, brute_force):
    functions = designed(study, outcome)
    assert len(functions) == brute_force.most_met()
    assert all(brute_force.meets(function, outcome.design) for function in functions)
    assert set(outcome.design.stages) == {stage for function in functions for stage in function.stages}
    assert all(unmet.status == "infeasible" for unmet in outcome.unmet.values())
    if functions:
        lowest, is_within = brute_force.lowest(functions)
        figures = brute_force.plant.evaluate(outcome.design, functions)
        assert figures.figure(study.target.objective) == close(lowest, 1e-11)
        assert (not figures.shortfalls(study.target)) == is_within


def check_holders(study, search, outcome, brute_force):
    functions = designed(study, outcome)
    for stage in (name for name in outcome.design.stages if len(study.functions_by_stage[name]) > 1):
        holders = brute_force.holders(outcome.design, functions, stage) or [()]
        fewest = min(map(len, holders))
        assert search.holding_functions(outcome, stage) in [names for names in holders if len(names) == fewest]


@pytest.mark.parametrize("seed", range(30))
def test_exact_proves_the_lowest_cost_and_names_who_holds_each_shared_stage(seed):
    study = small_plant(seed)
    (search, outcome), brute_force = searched(study), BruteForce(study)
    assert (outcome.is_proven, outcome.bound, list(outcome.warnings)) == (True, None, [])
    check(study, outcome, brute_force)
    check_holders(study, search, outcome, brute_force)


@pytest.mark.parametrize("seed", range(30, 45))
def test_highs_and_the_bounds_of_subsystems_agree(seed, monkeypatch):
    monkeypatch.setattr(elimination, "_MAX_MERGED", 0)
    monkeypatch.setattr(elimination, "_MAX_CELLS", 1)
    monkeypatch.setattr(choice_lister, "_FEW_COMBINATIONS", 1)
    study = small_plant(seed)
    _, outcome = searched(study)
    assert outcome.is_proven
    check(study, outcome, BruteForce(study))


@pytest.mark.parametrize("seed", range(FIRST_SEED + 100, FIRST_SEED + 120))
def test_fronts_of_boxes_and_tables_that_are_extended_agree(seed, monkeypatch):
    take_boxes_everywhere(monkeypatch)
    monkeypatch.setattr(listing_methods, "FEW_MULTISETS_IN_PLANT", 0)
    monkeypatch.setattr(Decision, "is_plain_parallel", lambda *_: False)
    monkeypatch.setattr(choice_lister, "_FEW_COMBINATIONS", 1)
    monkeypatch.setattr(choice_lister, "_MAX_BOUNDED_AT_FIRST", 0)
    monkeypatch.setattr(choice_lister, "_MAX_EVALUATED_AT_FIRST", 0)
    monkeypatch.setattr(SubsystemOptions, "sample", lambda *_: None)
    study = small_plant(seed)
    (search, outcome), brute_force = searched(study), BruteForce(study)
    assert outcome.is_proven
    check(study, outcome, brute_force)
    check_holders(study, search, outcome, brute_force)


@pytest.mark.parametrize("seed", range(45, 55))
def test_rejected_designs_are_cut_off_and_no_others(seed):
    study, excluded = small_plant(seed), {}
    search, outcome = searched(study)
    for turn in range(4):
        for function in designed(study, outcome)[turn % 2 :: 2]:
            excluded.setdefault(function.name, set()).add(outcome.design.of_stages(function.stages))
        outcome = search.best(excluded)
    brute_force = BruteForce(study, excluded)
    assert outcome.is_proven
    check(study, outcome, brute_force)
    check_holders(study, search, outcome, brute_force)


@pytest.mark.parametrize("seed", range(55, 65))
def test_ga_reaches_the_optimum(seed):
    study = small_plant(seed, "optimizer=ga")
    _, outcome = searched(study)
    assert not outcome.is_proven
    check(study, outcome, BruteForce(study))
