"""From the values of one row to a component."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from sispipe.domain.system.component import Component
from sispipe.study.catalog.devices.descriptions import EXPERIENCE, RANGE, SAFE_PARTS, THREE_RATES
from sispipe.study.catalog.devices.rates import Rates
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.tables.column import COMBINED

INTERVAL = "pfd_avg_interval_hours"

_FIELDS = {name: column.field for name, column in COLUMNS.items() if column.field and column.field != COMBINED}
_DETAILS = {
    name for name, column in COLUMNS.items() if column.field is None or (column.field == COMBINED and column.label)
}
_ASCENDING = (THREE_RATES, RANGE, ("partial_test_coverage", "proof_test_coverage"))


def value_problems(values: Mapping[str, Any], given: Collection[str], titles: Mapping[str, str]) -> Iterator[str]:
    """`given` holds the filled columns, the unreadable ones too; `titles` their headers as written."""
    if values.get("pfd_avg") == 1:
        yield f"column {titles['pfd_avg']!r}: no device that is tested has an average of 1. Use a value below it."
    if INTERVAL in given and values.get(INTERVAL) == 0:
        yield f"column {titles[INTERVAL]!r}: a test interval cannot be zero. Correct it, or leave it blank."
    if INTERVAL in given and "pfd_avg" not in given:
        yield (
            f"column {titles[INTERVAL]!r} cannot take effect: the row has no pfd_avg. Leave it blank. The interval "
            "at which a stage is tested is architecture.proof_test_hours."
        )
    for columns in _ASCENDING:
        if columns[0] not in values:
            continue
        present = [column for column in columns if column in values]
        if any(values[low] > values[high] for low, high in pairwise(present)):
            found = ", ".join(f"{float(values[column]):g}" for column in present)
            listed = ", ".join(repr(titles[column]) for column in present)
            yield f"{listed} are {found}, but each must be at most the next. Correct them."


def experience_problems(device: Component) -> Iterator[str]:
    failures, hours = device.observed_failures, device.observed_hours
    if failures is None and hours is None:
        return
    if failures is None or hours is None:
        given, missing = EXPERIENCE if hours is None else reversed(EXPERIENCE)
        yield f"it gives {given} without {missing}. Fill that in: a rate needs both."
    elif not failures.is_integer():
        yield f"its observed_failures is {failures:g}. Give the number of failures that were seen, not a rate."
    elif not hours:
        yield "its observed_hours is zero. Give the hours of service of all its units together."
    if device.pfd is not None or device.reliability_range is not None:
        yield "observed failures give a rate, and cannot change a pfd or a reliability. Give pfd_avg or rates instead."
    if device.has_three_rates:
        yield "observed failures update one rate, and it has three. Keep the highest, as failure_rate."


def component_of(
    values: Mapping[str, Any],
    basis: str | None,
    rates: Rates | None,
    amounts: Mapping[str, Decimal],
    caveats: tuple[str, ...] = (),
) -> Component:
    """`rates` follow from the column `basis`. The numbers are Decimals, so that 1 - 0.9999 is exactly 1e-4."""
    fields: dict[str, Any] = {}
    details = {}
    for column, value in values.items():
        if column in _FIELDS:
            fields[_FIELDS[column]] = float(value) if isinstance(value, Decimal) else value
        elif column in _DETAILS:
            details[column] = float(value) if isinstance(value, Decimal) else value
    if rates is not None:
        fields["lambda_du_per_hour"], fields["lambda_dd_per_hour"] = float(rates.undetected), float(rates.detected)
    elif "reliability" in values:
        fields["pfd"] = float(1 - values["reliability"])
    elif RANGE[0] in values:
        fields["reliability_range"] = tuple(float(values[column]) for column in RANGE)
    elif "failure_rate" in values:
        fields["failure_rates_per_hour"] = (float(values["failure_rate"]),)
    elif THREE_RATES[0] in values:
        fields["failure_rates_per_hour"] = tuple(float(values[column]) for column in THREE_RATES)
    if basis == "mtbf_hours":
        fields["rate_source"] = "mtbf"
    if basis in (None, "mtbf_hours"):
        fields["diagnostic_coverage"] = details.get("dc")
    if "lambda_s" in values:
        fields["lambda_s_per_hour"] = float(values["lambda_s"])
    elif safe := [values[column] for column in SAFE_PARTS if column in values]:
        fields["lambda_s_per_hour"] = float(sum(safe))
    if "sil" in fields and "systematic_capability" not in fields:
        fields["systematic_capability"] = fields.pop("sil")
    return Component(
        has_stated_coverage="proof_test_coverage" in values,
        columns={column: float(value) for column, value in amounts.items()},
        details=details,
        caveats=caveats,
        **fields,
    )
