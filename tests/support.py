"""Short ways to write studies, and what a test may need from outside the repository."""

import os
import shutil
from pathlib import Path

import pytest

import sispipe
from benchmarks import problems

ROOT = Path(__file__).resolve().parent.parent
SHARED = problems.REFERENCE_DATA.parent


def unavailable(reason):
    """Skip on a developer's machine; fail in CI, where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def require_shared(folder):
    """The reference data is no part of the repository, so even CI needs it only where ../shared exists."""
    reason = f"it needs the reference data in ../shared/{folder.relative_to(SHARED)}"
    if not SHARED.is_dir():
        pytest.skip(reason)
    if not folder.is_dir():
        unavailable(reason)


def require_reference_data():
    require_shared(problems.REFERENCE_DATA)


def reference_rows(file_name):
    require_reference_data()
    return problems.reference_rows(file_name)


def required_program(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")


def close(expected, relative):
    """pytest.approx without its absolute tolerance, which would pass any two tiny probabilities."""
    return pytest.approx(expected, rel=relative, abs=0)


def row(stage, name, cost=1, **columns):
    return {"stage": stage, "name": name, "cost": cost, **columns}


def study_of(*rows, **sections):
    return {**sections, "catalog": {"components": list(rows), **sections.get("catalog", {})}}


def fixed(design, *rows, **sections):
    return study_of(*rows, optimizer={"kind": "fixed"}, design=design, **sections)


def verify_stage(voting, columns, **sections):
    """The result for one stage of identical channels, such as "2oo3"."""
    vote, channels = map(int, voting.split("oo"))
    return sispipe.solve(fixed({"s": {"units": channels, "vote": vote}}, row("s", "unit", **columns), **sections))


def solve_case(case, *overrides):
    return sispipe.solve(None, [f"case={case}", *overrides])


def unit_counts(result):
    return [len(stage["units"]) for stage in result.design.values()]


def error_of(study, *overrides):
    with pytest.raises(sispipe.InputError) as caught:
        sispipe.solve(study, overrides)
    return str(caught.value)


def assert_mentions(text, *words):
    assert [word for word in words if word not in text] == [], text
