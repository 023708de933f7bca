"""What a run prints."""

from sispipe.output.console.result import print_result
from sispipe.output.console.terminal import (
    STATUS_STYLES,
    new_console,
    print_line,
    print_paragraph,
    print_table,
    progress_bar,
    shown_path,
)

__all__ = [
    "STATUS_STYLES",
    "new_console",
    "print_line",
    "print_paragraph",
    "print_result",
    "print_table",
    "progress_bar",
    "shown_path",
]
