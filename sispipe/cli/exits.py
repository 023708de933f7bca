"""Exit codes, and errors as one message."""

import functools
import io
import signal
import sys
from collections.abc import Callable
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.tracking.store import TrackingError

OK, FAILURE, BAD_INPUT, UNREACHED, REJECTED, INTERRUPTED = 0, 1, 2, 3, 4, 130
EXIT_CODES = {"ok": OK, "infeasible": UNREACHED, "not_found": UNREACHED, "rejected": REJECTED}


def command(run: Callable[[], int]) -> Callable[[], int]:
    """Only a fault of the program shows a traceback."""

    @functools.wraps(run)
    def guarded() -> int:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        signal.signal(signal.SIGTERM, _interrupt)
        try:
            return run()
        except (InputError, TrackingError, OSError) as error:
            print(f"Error: {without_credentials(str(error))}", file=sys.stderr)
            return BAD_INPUT if isinstance(error, InputError) else FAILURE
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            return INTERRUPTED

    return guarded


def _interrupt(*_: Any) -> None:
    raise KeyboardInterrupt
