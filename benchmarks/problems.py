"""Reference and generated problems, as studies. The tests use them too."""

import csv
import random
from collections import defaultdict
from pathlib import Path

REFERENCE_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

_RRAP = {  # paths, then the limits on volume, cost and weight
    "series": (None, 110, 175, 200),
    "series_parallel": ([[1, 2], [3, 5], [4, 5]], 180, 175, 100),
    "bridge": ([[1, 2], [3, 4], [1, 5, 4], [3, 5, 2]], 110, 175, 200),
    "overspeed": (None, 250, 400, 500),
}


def reference_rows(file_name):
    with (REFERENCE_DATA / file_name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _components(rows):
    figures = ("reliability", "cost", "weight")
    return [{"stage": row["stage"], "name": row["type"], **{key: float(row[key]) for key in figures}} for row in rows]


def _most_reliable(components, architecture, cost, weight):
    return {
        "catalog": {"components": components},
        "architecture": architecture,
        "target": {"objective": "reliability", "budgets": {"cost": cost, "weight": weight}},
    }


def fyffe_study(weight, mix=True):
    return _most_reliable(
        _components(reference_rows("fyffe_components.csv")), {"max_units": 8, "mix": mix}, 130, weight
    )


def cao_study(mix=True):
    return {
        "catalog": {"components": _components(reference_rows("cao_components.csv"))},
        "architecture": {"max_units": 7, "mix": mix},
        "target": {"pareto": ["pfd", "cost", "weight"]},
    }


def rrap_study(problem):
    paths, volume, cost, weight = _RRAP[problem]
    rows = [row for row in reference_rows("rrap_components.csv") if row.pop("problem") == problem]
    formulas = {
        "volume": "v * n ** 2",
        "cost": "alpha * (-1000 / log(r)) ** beta * (n + exp(n / 4))",
        "weight": "w * n * exp(n / 4)",
    }
    return {
        "catalog": {
            "components": [{**row, "name": "unit", "reliability_min": 0.5, "reliability_max": 1 - 1e-6} for row in rows]
        },
        "architecture": {
            "kind": "network" if paths else "series",
            "paths": paths,
            "max_units": 10,
            "resources": formulas,
        },
        "target": {"objective": "reliability", "budgets": {"volume": volume, "cost": cost, "weight": weight}},
    }


def network_studies():
    """Each problem's row of reference figures, with its study."""
    paths = {
        row["system"]: [path.split() for path in row["minimal_paths"].split("|")]
        for row in reference_rows("network_structures.csv")
    }
    rows = defaultdict(list)
    for row in reference_rows("network_components.csv"):
        rows[row["set"], row["instance"]].append(row)
    for problem in reference_rows("network_problems.csv"):
        architecture = {"kind": "network", "paths": paths[problem["system"]], "max_units": None}
        components = _components(rows[problem["set"], problem["instance"]])
        yield (
            problem,
            _most_reliable(components, architecture, float(problem["cost_limit"]), float(problem["weight_limit"])),
        )


def generated_series_study(stages, seed, types=4, max_units=6):
    """Prices in cents, and budgets that pay for about three units a stage."""
    draw = random.Random(seed)
    components = [
        {
            "stage": f"stage{stage}",
            "name": f"type{kind}",
            "reliability": round(draw.uniform(0.7, 0.99), 3),
            "cost": round(draw.uniform(1, 10), 2),
            "weight": round(draw.uniform(1, 10), 2),
        }
        for stage in range(stages)
        for kind in range(types)
    ]
    return _most_reliable(components, {"max_units": max_units}, 13.0 * stages, 14.0 * stages)


def generated_subsystem_study(seed, stages=3, vote=2, **architecture):
    """A voted subsystem and two plain stages, with ten offers each. A dearer offer tends to fail less often."""
    draw, grouped = random.Random(seed), [f"sensor{stage}" for stage in range(stages)]
    components = []
    for stage, scale in {**dict.fromkeys(grouped, 1.0), "logic": 0.02, "valve": 1.0}.items():
        for kind in range(10):
            quality = draw.random()
            components.append(
                {
                    "stage": stage,
                    "name": f"type{kind}",
                    "cost": round(1000 * 4**quality * draw.uniform(0.7, 1.4)),
                    "lambda_du": scale * 3e-6 / 15**quality * draw.uniform(0.7, 1.4),
                    "lambda_dd": scale * 10 ** draw.uniform(-6.7, -5.3),
                    "lambda_su": scale * 10 ** draw.uniform(-6.7, -5.3),
                    "mttr_hours": draw.choice([8, 24, 72]),
                    "proof_test_coverage": draw.choice([0.9, 0.95, 0.99, 1]),
                    "test_cost": draw.randint(50, 300),
                    "device_type": draw.choice("AB"),
                }
            )
    options = {"max_units": 3, "mix": False, "vote": [1, 2], "proof_test_hours": [4380, 8760, 17520], "beta": 0.05}
    subsystems = {"sensors": {"stages": grouped, "vote": vote, "beta": 0.02}}
    return {
        "catalog": {"components": components},
        "architecture": options | {"subsystems": subsystems} | architecture,
        "target": {"sil": 3},
        "validator": "none",
    }
