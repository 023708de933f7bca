"""Small random studies. Each function takes a seeded random.Random."""

from tests.support import row, study_of


def probability_rows(draw, stages, most_types):
    """Few distinct values, so that ties and sums that land on a limit are common."""
    return [
        row(
            stage,
            f"t{kind}",
            draw.choice([0.1, 0.2, 0.3, 1, 2, 2.55, 4]),
            pfd=draw.choice([0.01, 0.05, 0.1, 0.2, 0.33]),
            weight=draw.randint(0, 5),
        )
        for stage in stages
        for kind in range(draw.randint(1, most_types))
    ]


def certificate_columns(draw, *, undetected_only=False):
    proof_coverage = draw.choice([1, 1, 0.95, 0.7])
    return {
        "lambda_du": 10 ** draw.uniform(-7.5, -5.3),
        "lambda_dd": 0 if undetected_only else 10 ** draw.uniform(-7, -5),
        "lambda_su": 10 ** draw.uniform(-7, -5),
        "mttr_hours": draw.choice([8, 24, 72]),
        "mrt_hours": draw.choice([0, 8, 120]),
        "proof_test_coverage": proof_coverage,
        "partial_test_coverage": proof_coverage * draw.choice([0.3, 0.6]),
        "device_type": draw.choice("AAB"),
        "systematic_capability": draw.choice([2, 3, 3, 4]),
        "test_cost": draw.randint(0, 3),
    }


def certificate_rows(draw, stages, types):
    return [
        row(stage, f"t{kind}", draw.randint(5, 40), **certificate_columns(draw))
        for stage in stages
        for kind in range(types)
    ]


def random_target(draw, stages):
    target = {"objective": draw.choice(["cost", "cost", "reliability", "cost_times_pfd"]), "budgets": {}}
    if draw.random() < 0.6:
        target |= {"sil": draw.randint(1, 3), "within_band": draw.random() < 0.4}
    elif draw.random() < 0.5:
        target["pfd_max"] = draw.choice([0.2, 0.05, 0.01])
    for resource in ("cost", "weight"):
        if draw.random() < 0.5:
            target["budgets"][resource] = round(draw.uniform(2, 7) * stages, 1)
    target["pareto"] = draw.choice(
        [[], ["pfd", "cost"], ["weight", "pfd"], ["cost", "weight"], ["pfd", "cost", "weight"]]
    )
    return target


def series_study(draw):
    stages = "abc"[: draw.randint(1, 3)]
    architecture = {
        "min_units": draw.choice([1, 1, 2]),
        "max_units": 3,
        "max_per_type": draw.choice([None, None, 2]),
        "mix": draw.random() < 0.7,
        "vote": draw.choice([1, 1, [1, 2]]) if len(stages) < 3 else 1,
        "beta": draw.choice([0, 0, 0.1]),
        "stages": draw.choice([{}, {"twin": {"same_as": "a"}}]),
        "resources": draw.choice([{}, {}, {"cost": "cost * n ** 2"}, {"weight": "weight / n + 1"}]),
    }
    return study_of(
        *probability_rows(draw, stages, 3), architecture=architecture, target=random_target(draw, len(stages))
    )


def wide_stage_study(draw):
    """Too many fillings to list at once, so that they are built type by type and pruned on the way."""
    rows = [
        row("a", f"t{kind}", draw.randint(1, 9), pfd=draw.choice([0.1, 0.2, 0.3, 0.45]), weight=draw.randint(1, 9))
        for kind in range(8)
    ]
    target = random_target(draw, 4)
    architecture = {
        "max_units": 5,
        "min_units": draw.choice([1, 3]),
        "max_per_type": draw.choice([None, 2]),
        "resources": draw.choice([{}, {"cost": "cost * n ** 2"}]),
    }
    return study_of(*rows, architecture=architecture, target=target)


def many_mixes_study(draw):
    """So many mixes under common cause that the unmixed designs first set a budget."""
    rows = [row("a", f"t{kind}", draw.randint(1, 30), pfd=draw.uniform(0.05, 0.4)) for kind in range(9)]
    return study_of(*rows, architecture={"beta": 0.002}, target={"sil": draw.randint(1, 3)})


def chained_network_study(draw):
    """Parts in series, between which the diagram narrows and nodes can dominate each other."""
    arcs = [["S", "u", "a"], ["S", "v", "b"], ["u", "v", "c"], ["v", "u", "c"], ["u", "m", "d"], ["v", "m", "e"]]
    arcs += [["m", "n", "f"], ["n", "T", "g"], ["m", "T", "h"]]
    rows = probability_rows(draw, "abcdefgh", 1)
    return study_of(
        *rows, architecture={"kind": "network", "arcs": arcs, "max_units": 2}, target=random_target(draw, 8)
    )


