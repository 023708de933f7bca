"""What must hold whatever the rules are. A validator cannot check a rule that it shares with the model."""

import copy
import random

import pytest

from sispipe.analysis.evaluator import Evaluator
from sispipe.study import load_study
from tests import generators
from tests.support import close, fixed, row

SEEDS = range(60)
WORSENINGS = {
    "lambda_du": lambda value: value * 1.5,
    "lambda_dd": lambda value: value * 3,
    "mttr_hours": lambda value: value * 3,
    "mrt_hours": lambda value: value * 2 + 24,
    "proof_test_coverage": lambda value: value * 0.8,
    "partial_test_coverage": lambda value: value * 0.5,
}


def random_stage(draw, *, is_kept_apart=True):
    """The rates keep lambda_du x T1 below 0.1, even after a worsening. Channels kept apart have their own upkeep."""
    rows = [row("s", f"t{kind}", **generators.certificate_columns(draw)) for kind in range(draw.choice([1, 2, 3]))]
    for unit in rows:
        unit["lambda_du"] = min(unit["lambda_du"], 3e-6)
        unit["partial_test_coverage"] = min(unit["partial_test_coverage"], 0.5)
    units = [draw.choice(rows)["name"] for _ in range(draw.randint(1, 4))]
    model = draw.choice(["average", "average", "average", "iec61508"])
    architecture = {
        "beta": draw.choice([0, 0.02, 0.2]),
        "beta_by_vote": draw.choice(["none", "iec61508", "pds"]),
        "on_detected": draw.choice([None, "alarm", "trip"]),
        "proof_test_hours": draw.choice([4380, 8760]),
        "partial_test_hours": draw.choice([None, 2190]),
    }
    design = {"s": {"units": units, "vote": draw.randint(1, len(units))}}
    if model == "average" and draw.random() < 0.4:
        rows.append(row("other", "u", **generators.certificate_columns(draw)))
        design["other"] = {"units": 2}
        architecture["subsystems"] = {"both": {"stages": list(design), "vote": draw.randint(1, 2), "beta": 0.02}}
    if model == "average" and is_kept_apart:
        architecture |= draw.choice([{"staggered_tests": True}, {"test_bypass_hours": 4}, {}])
        rows[0]["life_hours"] = draw.choice([None, 35040, 43800])
    sections = {"model": {"kind": model, "mission_hours": 87600}, "target": {"demand": "high"}, "validator": "none"}
    return fixed(design, *rows, architecture=architecture, **sections)


def figures(study):
    loaded = load_study(study)
    result = Evaluator(loaded).evaluate(loaded.design)
    return result.pfd_avg, result.pfh, result.spurious_trips_per_year


def assert_no_better(worse, better, *, is_mixed):
    slack = 0.99 if is_mixed else 1 - 1e-6  # a change of the data also moves the instants of the quadrature
    (pfd, pfh, _), (better_pfd, better_pfh, _) = figures(worse), figures(better)
    assert pfd >= better_pfd * slack
    assert pfh >= better_pfh * slack * (1 - share_lost_on_one_channel(better))


def share_lost_on_one_channel(study):
    """After a shock, a staggered stage runs on its first mended channel. A shock that is never found spares it that."""
    if not study["architecture"].get("staggered_tests"):
        return 0
    per_hour = max(unit["lambda_du"] + unit["lambda_dd"] for unit in study["catalog"]["components"])
    return min(per_hour * study["architecture"]["proof_test_hours"] / len(study["design"]["s"]["units"]), 1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_worse_data_or_rarer_tests_never_improve_a_figure(seed):
    draw = random.Random(seed)
    study = random_stage(draw)
    units = study["design"]["s"]["units"]
    for column, worsened in WORSENINGS.items():
        worse = copy.deepcopy(study)
        name = draw.choice(units)
        unit = next(unit for unit in worse["catalog"]["components"] if unit["name"] == name)
        unit[column] = worsened(unit[column])
        assert_no_better(worse, study, is_mixed=len(set(units)) > 1)
    rarer = copy.deepcopy(study)
    rarer["architecture"]["proof_test_hours"] *= 2
    if "test_bypass_hours" in study["architecture"]:  # fewer tests then truly mean less downtime
        rarer["architecture"] = study["architecture"] | {"test_bypass_hours": 8}
    assert_no_better(rarer, study, is_mixed=len(set(units)) > 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_vote_is_never_better_than_with_one_channel_made_perfect(seed):
    study = random_stage(random.Random(seed))
    for place in range(len(study["design"]["s"]["units"])):
        better = copy.deepcopy(study)
        rows, name = better["catalog"]["components"], study["design"]["s"]["units"][place]
        at = next(at for at, unit in enumerate(rows) if unit["name"] == name)
        # It takes the same turn in the round of tests.
        first_of_type = study["design"]["s"]["units"].index(name) == place
        rows.insert(at + (not first_of_type), rows[at] | {"name": "perfect", "lambda_du": 0, "lambda_dd": 0})
        better["design"]["s"]["units"][place] = "perfect"
        assert_no_better(study, better, is_mixed=False)


def with_tied_rates(study):
    """Equal rates in unlike types are where the order of the rows could decide which channels share a shock."""
    *tied, _ = sorted(study["catalog"]["components"], key=lambda unit: unit["lambda_du"])
    for unit in tied:
        unit |= {column: tied[0][column] for column in ("lambda_du", "lambda_dd", "lambda_su")}
    return study


@pytest.mark.parametrize("seed", SEEDS)
def test_names_and_the_order_of_rows_change_no_figure(seed):
    draw = random.Random(seed)
    study = with_tied_rates(random_stage(draw, is_kept_apart=False))  # the order of the rows is that of such tests
    other = copy.deepcopy(study)
    names = dict(zip(("t0", "t1", "t2"), draw.sample("xyz", 3), strict=True))
    for unit in other["catalog"]["components"]:
        unit["name"] = names.get(unit["name"], unit["name"])
    other["catalog"]["components"].reverse()
    other["design"]["s"]["units"] = [names[unit] for unit in reversed(study["design"]["s"]["units"])]
    assert figures(other) == close(figures(study), 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_type_split_into_two_identical_ones_changes_no_figure(seed):
    draw = random.Random(seed)
    study = with_tied_rates(random_stage(draw, is_kept_apart=False))
    split = copy.deepcopy(study)
    rows, units = split["catalog"]["components"], split["design"]["s"]["units"]
    rows.insert(draw.randint(0, len(rows)), next(unit for unit in rows if unit["name"] == units[0]) | {"name": "copy"})
    units[0] = "copy"
    assert figures(split) == close(figures(study), 1e-9)
