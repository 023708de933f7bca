"""The `sispipe` command: Hydra composes, sweeps and launches, and each job runs the pipeline."""

import gc
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import hydra
from hydra.plugins.sweeper import Sweeper
from omegaconf import DictConfig

from sispipe.cli.arguments import CommandLine, help_text, parse_command_line
from sispipe.cli.exits import OK, command
from sispipe.cli.job import Job, run_alone, run_in_sweep
from sispipe.cli.sweep import Sweep
from sispipe.domain.errors import InputError
from sispipe.output.credentials import shareable_config
from sispipe.output.writing import yaml_text
from sispipe.study.config.composition import (
    CONFIG_NAME,
    HYDRA_VERSION_BASE,
    compose_layers,
    hydra_arguments,
    hydra_errors_as_input_errors,
)
from sispipe.study.config.overrides import for_hydra
from sispipe.study.config.packaged import CONF_DIR

# Hydra copies its config many times a job, so at Python's default the collector takes about a tenth of a sweep.
_ALLOCATIONS_PER_COLLECTION = 20_000


@command
def main() -> int:
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    line = parse_command_line(sys.argv[1:])
    if line.options.help:
        print(help_text())
        return OK
    if line.options.cfg == "job":
        print(_config_text(line), end="")
        return OK
    study_file, home = line.study_file, Path.cwd()
    if not line.is_sweep:
        # The job runs once Hydra has returned, or Hydra would put a line of its own before any error.
        jobs: list[Job] = []
        _run_hydra(line, lambda composed: jobs.append(Job.current(composed, study_file, home)))
        return run_alone(jobs[0]) if jobs else OK
    with Sweep() as sweep, _checking_each_choice_of_options_once():
        key = sweep.key
        _run_hydra(line, lambda composed: run_in_sweep(Job.current(composed, study_file, home), key))
    return sweep.exit_code


def _run_hydra(line: CommandLine, task: Callable[[DictConfig], None]) -> None:
    overrides = line.overrides
    if not line.options.shell_completion:
        overrides = [for_hydra(override, line.config_dirs, sweep=line.is_sweep) for override in overrides]
        overrides = hydra_arguments(overrides, has_study=line.study_file is not None)
    sys.argv[1:] = [*overrides, *line.flags]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then passes errors on, and does not print and exit
    with hydra_errors_as_input_errors():
        hydra.main(str(CONF_DIR), CONFIG_NAME, HYDRA_VERSION_BASE)(task)()


@contextmanager
def _checking_each_choice_of_options_once() -> Iterator[None]:
    """Before the first job, Hydra composes every job on trial, which for a thousand takes minutes.

    A forced value always composes, so only jobs that differ in their group options are worth the trial.
    """
    check = Sweeper.validate_batch_is_legal

    def check_distinct(self: Sweeper, batch: Sequence[Sequence[str]]) -> None:
        check(self, list({tuple(part for part in job if not part.startswith("++")): job for job in batch}.values()))

    Sweeper.validate_batch_is_legal = check_distinct  # type: ignore[method-assign]
    try:
        yield
    finally:
        Sweeper.validate_batch_is_legal = check  # type: ignore[method-assign]


def _config_text(line: CommandLine) -> str:
    """Hydra knows only its own share of the config, without the defaults and the study file."""
    shown = shareable_config(compose_layers(line.study_file, line.overrides, line.config_dirs).config())
    for key in line.options.package.split(".") if line.options.package else ():
        if not isinstance(shown, dict) or key not in shown:
            raise InputError(f"--package {line.options.package} is not in the config. Leave it out to see every key.")
        shown = shown[key]
    return yaml_text(shown)
