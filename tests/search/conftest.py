from itertools import count
from types import SimpleNamespace

import pytest

from sispipe.domain import deadline


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes one second."""
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=count().__next__))
