"""A sweep's report.html: one self-contained file, in the style of a run's."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sispipe.domain.formatting import listed
from sispipe.output.report.rendering import templates
from sispipe.output.run_folder import REPORT_FILE
from sispipe.output.sweep.charts import LINE_STYLES, panel_chart
from sispipe.output.sweep.job_row import JobRow
from sispipe.output.sweep.panels import Panel, panels_of
from sispipe.output.sweep.summary import Summary
from sispipe.output.writing import write_atomically

_MOST_PANELS = 30
_MOST_DESIGN_CHARACTERS = 120


def write_sweep_report(folder: Path, summary: Summary, repeat_command: str | None = None) -> None:
    panels = panels_of(summary)
    problems = defaultdict(list)
    for row in (row for row in summary.rows if row.status != "ok"):
        problems[row.status, row.message].append(str(row.job))
    page = (
        templates(__package__)
        .get_template("sweep.html")
        .render(
            title=f"Sweep of {len(summary.rows)} {'job' if len(summary.rows) == 1 else 'jobs'}",
            summary=summary,
            studies=listed(row.name for row in summary.rows if row.name),
            swept={key: listed((summary.value(row, key) for row in summary.rows), 16) for key in summary.varied_keys},
            repeat_command=repeat_command,
            best_job=summary.best_job_text() if summary.is_sampled else None,
            panels=[_shown(panel, summary) for panel in panels[:_MOST_PANELS]],
            panels_left_out=len(panels[_MOST_PANELS:]),
            jobs=summary.jobs_table(_MOST_DESIGN_CHARACTERS),
            links=[
                f"{summary.relative_folder(row, folder)}/{REPORT_FILE}" if row.wants_report else None
                for row in summary.rows
            ],
            problems=[(listed(jobs, 20), status, message) for (status, message), jobs in problems.items()],
        )
    )
    write_atomically(folder / REPORT_FILE, page)


def _shown(panel: Panel, summary: Summary) -> dict[str, Any]:
    has_legend = panel.axis_name and panel.series_name
    return {
        "title": panel.title,
        "series_name": panel.series_name,
        "legend": list(zip(panel.series, LINE_STYLES, strict=False)) if has_legend else [],
        "svg": panel_chart(panel, summary),
        "caption": " ".join(_remarks(panel, summary)),
    }


def _remarks(panel: Panel, summary: Summary) -> list[str]:
    remarks = []
    if panel.is_sampled:
        remarks.append(
            "A dot is one job, and the other swept keys vary too."
            + " The upright stroke is their mean." * (not panel.axis_name)
        )
    if panel.has_seeds:
        remarks.append(
            "A line is the mean over the seeds, and its band runs from the best to the worst."
            if panel.axis_name
            else "A dot is one seed, and the upright stroke is their mean."
        )
        if any(optimum and not optimum.is_proven for optimum in map(summary.optimum, panel.groups)):
            remarks.append("No job proved an optimum here, so it stands for the best that any job found.")
    if any(row.status != "ok" and row.architecture for row in panel.rows):
        remarks.append("A red cross is a design that misses its target or was not confirmed.")
    missing = []
    for number in panel.positions:
        labels = [series.label for series in panel.series if _lacks_a_design(series.jobs.get(number, ()))]
        if labels:
            missing.append(number if len(labels) == len(panel.series) else f"{number} ({'; '.join(labels)})")
    return remarks + ([f"No design at {panel.axis_name} = {listed(missing)}."] if missing else [])


def _lacks_a_design(rows: Sequence[JobRow]) -> bool:
    return bool(rows) and not any(row.architecture for row in rows)
