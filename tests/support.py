"""What a test may need from outside the repository: reference data and other programs."""

import csv
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
REFERENCE_DATA = ROOT.parent / "shared" / "data"


def unavailable(reason):
    """Skip on a developer's machine; fail in CI, where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def reference_rows(file_name):
    path = REFERENCE_DATA / file_name
    if not path.exists():
        unavailable(f"the reference data {file_name} is not in ../shared/data")
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def required_program(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")
