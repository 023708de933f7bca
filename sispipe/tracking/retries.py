"""Repeating a request that a busy server turned away.

MLflow's own retries are switched off. They would wait as long as any Retry-After asks, and would repeat each timeout,
so that a server that hangs would hold a run for minutes.
"""

import itertools
import re
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from urllib3 import HTTPResponse

_Answer = TypeVar("_Answer")

_FIRST_PAUSE_SECONDS = 0.25  # each later pause is twice the one before
_PATIENCE_SECONDS = 4.0  # the most that the pauses of one request add up to
_PATIENCE_IF_ASKED_SECONDS = 10.0  # the same, when the server says how long to wait
_STATUS_IN_A_MESSAGE = re.compile(r"too many ([45]\d\d) error responses|failed with error code ([45]\d\d)")


@dataclass(frozen=True)
class Refusal:
    """A refusal is a server's answer with a status of 400 or more."""

    status: int
    retry_after_seconds: float | None

    @property
    def is_temporary(self) -> bool:
        return self.status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS) or self.status >= 500


def with_retries(request: Callable[[], _Answer]) -> _Answer:
    """`request` must be safe to repeat, since a server can fail after it has done the work."""
    waited_seconds, attempts = 0.0, itertools.count()
    while True:
        try:
            return request()
        except Exception as error:
            refusal = refusal_behind(error)
            if refusal is None or not refusal.is_temporary:
                raise
            asked_seconds = refusal.retry_after_seconds
            pause_seconds = max(_FIRST_PAUSE_SECONDS * 2 ** next(attempts), asked_seconds or 0)
            waited_seconds += pause_seconds
            if waited_seconds > (_PATIENCE_IF_ASKED_SECONDS if asked_seconds else _PATIENCE_SECONDS):
                raise
        time.sleep(pause_seconds)


def refusal_behind(error: BaseException) -> Refusal | None:
    """MLflow has no public way to the response. Where it is not found, the errors still tell the status."""
    import urllib3

    if (response := _response_behind(error)) is None:
        status = next(filter(None, map(_status_of, causes_of(error))), None)
        return None if status is None else Refusal(status, None)
    with suppress(urllib3.exceptions.InvalidHeader):
        return Refusal(response.status, urllib3.Retry().get_retry_after(response))
    return Refusal(response.status, None)


def _response_behind(error: BaseException) -> "HTTPResponse | None":
    """Only the local variables of the calls that failed hold it, and any release of MLflow may change those."""
    import requests
    import urllib3

    for cause in causes_of(error):
        for frame, _ in traceback.walk_tb(cause.__traceback__):
            for value in frame.f_locals.values():
                response = value.raw if isinstance(value, requests.Response) else value
                if isinstance(response, urllib3.HTTPResponse) and response.status >= 400:
                    return response
    return None


def _status_of(error: BaseException) -> int | None:
    from mlflow.exceptions import RestException
    from requests import HTTPError

    if isinstance(error, HTTPError) and error.response is not None:
        return error.response.status_code
    if isinstance(error, RestException) and "error_code" in error.json:  # without one, it would claim 500
        return int(error.get_http_status_code())
    named = _STATUS_IN_A_MESSAGE.search(str(error))
    return int(named[1] or named[2]) if named else None


def causes_of(error: BaseException | None) -> Iterator[BaseException]:
    """Yield the error, and each one that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
