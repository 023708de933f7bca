"""The dangerous rates of a row, from whichever figures it gives. They are Decimals, so that sums are exact."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.study.catalog.devices.descriptions import SIGNAL_FAULTS

_ZERO = Decimal(0)
_NO_COVERAGE = Decimal("0.01")  # a coverage within a point of the rates' own only repeats them
_FAILED_AT_B10 = Decimal("0.1")

# Each is completed with the names of the devices.
HIGHEST_AVERAGE = "Of the averages of {} for several intervals, the one that implies the highest rate is used."
_FROM = {
    "mttfd_hours": "The dangerous rate of {} is 1 / MTTFd.",
    "b10d": "The dangerous rate of {} is 0.1 x operations per hour / B10d. That holds only if the device is replaced "
    "before it has made B10d operations.",
    "mtbf_hours": "Only an MTBF is given for {}, so the whole rate 1 / MTBF counts as dangerous and undetected.",
}
_UNDETECTED = "No diagnostic coverage is given for {}, so all dangerous failures count as undetected."
_BY_COVERAGE = "The lambda_dd of {} is lambda_du x DC / (1 - DC)."
_SIGNAL_FAULTS_COUNT = "The lambda_h and lambda_l (fail high and fail low) of {} count as detected dangerous failures"
_SIGNAL_FAULTS_ADDED = f"{_SIGNAL_FAULTS_COUNT}, and are added to lambda_dd. The logic solver must detect them."
_SIGNAL_FAULTS_WITHIN = (
    f"{_SIGNAL_FAULTS_COUNT}. The other figures show that lambda_dd already holds them. The logic solver must detect "
    "them."
)


class Rates(NamedTuple):
    undetected: Decimal
    detected: Decimal
    notes: tuple[str, ...] = ()


class Average(NamedTuple):
    place: int  # in the row
    pfd: Decimal
    interval_hours: Any


def chosen_average(averages: Sequence[Average], is_only_printed: bool) -> Average:
    """Return the first average if it is only shown beside the row's rates, or else the worst."""
    if is_only_printed or len(averages) == 1:
        return min(averages, key=lambda average: average.interval_hours or math.inf)
    # To second order, the rate is 2 p / (1 - 2 p / 3) over the interval.
    return max(averages, key=lambda average: average.pfd / (3 - 2 * average.pfd) / average.interval_hours)


def dangerous_rates(basis: str, values: Mapping[str, Any], holds_signal_faults: bool) -> Rates:
    """With `holds_signal_faults`, lambda_dd includes lambda_h and lambda_l. Figures that clash raise ValueError."""
    if basis == "mtbf_hours":
        return Rates(1 / values[basis], _ZERO, (_FROM[basis],))
    detected = values.get("lambda_dd", values.get("lambda_dd_internal"))
    rates = _from_undetected(values, detected) if basis == "lambda_du" else _from_dangerous(basis, values, detected)
    if values.keys().isdisjoint(SIGNAL_FAULTS):
        return rates
    if holds_signal_faults:
        return rates._replace(notes=(*rates.notes, _SIGNAL_FAULTS_WITHIN))
    signal_faults = sum(values.get(column, _ZERO) for column in SIGNAL_FAULTS)
    return Rates(rates.undetected, rates.detected + signal_faults, (*rates.notes, _SIGNAL_FAULTS_ADDED))


def _from_undetected(values: Mapping[str, Any], detected: Decimal | None) -> Rates:
    undetected = values["lambda_du"]
    if detected is not None:
        return Rates(undetected, detected)
    if "lambda_d" in values:
        return Rates(undetected, max(values["lambda_d"] - undetected, _ZERO))
    coverage = values.get("dc", _ZERO)
    if coverage <= _NO_COVERAGE or not undetected:
        return Rates(undetected, _ZERO)
    if coverage == 1:
        raise ValueError("a diagnostic coverage of 100% leaves no lambda_du. Give lambda_dd, or the coverage's digits.")
    return Rates(undetected, undetected * coverage / (1 - coverage), (_BY_COVERAGE,))


def _from_dangerous(basis: str, values: Mapping[str, Any], detected: Decimal | None) -> Rates:
    if basis == "b10d":
        dangerous = _FAILED_AT_B10 * values["operations_per_year"] / (Decimal(HOURS_PER_YEAR) * values["b10d"])
    else:
        dangerous = values[basis] if basis == "lambda_d" else 1 / values[basis]
    notes = (_FROM[basis],) if basis in _FROM else ()
    if detected is None and "dc" not in values:
        return Rates(dangerous, _ZERO, (*notes, _UNDETECTED))
    if detected is not None and detected and detected >= dangerous:
        raise ValueError("lambda_dd leaves nothing of the dangerous rate. Give lambda_du, which its rounding hides.")
    # Where both are given they agree, and the lower is on the safe side.
    stated = [] if detected is None else [detected]
    detected = min([*stated, dangerous * values["dc"]] if "dc" in values else stated)
    return Rates(dangerous - detected, detected, notes)
