"""Small random studies with voted subsystems and the settings of a stage as it is built. Each takes a random.Random.

Their targets are set around one of their own designs, so that the limits bind and can mostly be met.
"""

import math

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.system.design import Design, all_links
from sispipe.study import load_study
from tests.brute_force import stage_designs
from tests.generators import certificate_rows, probability_rows, random_paths
from tests.support import row, study_of

MOST_DESIGNS = {"series": 500, "network": 150, "wired": 80}


def random_design(draw, study):
    stages = {}
    for stage in study.stages:
        stages[stage.name] = stages[stage.same_as] if stage.same_as else draw.choice(list(stage_designs(stage)))
    return Design(stages, all_links(stages) if study.architecture.kind == "wired" else None)


def with_target(draw, mapping, **given):
    mapping = mapping | {"target": given, "validator": "none"}
    study = load_study(mapping)
    known, has_tests = Evaluator(study).evaluate(random_design(draw, study)), study.model.has_tests
    objectives = ["cost", "cost", "reliability", "cost_times_pfd", *["lifecycle_cost"] * 2 * has_tests]
    target = given | {"objective": draw.choice(objectives), "budgets": {}}
    if draw.random() < 0.75:
        sil = known.sil_limits["probability"] + draw.choice([0, 0, 0, 1, -1])
        target |= {"sil": min(max(sil, 1), 4), "within_band": draw.random() < 0.25}
    elif draw.random() < 0.7:
        target |= {"pfh_max": known.pfh * 1.01} if known.pfh else {"pfd_max": min(known.pfd_avg * 1.01, 0.9)}
    axes = ["pfh" if known.pfh else "pfd", "cost", *["lifecycle_cost"] * has_tests, *study.resources]
    for figure in axes[1:]:
        if draw.random() < 0.25:
            target["budgets"][figure] = known.figure(figure) * draw.choice([1, 1.2]) or 1
    if known.spurious_trips_per_year:
        axes.append("spurious_trips")
        target["spurious_trips_per_year_max"] = draw.choice([None, known.spurious_trips_per_year * 1.01])
    target["pareto"] = draw.sample(axes, min(draw.choice([0, 2, 3]), len(axes)))
    return mapping | {"target": target}


def small(generate):
    """Draws again until brute force can take the study."""

    def generate_small(draw):
        while True:
            mapping, target = generate(draw)
            study = load_study(mapping | {"target": target})
            designs = math.prod(len(list(stage_designs(stage))) for stage in study.stages if not stage.same_as)
            if 4 <= designs <= MOST_DESIGNS[study.architecture.kind]:
                return with_target(draw, mapping, **target)

    generate_small.__name__ = generate.__name__
    return generate_small


def add_device_columns(draw, rows, *, lives):
    choices = {"beta": [None, None, 0.2], "hardware_fault_tolerance": [0, 0, 1], "sil": [None, 1, 2]}
    choices |= {"life_hours": [None, 6000, 13140]} if lives else {}
    varied = [field for field in choices if draw.random() < 0.5]
    for unit in rows:
        unit |= {field: draw.choice(choices[field]) for field in varied}
        if unit.get("sil"):
            unit.setdefault("systematic_capability", 4)  # without one, the SIL would be read as the capability


def stage_settings(draw, rows, stage, model, *, votes=True):
    names = [unit["name"] for unit in rows if unit["stage"] == stage]
    settings = {"max_units": draw.choice([1, 2, 2, 3]), "mix": draw.random() < 0.5}
    if votes:
        settings["vote"] = draw.choice([1, [1, 2], [1, 2], ["1oo1", "2oo3"], ["1oo2", "2oo2", "1oo3"]])
        settings["beta_by_vote"] = draw.choice(["none", "none", "pds"])
    if draw.random() < 0.2:
        settings |= {"units": draw.choices(names, k=draw.randint(2, 3)), "vote": [1, 2] if votes else 1}
    if draw.random() < 0.35:
        settings["installed"] = draw.choices(names, k=draw.randint(1, 2))
    if model != "mission":
        settings["proof_test_hours"] = draw.choice([8760, [4380, 8760], [5840, 8760, 17520]])
        settings["on_detected"] = draw.choice([None, "alarm", "shutdown", "trip"])
        settings["partial_test_hours"] = draw.choice([None, None, None, 2500])
    if model == "average":
        settings |= {"staggered_tests": draw.random() < 0.25, "test_bypass_hours": draw.choice([0, 0, 0, 6])}
    return settings


