"""The problem as optimizers see it, and one module per optimizer."""

from importlib import import_module

from sispipe.search.problem import Problem
from sispipe.search.request import Outcome, Request
from sispipe.search.unreachable import explain_unreachable

__all__ = ["Outcome", "Problem", "Request", "explain_unreachable", "search"]


def search(request: Request) -> Outcome:
    """Run the module that is named like the study's optimizer. It is imported here, as SciPy and DEAP load slowly."""
    outcome: Outcome = import_module(f"{__name__}.{request.problem.study.optimizer.kind}").optimize(request)
    return outcome
