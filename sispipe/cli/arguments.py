"""The command line of `sispipe`: Hydra's flags, at most one study file, and overrides."""

import argparse
import os
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from hydra._internal.utils import get_args_parser

from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.study.config.packaged import case_summaries, check_config_dir, group_options
from sispipe.study.config.schema import GROUPS
from sispipe.tracking.store import URI_VARIABLE

_URI_KEY = "tracking.uri="

_HELP = """\
sispipe: the cheapest safety instrumented system that meets a SIL, proven optimal and independently checked.

Usage
  sispipe [STUDY.yaml] [group=option ...] [key=value ...]      one run; without arguments, the default case
  sispipe -m [STUDY.yaml] target=sil2,sil3 seed=0,1,2          a sweep; add hydra/launcher=joblib for all cores
  sispipe catalog.file=parts.xlsx target=sil2                  your own supplier table
  sispipe --cfg job [...]                                      every key with its value; nothing runs
  sispipe --hydra-help                                         Hydra's own flags

Cases (case=NAME)
{cases}

Other groups (group=option)
{groups}

Other commands
  sispipe-init         writes an example study and catalog into this folder
  sispipe-ui           opens the MLflow UI on this folder's runs
  sispipe-log FOLDER   logs a run or a sweep that MLflow missed

Exit codes: 0 ok, 2 bad input, 3 infeasible or not found, 4 rejected by the validator, 1 anything else."""


@dataclass(frozen=True)
class CommandLine:
    options: argparse.Namespace
    flags: list[str]
    overrides: list[str]
    study_file: Path | None
    config_dirs: list[Path]

    @property
    def is_sweep(self) -> bool:
        return bool(self.options.multirun) or "hydra.mode=MULTIRUN" in self.overrides


def parse_command_line(arguments: list[str]) -> CommandLine:
    if "--version" in arguments:
        print(f"sispipe {version('sispipe')}, on", end=" ")  # Hydra's parser adds its own and exits
    parser = get_args_parser()
    parser.prog = "sispipe"
    options = parser.parse_intermixed_args(arguments)
    flags = [argument for argument in arguments if argument not in options.overrides]
    if options.shell_completion:
        return CommandLine(options, flags, options.overrides, None, [])
    files = [argument for argument in options.overrides if _is_study_file(argument)]
    if len(files) > 1:
        raise InputError(f"{' and '.join(files)} are several study files. Give one.")
    config_dirs = [Path(options.config_dir).absolute()] if options.config_dir else []
    for folder in config_dirs:
        check_config_dir(folder)
    overrides = [_without_secrets(argument) for argument in options.overrides if argument not in files]
    return CommandLine(options, flags, overrides, Path(files[0]).absolute() if files else None, config_dirs)


def help_text() -> str:
    cases = "\n".join(f"  {case:26}{summary}" for case, summary in case_summaries().items())
    groups = "\n".join(f"  {group:14}{', '.join(group_options(group))}" for group in GROUPS if group != "catalog")
    return _HELP.format(cases=cases, groups=f"  {'catalog':14}that of any case\n{groups}")


def _is_study_file(argument: str) -> bool:
    return argument.lower().endswith((".yaml", ".yml")) and ("=" not in argument or os.path.isfile(argument))


def _without_secrets(override: str) -> str:
    """Hydra and its launchers save the overrides, so a URI with credentials reaches the jobs by the environment."""
    if not override.lstrip("+").startswith(_URI_KEY):
        return override
    uri = override.partition("=")[2].strip("'\"")
    if without_credentials(uri) != uri:
        os.environ[URI_VARIABLE] = uri
    return _URI_KEY + without_credentials(uri)
