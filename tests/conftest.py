import os

import pytest

# The test processes already fill the cores; more threads in each would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ.pop("COLUMNS", None)  # parallel workers inherit one, which would wrap the commands' output

# The other folders solve thousands of studies for their designs and figures alone.
_SHOWING_HEADROOM = {"cli", "output", "pipeline", "release", "tracking", "test_headroom.py"}


@pytest.fixture(autouse=True)
def headroom_only_where_it_is_read(request, monkeypatch):
    if _SHOWING_HEADROOM.isdisjoint(request.path.relative_to(request.config.rootpath).parts):
        monkeypatch.setattr("sispipe.pipeline.steps.with_headroom", lambda study, result, *_: result)
