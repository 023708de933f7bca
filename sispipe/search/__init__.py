"""The problem as optimizers see it, and one module per optimizer."""

from importlib import import_module
from pathlib import Path

from sispipe.search.exact.unreachable import explain_unreachable
from sispipe.search.problem import Problem
from sispipe.search.request import Outcome, Request

__all__ = ["Outcome", "Problem", "Request", "explain_unreachable", "search"]


def search(request: Request) -> Outcome:
    """Run the module that is named like the study's optimizer. It is imported here, as SciPy and DEAP load slowly."""
    outcome: Outcome = import_module(_module_of(request.problem.study.optimizer.kind)).optimize(request)
    return outcome


def _module_of(kind: str) -> str:
    """An optimizer is the module of its name in any of these folders, or the `optimizer` of the folder of its name."""
    folder = Path(__file__).parent
    (file,) = (
        file for pattern in (f"{kind}.py", f"*/{kind}.py", f"{kind}/optimizer.py") for file in folder.glob(pattern)
    )
    return ".".join([__name__, *file.relative_to(folder).with_suffix("").parts])
