"""What must hold whatever the rules are. A validator shares the rules, and so can check none of this."""

import csv
import random
from itertools import pairwise

import pytest

import sispipe
from tests.integration import YEAR
from tests.support import close, fixed, row, study_of

FIGURES = ("pfd_avg", "pfh", "spurious_trips_per_year")


def device(draw, stage, name, *, lives=(None,)):
    coverage = draw.choice([1, 0.95, 0.7])
    return row(
        stage,
        name,
        lambda_du=10 ** draw.uniform(-7.3, -5.7),
        lambda_dd=draw.choice([0, 10 ** draw.uniform(-6.5, -4.7)]),
        lambda_s=10 ** draw.uniform(-7, -5),
        mttr_hours=draw.choice([8, 24, 72]),
        proof_test_coverage=coverage,
        life_hours=draw.choice(lives),
        beta=draw.choice([None, None, None, 0.08]),
        device_type="A",
        systematic_capability=draw.choice([3, 4]),
    )


def settings(draw, *, with_upkeep=False):
    common = {
        "beta": draw.choice([0.02, 0.05]),
        "beta_d": draw.choice([None, None, 0.02]),
        "beta_by_vote": draw.choice(["none", "iec61508", "pds"]),
        "on_detected": draw.choice(["alarm", "shutdown", "trip"]),
        "proof_test_hours": draw.choice([0.5, 1, 2, 3]) * YEAR,
    }
    upkeep = {"staggered_tests": draw.random() < 0.5, "test_bypass_hours": draw.choice([0, 24])}
    return common | upkeep if with_upkeep else common


def target(draw):
    return {"pfh_max": 1, "demand": draw.choice(["low", "high"]), "route": draw.choice(["1h", "2h"])}


def solved(study, *overrides):
    return sispipe.solve(study, ["validator=none", *overrides])


def assert_same(one, other, relative):
    assert [getattr(one, name) for name in FIGURES] == close([getattr(other, name) for name in FIGURES], relative)
    assert one.sil_limits == other.sil_limits


def assert_same_or_on_top(subsystem, stage):
    """A subsystem's shocks come on top of its stages' own rates, where a stage's come out of them."""
    for name in FIGURES:
        assert 0.995 <= getattr(subsystem, name) / getattr(stage, name) <= 1.5, name
    assert subsystem.sil <= stage.sil
    assert subsystem.sil_limits["route"] == stage.sil_limits["route"]


@pytest.mark.parametrize("seed", range(40))
def test_a_subsystem_of_single_channels_has_the_figures_of_one_stage(seed):
    draw = random.Random(seed)
    kinds = [device(draw, "offers", f"t{kind}", lives=(None, None, 5 * YEAR, 15 * YEAR)) for kind in range(3)]
    units = [draw.choice(kinds)["name"] for _ in range(draw.randint(2, 4))]
    vote, architecture, aim = draw.randint(1, len(units)), settings(draw), target(draw)
    stage = solved(fixed({"offers": {"units": units, "vote": vote}}, *kinds, architecture=architecture, target=aim))
    stages = {f"s{place}": {"uses": "offers", "units": [unit]} for place, unit in enumerate(units)}
    subsystems = {"all": {"stages": list(stages), "vote": vote, "beta": architecture["beta"]}}
    voted = solved(
        study_of(*kinds, architecture=architecture | {"stages": stages, "subsystems": subsystems}, target=aim)
    )
    assert_same_or_on_top(voted, stage)
    assert voted.pfd_avg <= 1.15 * stage.pfd_avg


