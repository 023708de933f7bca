"""From the values of one row to a component."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from sispipe.domain.component import Component
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.tables.column import COMBINED

_THREE_RATES = ("failure_rate_low", "failure_rate_medium", "failure_rate_high")
_RANGE = ("reliability_min", "reliability_max")
# Each way to describe failure: the columns that it needs, and those that it may add.
_DESCRIPTIONS: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = (
    (("reliability",), ()),
    (("pfd",), ()),
    (("failure_rate",), ()),
    (_THREE_RATES, ()),
    (("lambda_du",), ("lambda_dd",)),
    (("lambda_d", "dc"), ()),
    (_RANGE, ()),
    (("pfd_avg",), ()),
    (("pfh",), ()),
)
INTERVAL = "pfd_avg_interval_hours"
FAILURE_COLUMNS = tuple(column for needed, extra in _DESCRIPTIONS for column in needed + extra)
_FIELDS = {name: column.field for name, column in COLUMNS.items() if column.field and column.field != COMBINED}
_DETAILS = {name for name, column in COLUMNS.items() if column.field is None}


def row_problems(values: Mapping[str, Any], given: set[str], titles: Mapping[str, str]) -> list[str]:
    """`given` holds the filled columns, the unreadable ones too; `titles` their headers as written."""

    def listed(columns: Any, joint: str) -> str:
        return joint.join(repr(titles.get(column, column)) for column in columns)

    problems = list(_average_problems(values, given, titles))
    given = given - _side_figures(values, given)
    used = [(needed, extra) for needed, extra in _DESCRIPTIONS if given.intersection(needed + extra)]
    if not used:
        offered = [needed[0] for needed, _ in _DESCRIPTIONS if needed[0] in titles]
        problems.append(f"the failure data is missing. Fill in {listed(offered, ' or ')}.")
    elif len(used) > 1:
        filled = [column for column in FAILURE_COLUMNS if column in given]
        problems.append(
            f"the columns {listed(filled, ', ')} give two failure descriptions. Keep one, or ignore a column "
            "with catalog.columns."
        )
    elif missing := [column for column in used[0][0] if column not in given]:
        problems.append(f"the value of {listed(missing, ' and ')} is missing. Fill it in.")
    if "lambda_s" in given and given & {"lambda_su", "lambda_sd"}:
        problems.append("the safe failure rate is given both whole and in parts. Keep one form.")
    for columns in (_THREE_RATES, _RANGE, ("partial_test_coverage", "proof_test_coverage")):
        present = [column for column in columns if column in values]
        if any(values[low] > values[high] for low, high in pairwise(present)):
            found = ", ".join(f"{float(values[column]):g}" for column in present)
            problems.append(f"{listed(present, ', ')} are {found}, but each must be at most the next. Correct them.")
    return problems


def _side_figures(values: Mapping[str, Any], given: set[str]) -> set[str]:
    """The columns that may stand beside this row's description of failure, and are not a second one."""
    if given & {"lambda_du", "lambda_dd", "lambda_d"}:
        # Certificates print the figures that follow from their rates, and the rates win.
        return {"pfd_avg", "pfh", "dc"} if _is_restated_coverage(values, given) else {"pfd_avg", "pfh"}
    # A probability serves low demand, and the PFH beside it high demand.
    return {"pfh"} if given & {"reliability", "pfd", "pfd_avg"} else set()


def _average_problems(values: Mapping[str, Any], given: set[str], titles: Mapping[str, str]) -> Iterator[str]:
    if values.get("pfd_avg") == 1:
        yield f"column {titles['pfd_avg']!r}: no device that is tested has an average of 1. Use a value below it."
    if values.get(INTERVAL) == 0:
        yield f"column {titles[INTERVAL]!r}: a test interval cannot be zero. Correct it, or leave it blank."
    if INTERVAL in given and "pfd_avg" not in given:
        yield (
            f"column {titles[INTERVAL]!r} cannot take effect: the row has no pfd_avg. Leave it blank. The interval "
            "at which a stage is tested is architecture.proof_test_hours."
        )


def _is_restated_coverage(values: Mapping[str, Any], given: set[str]) -> bool:
    """Certificates print the diagnostic coverage, rounded, beside the two rates that it follows from."""
    if "lambda_d" in given or not {"lambda_du", "dc"} <= values.keys():
        return False
    detected = values.get("lambda_dd", 0)
    dangerous = values["lambda_du"] + detected
    return bool(abs(values["dc"] * dangerous - detected) <= dangerous / 100)


def component_of(values: Mapping[str, Any], amounts: Collection[str]) -> Component:
    """The numbers are Decimals, so that 1 - 0.9999 is exactly 1e-4."""
    fields: dict[str, Any] = {_FIELDS[column]: _plain(value) for column, value in values.items() if column in _FIELDS}
    if "reliability" in values:
        fields["pfd"] = float(1 - values["reliability"])
    if "lambda_d" in values:
        detected = values["lambda_d"] * values["dc"]
        fields |= {"lambda_du_per_hour": float(values["lambda_d"] - detected), "lambda_dd_per_hour": float(detected)}
    if _RANGE[0] in values:
        fields["reliability_range"] = tuple(float(values[column]) for column in _RANGE)
    if safe := [values[column] for column in ("lambda_s", "lambda_su", "lambda_sd") if column in values]:
        fields["lambda_s_per_hour"] = float(sum(safe))
    return Component(
        failure_rates_per_hour=tuple(
            float(values[column]) for column in ("failure_rate", *_THREE_RATES) if column in values
        ),
        has_stated_coverage="proof_test_coverage" in values,
        columns={column: float(value) for column, value in values.items() if column in amounts},
        details={column: _plain(value) for column, value in values.items() if column in _DETAILS},
        **fields,
    )


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, Decimal) else value
