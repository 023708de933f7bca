"""What a store's failure means for the user, and whether the next run should try that store at all."""

import sqlite3
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus

from sispipe.output.credentials import without_credentials
from sispipe.tracking.retries import Refusal, causes_of, refusal_behind
from sispipe.tracking.store import URI_VARIABLE, SchemaError, Store, TrackingError

_OUTAGE_SECONDS = 30.0  # a store that is down is left alone for so long, or it would slow every job of a sweep
_MOST_REASON_CHARACTERS = 500


class StoreError(TrackingError):
    def __init__(self, store: Store, reason: str) -> None:
        super().__init__(f"MLflow tracking to {store} failed: {reason}.")
        self.store = store


class LoginError(StoreError):
    """The server wants credentials, or other ones."""


class DeletedExperimentError(StoreError):
    """MLflow still finds a deleted experiment by its name, but refuses to add a run to it."""


@dataclass(frozen=True)
class _Outage:
    error: StoreError
    ends_at: float  # on the clock of time.monotonic
    is_certain: bool


_outages: dict[Store, _Outage] = {}


@contextmanager
def failures_explained(store: Store) -> Iterator[None]:
    """Turn any error into a StoreError. One that every run would meet is raised again at once for a while."""
    outage = _outages.get(store)
    if outage is not None and outage.is_certain and time.monotonic() < outage.ends_at:
        raise outage.error.with_traceback(None)
    _outages.pop(store, None)
    try:
        yield
    except (StoreError, SchemaError):
        raise
    except Exception as error:  # MLflow passes on those of requests, SQLAlchemy, Alembic and the file system
        refusal = refusal_behind(error)
        explained = _explained(error, refusal, store)
        if _affects_every_run(error, refusal):
            # One run's own data can cause a 500, so it takes two in a row to show that the server is at fault.
            is_certain = outage is not None or refusal is None or refusal.status != HTTPStatus.INTERNAL_SERVER_ERROR
            _outages[store] = _Outage(explained, time.monotonic() + _OUTAGE_SECONDS, is_certain)
        raise explained from None


def _affects_every_run(error: Exception, refusal: Refusal | None) -> bool:
    from sqlalchemy.exc import OperationalError

    if refusal is not None:
        return refusal.is_temporary or refusal.status == HTTPStatus.UNAUTHORIZED
    locked_or_down = (sqlite3.OperationalError, OperationalError, TimeoutError)
    return _is_unreachable(error) or any(isinstance(cause, locked_or_down) for cause in causes_of(error))


def _is_unreachable(error: Exception) -> bool:
    """A certificate that fails is left out: the user needs its own message."""
    from requests.exceptions import ConnectionError, SSLError, Timeout

    causes = causes_of(error)
    return any(isinstance(cause, ConnectionError | Timeout) and not isinstance(cause, SSLError) for cause in causes)


def _explained(error: Exception, refusal: Refusal | None, store: Store) -> StoreError:
    if refusal is not None and refusal.status == HTTPStatus.UNAUTHORIZED:
        return LoginError(
            store,
            f"the server wants a valid user name and password. Put the URI with them in {URI_VARIABLE}, or run "
            "sispipe-log in a terminal, where it asks for them",
        )
    if refusal is not None and refusal.is_temporary:
        wait = f", and asks to wait {refusal.retry_after_seconds:.0f} s" if refusal.retry_after_seconds else ""
        return StoreError(store, f"the server is busy or failing (HTTP {refusal.status}){wait}")
    if _is_unreachable(error):
        return StoreError(store, "the server cannot be reached")
    reason = textwrap.shorten(without_credentials(str(error)), _MOST_REASON_CHARACTERS, break_on_hyphens=False)
    return StoreError(store, reason.rstrip("."))
