"""A run's report.html: one self-contained file that prints well."""

from sispipe.output.report.run_page import write_run_report

__all__ = ["write_run_report"]
