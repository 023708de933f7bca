"""An optimizer is a module that is found by its name."""

import math
import sys
from dataclasses import replace

import pytest

import sispipe
from sispipe import search
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.study import load_study
from tests.support import assert_mentions, error_of, row, study_of

ONE_MORE_UNIT_EACH_TIME = """
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.heuristic import heuristic_run

def optimize(request):
    with heuristic_run(request) as run:
        for units in run.generations(request.settings["generations"]):
            run.evaluate([Design({"s": StageDesign(("u",) * units)})])
    return run.outcome()
"""


def request_for(kind):
    optimizer = {"kind": "ga", "generations": 4}
    study = load_study(study_of(row("s", "u", pfd=0.1), target={"pfd_max": 0.002}, optimizer=optimizer))
    study = replace(study, optimizer=replace(study.optimizer, kind=kind))
    return search.Request(search.Problem(Evaluator(study)), 5, Deadline(math.inf))


@pytest.mark.parametrize("kind", ["counting", "descent"])  # local_search/descent.py is no optimizer
def test_a_new_module_is_an_optimizer(kind, tmp_path, monkeypatch):
    (tmp_path / f"{kind}.py").write_text(ONE_MORE_UNIT_EACH_TIME)
    monkeypatch.setattr(search, "__path__", [*search.__path__, str(tmp_path)])
    outcome = search.search(request_for(kind))
    del sys.modules[f"sispipe.search.{kind}"]
    delattr(search, kind)
    assert [len(design.stages["s"].units) for design in outcome.designs] == [3, 4]  # two units reach only 0.01


@pytest.mark.parametrize("kind", ["missing", "problem"])
def test_a_kind_without_an_optimizer_names_the_file_to_write(kind):
    with pytest.raises(sispipe.InputError, match=f"sispipe/search/{kind}.py"):
        search.search(request_for(kind))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["case=bridge", "optimizer=exact"], ["continuous", "gradient", "ga"]),
        (["case=pressure_vessel_wired", "optimizer=gradient"], ["gradient", "wiring"]),
        (["case=hipps", "optimizer=gradient"], ["gradient", "model=average"]),
        (["optimizer=nsga2"], ["nsga2", "target.pareto"]),
    ],
)
def test_an_optimizer_that_does_not_apply_says_so(overrides, words):
    assert_mentions(error_of(None, *overrides), *words)
