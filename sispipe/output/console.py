"""The terminal. Markup is off, so a user's text is printed as it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sispipe.domain.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.output.catalog_tables import catalog_tables
from sispipe.output.tables import (
    TextTable,
    counted,
    designs_table,
    key_figures,
    minimal_sets,
    rejected_table,
    remarks,
    sil_claim,
    stage_table,
)

STATUS_STYLES = {"ok": "bold green", "infeasible": "bold yellow", "not_found": "bold yellow"}

_WIDTH_OF_A_FILE = 400  # in a pipe or a log, nothing should wrap
_MOST_CATALOG_ROWS = 24
_MOST_DESIGN_ROWS = 10
_MOST_SETS = 12


def new_console(*, stderr: bool = False) -> Console:
    console = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not console.is_terminal:
        console.width = _WIDTH_OF_A_FILE
    return console


def print_line(console: Console, text: str, style: str = "") -> None:
    """Never wrapped, so that a path or a command can be copied."""
    console.print(Text(text, style), soft_wrap=True)


def print_table(console: Console, table: TextTable) -> None:
    if not table.rows:
        return
    print_line(console, f"\n{table.title}", "bold")
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in table.headers:
        drawn.add_column(Text(header), overflow="fold")
    for row in table.rows:
        drawn.add_row(*map(Text, row))
    _print_trimmed(console, drawn)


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
    task = bar.add_task(label)

    def advance(done: int, total: int) -> None:
        if console.is_terminal:
            bar.update(task, completed=done, total=total)
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def print_result(console: Console, study: Study, result: Result, folder: Path) -> None:
    """The details come first, so that the answer is what stays on the screen."""
    print_line(console, study.name, "bold")
    if study.catalog.file_name is not None or any(device.has_rate for device in study.devices):
        for table in catalog_tables(study, result.chosen, _MOST_CATALOG_ROWS):
            print_table(console, table)
    for title, designs in (("Next best designs", result.alternatives), ("Front", result.front)):
        shown = (
            designs[:: len(designs) // (_MOST_DESIGN_ROWS + 1) + 1] if title == "Front" else designs[:_MOST_DESIGN_ROWS]
        )
        print_table(console, designs_table(counted(title, len(shown), len(designs)), shown))
    if result.closest is not None:
        print_table(console, designs_table("Closest design; it misses the target", [result.closest]))
    print_table(console, rejected_table(result, _MOST_DESIGN_ROWS))
    console.print()
    for line in minimal_sets(result, _MOST_SETS):
        print_line(console, line)
    for remark in remarks(study, result):
        print_line(console, f"Note: {remark}", "dim")
    if result.chosen is not None:
        print_table(console, stage_table(result))
    console.print()
    figures = Table.grid(padding=(0, 2))
    figures.add_column(style="bold", no_wrap=True)
    figures.add_column(overflow="fold")
    for label, value in key_figures(study, result):
        figures.add_row(Text(label), Text(value))
    _print_trimmed(console, figures)
    console.print()
    for warning in result.warnings:
        print_line(console, f"Warning: {warning}", "yellow")
    claim = ""
    if result.status == "ok" and result.chosen is not None and study.is_by_probability_only and result.chosen.sil:
        claim = f"{sil_claim(study, result.chosen)}. "
    print_line(console, f"{result.status}: {claim}{result.message}", STATUS_STYLES.get(result.status, "bold red"))
    print_line(console, f"Files: {shown_path(folder)}")


def shown_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _print_trimmed(console: Console, table: Table) -> None:
    """Rich pads every cell, which in a file would leave long runs of trailing spaces."""
    if console.is_terminal:
        console.print(table)
        return
    with console.capture() as captured:
        console.print(table)
    print_line(console, "\n".join(line.rstrip() for line in captured.get().splitlines()))
