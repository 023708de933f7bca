"""The examples of docs/search.md have the figures that it shows."""

import re

import numpy as np
import yaml

import sispipe
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.target import COST, PFD
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes
from sispipe.study import load_study
from tests.search.stage_options.test_mixes import every_box, members
from tests.support import ROOT, close

PAGE = (ROOT / "docs" / "search.md").read_text(encoding="utf-8")
STAGE, PLANT = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL))


def test_the_boxes_have_the_bounds_shown():
    structure = structure_of(Evaluator(load_study(STAGE)), (PFD, COST))
    space = EvaluatedMixes(structure, structure.decisions[0], sil=0).space
    boxes, groups = every_box(space), space.votings[0].groups

    def name(group):
        return "".join(sorted("ABCD"[groups.first_type[single]] for single in members(groups, group)))

    bounds = {", ".join(sorted(map(name, own))): point for own, point in zip(boxes.groups, boxes.points, strict=True)}
    shown = re.findall(r"^\| ([A-D]+, [A-D]+) \| \d+ \| (\d+) \| (\S+) \|", PAGE, re.MULTILINE)
    assert len(shown) == 8
    for box, cost, pfd in shown:
        assert (bounds[box][1], float(f"{-np.expm1(-bounds[box][0]):.2e}")) == (float(cost), float(pfd))


def test_the_stage_has_the_optimum_shown():
    result = sispipe.solve(STAGE)
    assert (result.design["sensors"]["units"], result.cost, result.pfd_avg) == (["B", "C"], 39, close(2.07e-4, 2e-3))


def test_the_plant_has_the_optimum_shown():
    result = sispipe.solve(PLANT)
    units = {name: stage["units"] for name, stage in result.design.items()}
    assert units == {"PT-1": ["S1"], "PT-2": ["S2"], "PT-3": ["S1"], "valve": ["V1"], "logic": ["L2"]}
    assert (result.cost, result.proven_optimal) == (22, True)
