"""Keeps the freeing of memory from taking a large share of a command."""

import atexit
import gc
from functools import cache

from sispipe.tracking.interrupts import interrupts_deferred

# Hydra copies its config for every job, so at Python's default the collector takes about a tenth of a sweep.
_ALLOCATIONS_PER_COLLECTION = 20_000
_PARTIAL_COLLECTIONS_PER_FULL_ONE = 100
_LARGE_BLOCK_BYTES = 16_000_000


def collect_rarely() -> None:
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    # Once it has freed a block this large, glibc keeps such memory for the next arrays; see mallopt(3). Otherwise a
    # search spends a fifth of its time on getting the same pages from the system again.
    bytes(_LARGE_BLOCK_BYTES)


def skip_full_collections() -> None:
    """A single run keeps its result and its libraries to the end, so a full collection, even at exit, is in vain."""
    gc.set_threshold(*gc.get_threshold()[:2], _PARTIAL_COLLECTIONS_PER_FULL_ONE)
    atexit.register(gc.freeze)


@cache
def exempt_loaded_modules() -> None:
    """Call it at the end of a process's first job, when the libraries are loaded. Later calls do nothing.

    A worker of joblib runs a full collection every second, and going through MLflow's objects each time would take a
    quarter of its work. The process also ends sooner.
    """
    with interrupts_deferred():  # Python drops a Ctrl-C that is raised within a finalizer
        gc.collect()  # or the job's own garbage would stay for good
    gc.freeze()
