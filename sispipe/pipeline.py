"""The steps of a run, in order."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from sispipe.domain.result import Progress, Result
from sispipe.domain.study import Study


def solve(study: Mapping[str, Any] | str | PathLike[str] | None = None, overrides: Sequence[str] = ()) -> Result:
    from sispipe.study import load_study

    return run_study(load_study(study, overrides))


def run_study(study: Study, progress: Progress | None = None) -> Result:
    raise NotImplementedError
