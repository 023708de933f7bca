"""Hands jobs to Hydra, which makes their folders, calls the user's callbacks, and runs them here or elsewhere.

`hydra.main` would compose the config twice before a run, and twice more for each job of a sweep. So the jobs go
straight to `run_job` and to the launcher, in the way that Hydra's sweeper plugins send them.
"""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import hydra
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, configure_log, run_job
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from sispipe.cli.exits import OK
from sispipe.cli.garbage import collect_rarely, exempt_loaded_modules, skip_full_collections
from sispipe.cli.job import Job, run_alone, run_in_sweep
from sispipe.cli.job_configs import JobConfigs
from sispipe.cli.sweep import Sweep
from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.output.sweep.record import SweepRecord
from sispipe.output.writing import write_atomically
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.study.config.composition.hydra_state import VERSION_BASE, own_hydra

_HYDRAS_RECORD = "multirun.yaml"
_MINIMIZE = "minimize"


def launch_single_run(composer: Composer) -> int:
    skip_full_collections()
    (job,) = composer.jobs()
    outcomes: list[int | Exception] = []

    def task(_: DictConfig) -> None:
        try:
            with chdir(composer.home):
                outcomes.append(run_alone(Job.current(composer)))
        except Exception as error:  # raised below, or Hydra would print a line of its own before it
            outcomes.append(error)

    with own_hydra():
        configs = JobConfigs(composer, job)
        config = configs.of_job(job)
        context, callbacks = _prepared(configs, config)
        callbacks.on_run_start(config=config, config_name=composer.options.config_name)
        returned = run_job(task, config, "hydra.run.dir", None, context)
        callbacks.on_run_end(config=config, config_name=composer.options.config_name, job_return=returned)
    if isinstance(outcomes[0], Exception):
        raise outcomes[0]
    return outcomes[0]


def launch_sweep(composer: Composer) -> int:
    jobs = [] if composer.sweeper_plugin else composer.jobs()  # a plugin may run any number of them
    with own_hydra():
        configs = JobConfigs(composer, composer.first_job())
        config = configs.of_command()
        _check_sweeper(config.hydra.sweeper)
        context, callbacks = _prepared(configs, config)
        folder = Path(os.path.abspath(config.hydra.sweep.dir))
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / _HYDRAS_RECORD, without_credentials(OmegaConf.to_yaml(config)))
        is_serial = config.hydra.launcher["_target_"].endswith(".BasicLauncher")
        with Sweep(composer, folder, len(jobs), is_serial=is_serial) as sweep:
            plugin: dict[str, Any] = {
                "hydra_context": context,
                "task_function": partial(_run_job_of_sweep, composer, folder, sweep.record, os.getpid()),
                "config": config,
            }
            callbacks.on_multirun_start(config=config, config_name=composer.options.config_name)
            if composer.sweeper_plugin:
                _sweep_by_plugin(composer, plugin)
            else:
                _launch(Plugins.instance().instantiate_launcher(**plugin), jobs, config.hydra.sweeper.max_batch_size)
            callbacks.on_multirun_end(config=config, config_name=composer.options.config_name)
    return sweep.exit_code


def hand_to_hydra(composer: Composer, flags: Sequence[str]) -> int:
    """Let Hydra answer a flag of its own, such as --info. Of those, only --experimental-rerun runs a job."""
    first_folder, *further_folders = composer.options.folders
    codes = [OK]
    overrides = composer.hydra_arguments(composer.first_job())
    sys.argv[1:] = [*overrides, *flags, f"--config-path={first_folder}"]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then passes errors on, and does not print and exit
    with own_hydra(further_folders):
        as_main = hydra.main(str(first_folder), composer.options.config_name, VERSION_BASE)
        as_main(lambda _: codes.append(run_alone(Job.current(composer))))()
    return codes[-1]


def _prepared(configs: JobConfigs, config: DictConfig) -> tuple[HydraContext, "_Callbacks"]:
    configure_log(config.hydra.hydra_logging, config.hydra.verbose)
    callbacks: Any = _Callbacks(config)
    return HydraContext(configs, callbacks), callbacks


def _check_sweeper(sweeper: DictConfig) -> None:
    direction = sweeper.get("direction", _MINIMIZE)
    if getattr(direction, "name", direction) != _MINIMIZE:
        raise InputError(
            f"hydra.sweeper.direction must be {_MINIMIZE}, since a job returns the one figure that it minimised. "
            "Choose that figure with target.objective."
        )
    if "Optuna" in sweeper["_target_"] and sweeper.get("storage") and version("optuna").startswith("2."):
        raise InputError(
            "hydra.sweeper.storage cannot work, as Optuna 2 fails with the SQLAlchemy that MLflow needs. Leave it "
            "out: summary.csv and MLflow keep every trial."
        )


def _sweep_by_plugin(composer: Composer, plugin: dict[str, Any]) -> None:
    """The plugin gets only what is swept, as it would respell the rest. JobConfigs adds that to each job."""
    if "params" in plugin["config"].hydra.sweeper:
        plugin["config"].hydra.sweeper.params = None  # they are among the overrides
    swept = [override.for_sweeper(composer.options.folders) for override in composer.overrides if override.is_sweep]
    try:
        Plugins.instance().instantiate_sweeper(**plugin).sweep(swept)
    except ValueError as error:  # no job lets one out
        raise InputError(
            f"The sweeper {composer.sweeper_plugin} stopped: {error} Check the swept values and hydra.sweeper."
        ) from None


def _launch(launcher: Any, jobs: Sequence[JobOverrides], batch_size: int | None) -> None:
    """Hydra's basic sweeper would make every job's config twice, and respell the values that name the runs."""
    size = batch_size if batch_size and batch_size > 0 else len(jobs)
    for first in range(0, len(jobs), size):
        batch = [[override.text for override in job] for job in jobs[first : first + size]]
        for returned in launcher.launch(batch, initial_job_idx=first):
            _ = returned.return_value  # raises what the job raised


def _run_job_of_sweep(
    composer: Composer, folder: Path, sweep: SweepRecord, launching_process: int, _: DictConfig
) -> float:
    if os.getpid() != launching_process:
        collect_rarely()
    row = run_in_sweep(Job.current(composer), folder, sweep)
    exempt_loaded_modules()
    return row.value_for_a_sweeper


class _Callbacks:
    """It passes each event to those in `hydra.callbacks`, as the class in Hydra does, which is private."""

    def __init__(self, config: DictConfig) -> None:
        self._callbacks = [hydra.utils.instantiate(settings) for settings in (config.hydra.callbacks or {}).values()]

    def __getattr__(self, event: str) -> Callable[..., None]:
        if not event.startswith("on_"):
            raise AttributeError(event)
        return partial(self._notify, event)

    def on_job_end(self, config: DictConfig, job_return: JobReturn) -> None:
        self._notify("on_job_end", config=config, job_return=job_return)
        if "num" in config.hydra.job:  # a launcher keeps these to the end, and they are most of a long sweep's memory
            job_return.cfg = job_return.hydra_cfg = None

    def _notify(self, event: str, **details: Any) -> None:
        for callback in reversed(self._callbacks) if event.endswith("_end") else self._callbacks:
            try:
                getattr(callback, event)(**details)
            except Exception as error:
                warnings.warn(f"Callback {type(callback).__name__}.{event} raised {error!r}", stacklevel=1)
