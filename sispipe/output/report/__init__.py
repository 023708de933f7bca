"""report.html, for a run and for a sweep: one self-contained file that prints well."""

from pathlib import Path

from sispipe.output.report.run_page import write_run_report
from sispipe.output.summary import Summary

__all__ = ["write_run_report", "write_sweep_report"]


def write_sweep_report(folder: Path, summary: Summary) -> None:
    from sispipe.output.report import pages  # its chart needs Matplotlib, which is slow to import

    pages.write_sweep_report(folder, summary)
