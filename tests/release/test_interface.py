"""A program or a config that was written against release 1.0.0 keeps working."""

import inspect
import tomllib

import pytest

import sispipe
from scripts.release_fixtures import STORED
from sispipe.study import load_study
from sispipe.study.config.packaged import group_options
from tests.release.support import PROJECT, RUNS, read_json
from tests.support import ROOT

INTERFACE = read_json(STORED / "interface.json")


def test_the_exports_and_their_arguments():
    assert set(INTERFACE["exports"]) <= set(sispipe.__all__)
    arguments = INTERFACE["arguments_of_solve"]
    bound = inspect.signature(sispipe.solve).bind(*arguments)
    assert bound.arguments == {name: name for name in arguments}


def test_the_attributes_of_a_result():
    result, stored = sispipe.solve(), read_json(PROJECT / RUNS["csv"] / "result.json")
    assert [name for name in (*INTERFACE["attributes_of_result"], *stored) if not hasattr(result, name)] == []


def test_the_options_of_each_group():
    for group, options in INTERFACE["options"].items():
        assert set(options) <= set(group_options(group))


@pytest.mark.parametrize("optimizer", INTERFACE["keys_of_optimizers"])
def test_the_keys_of_an_optimizer(optimizer):
    case = {"gradient": ["case=bridge"], "nsga2": ["target.pareto=[pfd,cost]"]}.get(optimizer, [])
    config = load_study(None, [*case, f"optimizer={optimizer}"]).config
    assert set(INTERFACE["keys_of_optimizers"][optimizer]) <= set(config["optimizer"])


def test_the_commands():
    commands = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]
    assert {"sispipe", "sispipe-init", "sispipe-log", "sispipe-ui"} <= commands.keys()
