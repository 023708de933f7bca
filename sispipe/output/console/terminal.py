"""The terminal. Markup is off, so a user's text is printed as it is."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from rich import progress
from rich.console import Console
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


def new_console(*, stderr: bool = False) -> Console:
    console = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not console.is_terminal and not os.environ.get("COLUMNS", "").isdigit():
        console.width = _WIDTH_OF_A_FILE
    return console


def print_line(console: Console, text: str, style: str = "") -> None:
    """Never broken, so that a path or a command can be copied."""
    console.print(Text(printable(text), style), soft_wrap=True)


def print_paragraph(console: Console, text: str, style: str = "") -> None:
    """Broken between words, with the later lines indented."""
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


def print_table(console: Console, table: TextTable, row_styles: Iterable[str] = ()) -> None:
    """A table that is too wide is continued below."""
    if not table.rows:
        return
    styles = dict.fromkeys(table.total_rows, "bold") | dict(enumerate(row_styles))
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
    """It shows from the first step on, and only on a terminal."""
    bar = progress.Progress(
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
    )
    task, is_terminal = bar.add_task(label), console.is_terminal

    def advance(done: int, total: int) -> None:
        if is_terminal:
            if bar.finished:  # the next step of the run has begun, and its clock must run
                bar.reset(task)
            bar.update(task, completed=done, total=total)
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def shown_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
