import gc
import signal

import pytest

from sispipe.cli.garbage import exempt_loaded_modules


class InterruptedWhileCollected:
    def __init__(self):
        self.cycle = self

    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_during_the_collection_is_not_lost(monkeypatch):
    monkeypatch.setattr(gc, "freeze", lambda: None)
    gc.collect()  # so that none is due before the one under test
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            InterruptedWhileCollected()
            exempt_loaded_modules.__wrapped__()
    finally:
        signal.signal(signal.SIGINT, handler)