@pytest.mark.parametrize("seed", range(10))
def test_trains_are_the_same_as_assemblies_and_as_stages_in_a_subsystem(seed):
    draw = random.Random(seed)
    alike = device(draw, "parts", "alike")
    parts = [alike | {"name": name, "lambda_du": 10 ** draw.uniform(-7, -6)} for name in "xyz"]
    architecture, aim = settings(draw) | {"on_detected": "alarm"}, target(draw)
    catalog = {"assemblies": [{"stage": "parts", "name": "train", "parts": list("xyz")}]}
    assembled = solved(fixed({"parts": {"units": 2}}, *parts, catalog=catalog, architecture=architecture, target=aim))
    stages = {name: {"uses": "parts", "units": list("xyz"), "vote": 3} for name in "ab"}
    subsystems = {"either": {"stages": ["a", "b"], "vote": 1, "beta": architecture["beta"]}}
    voted = solved(
        study_of(*parts, architecture=architecture | {"stages": stages, "subsystems": subsystems}, target=aim)
    )
    assert 0.995 <= voted.pfd_avg / assembled.pfd_avg <= 1.1
    assert 0.995 <= voted.pfh / assembled.pfh <= 1.15
    assert voted.sil <= assembled.sil


def random_function(draw, name):
    """Its rows, and its stages with their settings and their hardware."""
    rows, stages = [], {}
    for stage in (f"{name}-{letter}" for letter in "ab"):
        kinds = [device(draw, stage, f"{stage}-{kind}", lives=(None, 7 * YEAR, 20 * YEAR)) for kind in range(2)]
        units = [draw.choice(kinds)["name"] for _ in range(draw.randint(1, 3))]
        rows += [kind for kind in kinds if kind["name"] in units]
        stages[stage] = settings(draw, with_upkeep=True) | {"units": units, "vote": draw.randint(1, len(units))}
    return rows, stages


