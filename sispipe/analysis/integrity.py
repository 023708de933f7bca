"""The highest SIL that a stage's hardware fault tolerance and systematic capability allow."""

import numpy as np

from sispipe.domain.component import Component
from sispipe.domain.sil import MAX_SIL, just_below
from sispipe.domain.target import Target

_HIGHEST_TOLERANCE = 2  # more earns nothing
_SFF_EDGES = (0.60, 0.90, 0.99)
_ROUTE_1H = {  # by device type, SFF band and fault tolerance; 0: not allowed
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_ROUTE_2H = {"low": (2, 3, 4), "high": (1, 3, 4)}
_ROUTE_2H_TYPE_B_COVERAGE = 0.60


def route_sil_by_tolerance(component: Component, target: Target) -> list[int]:
    """The highest SIL at fault tolerance 0, 1 and 2. An assembly is judged by its weakest device."""
    return np.min([_device_sil_by_tolerance(device, target) for device in component.devices], axis=0).tolist()


def tolerance_column(fault_tolerance: np.ndarray) -> np.ndarray:
    return np.clip(fault_tolerance, 0, _HIGHEST_TOLERANCE).astype(np.intp)


def systematic_capability(component: Component) -> int | None:
    return min(filter(None, (device.systematic_capability for device in component.devices)), default=None)


def _device_sil_by_tolerance(device: Component, target: Target) -> tuple[int, ...]:
    if target.route == "none":
        return (MAX_SIL,) * (_HIGHEST_TOLERANCE + 1)
    assert device.device_type is not None
    undetected, detected = device.lambda_du_per_hour or 0.0, device.lambda_dd_per_hour
    if target.route == "1h":
        safe_fraction = _share((device.lambda_s_per_hour or 0.0) + detected, undetected)
        return _ROUTE_1H[device.device_type][sum(safe_fraction >= just_below(edge) for edge in _SFF_EDGES)]
    if device.device_type == "B" and _share(detected, undetected) < just_below(_ROUTE_2H_TYPE_B_COVERAGE):
        return (0,) * (_HIGHEST_TOLERANCE + 1)
    return _ROUTE_2H[target.demand]


def _share(part: float, rest: float) -> float:
    return part / (part + rest) if part else 0.0
