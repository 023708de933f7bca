"""Fills the templates."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from sispipe.domain.evaluation import Evaluation
from sispipe.domain.result import Result
from sispipe.domain.study import Study
from sispipe.domain.target import figure_label
from sispipe.output import tables
from sispipe.output.catalog_tables import catalog_tables
from sispipe.output.report import charts, drawings, sections
from sispipe.output.run_folder import REPORT_FILE
from sispipe.output.writing import write_atomically

_MOST_CATALOG_ROWS = 200
_MOST_DESIGN_ROWS = 25
_MOST_SETS = 40

_HEADLINES = {
    "infeasible": "The target is not met",
    "not_found": "No design was found",
    "rejected": "The validator did not confirm a design",
}


def write_run_report(folder: Path, study: Study, result: Result) -> None:
    chosen, validation = result.chosen, result.validation
    shown = chosen or result.closest
    front = result.front[:: len(result.front) // _MOST_DESIGN_ROWS + 1]
    content: dict[str, Any] = {
        "title": study.name,
        "study": study,
        "result": result,
        "shown": shown,
        "headline": _headline(study, result),
        "key_figures": list(tables.key_figures(study, result)),
        "risk_label": figure_label(study.target.risk_figure),
        "drawing": None if shown is None else _drawing(study, shown),
        "materials": None if shown is None else sections.bill_of_materials(study, shown.design, shown.cost),
        "trade_off": charts.trade_off_chart(result, study.target),
        "convergence": charts.convergence_chart(result.history, study.target),
        "design_tables": [
            tables.designs_table("Closest design", [result.closest] if result.closest else []),
            tables.designs_table("Next best designs", result.alternatives[:_MOST_DESIGN_ROWS]),
            tables.designs_table(tables.counted("Front", len(front), len(result.front)), front),
            tables.rejected_table(result, _MOST_DESIGN_ROWS),
        ],
        "minimal_sets": list(tables.minimal_sets(result, _MOST_SETS)),
        "input_tables": [
            *catalog_tables(study, shown, _MOST_CATALOG_ROWS),
            sections.settings_table(study),
        ],
        "remarks": tables.remarks(study, result),
        "shares": None,
        "curve": None,
        "markov": None,
    }
    if result.insight.stages:
        content["shares"] = charts.share_chart(result.insight.stages, study.target.risk_figure)
        content["stage_tables"] = [tables.stage_table(result), sections.importance_table(result.insight.stages)]
    if chosen is not None and validation is not None and validation.states:
        content["curve"] = charts.curve_chart(validation, chosen)
        content["markov"] = drawings.markov_drawing(validation.states)
        content["state_tables"] = [
            sections.states_table("States", validation.states, "Probability at the end"),
            sections.states_table(
                "With one repair crew",
                validation.repairable.states if validation.repairable else (),
                "Steady-state probability",
            ),
        ]
    write_atomically(folder / REPORT_FILE, _templates().get_template("run.html").render(content))


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _headline(study: Study, result: Result) -> str:
    if result.status != "ok" or result.chosen is None:
        return _HEADLINES[result.status]
    checked = "not validated" if result.validation is None else "confirmed by the validator"
    return f"{tables.sil_claim(study, result.chosen).replace('no SIL', 'No SIL')}, {checked}"


def _drawing(study: Study, shown: Evaluation) -> drawings.Drawing | None:
    """A series needs no drawing: its template lets the stages wrap like words."""
    if study.architecture.kind == "network":
        return drawings.network_drawing(study.architecture, shown.design)
    return drawings.wiring_drawing(shown.design) if study.architecture.kind == "wired" else None
