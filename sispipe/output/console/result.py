"""A result on the console. The details come first, so that the answer is what stays on the screen."""

from collections.abc import Iterable, Sequence
from functools import partial

from rich.console import Console

from sispipe.domain.formatting import joined, listed, plural
from sispipe.domain.results.result import Result
from sispipe.domain.study import Study
from sispipe.domain.target import Target
from sispipe.output.console import STATUS_STYLES, print_figures, print_paragraph, print_table
from sispipe.output.console.layout import fits_unwrapped
from sispipe.output.content.designs import minimal_sets, other_designs, stage_table
from sispipe.output.content.hazards import hazards_table
from sispipe.output.content.inputs import device_tables
from sispipe.output.content.key_figures import run_figures
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.content.overview import probability_only_text, summary_table
from sispipe.output.content.sharing import shared_stages_table, unshared_stages_table
from sispipe.output.tables import TextTable, counted

_MOST_CATALOG_ROWS = 24
_MOST_ROWS = 10  # of designs, of shared stages, and of misses that are explained
_MOST_STAGES = 60  # of a plant whose whole design is shown
_MOST_HAZARDS = 30
_MOST_SETS = 12


def print_result(console: Console, study: Study, result: Result) -> None:
    run = RunOutcome(study, result)
    print_paragraph(console, study.name, "bold")
    if study.catalog.file_name or study.register or study.unread or any(device.has_rate for device in study.devices):
        for table in device_tables(run, _MOST_CATALOG_ROWS):
            print_table(console, table)
    (_print_plant if run.has_several_functions else _print_function)(console, run)
    if run.hazards:
        _print_hazards(console, run)
    console.print()
    print_figures(console, run_figures(run))
    console.print()
    for warning in run.warnings:
        print_paragraph(console, f"Warning: {warning}", "yellow")
    if settings := _settings_behind_misses(run):
        print_paragraph(console, f"To change a limit that is not met, set {joined(settings)}.", "dim")
    for premise in result.rests_on:
        print_paragraph(console, f"Provisional: {premise.with_remedy}", "bold yellow")
    print_paragraph(console, f"{result.status}: {_last_line(run)}", STATUS_STYLES.get(run.tone, "bold red"))


def _print_function(console: Console, run: RunOutcome) -> None:
    for table in other_designs(run.study, run.result, _MOST_ROWS):
        print_table(console, table)
    console.print()
    for line in minimal_sets(run.result, _MOST_SETS):
        print_paragraph(console, line)
    _print_notes(console, run.remarks)
    if run.result.chosen is not None:
        print_table(console, _on_single_lines(console, stage_table(run.functions[0], run.stages), "Common cause"))


def _print_plant(console: Console, run: RunOutcome) -> None:
    console.print()
    _print_notes(console, [*run.remarks, "The report and result.json hold the other assumptions of each function."])
    is_small = len(run.stages) <= _MOST_STAGES
    print_table(console, shared_stages_table(run, None if is_small else _MOST_ROWS, partial(listed, most=3)))
    if is_small:
        print_table(console, unshared_stages_table(run))
    print_table(console, _on_single_lines(console, summary_table(run), "Largest share", "Limited by"))
    misses = [f"{outcome.function.name}: {outcome.message}" for outcome in run.misses_first if not outcome.is_met]
    _print_reasons(console, "Why they miss", misses)


def _print_hazards(console: Console, run: RunOutcome) -> None:
    print_table(console, _on_single_lines(console, hazards_table(run, _MOST_HAZARDS), "Largest cause", "Shared stages"))
    misses = [f"{hazard.name}: {hazard.result.message}" for hazard in run.hazards_worst_first if not hazard.is_kept]
    _print_reasons(console, "Why they are not kept", misses)


def _print_reasons(console: Console, title: str, reasons: Sequence[str]) -> None:
    if reasons:
        console.print()
        print_paragraph(console, counted(title, min(len(reasons), _MOST_ROWS), len(reasons)), "bold")
        for reason in reasons[:_MOST_ROWS]:
            print_paragraph(console, reason)


def _on_single_lines(console: Console, table: TextTable, *dispensable: str) -> TextTable:
    """Leave out these columns, one by one, until each row fits a line. The report has them all."""
    for header in dispensable:
        table = table if fits_unwrapped(table, console.width) else table.without(header)
    return table


def _print_notes(console: Console, notes: Iterable[str]) -> None:
    for note in notes:
        print_paragraph(console, f"Note: {note}", "dim")


def _settings_behind_misses(run: RunOutcome) -> list[str]:
    """Return the config keys of the limits that the messages name in words."""
    messages: list[tuple[str, Target]] = [(run.result.message, run.study.target)]
    messages += [(outcome.result.message, outcome.study.target) for outcome in run.functions if not outcome.is_met]
    named = (limit.setting for message, target in messages for limit in target.limits if limit.source in message)
    return list(dict.fromkeys(filter(None, named)))


def _last_line(run: RunOutcome) -> str:
    text = f"{_caveat(run)}{run.message}"
    if not run.result.provisional:
        return text
    count = run.provisional_functions
    part = f" in {count:,} of {len(run.functions):,} functions" if run.has_several_functions else ""
    if hazards := sum(hazard.result.provisional for hazard in run.hazards):
        part += f" {'and' if part else 'in'} {hazards:,} of {plural(len(run.hazards), 'hazard')}"
    unstated = [premise.input for premise in run.result.rests_on if premise.input != "printed"]
    steps = [f"{joined(unstated)} {'is' if len(unstated) == 1 else 'are'} given"] * bool(unstated)
    steps += ["the printed result is explained"] * (len(unstated) < len(run.result.rests_on))
    return f"PROVISIONAL{part} until {', and '.join(steps)}. {text}"


def _caveat(run: RunOutcome) -> str:
    if run.has_several_functions:
        text = probability_only_text(run)
        return f"{text[0].upper()}{text[1:]}. " if text else ""
    (only,) = run.functions
    return f"{only.sil_claim}. " if run.result.status == "ok" and only.is_by_probability_only else ""