@pytest.mark.parametrize("seed", range(10))
def test_a_function_is_the_same_alone_and_among_unrelated_ones_in_any_order(seed):
    draw = random.Random(seed)
    functions, aim = {name: random_function(draw, name) for name in ("own", "other", "third")}, target(draw)
    alone = solved(study_of(*functions["own"][0], architecture={"stages": functions["own"][1]}, target=aim))
    rows = [unit for rows, _ in functions.values() for unit in rows]
    draw.shuffle(rows)
    stages = {name: own for _, stages in functions.values() for name, own in stages.items()}
    named = {name: {"stages": list(functions[name][1])[::-1]} for name in ("other", "own", "third")}
    plant = solved(study_of(*rows, architecture={"stages": stages}, functions=named, target=aim))
    assert_same(plant.functions["own"], alone, 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_register_gives_what_a_study_file_gives(seed, tmp_path):
    draw = random.Random(seed)
    rows = [device(draw, stage, f"{stage} device", lives=(None, 7 * YEAR, 20 * YEAR)) for stage in "abc"]
    votes = {stage: draw.choice(["1oo1", "1oo2", "2oo3"]) for stage in "abc"}
    hours = {stage: draw.choice([1, 2, 3, 4]) * YEAR for stage in "abc"}
    sections = {"architecture": {"beta": 0.05, "on_detected": "shutdown"}, "target": target(draw)}
    design = {stage: {"vote": votes[stage], "proof_test_hours": hours[stage]} for stage in "ab"}
    lines = [
        {
            "function": "other" if unit["stage"] == "c" else "own",
            **unit,
            "vote": votes[at],
            "proof_test_hours": hours[at],
        }
        for unit, at in zip(rows, "abc", strict=True)
    ]
    with (tmp_path / "register.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, lines[0])
        writer.writeheader()
        writer.writerows(draw.sample(lines, len(lines)))
    plant = solved({"register": {"file": str(tmp_path / "register.csv")}, **sections})
    assert_same(plant.functions["own"], solved(fixed(design, *rows[:2], **sections)), 1e-9)


@pytest.mark.parametrize("structure", ["series", "subsystem"])
@pytest.mark.parametrize("seed", range(8))
def test_offers_that_are_not_used_change_nothing(seed, structure):
    """Stages under a vote share the instants at which they are averaged, and those must fit every offer."""
    draw = random.Random(seed)
    (rows, stages), aim = random_function(draw, "f"), target(draw)
    design = {
        name: {key: own.pop(key) for key in ("units", "vote", "proof_test_hours")} for name, own in stages.items()
    }
    architecture = {"stages": stages, "max_units": 3}
    if structure == "subsystem":
        architecture["subsystems"] = {"either": {"stages": list(stages), "vote": 1, "beta": 0.02}}
    plain = solved(fixed(design, *rows, architecture=architecture, target=aim))
    rows = [*(device(draw, stage, "unused", lives=(5 * YEAR, 13 * YEAR)) for stage in stages), *rows]
    architecture["proof_test_hours"] = [4 * YEAR, 5 * YEAR]
    assert_same(
        solved(fixed(design, *rows, architecture=architecture, target=aim)),
        plain,
        3e-3 if structure == "subsystem" else 1e-5,
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_rows_channels_and_stages_changes_nothing(seed):
    draw = random.Random(seed)
    kinds = [device(draw, "offers", f"t{kind}") | {"lambda_du": draw.choice([3e-7, 1e-6])} for kind in range(3)]
    stages = {name: {"uses": "offers", "units": draw.sample(["t0", "t1", "t2"], draw.randint(1, 3))} for name in "abc"}
    common, vote, aim = settings(draw, with_upkeep=True), draw.randint(1, 2), target(draw)

    def in_order(order):
        own = {name: stages[name] | {"units": order(stages[name]["units"])} for name in order(list(stages))}
        architecture = common | {
            "stages": own,
            "subsystems": {"all": {"stages": list(own), "vote": vote, "beta": 0.02}},
        }
        return solved(study_of(*order(kinds), architecture=architecture, model={"mission_hours": 4 * YEAR}, target=aim))

    assert_same(in_order(lambda items: items[::-1]), in_order(list), 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_default_is_what_a_mission_of_many_whole_cycles_tends_to(seed):
    """The start of a mission adds a fixed amount to the sum, which the difference of two missions removes."""
    draw = random.Random(seed)
    kinds = [device(draw, "s", f"t{kind}", lives=(3 * YEAR, 4 * YEAR, 12 * YEAR)) for kind in range(2)]
    units = [draw.choice(kinds)["name"] for _ in range(draw.randint(1, 3))]
    design = {"s": {"units": units, "vote": draw.randint(1, len(units))}}
    study = fixed(design, *kinds, architecture=settings(draw, with_upkeep=True), target=target(draw))
    default, short, long = (
        solved(study | {"model": {"mission_hours": hours}}) for hours in (None, 120 * YEAR, 240 * YEAR)
    )
    assert_same(long, default, 1e-2)
    for name in FIGURES:
        assert getattr(default, name) == close(2 * getattr(long, name) - getattr(short, name), 1e-5)


@pytest.mark.parametrize("as_subsystem", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_further_channel_under_the_same_vote_never_lowers_the_trips(seed, as_subsystem):
    """Under `shutdown` it may, since one detected failure then no longer stops the process."""
    draw = random.Random(seed)
    kinds = [device(draw, "offers", f"t{kind}") for kind in range(5)]
    architecture, vote = settings(draw) | {"on_detected": draw.choice(["alarm", "trip"])}, draw.randint(1, 3)

    def trips(count):
        stages = {"s": {"uses": "offers", "units": [kind["name"] for kind in kinds[:count]], "vote": vote}}
        structure = {"stages": stages}
        if as_subsystem:
            stages = {kind["name"]: {"uses": "offers", "units": [kind["name"]]} for kind in kinds[:count]}
            structure = {"stages": stages, "subsystems": {"all": {"stages": list(stages), "vote": vote, "beta": 0.05}}}
        return solved(study_of(*kinds, architecture=architecture | structure)).spurious_trips_per_year

    assert all(fewer <= more for fewer, more in pairwise(map(trips, range(vote, 6))))
