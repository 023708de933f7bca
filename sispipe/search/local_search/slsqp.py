"""Sequential quadratic programming (SciPy's SLSQP), with gradients by central differences.

It relies on figures that are smooth in the variables, and finds a local optimum, which may lie just beyond a limit. The
method is Kraft's (1988).
"""

import warnings
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from threadpoolctl import ThreadpoolController

from sispipe.analysis.batch import Floats
from sispipe.search.problem import Problem
from sispipe.search.space.points import RISK_COLUMN

_STEP = 1e-6
_MAX_ITERATIONS = 200
_TINY = 1e-300


def minimise(
    problem: Problem,
    points_at: Callable[[Floats], Floats],
    start: Floats,
    bounds: Floats,
    margin: float,
    linear: tuple[Floats, Floats] | None = None,
) -> Floats:
    """`points_at` maps rows of variables to points; `bounds` is by variable; `linear` is (A, b) for A x >= b.

    The figures span many decades, so their logarithms are what SLSQP sees. It stays `margin` inside each limit.
    """
    from scipy.optimize import minimize  # slow to import, and only continuous problems need it

    limited = np.flatnonzero(np.isfinite(problem.ceilings))

    def logs_at(rows: Floats) -> Floats:
        """Return, by row, the objective, then the slack in each limit."""
        points = points_at(rows)
        slack = np.log(problem.ceilings[limited] + _TINY) - np.log(points[:, limited] + _TINY)
        above_floor = [np.log((points[:, RISK_COLUMN] + _TINY) / problem.risk_floor)] if problem.risk_floor else []
        return np.column_stack([np.log(problem.objective(points) + _TINY), slack, *above_floor])

    @lru_cache(2)  # SLSQP asks for the objective, the limits and their gradients one by one
    def with_gradients(key: bytes) -> tuple[Floats, Floats]:
        here = np.frombuffer(key)
        steps = _STEP * np.eye(len(here))
        ahead, behind = np.minimum(here + steps, bounds[:, 1]), np.maximum(here - steps, bounds[:, 0])
        logs = logs_at(np.vstack([here, ahead, behind]))
        widths = np.maximum(np.diag(ahead - behind), _TINY)
        return logs[0], np.ascontiguousarray(((logs[1 : len(here) + 1] - logs[len(here) + 1 :]) / widths[:, None]).T)

    def at(variables: Floats) -> tuple[Floats, Floats]:
        return with_gradients(np.clip(variables, *bounds.T).tobytes())

    constraints = []
    if len(limited):
        constraints.append({"type": "ineq", "fun": lambda x: at(x)[0][1:] - margin, "jac": lambda x: at(x)[1][1:]})
    if linear is not None:
        constraints.append({"type": "ineq", "fun": lambda x: linear[0] @ x - linear[1], "jac": lambda x: linear[0]})
    # The last digits depend on the number of BLAS threads, and a sweep's workers have fewer than a single run.
    with warnings.catch_warnings(action="ignore"), _thread_pools().limit(limits=1):
        found = minimize(
            lambda x: at(x)[0][0],
            start,
            jac=lambda x: at(x)[1][0],
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options={"maxiter": _MAX_ITERATIONS, "ftol": 1e-10},
        )
    return np.clip(found.x, *bounds.T) if np.isfinite(found.x).all() else start


@cache
def _thread_pools() -> ThreadpoolController:
    """It sees only the libraries already loaded, so SciPy must be imported first."""
    return ThreadpoolController()
