"""A sweep's page."""

from collections import defaultdict
from pathlib import Path

from sispipe.domain.target import COST, PFD
from sispipe.output.report import charts
from sispipe.output.report.rendering import templates as _templates
from sispipe.output.run_folder import REPORT_FILE
from sispipe.output.summary import Summary
from sispipe.output.writing import write_atomically


def write_sweep_report(folder: Path, summary: Summary) -> None:
    points = defaultdict(list)
    for row in (row for row in summary.rows if row.status == "ok"):
        points[summary.setting(row)].append((row.figures[COST], row.figures[PFD]))
    page = (
        _templates()
        .get_template("sweep.html")
        .render(
            title=f"Sweep of {len(summary.rows)} jobs",
            summary=summary,
            jobs=summary.jobs_table(),
            links=[
                f"{summary.relative_folder(row, folder)}/{REPORT_FILE}" if row.wants_report else None
                for row in summary.rows
            ],
            chart=charts.sweep_chart(points),
        )
    )
    write_atomically(folder / REPORT_FILE, page)
