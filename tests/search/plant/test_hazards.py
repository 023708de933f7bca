"""The search for a plant that keeps its hazards, against plain enumeration."""

import os
import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

import sispipe
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.what_if import WhatIf
from sispipe.domain.hazard import Cause, Hazard
from sispipe.search.plant.options import choice_lister
from sispipe.search.plant.solvers import checked_search
from tests.search.plant.small_plants import BruteForce, searched, small_plant
from tests.support import assert_mentions, close, row, study_of

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other plants


class WithHazards(BruteForce):
    def __init__(self, study):
        super().__init__(study)
        self._built = cache(lambda name, own: WhatIf(of := self.plant.of(self._functions[name]), of.evaluate(own)))

    def frequency(self, hazard, design):
        built = {name: self._built(name, design.of_stages(self._functions[name].stages)) for name in hazard.functions}
        return HazardFigures(self.study, hazard, built).frequency_per_year

    def keeps(self, design):
        return all(self.frequency(hazard, design) <= hazard.ceiling_per_year for hazard in self.study.hazards)

    def plants(self, functions):
        return filter(self.keeps, super().plants(functions))


def plant_with_hazards(seed, *overrides):
    """Some plant keeps every hazard, often at its very edge. Some functions have no target but their hazards."""
    draw = random.Random(seed)
    while True:
        study = small_plant(draw.randrange(10**6), *overrides)
        functions = tuple(
            replace(one, target=replace(one.target, sil=None, pfd_max=None)) if draw.random() < 0.7 else one
            for one in study.functions
        )
        study, names = (
            replace(study, functions=functions),
            [one.name for one in functions if one.target.demand == "low"],
        )
        brute_force = WithHazards(study)
        if len(names) > 1 and (plants := list(brute_force.plants(functions))):
            break
    known, hazards = draw.choice(plants), []
    for number in range(draw.choice([1, 1, 2])):
        sizes = [min(draw.choice([1, 2, 2, 3]), len(names)) for _ in range(draw.randint(1, 3))]
        causes = [
            Cause(str(at), draw.choice([0.1, 0.01]), functions=tuple(sorted(draw.sample(names, size))))
            for at, size in enumerate(sizes)
        ]
        hazard = Hazard(
            f"H{number}", 1.0, tuple(causes), draw.choice(["sum", "sum", "worst"]), draw.choice([0, 0, 0.02])
        )
        tolerable = brute_force.frequency(hazard, known) * draw.choice([1, 1, 1.1, 2])
        hazards.append(replace(hazard, tolerable_per_year=tolerable))
    return replace(study, hazards=tuple(hazards))


def check_optimum(study):
    (_, outcome), brute_force = searched(study), WithHazards(study)
    assert (outcome.is_proven, outcome.unmet, outcome.given_up) == (True, {}, {})
    assert brute_force.keeps(outcome.design)
    assert all(brute_force.meets(function, outcome.design) for function in study.functions)
    assert brute_force.objective(outcome.design, study.functions) == close(
        brute_force.lowest(study.functions)[0], 1e-11
    )


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 16))
def test_exact_proves_the_cheapest_plant_that_keeps_every_hazard(seed):
    check_optimum(plant_with_hazards(seed))


@pytest.mark.parametrize("seed", range(FIRST_SEED + 16, FIRST_SEED + 24))
def test_branching_alone_agrees(seed, monkeypatch):
    monkeypatch.setattr(checked_search, "_MOST_LISTED", 1)
    check_optimum(plant_with_hazards(seed))


@pytest.mark.parametrize("seed", range(FIRST_SEED + 24, FIRST_SEED + 28))
def test_without_every_option_the_bound_still_holds(seed, monkeypatch):
    monkeypatch.setattr(choice_lister.ChoiceLister, "every_combination", lambda _: None)
    study = plant_with_hazards(seed)
    (_, outcome), brute_force = searched(study), WithHazards(study)
    cost, (lowest, is_within) = (
        brute_force.objective(outcome.design, study.functions),
        brute_force.lowest(study.functions),
    )
    assert brute_force.keeps(outcome.design)
    assert not is_within or (cost if outcome.is_proven else outcome.bound) <= lowest * (1 + 1e-11)


