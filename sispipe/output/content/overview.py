"""The answer at a glance: the headline, and a line for each function."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sispipe.domain.formatting import amount, plural, scientific
from sispipe.domain.target import PFD, PFH, Target
from sispipe.output.content.hazards import hazards_claim, required_text
from sispipe.output.content.outcomes import BY_PROBABILITY_ONLY, FunctionOutcome, RunOutcome
from sispipe.output.content.wording import rounded_down
from sispipe.output.tables import TextTable, marks_of, table_of

_HEADLINES = {
    "infeasible": "The target is not met",
    "not_found": "No design was found",
    "rejected": "The validator did not confirm a design",
}


def headline(run: RunOutcome) -> str:
    claim = _claim(run)
    if run.hazards:  # what is amiss comes first
        is_amiss_elsewhere = run.result.status != "ok" and all(hazard.is_kept for hazard in run.hazards)
        claim = f"{claim}. {hazards_claim(run)}" if is_amiss_elsewhere else f"{hazards_claim(run)}. {claim}"
    if not run.has_several_functions:
        return f"Provisional: {claim}" if run.result.provisional else claim
    claim = claim[0].lower() + claim[1:] if run.result.provisional else claim
    if count := run.provisional_functions:
        return f"{count:,} of {len(run.functions):,} functions {'is' if count == 1 else 'are'} provisional; {claim}"
    return claim


def _claim(run: RunOutcome) -> str:
    checked = "not validated" if run.study.validator.kind == "none" else "confirmed by the validator"
    if not run.has_several_functions:
        (only,) = run.functions
        if not only.is_met:
            return _HEADLINES[only.result.status]
        return f"{only.sil_claim.replace('no SIL', 'No SIL')}, {checked}"
    total, missed = len(run.functions), sum(not outcome.is_met for outcome in run.functions)
    if missed:
        if any(outcome.result.status not in ("ok", "infeasible") for outcome in run.functions):
            verb = "is not shown to meet its target" if missed == 1 else "are not shown to meet their targets"
        else:
            verb = "does not meet its target" if missed == 1 else "do not meet their targets"
        return "; ".join(filter(None, [f"{missed:,} of {total:,} functions {verb}", probability_only_text(run)]))
    claim = f"All {total:,} functions meet their targets"
    if without_target := sum(not outcome.has_target for outcome in run.functions):
        claim = f"No function misses a target ({without_target:,} of {total:,} without one)"
    if misses_a_hazard := not all(hazard.is_kept for hazard in run.hazards):
        claim = "No function misses a target of its own"
    is_over_budget = run.result.plant is not None and run.result.plant.shortfalls(run.study.target)
    if is_over_budget or (run.result.status != "ok" and not misses_a_hazard):
        claim = "The plant exceeds its budgets, although no function misses its target"
    claim += "" if misses_a_hazard else f", {checked}"
    return "; ".join(filter(None, [claim, probability_only_text(run)]))


def probability_only_text(run: RunOutcome) -> str | None:
    count = sum(outcome.is_by_probability_only for outcome in run.functions)
    subject = "every SIL" if count == len(run.functions) else f"the SIL of {plural(count, 'function')}"
    return f"{subject} is {BY_PROBABILITY_ONLY}" if count else None


def summary_table(run: RunOutcome) -> TextTable:
    def largest_share(outcome: FunctionOutcome) -> str | None:
        return outcome.largest_share and "{} ({:.0%})".format(*outcome.largest_share)

    columns: dict[str, Callable[[FunctionOutcome], object]] = {
        "Function": lambda outcome: outcome.function.name,
        "Result": lambda outcome: outcome.verdict,
        "Target": lambda outcome: _brief_target(outcome.study.target),
        "Required by hazards": required_text,
        "SIL": _sil_cell,
        "PFDavg": lambda outcome: _risk_cell(outcome, PFD),
        "PFH (/h)": lambda outcome: _risk_cell(outcome, PFH),
        "Margin": lambda outcome: rounded_down(outcome.margin, 3),
        "Limited by": lambda outcome: ", ".join(outcome.limited_by) or None,
        "Largest share": largest_share,
    }
    marks = marks_of(outcome.tone for outcome in run.misses_first)
    return replace(table_of("Functions", run.misses_first, columns), marks=marks, notes=list(_legend(run)))


def _brief_target(target: Target) -> str:
    """Name the SIL and the limits on the risk. The function's own section has the rest."""
    parts = [
        target.sil and f"SIL {target.sil}",
        target.rrf_min and f"RRF {amount(target.rrf_min)}",
        target.pfd_max and f"PFDavg {scientific(target.pfd_max)}",
        target.pfh_max and f"PFH {scientific(target.pfh_max)}",
    ]
    return ", ".join(part for part in parts if part) or "-"


def _sil_cell(outcome: FunctionOutcome) -> str | None:
    if outcome.shown is None:
        return None
    text = f"{outcome.shown.sil}{'*' * outcome.is_by_probability_only}"
    return text if outcome.is_sil_achieved else f"({text})"


def _risk_cell(outcome: FunctionOutcome, figure: str) -> str | None:
    """A figure is shown only if it decides the SIL or has a limit."""
    target = outcome.study.target
    counts = figure == target.risk_figure or any(limit.figure == figure for limit in target.limits)
    return scientific(outcome.shown.figure(figure)) if outcome.shown and counts else None


def _legend(run: RunOutcome) -> Iterator[str]:
    if run.result.provisional:
        yield "A provisional result rests on an input that nobody gave, or disagrees with a printed one."
    if any(map(required_text, run.functions)):
        yield "What hazards require of a function holds with the other functions as designed."
    if any(outcome.margin for outcome in run.functions):
        yield "The margin is the limit on the PFDavg or PFH, divided by that figure."
    if any("SC" in outcome.limited_by for outcome in run.functions):
        yield "SC is the systematic capability."
    if any(outcome.is_by_probability_only for outcome in run.functions):
        yield f"A SIL with * is {BY_PROBABILITY_ONLY}."
    if any(outcome.shown and not outcome.is_sil_achieved for outcome in run.functions):
        yield "A SIL in brackets is not achieved: its row is that of the closest design, or of an unconfirmed one."
