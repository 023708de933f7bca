"""Random fixed designs with every setting of upkeep. Each function takes a seeded random.Random."""

from tests import generators
from tests.support import fixed, row

YEAR = 8760


def _device(draw, stage, name, *, is_poor):
    columns = generators.certificate_columns(draw)
    if is_poor:  # so that a short simulation sees many losses
        columns["lambda_du"] = draw.uniform(5e-6, 2e-5)
    optional = {"life_hours": draw.choice([None, 2 * YEAR, 21_000]), "beta": draw.choice([None, None, 0.15])}
    return row(stage, name, **columns, **{column: value for column, value in optional.items() if value})


def _stages(draw, names, most_units, *, is_poor, is_voted=True):
    """The rows, the assemblies, the settings and the design of these stages."""
    rows, assemblies, settings, design = [], [], {}, {}
    for name in names:
        rows += [_device(draw, name, f"{name}0", is_poor=is_poor)]
        rows += [_device(draw, "parts", f"{name}-{part}", is_poor=is_poor) for part in "xy"]
        assemblies += [{"stage": name, "name": f"{name}1", "parts": [f"{name}-x", f"{name}-y"]}]
        types = draw.choice(["0", "01", "1"])
        units = [name + draw.choice(types) for _ in range(draw.randint(1, most_units))]
        design[name] = {"units": units, "vote": draw.randint(1, len(units)) if is_voted else 1}
        settings[name] = {
            "beta": draw.choice([0, 0.02, 0.1]),
            "beta_by_vote": draw.choice(["none", "iec61508", "pds"]) if len(units) <= 5 else "none",
            "on_detected": draw.choice(["alarm", "shutdown", "trip"]),
            "proof_test_hours": draw.choice([4380, YEAR, 2 * YEAR]),
            "partial_test_hours": draw.choice([None, 2190, 3000]),
            "staggered_tests": draw.random() < 0.5,
            "test_bypass_hours": draw.choice([0, 4, 24]),
        }
    return rows, assemblies, settings, design


def _study(stages, architecture=None, **sections):
    rows, assemblies, settings, design = stages
    architecture = {"stages": settings, **(architecture or {})}
    catalog, model = {"assemblies": assemblies}, {"mission_hours": 4 * YEAR}
    return fixed(design, *rows, architecture=architecture, catalog=catalog, model=model, **sections)


def in_the_long_run(study):
    """The same hardware with no mission, and with lives that keep its cycle short."""
    rows = [
        unit | {"life_hours": 2.5 * YEAR} if unit.get("life_hours") == 21_000 else unit
        for unit in study["catalog"]["components"]
    ]
    return study | {"catalog": study["catalog"] | {"components": rows}, "model": "average"}


def stage(draw, *, is_poor=False, most_units=3):
    return _study(_stages(draw, "s", most_units, is_poor=is_poor), target={"demand": "high"})


def large_stage(draw, *, is_poor=False):
    """Mostly too large for one chain."""
    return stage(draw, is_poor=is_poor, most_units=6)


def subsystem(draw, *, is_poor=False):
    voted = list("abc"[: draw.randint(2, 3)])
    group = {"stages": voted, "vote": draw.randint(1, len(voted)), "beta": draw.choice([0, 0.05])}
    stages = _stages(draw, voted, 2, is_poor=is_poor)
    return _study(stages, {"subsystems": {"group": group}}, target={"demand": "high"})


def network(draw, *, is_poor=False):
    paths = generators.random_paths(draw, list("abc"))
    return _study(_stages(draw, "abc", 2, is_poor=is_poor), {"kind": "network", "paths": paths})


def wiring(draw, *, is_poor=False):
    stages = _stages(draw, "ab", 3, is_poor=is_poor, is_voted=False)
    first, second = (len(design["units"]) for design in stages[-1].values())
    pairs = {(place % first, place % second) for place in range(max(first, second))}
    pairs.add((draw.randrange(first), draw.randrange(second)))
    links = [[["a", source], ["b", target]] for source, target in sorted(pairs)]
    return _study(stages, {"kind": "wired"}, links=links)


def without_tests(study):
    """The same hardware under the mission model."""
    stages = {
        name: {key: settings[key] for key in ("beta", "beta_by_vote")}
        for name, settings in study["architecture"]["stages"].items()
    }
    return study | {"architecture": study["architecture"] | {"stages": stages}, "model": "mission", "target": {}}