@pytest.mark.parametrize("seed", range(FIRST_SEED + 28, FIRST_SEED + 32))
def test_ga_keeps_hazards_too(seed):
    study = plant_with_hazards(seed, "optimizer=ga", "optimizer.generations=5")
    _, outcome = searched(study)
    assert not outcome.given_up
    assert WithHazards(study).keeps(outcome.design)


def two_functions(hazards, shared_valve=False, **architecture):
    rows = [
        row(
            stage,
            f"{stage} {grade}",
            cost * (1 + grade),
            lambda_du=rate / 3**grade,
            mttr_hours=0,
            proof_test_coverage=1,
        )
        for (stage, cost, rate), grade in product([("PT", 1000, 6e-7), ("XV", 7000, 3e-6)], range(2))
    ]
    functions = {"A": ["PT-1", "XV-1"], "B": ["PT-2", "XV-1" if shared_valve else "XV-2"]}
    stages = {name: {"uses": name[:2]} for own in functions.values() for name in own}
    return study_of(
        *rows,
        architecture={"max_units": 2, "beta": 0.1, "proof_test_hours": 8760, "stages": stages} | architecture,
        functions={name: {"stages": own} for name, own in functions.items()},
        hazards={
            name: {
                "tolerable_per_year": tolerable,
                "beta": 0,
                "causes": {"Cause": {"per_year": 1, "functions": credited}},
            }
            for name, (tolerable, credited) in hazards.items()
        },
    )


def test_the_best_split_is_cheaper_than_equal_targets():
    result = sispipe.solve(two_functions({"Both": (4e-5, ["A", "B"])}))
    equal = sispipe.solve(two_functions({}), [f"target.pfd_max={(4e-5 * 3 / 4) ** 0.5}"])
    assert (result.status, result.proven_optimal, result.hazards["Both"].status) == ("ok", True, "ok")
    assert result.cost < equal.cost


@pytest.mark.parametrize(
    ("unkept", "words"),
    [
        ((1e-6, ["A"]), ["more than SIL 4"]),
        ((1e-4, ["A"]), ["No design of A"]),
        ((1e-5, ["A", "B"]), ["share the stage XV-1"]),
        ((1e-5, []), ["No function", "Cause"]),
    ],
)
def test_a_hazard_that_cannot_be_kept_does_not_stop_the_rest(unkept, words):
    result = sispipe.solve(two_functions({"Unkept": unkept, "Kept": (2e-3, ["B"])}, shared_valve=True))
    without = sispipe.solve(two_functions({"Kept": (2e-3, ["B"])}, shared_valve=True))
    assert [result.status, *(hazard.status for hazard in result.hazards.values())] == ["infeasible", "infeasible", "ok"]
    assert (result.cost, {function.status for function in result.functions.values()}) == (without.cost, {"ok"})
    assert_mentions(result.hazards["Unkept"].message, *words)


@pytest.mark.parametrize("optimizer", ["exact", "ga"])
def test_the_hazards_of_a_lone_function_are_limits_on_it(optimizer):
    study = two_functions({"Unkept": (2e-5, ["A"]), "Kept": (2e-3, ["A"]), "Easy": (0.1, ["A"])})
    del study["functions"]["B"]
    result = sispipe.solve(study, [f"optimizer={optimizer}"])
    assert [hazard.status == "ok" for hazard in result.hazards.values()] == [False, True, True]
    assert result.cost == sispipe.solve(study | {"hazards": {}}, ["target.pfd_max=2e-3"]).cost


def test_a_hazard_asks_for_the_sil_that_its_credit_needs():
    """One valve would have the PFDavg, but Route 2H holds it at SIL 2, which counts as 1e-3."""
    valve = row("XV", "V", 100, lambda_du=5e-8, device_type="A")
    causes = {"Cause": {"per_year": 1, "functions": ["A"]}}

    def units(tolerable):
        hazards = {"H": {"tolerable_per_year": tolerable, "causes": causes}}
        study = study_of(valve, functions={"A": {"stages": ["XV"]}}, hazards=hazards, target={"route": "2h"})
        return len(sispipe.solve(study).design["XV"]["units"])

    assert (units(1e-3), units(9.9e-4)) == (1, 2)