def certificate_parts(draw, stages, model, **architecture):
    """A study without its target, and the route and demand mode of that."""
    rows = [unit for stage in stages for unit in certificate_rows(draw, [stage], draw.choice([1, 2, 2, 3]))]
    for unit in rows:
        unit |= {"lambda_du": unit["lambda_du"] * draw.choice([1, 10]), "systematic_capability": draw.choice([3, 4, 4])}
    kind = architecture.get("kind", "series")
    settings = {stage: stage_settings(draw, rows, stage, model, votes=kind != "wired") for stage in stages}
    twins = architecture.pop("twins", {})
    for twin, original in twins.items():
        settings[twin] = {"same_as": original}
        settings[original].pop("installed", None)
    architecture |= {"beta": draw.choice([0, 0.1]), "stages": settings}
    sections = {"kind": model, "mission_hours": 17520}
    sections |= {"trip_cost": draw.choice([0, 300]), "discount_rate": 0.05} if model != "mission" else {}
    demand = draw.choice(["low", "high"]) if model != "mission" and kind == "series" else "low"
    add_device_columns(draw, rows, lives=model == "average")
    study = study_of(*rows, architecture=architecture, model=sections)
    return study, {"demand": demand, "route": draw.choice(["none", "1h", "2h"])}


def voted(draw, stages, *, is_redundant=True):
    vote = draw.randint(1, len(stages)) if is_redundant else len(stages)
    return {"stages": draw.sample(stages, len(stages)), "vote": vote, "beta": draw.choice([0, 0.02, 0.3])}


@small
def subsystem_study(draw):
    model = draw.choice(["average"] * 6 + ["mission", "iec61508"])
    inside, outside, twins = (
        draw.choice(["a", "ab", "ab", "abc", "abc"]),
        draw.choice(["", "z"]),
        draw.choice([{}, {}, {"twin": "a"}]),
    )
    subsystem = voted(draw, [*inside, *twins], is_redundant=model != "iec61508")
    return certificate_parts(draw, inside + outside, model, subsystems={"group": subsystem}, twins=twins)


@small
def constant_subsystem_study(draw):
    """Rows with a constant PFD, beside rates."""
    stages = draw.choice(["ab", "ab", "abc"])
    rows = [
        row(
            stage,
            f"t{kind}",
            draw.randint(1, 9),
            **draw.choice([{"pfd": pfd}, {"pfd": pfd}, {"lambda_du": pfd / 4000}]),
        )
        for stage in stages
        for kind, pfd in enumerate(draw.sample([1e-3, 3e-3, 1e-2, 5e-2], 2))
    ]
    settings = {stage: {"proof_test_hours": draw.choice([2190, [4380, 13140]])} for stage in stages}
    subsystem = voted(draw, list(stages)) | {"beta": 0.3}
    architecture = {"max_units": 2, "beta": 0.1, "stages": settings, "subsystems": {"group": subsystem}}
    return study_of(*rows, architecture=architecture, model={"kind": "average", "mission_hours": 17520}), {}


@small
def two_subsystems_study(draw):
    subsystems = {"first": voted(draw, ["a", "b"]), "second": voted(draw, ["c", "d"])}
    return certificate_parts(draw, "abcd", "average", subsystems=subsystems)


@small
def mission_subsystem_study(draw):
    """Many ties, and enough options in a stage for some to replace others."""
    inside = "abcd"[: draw.randint(2, 4)]
    rows = probability_rows(draw, inside, 9 - 2 * len(inside) + 1) + probability_rows(draw, "z", 1)
    settings = {stage: stage_settings(draw, rows, stage, "mission") for stage in inside + "z"}
    architecture = {
        "beta": draw.choice([0, 0.1]),
        "stages": settings,
        "subsystems": {"group": voted(draw, list(inside))},
    }
    add_device_columns(draw, rows, lives=False)
    return study_of(*rows, architecture=architecture), {}


@small
def built_series_study(draw):
    return certificate_parts(draw, "ab", draw.choice(["average", "average", "mission", "iec61508"]))


@small
def built_network_study(draw):
    model = draw.choice(["average", "mission"])
    return certificate_parts(draw, "abc", model, kind="network", paths=random_paths(draw, list("abc")))


@small
def built_wiring_study(draw):
    while True:
        study, target = certificate_parts(draw, "ab", draw.choice(["average", "mission"]), kind="wired", link_cost=2)
        if math.prod(stage.max_units for stage in load_study(study | {"target": target}).stages) <= 6:
            return study, target


def built_wide_stage_study(draw):
    """One plain parallel stage with so many types that its multisets are pruned while they are built."""
    rows = [row("a", f"t{kind}", draw.randint(1, 9), pfd=draw.choice([0.002, 0.008, 0.05, 0.3])) for kind in range(13)]
    names = [unit["name"] for unit in rows]
    settings = {
        "max_units": 4,
        "max_per_type": draw.choice([None, None, 2]),
        "vote": draw.choice([1, 1, ["1oo1", "1oo4"], ["1oo2", "1oo4"]]),
        "installed": draw.choice([None, draw.choices(names, k=draw.randint(1, 4))]),
    }
    for unit in rows:
        unit |= {"sil": draw.choice([None, 1, 1]), "systematic_capability": 4}
    target = {"sil": draw.choice([2, 2, 3, 4]), "pareto": draw.choice([[], ["pfd", "cost"]])}
    return study_of(*rows, architecture={"stages": {"a": settings}}, target=target, validator="none")


KINDS = {
    subsystem_study: 36,
    two_subsystems_study: 5,
    mission_subsystem_study: 16,
    built_series_study: 12,
    built_network_study: 8,
    built_wiring_study: 12,
    built_wide_stage_study: 10,
}
