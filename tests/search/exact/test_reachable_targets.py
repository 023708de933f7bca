"""A target just above a design's own figure must give that design or a better one, so no bound may be too high."""

import random

import pytest

import sispipe
from sispipe.domain.design import all_links
from sispipe.study import load_study
from tests import generators
from tests.brute_force import stage_designs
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


@pytest.mark.parametrize("max_units", [1, 2])
def test_wired_stages_that_are_down_at_the_same_times(max_units):
    """The sum of the three stages' averages misses SIL 2, but the average of the function does not."""
    rates = {"a": (1000, 9e-7), "b": (3000, 4e-7), "c": (8000, 9.97e-7)}
    rows = [row(stage, "u", cost, lambda_du=rate, mrt_hours=0) for stage, (cost, rate) in rates.items()]
    architecture = {"kind": "wired", "link_cost": 100, "beta": 0.05, "max_units": max_units}
    result = sispipe.solve(study_of(*rows, architecture=architecture, target={"sil": 2}))
    assert (result.cost, result.pfd_avg, result.proven_optimal) == (12200, close(9.9937e-3, 1e-5), True)
