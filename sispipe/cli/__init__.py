"""The entry points of the commands."""

from sispipe.cli.run import main
from sispipe.cli.tools import init_main, log_main, ui_main

__all__ = ["init_main", "log_main", "main", "ui_main"]
