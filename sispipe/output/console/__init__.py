"""Printing to the terminal. Markup is off, so a user's text is printed as it is."""

import os
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import groupby
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from sispipe.domain.results.result import Progress
from sispipe.output.console.layout import aligned_lines, tables_that_fit, wrapped
from sispipe.output.tables import TextTable
from sispipe.output.user_text import printable

STATUS_STYLES = {
    "ok": "bold green",
    "provisional": "bold yellow",
    "infeasible": "bold yellow",
    "not_found": "bold yellow",
}

_WIDTH_OF_A_FILE = 10_000  # in a pipe or a log, nothing should wrap
_INDENT = "  "
_SECONDS_WITHOUT_A_BAR = 0.5
_BAR_WIDTH = 40


def new_console(*, stderr: bool = False) -> Console:
    console = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not console.is_terminal and not os.environ.get("COLUMNS", "").isdigit():
        console.width = _WIDTH_OF_A_FILE
    return console


def print_line(console: Console, text: str, style: str = "") -> None:
    """The line is never broken, so that a path or a command can be copied."""
    console.print(Text(printable(text), style), soft_wrap=True)


def print_paragraph(console: Console, text: str, style: str = "") -> None:
    print_line(console, f"\n{_INDENT}".join(wrapped(text, console.width - len(_INDENT))), style)


def print_figures(console: Console, figures: Iterable[tuple[str, str]]) -> None:
    rows = list(figures)
    indent = max(len(label) for label, _ in rows) + len(_INDENT)
    for label, value in rows:
        if indent > console.width / 2:
            print_paragraph(console, f"{label}: {value}")
        else:
            lines = f"\n{' ' * indent}".join(wrapped(value, console.width - indent))
            console.print(Text.assemble((label.ljust(indent), "bold"), lines), soft_wrap=True)


def print_table(console: Console, table: TextTable) -> None:
    """A table that is too wide is continued below."""
    if not table.rows:
        return
    styles = {place: "bold" if mark == "total" else "yellow" for place, mark in table.marks.items()}
    for part, widths in tables_that_fit(table, console.width):
        console.print()
        print_paragraph(console, part.title, "bold")
        print_line(console, aligned_lines(part.headers, widths, part.is_numeric, is_header=True), "bold")
        print_line(console, ("-" if console.options.ascii_only else "─") * (sum(widths) + 2 * len(widths) - 2))
        for style, places in groupby(range(len(part.rows)), styles.get):  # Rich is slow to print rows one by one
            lines = (aligned_lines(part.rows[place], widths, part.is_numeric) for place in places)
            print_line(console, "\n".join(lines), style or "")
    if table.notes:
        print_paragraph(console, " ".join(table.notes), "dim")


@contextmanager
def progress_bar(console: Console, label: str) -> Iterator[Progress]:
    """Show a bar on a terminal once the step has lasted a moment. It has a count while a counted loop is running."""
    started, done, total = time.monotonic(), 0, 0

    def advance(steps_done: int, steps: int) -> None:
        nonlocal done, total
        done, total = steps_done, steps

    def line() -> Table:
        elapsed, row = timedelta(seconds=int(time.monotonic() - started)), Table.grid(padding=(0, 1))
        bar = ProgressBar(total, done, _BAR_WIDTH, pulse=done >= total)
        row.add_row(label, bar, f"{done:,}/{total:,} {elapsed}" if done < total else str(elapsed))
        return row

    live = Live(console=console, transient=True, get_renderable=line)
    delay = threading.Timer(_SECONDS_WITHOUT_A_BAR, live.start, [True])
    try:
        if console.is_terminal:
            delay.start()
        yield advance
    finally:
        delay.cancel()
        if delay.is_alive():  # it may be starting the bar just now
            delay.join()
        live.stop()


def shown_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
