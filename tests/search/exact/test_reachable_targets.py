"""A target just above a design's own figure must give that design or a better one, so no bound may be too high."""

import random

import pytest

import sispipe
from benchmarks.problems import generated_subsystem_study
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.system.design import all_links
from sispipe.study import load_study
from tests import generators
from tests.brute_force import stage_designs
from tests.search import built_studies
from tests.support import close, row, study_of

FORMS = [
    ("series", "mission", "low"),
    ("series", "average", "low"),
    ("series", "average", "high"),
    ("series", "iec61508", "low"),
    ("series", "iec61508", "high"),
    ("network", "mission", "low"),
    ("network", "average", "low"),
    ("wired", "mission", "low"),
    ("wired", "average", "low"),
]


def random_study(draw, kind, model, demand):
    rows = generators.certificate_rows(draw, "abc", 2)
    for unit in rows:
        unit["lambda_du"] *= draw.choice([1, 10])
    architecture = {"kind": kind, "beta": draw.choice([0, 0.1]), "max_units": 2, "stages": {"b": {"max_units": 3}}}
    architecture |= {
        "series": {"vote": [1, 2]},
        "network": {"vote": [1, 2], "paths": generators.random_paths(draw, list("abc"))},
        "wired": {"link_cost": draw.choice([0, 1, 4])},
    }[kind]
    if model != "mission":
        architecture["stages"]["a"] = {"proof_test_hours": [4380, 8760]}
    model = {"kind": model, "mission_hours": 17520}
    return study_of(*rows, architecture=architecture, model=model, target={"demand": demand}, validator="none")


def random_design(draw, study):
    stages = {stage.name: draw.choice(list(stage_designs(stage))) for stage in load_study(study).stages}
    given = {"design": {name: stage.to_dict() for name, stage in stages.items()}, "optimizer": "fixed"}
    if study["architecture"]["kind"] == "wired":
        links = list(all_links(stages))
        for link in draw.sample(links, len(links) // 2):
            if all(sum(other[end] == link[end] for other in links) > 1 for end in (0, 1)):
                links.remove(link)
        given["links"] = links
    return given


@pytest.mark.parametrize(("kind", "model", "demand"), FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_a_design_that_meets_the_target_is_never_ruled_out(seed, kind, model, demand):
    draw = random.Random(seed)
    study = random_study(draw, kind, model, demand)
    known = sispipe.solve(study | random_design(draw, study))
    limit = {"pfd_max": known.pfd_avg * (1 + 1e-9)} if demand == "low" else {"pfh_max": known.pfh * (1 + 1e-9)}
    search = study | {"optimizer": {"alternatives": 0}}

    cheapest = sispipe.solve(search | {"target": study["target"] | limit})
    assert (cheapest.status, cheapest.proven_optimal) == ("ok", True)
    assert cheapest.cost <= known.cost
    # The optimum itself is the hardest design to keep, as no other can stand in for it.
    own = {key: getattr(cheapest, "pfd_avg" if demand == "low" else "pfh") * (1 + 1e-9) for key in limit}
    again = sispipe.solve(search | {"target": study["target"] | own | {"budgets": {"cost": cheapest.cost}}})
    assert (again.status, again.cost) == ("ok", cheapest.cost)


def assert_within_reach(study, known):
    """With all of its own figures as limits, and the SIL that it earns, first the design and then the optimum."""
    kept = {key: value for key, value in study["target"].items() if key in ("demand", "route")}
    kept |= {} if known.sil else {"route": "none"}  # or else the limits would imply a SIL
    for _ in range(2):
        target = {
            "sil": known.sil or None,
            "pfd_max": min(known.pfd_avg * (1 + 1e-9), 0.999),
            "pfh_max": known.pfh and known.pfh * (1 + 1e-9),
            "spurious_trips_per_year_max": known.spurious_trips_per_year and known.spurious_trips_per_year * (1 + 1e-9),
            "budgets": {figure: known.figure(figure) for figure in ("cost", "lifecycle_cost") if known.figure(figure)},
        }
        result = sispipe.solve(study | {"target": kept | target, "optimizer": {"alternatives": 0}})
        assert (result.status, result.proven_optimal) == ("ok", True)
        assert result.cost <= known.cost
        known = result.chosen


@pytest.mark.parametrize("generate", built_studies.KINDS)
@pytest.mark.parametrize("seed", range(100, 106))
def test_a_design_as_it_is_built_is_never_ruled_out(seed, generate):
    draw = random.Random(seed)
    mapping = generate(draw)
    study = load_study(mapping)
    assert_within_reach(mapping, Evaluator(study).evaluate(built_studies.random_design(draw, study)))


@pytest.mark.parametrize(("vote", "demand"), [(1, "low"), (2, "low"), (3, "low"), (2, "high")])
def test_a_design_among_millions_of_combinations_is_never_ruled_out(vote, demand):
    mapping = generated_subsystem_study(vote, vote=vote, proof_test_hours=[4380, 5840, 17520])
    mapping |= {"target": {"demand": demand, "route": "2h"}, "model": {"mission_hours": 17520, "trip_cost": 1000}}
    study = load_study(mapping)
    assert_within_reach(mapping, Evaluator(study).evaluate(built_studies.random_design(random.Random(vote), study)))


@pytest.mark.parametrize("max_units", [1, 2])
def test_wired_stages_that_are_down_at_the_same_times(max_units):
    """The sum of the three stages' averages misses SIL 2, but the average of the function does not."""
    rates = {"a": (1000, 9e-7), "b": (3000, 4e-7), "c": (8000, 9.97e-7)}
    rows = [row(stage, "u", cost, lambda_du=rate, mrt_hours=0) for stage, (cost, rate) in rates.items()]
    architecture = {"kind": "wired", "link_cost": 100, "beta": 0.05, "max_units": max_units}
    result = sispipe.solve(study_of(*rows, architecture=architecture, target={"sil": 2}))
    assert (result.cost, result.pfd_avg, result.proven_optimal) == (12200, close(9.9937e-3, 1e-5), True)


@pytest.mark.parametrize("formulas", [{}, {"cost": "cost * n"}])
def test_a_type_that_may_not_stand_alone_hides_none_that_may(formulas):
    """The certified unit is worse and dearer than the capped ones, yet cheaper than two of them."""
    capped = [row("s", f"t{kind}", 10 + kind / 100, pfd=1e-3, sil=1, systematic_capability=2) for kind in range(20)]
    sections = {"target": {"sil": 2}, "optimizer": {"alternatives": 0}, "architecture": {"resources": formulas}}
    dearer = [row("s", f"dear{kind}", 16 + kind, pfd=6e-3) for kind in range(20)]
    result = sispipe.solve(study_of(*capped, row("s", "certified", 15, pfd=5e-3), *dearer, **sections))
    assert (result.cost, result.proven_optimal) == (15, True)
