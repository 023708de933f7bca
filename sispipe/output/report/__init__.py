"""report.html, for a run and for a sweep: one self-contained file that prints well."""

from sispipe.output.report.pages import write_run_report, write_sweep_report

__all__ = ["write_run_report", "write_sweep_report"]
