"""The optimizers, and the problem as they see it.

An optimizer is a module named like its `optimizer.kind`, here or in a folder below, with one function:

    def optimize(request: Request) -> Outcome

It reads its tuning as `request.settings["name"]`, from conf/optimizer/KIND.yaml. It returns only feasible designs,
stops at `request.deadline`, and raises `InputError` for a study that it cannot take. `heuristic_run` in heuristic.py
sees to the feasibility and the deadline, so that a heuristic only has to propose designs.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from sispipe.domain.errors import InputError
from sispipe.search.exact.unreachable import explain_unreachable
from sispipe.search.fallback import exact_or_better
from sispipe.search.plant.credits import with_highest_credits
from sispipe.search.plant.outcome import PlantOutcome, Unmet
from sispipe.search.plant.plant_search import PlantSearch
from sispipe.search.problem import Problem
from sispipe.search.request import Outcome, Request

__all__ = [
    "Outcome",
    "PlantOutcome",
    "PlantSearch",
    "Problem",
    "Request",
    "Unmet",
    "explain_unreachable",
    "search",
    "with_highest_credits",
]


def search(request: Request) -> Outcome:
    """Run the study's optimizer. Only that one is imported, as SciPy and DEAP load slowly."""
    if request.settings.kind == "exact":
        return exact_or_better(request)
    return _module_of(request.settings.kind).optimize(request)


def _module_of(kind: str) -> ModuleType:
    """Return the first of KIND.py, FOLDER/KIND.py and KIND/optimizer.py that has a function `optimize`."""
    for folder in map(Path, __path__):
        for pattern in (f"{kind}.py", f"*/{kind}.py", f"{kind}/optimizer.py"):
            for file in sorted(folder.glob(pattern)):
                module = import_module(".".join([__name__, *file.relative_to(folder).with_suffix("").parts]))
                if hasattr(module, "optimize"):
                    return module
    raise InputError(
        f"optimizer.kind = {kind} has no module. Choose another optimizer, or write sispipe/search/{kind}.py with a "
        "function optimize(request)."
    )
