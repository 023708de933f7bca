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


def mixed_stage_rows(draw, stage, types, model):
    """Types that differ in all that a box of mixes must bound, from nearly alike to orders of magnitude apart."""
    spread, scale, rows = draw.choice([0.02, 0.5, 2]), 10 ** draw.uniform(-7.5, -5), []
    choices = {"beta": [None, 0.02, 0.6], "hardware_fault_tolerance": [0, 1], "sil": [None, 1, 2]}
    choices |= {"life_hours": [None, 6000, 13140]} if model == "average" else {}
    varied = [field for field in choices if draw.random() < 0.25]
    has_suppliers, is_alike = draw.random() < 0.25, draw.random() < 0.3
    alike = certificate_columns(draw)
    for kind in range(types):
        columns = dict(alike) if is_alike else certificate_columns(draw, undetected_only=draw.random() < 0.3)
        columns |= {"lambda_du": scale * 10 ** draw.uniform(-spread, 0), "systematic_capability": draw.choice([3, 4])}
        if has_suppliers and draw.random() < 0.5:
            figure = {draw.choice(["pfd", "pfd_avg"]): columns["lambda_du"] * 3000, "pfh": scale * draw.random()}
            columns = figure | {"device_type": "A", "sff": 0.9, "lambda_su": columns["lambda_su"]}
            columns["systematic_capability"] = 4
        columns |= {field: draw.choice(choices[field]) for field in varied}
        rows.append(row(stage, f"t{kind}", draw.randint(5, 15), weight=draw.randint(1, 5), **columns))
    return rows


def mixed_stages_study(draw, types_by_stage, max_units):
    """Stages in series with any of the settings that bear on a mix. It has no target but its route and demand mode."""
    model = draw.choice(["average"] * 4 + ["iec61508", "mission"])
    rows, stages = [], {}
    for stage, types in types_by_stage.items():
        rows += (own := mixed_stage_rows(draw, stage, types, model))
        stages[stage] = settings = {
            "beta": draw.choice([0, 0.02, 0.1, 0.5, 1]),
            "beta_by_vote": draw.choice(["none", "none", "pds", "iec61508"]),
            "max_per_type": draw.choice([None, None, 2]),
            "installed": draw.choice([None, None, [unit["name"] for unit in draw.choices(own, k=2)]]),
        }
        if model != "mission":
            settings["proof_test_hours"] = draw.choice([8760, [2190, 8760], [5840, 17520]])
            settings["beta_d"] = draw.choice([None, None, 0.3])
            settings["on_detected"] = draw.choice([None, "alarm", "shutdown", "trip"])
            if any("partial_test_coverage" in unit for unit in own):
                settings["partial_test_hours"] = draw.choice([None, 1500])
        if model == "average":
            settings |= {"staggered_tests": draw.random() < 0.2, "test_bypass_hours": draw.choice([0, 0, 0, 0, 6])}
    architecture = {"max_units": max_units, "vote": list(range(1, max_units + 1)), "stages": stages}
    if not any(settings["installed"] for settings in stages.values()):
        architecture["resources"] = draw.choice([{}, {"cost": "cost * n ** 0.7"}, {"weight": "weight / n + 1"}])
        stages |= draw.choice([{}, {}, {"twin": {"same_as": "a"}}])
    sections = {"kind": model, "mission_hours": 17520}
    sections |= {"trip_cost": draw.choice([0, 300]), "discount_rate": 0.05} if model != "mission" else {}
    target = {"demand": draw.choice(["low", "high"]) if model != "mission" else "low"}
    target["route"] = draw.choice(["none", "1h", "2h"])
    return study_of(*rows, architecture=architecture, model=sections, target=target, validator="none")
