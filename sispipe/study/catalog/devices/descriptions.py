"""Which of a row's columns describe how its device fails, and which only repeat that."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

THREE_RATES = ("failure_rate_low", "failure_rate_medium", "failure_rate_high")
RANGE = ("reliability_min", "reliability_max")
SIGNAL_FAULTS = ("lambda_h", "lambda_l")
SAFE_PARTS = ("lambda_su", "lambda_sd")
EXPERIENCE = ("observed_failures", "observed_hours")
IDLE_RATES = ("lambda_no_effect", "lambda_ad", "lambda_au", "lambda_not_part")

# The ways to describe failure that leave no room for another, each with the columns that it needs.
_PLAIN = (("reliability",), ("pfd",), ("failure_rate",), THREE_RATES, RANGE)
_DETECTED = ("lambda_dd", "lambda_dd_internal", *SIGNAL_FAULTS)
_CERTIFICATE = ("lambda_du", "lambda_d", *_DETECTED)
_SUPPLIERS = ("pfd_avg", "pfh")
FAILURE_COLUMNS = (
    *(column for needed in _PLAIN for column in needed),
    *_CERTIFICATE,
    *_SUPPLIERS,
    *("mttfd_hours", "b10d", "mtbf_hours"),
)
_CHECKABLE = {*FAILURE_COLUMNS, *IDLE_RATES, "lambda_total", "operations_per_year", "dc"} - {"mtbf_hours"}


class Description(NamedTuple):
    basis: str | None = None  # the column from which the dangerous rates follow; None: the row has no such rates
    repeats: frozenset[str] = frozenset()  # the columns that are only compared with the others
    idle: frozenset[str] = frozenset()  # those that have no part at all
    problem: str | None = None


def description_of(given: frozenset[str], titles: Mapping[str, str], is_data_sheet: bool) -> Description:
    """`given` holds the filled columns, and `titles` their headers as written.

    A data sheet may say PFD for the average that its rates give. In a study file, `pfd` is always the constant.
    """

    def listed(columns: tuple[str, ...] | list[str], joint: str) -> str:
        return joint.join(repr(titles.get(column, column)) for column in columns)

    def lacking(*columns: str) -> Description:
        return Description(problem=f"the value of {listed(columns, ' and ')} is missing. Fill it in.")

    has_rates = not given.isdisjoint(_CERTIFICATE)
    may_repeat_rates = ("failure_rate", "pfd") if is_data_sheet else ("failure_rate",)
    plain = [needed for needed in _PLAIN if given & {*needed} and not (has_rates and needed[0] in may_repeat_rates)]
    # A probability serves low demand, and the PFH beside it high demand.
    suppliers = given & ({"pfd_avg"} if given & {"reliability", "pfd"} else {*_SUPPLIERS})
    if len(plain) > 1 or (plain and (has_rates or suppliers)):
        filled = [column for column in FAILURE_COLUMNS[:-3] if column in given]
        return Description(
            problem=f"the columns {listed(filled, ', ')} give two failure descriptions. Keep one, or ignore the other."
        )
    if plain and (missing := [column for column in plain[0] if column not in given]):
        return lacking(*missing)
    if not plain and (basis := _basis(given)):
        return _with_rates(basis, given)
    if has_rates:
        return lacking("lambda_du")
    idle = given & {*IDLE_RATES, "lambda_total", "mttfd_hours", "b10d", "operations_per_year", "mtbf_hours"}
    repeats = given & {*SAFE_PARTS} if "lambda_s" in given else frozenset()
    if plain or suppliers:
        return Description(None, repeats, idle)
    if "b10d" in given:
        return lacking("operations_per_year")
    if "mtbf_hours" in given:
        return Description("mtbf_hours", repeats, idle - {"mtbf_hours"})
    if not given.isdisjoint(EXPERIENCE):
        return Description(None, repeats, idle)
    offered = [
        name for name in FAILURE_COLUMNS if name in titles and name not in (*_DETECTED, *THREE_RATES[1:], RANGE[1])
    ]
    return Description(problem=f"the failure data is missing. Fill in {listed(offered or ['lambda_du'], ' or ')}.")


def _basis(given: frozenset[str]) -> str | None:
    bases = ("lambda_du", "lambda_d", "mttfd_hours", *(["b10d"] if "operations_per_year" in given else []))
    return next((column for column in bases if column in given), None)


def splitter_of(basis: str | None, given: Collection[str]) -> str | None:
    """Return the column that tells the detected dangerous failures from the undetected ones."""
    splitters = ("lambda_dd", "lambda_dd_internal", "lambda_d", "dc")
    return next((column for column in splitters if column in given and column != basis), None)


def _with_rates(basis: str, given: frozenset[str]) -> Description:
    used = {basis, *SIGNAL_FAULTS, splitter_of(basis, given)}
    wear = {"b10d", "operations_per_year"}
    idle = given & {"mtbf_hours", *(() if wear <= given else wear)}
    repeats = given & _CHECKABLE - used - idle - (wear if basis == "b10d" else set())
    return Description(basis, repeats | (given & {*SAFE_PARTS} if "lambda_s" in given else set()), idle)
