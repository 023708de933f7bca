"""What a result was made from, so that it can be traced and repeated."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sispipe.domain.study import Study

_RECORDED_PACKAGES = ("sispipe", "numpy", "scipy", "deap", "moocore", "hydra-core")


def provenance_of(study: Study) -> dict[str, Any]:
    return {
        "versions": dict(_versions()),
        "seed": study.seed,
        "catalog_sha256": study.catalog.sha256,
        "model": study.model.kind,
        "mission_hours": study.model.mission_hours,
        "long_run": study.model.is_long_run,
        "optimizer": study.optimizer.kind,
        "validator": study.validator.kind,
    }


@cache
def _versions() -> dict[str, str]:
    def installed(package: str) -> str:
        try:
            return version(package)
        except PackageNotFoundError:
            return "unknown"

    return {"python": platform.python_version()} | {package: installed(package) for package in _RECORDED_PACKAGES}
