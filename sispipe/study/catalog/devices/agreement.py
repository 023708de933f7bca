"""Whether the figures of a row that repeat each other agree within their printed rounding.

Makers differ in what they count: in whether λD and the DC take in the failures high and low, and whether a total or
the SFF takes in the failures without effect. A figure agrees if it does so by one of these conventions.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import combinations
from typing import Any, NamedTuple

from sispipe.domain.formatting import joined, scientific
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.study.catalog.devices.descriptions import IDLE_RATES, SAFE_PARTS, SIGNAL_FAULTS, splitter_of
from sispipe.study.notation.rounding import Span, exactly

_NOTHING = exactly(0.0)
_ANYTHING_MORE = Span(0.0, 0.0, 1.0)
_B10_FACTOR = exactly(0.1 / HOURS_PER_YEAR)
_MTTFD_CAPS_YEARS = (100, 2500)  # ISO 13849 lets a sheet claim no more, whatever the rates
# The least and the most that makers assume for a printed PFDavg, where the sheet does not say.
_LOWEST_TEST_COVERAGE = 0.6
_LONGEST_LIFE_HOURS = 25 * HOURS_PER_YEAR
_LONGEST_REPAIR_HOURS = 72.0
_FORMULA_SLACK = 0.02  # the simplified equations differ from the exact mean


class Printed(NamedTuple):
    title: str
    text: str
    span: Span


def is_restated_coverage(values: Mapping[str, Any]) -> bool:
    """Beside lambda_du and lambda_dd alone, a coverage may be off by a point, whatever its digits."""
    if "lambda_d" in values or not ("lambda_du" in values and "lambda_dd" in values):
        return False
    dangerous = values["lambda_du"] + values["lambda_dd"]
    return bool(abs(values["dc"] * dangerous - values["lambda_dd"]) <= dangerous / 100)


class Agreement:
    def __init__(
        self, basis: str | None, repeats: frozenset[str], cells: Mapping[str, Printed], titles: Callable[[str], str]
    ) -> None:
        self._basis, self._repeats, self._cells, self._title = basis, repeats, cells, titles
        self._splitter = splitter_of(basis, cells)

    def problems(self, averages: Sequence[tuple[Printed, float | None]], fault_tolerance: int) -> Iterator[str]:
        """`averages` are the row's PFDs, each with its interval in hours."""
        cells = self._cells
        if "lambda_s" in cells and (parts := [name for name in SAFE_PARTS if name in cells]):
            whole = self._sum(parts).plus(_ANYTHING_MORE if len(parts) == 1 else _NOTHING)
            yield from self._compared(cells["lambda_s"], [whole], parts)
        if self._basis in (None, "mtbf_hours"):
            return
        sources = [name for name in (self._basis, self._splitter) if name]
        for name in sorted(self._repeats & {"lambda_d", "mttfd_hours", "b10d", "dc", "lambda_dd_internal"}):
            yield from self._of_dangerous(name, sources)
        everything = [*sources, *(name for name in (*SIGNAL_FAULTS, *self._safe_columns) if name in cells)]
        for name in sorted(self._repeats & {"lambda_total", "failure_rate"}):
            # A plain rate is a description of its own, unless it is clearly the total.
            unlisted = _NOTHING if self.is_complete or name == "failure_rate" else _ANYTHING_MORE
            totals = (total.plus(unlisted) for total in self._totals(self._detected_in_all))
            yield from self._compared(cells[name], list(totals), everything)
        if "sff" in cells and self.is_complete:
            yield from self._compared(cells["sff"], list(self._fractions(self._detected_in_all)), everything, True)
        elif "sff" in cells and "lambda_total" in cells:
            rest = self._span("lambda_total").plus(self._sum(IDLE_RATES)).minus(self._undetected)
            at_most = rest.share_beside(self._undetected)._replace(low=0.0)
            yield from self._compared(cells["sff"], [at_most], [*sources, "lambda_total"], True)
        # Redundancy within a device, and diagnostics that the row leaves out, lower what its maker prints.
        gives_undetected = self._basis == "lambda_du" or (self._basis == "lambda_d" and self._splitter)
        is_exact = gives_undetected and not fault_tolerance
        if "pfh" in cells:
            undetected = self._undetected if is_exact else self._undetected._replace(low=0.0)
            if self._basis in ("mttfd_hours", "b10d"):  # the PFH of ISO 13849 also holds common cause
                undetected = undetected._replace(high=self._dangerous[-1].high)
            yield from self._compared(cells["pfh"], [undetected, *self._dangerous], sources)
        for average, interval_hours in averages:
            possible = self._possible_average(interval_hours)
            yield from self._compared(average, [possible if is_exact else possible._replace(low=0.0)], sources)

    @cached_property
    def holds_signal_faults(self) -> bool:
        """Tell whether the row's own figures show that its lambda_dd includes the failures high and low."""
        if "lambda_dd" not in self._cells or self._cells.keys().isdisjoint(SIGNAL_FAULTS):
            return False
        detected, signal_faults = self._span("lambda_dd"), self._sum(SIGNAL_FAULTS)
        if "lambda_dd_internal" in self._cells:
            return detected.may_equal(self._span("lambda_dd_internal").plus(signal_faults))
        if not (self.is_complete and signal_faults.may_be_at_most(detected)):
            return False
        return self._explains_totals(detected) and not self._explains_totals(detected.plus(signal_faults))

    @cached_property
    def _undetected(self) -> Span:
        if self._basis == "lambda_du":
            return self._span("lambda_du")
        whole = self._rate_from(self._basis)
        if self._splitter == "dc":
            return whole.times(exactly(1.0).minus(self._span("dc")))
        return whole.minus(self._span(self._splitter))

    @cached_property
    def _detected(self) -> Span:
        """Failures high and low that are given beside it are left out."""
        if self._splitter == "lambda_d":
            return self._span("lambda_d").minus(self._undetected)
        if self._splitter != "dc":
            return self._span(self._splitter)
        if self._basis != "lambda_du":
            return self._rate_from(self._basis).times(self._span("dc"))
        return self._undetected.times(self._span("dc")).times(exactly(1.0).minus(self._span("dc")).inverse())

    @property
    def _detected_in_all(self) -> Span:
        return self._detected if self.holds_signal_faults else self._detected.plus(self._sum(SIGNAL_FAULTS))

    @property
    def _dangerous(self) -> list[Span]:
        return [self._undetected.plus(detected) for detected in (self._detected, self._detected_in_all)]

    @property
    def _safe_columns(self) -> Sequence[str]:
        return ["lambda_s"] if "lambda_s" in self._cells else [name for name in SAFE_PARTS if name in self._cells]

    @property
    def is_complete(self) -> bool:
        """Tell whether the row gives every rate that a total and an SFF are made of."""
        return self._basis in ("lambda_du", "lambda_d") and bool(self._splitter and self._safe_columns)

    def _span(self, name: str | None) -> Span:
        return self._cells[name].span if name and name in self._cells else _NOTHING

    def _sum(self, names: Sequence[str]) -> Span:
        return reduce(Span.plus, (self._cells[name].span for name in names if name in self._cells), _NOTHING)

    def _rate_from(self, name: str | None) -> Span:
        if name == "b10d":
            return _B10_FACTOR.times(self._span("operations_per_year")).times(self._span("b10d").inverse())
        return self._span(name).inverse() if name == "mttfd_hours" else self._span(name)

    def _of_dangerous(self, name: str, sources: Sequence[str]) -> Iterator[str]:
        cell = self._cells[name]
        if name == "dc":
            shares = [detected.share_beside(self._undetected) for detected in (self._detected, self._detected_in_all)]
            return self._compared(cell, shares, sources, True)
        if name == "lambda_dd_internal":
            wholes = [cell.span.plus(self._sum(SIGNAL_FAULTS)), cell.span]
            parts = [part for part in (name, *SIGNAL_FAULTS) if part in self._cells]
            return self._compared(self._cells["lambda_dd"], wholes, parts)
        rates = self._dangerous
        if name != "lambda_d":  # some makers count only the undetected failures in it
            rates += [self._undetected]
            derived = self._rate_from(name)
            if name == "mttfd_hours" and cell.span.value / HOURS_PER_YEAR in _MTTFD_CAPS_YEARS:
                derived = derived._replace(low=0.0)
            cell = Printed(cell.title, f"{cell.text}, or {scientific(derived.value, 4)} per hour", derived)
        return self._compared(cell, rates, sources)

    def _safe_rates(self) -> Iterator[Span]:
        idle = [name for name in IDLE_RATES if name in self._cells]
        for count in range(len(idle) + 1):
            yield from (self._sum([*self._safe_columns, *counted]) for counted in combinations(idle, count))

    def _totals(self, detected: Span) -> Iterator[Span]:
        return (safe.plus(detected).plus(self._undetected) for safe in self._safe_rates())

    def _fractions(self, detected: Span) -> Iterator[Span]:
        return (safe.plus(detected).share_beside(self._undetected) for safe in self._safe_rates())

    def _explains_totals(self, detected: Span) -> bool:
        return all(
            any(map(self._span(name).may_equal, computed(detected)))
            for name, computed in (("lambda_total", self._totals), ("sff", self._fractions))
            if name in self._cells
        )

    def _possible_average(self, interval_hours: float | None) -> Span:
        """Return what one unit has with perfect tests, and the range that a maker's other assumptions could give."""
        hours = interval_hours or HOURS_PER_YEAR
        rate, cells = self._undetected, self._cells
        failures = rate.low * hours * (1 - self._span("partial_test_coverage").high)
        least = failures / (2 + failures) * (1 - _FORMULA_SLACK)  # never above the mean of the sawtooth
        life_hours = max(self._span("life_hours").high, _LONGEST_LIFE_HOURS, hours)
        coverage = cells["proof_test_coverage"].span.value if "proof_test_coverage" in cells else _LOWEST_TEST_COVERAGE
        repair_hours = max(self._span("mttr_hours").high, self._span("mrt_hours").high, _LONGEST_REPAIR_HOURS)
        hidden_hours = (coverage * (interval_hours or life_hours) + (1 - coverage) * life_hours) / 2
        most = rate.high * hidden_hours + self._dangerous[-1].high * repair_hours
        return Span(rate.value * hours / 2, least, most * (1 + _FORMULA_SLACK))

    def _compared(
        self, cell: Printed, computed: Sequence[Span], sources: Sequence[str], is_share: bool = False
    ) -> Iterator[str]:
        if any(map(cell.span.may_equal, computed)):
            return
        value = f"{100 * computed[0].value:.5g}%" if is_share else scientific(computed[0].value, 4)
        givers = joined([repr(self._title(name)) for name in sources]) + (" give" if len(sources) > 1 else " gives")
        yield (
            f"{cell.title!r} is {cell.text}, but {givers} {value}. These two failure descriptions differ by more "
            "than rounding: correct one, or ignore it."
        )
