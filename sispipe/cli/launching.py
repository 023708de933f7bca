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
from pathlib import Path
from typing import Any

import hydra
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, configure_log, run_job
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from sispipe.cli.exits import OK
from sispipe.cli.garbage import collect_rarely, exempt_loaded_modules
from sispipe.cli.job import Job, run_alone, run_in_sweep
from sispipe.cli.job_configs import JobConfigs
from sispipe.cli.repeat import write_repeat_file
from sispipe.cli.sweep import Sweep
from sispipe.output.credentials import without_credentials
from sispipe.output.writing import write_atomically
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.study.config.composition.hydra_state import VERSION_BASE, own_hydra

_HYDRAS_RECORD = "multirun.yaml"


def launch_single_run(composer: Composer) -> int:
    (job,) = composer.jobs()
    outcomes: list[int | Exception] = []

    def task(_: DictConfig) -> None:
        try:
            with chdir(composer.home):
                outcomes.append(run_alone(Job.current(composer)))
        except Exception as error:  # raised below, or Hydra would print a line of its own before it
            outcomes.append(error)

    with own_hydra():
        config, context, callbacks = _prepared(composer, job)
        callbacks.on_run_start(config=config, config_name=composer.options.config_name)
        returned = run_job(task, config, "hydra.run.dir", None, context)
        callbacks.on_run_end(config=config, config_name=composer.options.config_name, job_return=returned)
    if isinstance(outcomes[0], Exception):
        raise outcomes[0]
    return outcomes[0]


def launch_sweep(composer: Composer) -> int:
    jobs = composer.jobs()
    with own_hydra():
        config, context, callbacks = _prepared(composer, jobs[0])
        config.hydra.overrides.task = [override.escaped for override in composer.overrides]
        folder = Path(os.path.abspath(config.hydra.sweep.dir))
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / _HYDRAS_RECORD, without_credentials(OmegaConf.to_yaml(config)))
        is_basic = config.hydra.sweeper["_target_"].endswith(".BasicSweeper")  # another may run any number of jobs
        is_serial = config.hydra.launcher["_target_"].endswith(".BasicLauncher")
        count, repeat_file = len(jobs) if is_basic else 0, write_repeat_file(folder, composer)
        with Sweep(folder, count, repeat_file, is_serial=is_serial) as sweep:
            plugin: dict[str, Any] = {
                "hydra_context": context,
                "task_function": partial(_run_job_of_sweep, composer, folder, sweep.key, os.getpid()),
                "config": config,
            }
            callbacks.on_multirun_start(config=config, config_name=composer.options.config_name)
            if is_basic:
                _launch(Plugins.instance().instantiate_launcher(**plugin), jobs, config.hydra.sweeper.max_batch_size)
            else:
                Plugins.instance().instantiate_sweeper(**plugin).sweep(list(config.hydra.overrides.task))
            callbacks.on_multirun_end(config=config, config_name=composer.options.config_name)
    return sweep.exit_code


def hand_to_hydra(composer: Composer, flags: Sequence[str]) -> int:
    """For the flags that Hydra answers by itself, such as --info. Of those, only --experimental-rerun runs a job."""
    first_folder, *further_folders = composer.options.folders
    codes = [OK]
    overrides = composer.hydra_arguments(composer.jobs()[0])
    sys.argv[1:] = [*overrides, *flags, f"--config-path={first_folder}"]
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then passes errors on, and does not print and exit
    with own_hydra(further_folders):
        as_main = hydra.main(str(first_folder), composer.options.config_name, VERSION_BASE)
        as_main(lambda _: codes.append(run_alone(Job.current(composer))))()
    return codes[-1]


def _prepared(composer: Composer, first_job: JobOverrides) -> tuple[DictConfig, HydraContext, "_Callbacks"]:
    configs = JobConfigs(composer, first_job)
    config = configs.of_job(first_job)
    configure_log(config.hydra.hydra_logging, config.hydra.verbose)
    callbacks: Any = _Callbacks(config)
    return config, HydraContext(configs, callbacks), callbacks


def _launch(launcher: Any, jobs: Sequence[JobOverrides], batch_size: int | None) -> None:
    size = batch_size if batch_size and batch_size > 0 else len(jobs)
    for first in range(0, len(jobs), size):
        batch = [[override.escaped for override in job] for job in jobs[first : first + size]]
        for returned in launcher.launch(batch, initial_job_idx=first):
            _ = returned.return_value  # raises what the job raised


def _run_job_of_sweep(composer: Composer, folder: Path, sweep_key: str, launching_process: int, _: DictConfig) -> None:
    if os.getpid() != launching_process:
        collect_rarely()
    run_in_sweep(Job.current(composer), folder, sweep_key)
    exempt_loaded_modules()


class _Callbacks:
    """Passes each event to those in `hydra.callbacks`, as the class in Hydra does, which is private."""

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
