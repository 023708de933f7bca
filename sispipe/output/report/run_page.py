"""The report of a run: what its templates are filled with."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from markupsafe import Markup

from sispipe.domain.formatting import listed
from sispipe.domain.results.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.domain.target import figure_label
from sispipe.output.content import designs, inputs, sharing
from sispipe.output.content.assumptions import sorted_assumptions
from sispipe.output.content.hazards import demands_table
from sispipe.output.content.key_figures import function_figures, run_figures
from sispipe.output.content.materials import materials_tables
from sispipe.output.content.outcomes import FunctionOutcome, RunOutcome
from sispipe.output.content.overview import headline, summary_table
from sispipe.output.content.proof_tests import proof_test_table
from sispipe.output.progress import counting
from sispipe.output.report import sections
from sispipe.output.report.figures import run_charts
from sispipe.output.report.figures.block_diagram import block_diagram
from sispipe.output.report.figures.drawings import markov_drawing
from sispipe.output.report.hazard_sections import hazard_anchors, hazards_part
from sispipe.output.report.rendering import templates
from sispipe.output.run_folder import REPORT_FILE, WORKBOOK_FILE, fault_tree_files
from sispipe.output.tables import TextTable
from sispipe.output.user_text import printable, shortened
from sispipe.output.workbook.sheets import sheets_of
from sispipe.output.workbook.xlsx import xlsx_bytes
from sispipe.output.writing import write_atomically

_MOST_CATALOG_ROWS = 200  # but every device in use is listed
_MOST_DESIGN_ROWS = 25
_MOST_SETS = 40
_PAGE_CHARACTERS = 135  # that fit across A4 in a dense table
_WIDEST_COLUMN_CHARACTERS = 22  # longer cells wrap


def write_run_report(folder: Path, study: Study, result: Result, progress: Progress | None = None) -> None:
    """Write report.html, and results.xlsx beside it."""
    run = RunOutcome(study, result)
    if run.has_several_functions:
        template, own = "plant.html", _of_plant(run, progress)
    else:
        template, own = "function.html", _of_function(run)
    page = templates().get_template(template).render(_of_any_run(run) | own)
    write_atomically(folder / REPORT_FILE, printable(page))
    write_atomically(folder / WORKBOOK_FILE, xlsx_bytes(counting(sheets_of(run), progress)))


def _of_any_run(run: RunOutcome) -> dict[str, Any]:
    study = run.study
    device_tables = inputs.device_tables(run, _MOST_CATALOG_ROWS, with_all_in_use=True)
    return {
        "title": study.name,
        "run": run,
        "document": study.document,
        "footer": _footer(study),
        "headline": headline(run),
        "key_figures": list(run_figures(run, in_full=True)),
        "summary": summary_table(run),
        "anchors": _function_anchors(study),
        "hazards": hazards_part(run) if run.hazards else None,
        "materials": materials_tables(run),
        "proof_tests": proof_test_table(run),
        "input_tables": [
            *_fitted_to_the_page(device_tables),
            inputs.stage_settings_table(study),
            inputs.settings_table(study),
        ],
    }


def _of_function(run: RunOutcome) -> dict[str, Any]:
    study, result, (only,) = run.study, run.result, run.functions
    validation = result.validation if result.chosen else None
    states = validation.states if validation else ()
    repair_states = validation.repairable.states if validation and validation.repairable else ()
    return {
        "function": only.function,
        "risk_label": figure_label(study.target.risk_figure),
        "diagram": block_diagram(run, only),
        "stages": designs.stage_table(only, run.stages, in_full=True),
        "minimal_sets": list(designs.minimal_sets(result, _MOST_SETS)),
        "shares": run_charts.share_bars(result.insight.stages or ()),
        "importances": sections.importance_table(result.insight.stages or ()),
        "curve": run_charts.curve_chart(result),
        "trade_off": run_charts.trade_off_chart(study, result),
        "other_designs": designs.other_designs(study, result, _MOST_DESIGN_ROWS),
        "convergence": run_charts.convergence_chart(study, result),
        "markov": markov_drawing(states) if states else None,
        "state_tables": [
            sections.states_table("States", states, "Probability at the end"),
            sections.states_table("With one repair crew", repair_states, "Steady-state probability"),
        ],
    }


def _function_anchors(study: Study) -> dict[str, str]:
    return {function.name: f"function-{place}" for place, function in enumerate(study.functions, start=1)}


def _of_plant(run: RunOutcome, progress: Progress | None) -> dict[str, Any]:
    anchors, of_hazards, trees = _function_anchors(run.study), hazard_anchors(run), fault_tree_files(run.study)
    shared_assumptions, own_assumptions = sorted_assumptions(run)
    return {
        "shared_assumptions": shared_assumptions,
        "own_assumptions": own_assumptions,
        "summary_anchors": [anchors[outcome.function.name] for outcome in run.misses_first],
        # One at a time, so that a large plant does not hold them all.
        "sections": (
            _section(run, outcome, trees[outcome.function.name], of_hazards)
            for outcome in counting(run.functions, progress)
        ),
        "shared_stages": sharing.shared_stages_table(run),
        "usage": sharing.usage_table(run),
        "usage_style": "matrix" if sharing.fits_a_matrix(run) else "",
        "convergence": run_charts.convergence_chart(run.study, run.result),
    }


def _section(
    run: RunOutcome, outcome: FunctionOutcome, fault_tree_file: str, anchors: Mapping[str, str]
) -> dict[str, Any]:
    figures = list(function_figures(outcome))
    if shared := [name for name in outcome.function.stages if len(run.study.functions_by_stage[name]) > 1]:
        figures.append(("Shared stages", listed(shared, len(shared))))
    if outcome.result.chosen is not None:
        figures.append(("Fault tree", fault_tree_file))
    return {
        "outcome": outcome,
        "is_built": run.is_built(outcome),
        "figures": figures,
        "hazards": demands_table(outcome),
        "hazard_anchors": [anchors[hazard.name] for hazard in outcome.hazards],
        "diagram": block_diagram(run, outcome),
        "stages": designs.stage_table(outcome, run.stages_of(outcome), in_full=True),
        "rejected": designs.rejected_table(outcome.study, outcome.result, _MOST_DESIGN_ROWS),
        "warnings": [text for text in outcome.warnings if text not in run.warnings],
    }


def _fitted_to_the_page(tables: Iterable[TextTable]) -> Iterator[TextTable]:
    """A catalog may have more columns than fit side by side."""
    for table in (table for table in tables if table.rows):
        widths = [
            min(max(map(len, (*column, *header.split()))), _WIDEST_COLUMN_CHARACTERS) + 2
            for header, column in zip(table.headers, table.columns, strict=True)
        ]
        yield from table.split(widths, _PAGE_CHARACTERS)


def _footer(study: Study) -> Markup:
    """Write what identifies each printed page as the inside of a CSS string, with every character escaped."""
    document = study.document
    parts = [shortened(study.name, 60), document.id, document.revision and f"revision {document.revision}"]
    text = shortened(printable(" · ".join(filter(None, parts))), 120)
    return Markup("".join(f"\\{ord(character):06x}" for character in text))
