"""Registers for the tests."""

import pytest

from sispipe import InputError
from sispipe.study import load_study

CATALOG = {
    "components": [
        {"stage": "pressure", "name": "PT", "cost": 10, "lambda_du": 1e-7},
        {"stage": "pressure", "name": "PT+", "cost": 20, "lambda_du": 5e-8},
        {"stage": "logic", "name": "PLC", "cost": 100, "lambda_du": 1e-8, "mttr_hours": 4},
        {"stage": "valve", "name": "XV", "cost": 50, "lambda_du": 1e-6},
    ]
}


def study_of(folder, text, **settings):
    (folder / "loops.csv").write_text(text, encoding="utf-8")
    return settings | {"register": {"file": folder / "loops.csv", **settings.get("register", {})}}


def load(folder, text, overrides=(), **settings):
    return load_study(study_of(folder, text, **settings), overrides)


def error_of(folder, text, overrides=(), **settings):
    with pytest.raises(InputError) as caught:
        load(folder, text, overrides, **settings)
    return str(caught.value)
