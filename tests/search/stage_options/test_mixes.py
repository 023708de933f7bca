"""Boxes of mixes, held against the model's own figures for every mix."""

import os
import random
from itertools import product

import moocore
import numpy as np
import pytest

from benchmarks.certificates import certificate_study
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import NEVER
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.mixes.best_first import front_of
from sispipe.search.stage_options.mixes.boxes import Boxes
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes
from sispipe.study import load_study
from tests.brute_force import stage_designs
from tests.generators import certificate_columns, mixed_stages_study
from tests.support import close, row, study_of

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other studies


def every_box(space):
    levels = [space.everything()]
    while not levels[-1].is_single.all():
        levels.append(space.split(levels[-1][~levels[-1].is_single]))
    return Boxes.joined(levels)


def members(groups, group):
    if groups.sizes[group] == 1:
        return [group]
    return members(groups, groups.first_half[group]) + members(groups, groups.first_half[group] + 1)


def assert_bounded(mapping):
    study = load_study(mapping)
    figures = [PFD, COST, *study.resources, *[PFH] * study.target.needs_pfh, *[TRIPS] * study.has_safe_rates]
    structure = structure_of(Evaluator(study), (*figures, *[LIFECYCLE_COST] * study.model.has_tests))
    options = EvaluatedMixes(structure, structure.decisions[0], sil=0)
    boxes = every_box(options.space)
    options.evaluate(boxes[boxes.is_single], NEVER)

    table, rows, name = options.table(), options.rows, study.stages[0].name
    designs = [table.stages(number)[name] for number in range(len(table))]
    assert len(designs) == len(set(designs))
    assert set(designs) == set(stage_designs(study.stages[0]))

    exact = {}
    for voting, interval, groups, point in zip(rows.voting, rows.interval, rows.groups, rows.points, strict=True):
        exact[voting, interval, *sorted(groups[: options.space.votings[voting].units])] = point
    for voting, interval, groups, bound in zip(boxes.voting, boxes.interval, boxes.groups, boxes.points, strict=True):
        bounds = options.space.votings[voting]
        mixes = product(*(members(bounds.groups, group) for group in groups[: bounds.units]))
        points = [exact[key] for mix in mixes if (key := (voting, interval, *sorted(mix))) in exact]
        assert not points or (bound <= np.min(points, axis=0) * (1 + 1e-14)).all(), structure.figures


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 40))
def test_boxes_hold_each_mix_once_and_none_below_their_bound(seed):
    draw = random.Random(seed)
    types, max_units = draw.choice([(5, 3), (4, 4), (3, 4), (2, 5)])
    assert_bounded(mixed_stages_study(draw, {"a": types}, max_units))


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 10))
def test_assemblies_of_rates_constants_and_lives(seed):
    draw, model = random.Random(seed), ["average", "iec61508"][seed % 2]
    lives = [None, 6000, 13140] if model == "average" and seed % 4 else [None]
    rows = [
        row("a", f"v{kind}", 9 + kind, life_hours=draw.choice(lives), **certificate_columns(draw)) for kind in range(2)
    ]
    rows += [row("a", "rated", 3, **certificate_columns(draw))]
    rows += [row("a", "constant", 2, pfd=10 ** draw.uniform(-4, -2), pfh=1e-7, lambda_su=1e-7)]
    stage = {"proof_test_hours": [4380, 26280], "partial_test_hours": 1500}
    architecture = {"max_units": 3, "vote": [1, 2], "beta": draw.choice([0.05, 0.4]), "stages": {"a": stage}}
    sections = {"model": {"kind": model, "mission_hours": 52560}, "target": {"demand": draw.choice(["low", "high"])}}
    study = study_of(*rows, architecture=architecture, **sections)
    pairs = product(["v0", "v1"], ["rated", "constant"])
    study["catalog"]["assemblies"] = [{"stage": "a", "name": "_".join(pair), "parts": list(pair)} for pair in pairs]
    assert_bounded(study)


@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 2))
def test_the_front_from_boxes_is_that_of_all_mixes_and_takes_few_of_them(seed, ranks):
    mapping = certificate_study(9, seed) | {"model": {"mission_hours": 8760}}
    mapping["architecture"]["proof_test_hours"] = [4380, 8760]
    structure = structure_of(Evaluator(load_study(mapping)), (PFD, COST, TRIPS))
    boxed, every = (EvaluatedMixes(structure, structure.decisions[0], sil=2) for _ in range(2))
    boxes = every_box(every.space)
    every.evaluate(boxes[boxes.is_single], NEVER)
    rows, missing = front_of(boxed, [0, 1, 2], ranks, NEVER)
    expected = every.rows.points[moocore.pareto_rank(every.rows.points) < ranks]
    assert sorted(boxed.rows.points[rows].tolist()) == [close(point, 1e-12) for point in sorted(expected.tolist())]
    assert (len(missing), len(boxed.rows) < len(every.rows) / 2) == (0, True)