def budget_bound_study(draw):
    rows = [
        row(stage, f"t{kind}", draw.randint(3, 9), pfd=draw.choice([0.1, 0.2, 0.45]), weight=draw.randint(1, 9))
        for stage, types in (("a", 3), ("b", 1))
        for kind in range(types)
    ]
    target = random_target(draw, 4)
    target["budgets"]["cost"] = 30
    return study_of(*rows, architecture={"max_units": None}, target=target)


def random_paths(draw, stages):
    """Minimal paths that use every stage."""
    while True:
        sets = {frozenset(draw.sample(stages, draw.randint(1, min(4, len(stages))))) for _ in range(draw.randint(2, 7))}
        paths = sorted(sorted(path) for path in sets if not any(other < path for other in sets))
        if {stage for path in paths for stage in path} == set(stages):
            return paths


def network_study(draw):
    stages = list("abcde"[: draw.randint(3, 5)])
    twins = draw.choice([{}, {"twin": {"same_as": "a"}}])
    architecture = {"kind": "network", "paths": random_paths(draw, [*stages, *twins]), "stages": twins, "max_units": 2}
    return study_of(
        *probability_rows(draw, stages, 2), architecture=architecture, target=random_target(draw, len(stages))
    )


def wired_study(draw):
    stages = "abc"[: draw.randint(2, 3)]
    architecture = {
        "kind": "wired",
        "max_units": 2,
        "stages": {draw.choice(stages): {"max_units": 3 if len(stages) == 2 else 2}},
        "link_cost": draw.choice([0, 0.1, 0.5, 2]),
        "beta": draw.choice([0, 0.05]),
    }
    return study_of(
        *probability_rows(draw, stages, 2), architecture=architecture, target=random_target(draw, len(stages) + 1)
    )


def certificate_study(draw):
    model = {"kind": draw.choice(["average", "iec61508"]), "trip_cost": draw.choice([0, 200]), "discount_rate": 0.05}
    target = {
        "sil": draw.randint(1, 3),
        "demand": draw.choice(["low", "high"]),
        "route": draw.choice(["none", "1h", "2h"]),
        "spurious_trips_per_year_max": draw.choice([None, 0.02, 0.1]),
        "objective": draw.choice(["cost", "lifecycle_cost", "reliability"]),
        "pareto": draw.choice([[], ["spurious_trips", "lifecycle_cost"], ["pfd", "lifecycle_cost", "spurious_trips"]]),
    }
    architecture = {
        "max_units": 3,
        "vote": [1, 2],
        "beta": draw.choice([0, 0.1]),
        "stages": {"a": {"proof_test_hours": [4380, 17520]}},
    }
    return study_of(*certificate_rows(draw, "ab", 2), architecture=architecture, model=model, target=target)


def certificate_structure_study(draw):
    network = {
        "kind": "network",
        "paths": random_paths(draw, list("abc")),
        "stages": {"a": {"proof_test_hours": [4380, 8760]}},
    }
    architecture = draw.choice([network, {"kind": "wired", "link_cost": 2}]) | {"max_units": 2, "beta": 0.05}
    target = {
        "sil": draw.randint(1, 3),
        "objective": draw.choice(["cost", "lifecycle_cost", "reliability"]),
        "budgets": {"cost": draw.randint(90, 200)},
    }
    return study_of(
        *certificate_rows(draw, "ab", 2),
        *certificate_rows(draw, "c", 1),
        architecture=architecture,
        model={"mission_hours": 17520},
        target=target,
    )


def routed_wiring_study(draw):
    """Mixed units under common cause, and a route that asks for more links than the probability does."""
    rows = certificate_rows(draw, "a", 2) + certificate_rows(draw, "b", 1)
    for unit in rows:
        unit |= {"device_type": "A", "systematic_capability": 4, "lambda_du": unit["lambda_du"] / draw.choice([1, 30])}
    architecture = {"kind": "wired", "link_cost": 2, "beta": 0.1, "max_units": 3, "stages": {"b": {"max_units": 2}}}
    target = {"sil": draw.randint(2, 3), "route": "2h", "objective": draw.choice(["cost", "cost_times_pfd"])}
    model = {"kind": draw.choice(["mission", "average"]), "mission_hours": 8760}
    return study_of(*rows, architecture=architecture, model=model, target=target)
