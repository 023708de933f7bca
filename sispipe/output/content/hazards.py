"""The hazards in words and tables: how each fares, its LOPA, and what they ask of a function."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from sispipe.domain.formatting import given_percent, joined, plural, scientific, sil_text
from sispipe.domain.results.hazard import CauseResult
from sispipe.domain.sil import MAX_SIL
from sispipe.output.content.outcomes import FunctionOutcome, HazardOutcome, RunOutcome
from sispipe.output.content.wording import rounded_down, rounded_up
from sispipe.output.tables import TextTable, counted, marks_of, percent, table_of

_OUT_OF_REACH = "no RRF would do"


def hazards_claim(run: RunOutcome) -> str:
    total, missed = len(run.hazards), [hazard for hazard in run.hazards if not hazard.is_kept]
    if not missed:
        provisional = sum(hazard.result.provisional for hazard in run.hazards)
        if total == 1:
            return "The hazard is kept" + " provisionally" * provisional
        return f"All {total:,} hazards are kept" + f", {provisional:,} of them provisionally" * bool(provisional)
    subject = "The hazard" if total == 1 else f"{len(missed):,} of {total:,} hazards"
    state = "kept" if all(hazard.result.status == "infeasible" for hazard in missed) else "shown to be kept"
    return f"{subject} {'is' if len(missed) == 1 else 'are'} not {state}"


def hazard_counts(run: RunOutcome) -> str:
    verdicts = [hazard.verdict for hazard in run.hazards]
    if len(set(verdicts)) == 1:
        return f"{len(verdicts):,}, {'all ' * (len(verdicts) > 1)}{verdicts[0]}"
    counts = [f"{verdicts.count(verdict):,} {verdict}" for verdict in dict.fromkeys(verdicts)]
    return f"{len(verdicts):,}, of which {joined(counts)}"


def hazards_table(run: RunOutcome, most_rows: int | None = None) -> TextTable:
    def largest_cause(hazard: HazardOutcome) -> str:
        cause = max(hazard.result.causes, key=lambda cause: cause.share)
        return cause.name + f" ({cause.share:.0%})" * (hazard.hazard.combine == "sum")

    columns: dict[str, Callable[[HazardOutcome], object]] = {
        "Hazard": lambda hazard: hazard.name,
        "Result": lambda hazard: hazard.verdict,
        "Without functions": lambda hazard: scientific(hazard.result.without_functions_per_year),
        "With functions": lambda hazard: scientific(hazard.result.frequency_per_year),
        "Tolerable": lambda hazard: scientific(hazard.result.tolerable_per_year),
        "Margin": lambda hazard: rounded_down(hazard.result.margin, 3),
        "Largest cause": largest_cause,
        "Shared stages": lambda hazard: _shared_stages_text(hazard) or None,
    }
    shown = run.hazards_worst_first[:most_rows]
    note = "Frequencies are per year. The margin is the tolerable one, divided by that with the functions."
    table = table_of(counted("Hazards", len(shown), len(run.hazards)), shown, columns)
    return replace(table, marks=marks_of(hazard.tone for hazard in shown), notes=[note])


def lopa_table(hazard: HazardOutcome) -> TextTable:
    def factors(by_name: Mapping[str, float]) -> str | None:
        return "\n".join(f"{name}: {value:g}" for name, value in by_name.items()) or None

    is_sum = hazard.hazard.combine == "sum"
    columns: dict[str, Callable[[CauseResult], object]] = {
        "Cause": lambda cause: cause.name,
        "Per year": lambda cause: scientific(cause.per_year),
        "Modifiers": lambda cause: factors(cause.modifiers),
        "Other layers (PFD)": lambda cause: factors(cause.layers),
        "Without functions": lambda cause: scientific(cause.without_functions_per_year),
        "Functions": lambda cause: ", ".join(cause.functions) or "none",
        "Credited PFD": lambda cause: scientific(cause.functions_pfd) if cause.functions else None,
        "With functions": lambda cause: scientific(cause.frequency_per_year),
        "Share": lambda cause: percent(cause.share) if is_sum else None,
    }
    table, result = table_of("Layers of protection", hazard.result.causes, columns), hazard.result
    total = {
        "Cause": "Sum" if is_sum else "Worst cause",
        "Without functions": scientific(result.without_functions_per_year),
        "With functions": scientific(result.frequency_per_year),
    }
    rows = [*table.rows, [total.get(header, "") for header in table.headers]]
    return replace(table, rows=rows, marks={len(table.rows): "total"})


def hazard_figures(hazard: HazardOutcome) -> Iterator[tuple[str, str]]:
    result = hazard.result
    margin = "" if result.margin is None else f"; margin: a factor of {rounded_down(result.margin, 4)}"
    yield "Tolerable", f"{scientific(result.tolerable_per_year)} a year{margin}"
    if any(len(cause.functions) > 1 for cause in result.causes):
        yield "β between functions", given_percent(hazard.hazard.beta)
        yield "Shared stages", _shared_stages_text(hazard) or "none"
    yield "Validator", f"{result.validation.verdict}. {result.validation.reason}" if result.validation else "none"


def _shared_stages_text(hazard: HazardOutcome) -> str:
    return ", ".join(f"{stage} ({share:.0%})" for stage, share in hazard.result.shared_stage_shares.items())


def required_text(outcome: FunctionOutcome) -> str | None:
    """Say what the function's hazards ask of it, if it has any hazard and a design."""
    result = outcome.result
    if not outcome.hazards or result.chosen is None:
        return None
    if result.required_rrf is None:
        return _OUT_OF_REACH
    sil = f"beyond SIL {MAX_SIL}" if result.required_sil is None else sil_text(result.required_sil)
    return f"RRF {rounded_up(result.required_rrf, 3)}, {sil}"


def asked_text(hazard: HazardOutcome, function: str) -> str:
    """Say what one hazard asks of one of its functions."""
    by_function = hazard.result.required_rrf_by_function
    if function not in by_function:
        return "no design"
    return _OUT_OF_REACH if by_function[function] is None else f"RRF {rounded_up(by_function[function], 3)}"


def demands_table(outcome: FunctionOutcome) -> TextTable:
    """Return a row for each hazard that credits the function, with the causes that do."""
    name = outcome.function.name

    def causes(hazard: HazardOutcome) -> Iterator[str]:
        for cause in (cause for cause in hazard.result.causes if name in cause.functions):
            others = [other for other in cause.functions if other != name]
            company = f", with {joined(others)}" if others else ""
            yield f"{cause.name}: {scientific(cause.without_functions_per_year)}{company}"

    columns: dict[str, Callable[[HazardOutcome], object]] = {
        f"Credited by {plural(len(outcome.hazards), 'hazard')}": lambda hazard: hazard.name,
        "Result": lambda hazard: hazard.verdict,
        "Causes, per year without functions": lambda hazard: "\n".join(causes(hazard)),
        "Tolerable": lambda hazard: scientific(hazard.result.tolerable_per_year),
        "Required": lambda hazard: asked_text(hazard, name),
    }
    return table_of("Its hazards", outcome.hazards, columns)
