"""The scale on which a continuous reliability is searched: 0.9, 0.99 and 0.999 lie about evenly apart on it."""

from typing import Any

import numpy as np

from sispipe.analysis.batch import Floats


def to_log_odds(reliability: Any) -> Floats:
    inside = np.clip(reliability, 1e-12, 1 - 1e-12)
    return np.log(inside) - np.log1p(-inside)


def from_log_odds(log_odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-log_odds))
