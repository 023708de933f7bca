import gc
import math
import os
from collections import defaultdict

import pytest

# The test processes already fill the cores; more threads in each would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ.pop("COLUMNS", None)  # parallel workers inherit one, which would wrap the commands' output

# The other folders solve thousands of studies for their designs and figures alone.
_SHOWING_HEADROOM = {"cli", "output", "pipeline", "release", "tracking", "test_headroom.py"}


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="add all seeds and the longest tests, as CI does")


def pytest_collection_modifyitems(config, items):
    """A quick run tries a third of the seeds of each property test, for each choice of its other parameters."""
    if config.getoption("--thorough"):
        return
    by_property = defaultdict(list)
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "seed" in parameters:
            others = [repr(value) for name, value in parameters.items() if name != "seed"]
            by_property[item.function, *others].append(item)
    left_out = {item for seeded in by_property.values() for item in seeded[math.ceil(len(seeded) / 3) :]}
    left_out |= {item for item in items if item.get_closest_marker("thorough")}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def pytest_collection_finish():
    """The garbage collector would go through all the tests and libraries again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def headroom_only_where_it_is_read(request, monkeypatch):
    if _SHOWING_HEADROOM.isdisjoint(request.path.relative_to(request.config.rootpath).parts):
        monkeypatch.setattr("sispipe.pipeline.steps.with_headroom", lambda study, result, *_: result)
