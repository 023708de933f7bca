"""The `sispipe` command: it shows a config, runs one job, or sweeps."""

import sys

from sispipe.cli.arguments import help_text, parse_command_line, version_text
from sispipe.cli.exits import OK, command
from sispipe.cli.garbage import collect_rarely
from sispipe.cli.launching import hand_to_hydra, launch_single_run, launch_sweep
from sispipe.cli.shown_config import config_text
from sispipe.output.console import new_console, progress_bar
from sispipe.study.config.composition.composer import Composer


@command
def main() -> int:
    collect_rarely()
    line = parse_command_line(sys.argv[1:])
    flags = line.flags
    if flags.help or flags.version:
        print(version_text() if flags.version else help_text(line.command.config_dirs))
        return OK
    with progress_bar(new_console(), "Reading the study"):
        composer = Composer(line.command)
    if flags.info or flags.hydra_help or flags.shell_completion or flags.experimental_rerun:
        return hand_to_hydra(composer, line.flags_as_typed)
    if composer.has_idle_parameters:
        print("Note: this is a single run, so hydra.sweeper.params is left aside. Add -m to sweep.", file=sys.stderr)
    if flags.cfg:
        print(config_text(composer, flags.cfg, flags.package, resolve=flags.resolve), end="")
        return OK
    return launch_sweep(composer) if composer.is_sweep else launch_single_run(composer)
