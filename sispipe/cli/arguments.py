"""The command line of `sispipe`: Hydra's flags, at most one study file, and overrides."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.study.config.composition.composer import Command
from sispipe.study.config.packaged import check_config_dir, group_options, option_summaries
from sispipe.study.config.schema import GROUPS
from sispipe.tracking.store import URI_VARIABLE

_URI_KEY = "tracking.uri="

_HELP = """\
sispipe: the cheapest safety instrumented system that meets a SIL, proven optimal and independently checked.

Usage
  sispipe [STUDY.yaml] [group=option ...] [key=value ...]      one run; without arguments, the default case
  sispipe -m [STUDY.yaml] target=sil2,sil3 seed=0,1,2          a sweep; add hydra/launcher=joblib for all cores
  sispipe +experiment=NAME                                     a sweep that a file declares
  sispipe catalog.file=parts.xlsx target=sil2                  your own supplier table
  sispipe register.file=loops.xlsx                             verify the safety functions of a plant
  sispipe --cfg job [...]                                      every key with its value; nothing runs
  sispipe --hydra-help                                         Hydra's own flags

Cases (case=NAME)
{cases}

Experiments (+experiment=NAME)
{experiments}

Other groups (group=option)
{groups}

Other commands
  sispipe-init         writes an example study and catalog into this folder; with --plant, a plant and its register
  sispipe-ui [SWEEP]   opens the MLflow UI on this folder's runs, or on those of one sweep
  sispipe-log FOLDER   logs a run or a sweep that MLflow missed

Exit codes: 0 ok, 2 bad input, 3 infeasible or not found, 4 rejected by the validator, 1 anything else."""


@dataclass(frozen=True)
class CommandLine:
    flags: argparse.Namespace
    flags_as_typed: list[str]
    command: Command


def parse_command_line(arguments: list[str]) -> CommandLine:
    flags = flag_parser().parse_intermixed_args(arguments)
    flags_as_typed = [argument for argument in arguments if argument not in flags.overrides]
    if flags.shell_completion:  # its words only look like overrides
        return CommandLine(flags, arguments, Command())
    files = [argument for argument in flags.overrides if _is_study_file(argument)]
    if len(files) > 1:
        raise InputError(f"{' and '.join(files)} are several study files. Give one.")
    if flags.config_dir:
        check_config_dir(flags.config_dir)
    if flags.config_path and not flags.config_path.is_dir():
        raise InputError(f"--config-path {flags.config_path} is not a folder. Check the path.")
    command = Command(
        study=Path(files[0]).absolute() if files else None,
        arguments=[_without_secrets(argument) for argument in flags.overrides if argument not in files],
        multirun=flags.multirun,
        config_name=flags.config_name,
        config_path=flags.config_path,
        config_dirs=[flags.config_dir] if flags.config_dir else [],
    )
    return CommandLine(flags, flags_as_typed, command)


def flag_parser() -> argparse.ArgumentParser:
    """Hydra's flags are declared again here, because its own parser is private. `--hydra-help` explains them."""
    parser = argparse.ArgumentParser(prog="sispipe", add_help=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--hydra-help", action="store_true")
    parser.add_argument("--version", action="store_true")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--run", "-r", action="store_true")
    action.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--cfg", "-c", choices=["job", "hydra", "all"])
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("--package", "-p")
    parser.add_argument("--config-path", "-cp", type=_absolute_path)
    parser.add_argument("--config-name", "-cn")
    parser.add_argument("--config-dir", "-cd", type=_absolute_path)
    parser.add_argument("--info", "-i", nargs="?", const="all")
    parser.add_argument("--shell-completion", "-sc", action="store_true")
    parser.add_argument("--experimental-rerun")
    return parser


def version_text() -> str:
    return f"sispipe {version('sispipe')}, on Hydra {version('hydra-core')}"


def help_text(config_dirs: Sequence[Path]) -> str:
    def with_summaries(group: str) -> str:
        summaries = option_summaries(group)
        options = group_options(group, config_dirs)
        return "\n".join(f"  {option:25} {summaries.get(option, 'From --config-dir')}" for option in options)

    others = (group for group in GROUPS if group != "catalog")
    groups = [f"  {group:14}{', '.join(group_options(group, config_dirs))}" for group in others]
    return _HELP.format(
        cases=with_summaries("case"),
        experiments=with_summaries("experiment"),
        groups="\n".join([f"  {'catalog':14}that of any case", *groups]),
    )


def _absolute_path(text: str) -> Path:
    return Path(os.path.abspath(text))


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
