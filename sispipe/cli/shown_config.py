"""`--cfg`: the config that would run, with nothing run."""

import sys
from collections.abc import Mapping
from typing import Any

import yaml
from omegaconf import OmegaConf

from sispipe.cli.job_configs import JobConfigs
from sispipe.domain.errors import InputError
from sispipe.output.credentials import shareable_config, without_credentials
from sispipe.output.writing import yaml_text
from sispipe.study import study_from_sources
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.study.config.composition.hydra_state import own_hydra

_MOST_LISTED_JOBS = 200


def config_text(composer: Composer, part: str, package: str | None, *, resolve: bool) -> str:
    """`part` is job, hydra or all. A sweep's jobs are listed in comments, and the first one is shown."""
    first_job = composer.first_job()
    shown: Any = {}
    if part != "job":
        shown |= _hydra_settings(composer, first_job, resolve)
    if part != "hydra":
        shown |= shareable_config(_job_config(composer, first_job))
    for key in package.split(".") if package else ():
        if not isinstance(shown, Mapping) or key not in shown:
            raise InputError(f"--package {package} is not in the config. Leave it out to see every key.")
        shown = shown[key]
    return (_list_of_jobs(composer) if composer.is_sweep else "") + yaml_text(shown)


def _job_config(composer: Composer, job: JobOverrides) -> Mapping[str, Any]:
    """Return what a run would save as config.yaml. An unfinished study is still shown, so that it can be mended."""
    sources = composer.sources(job)
    checked = sources.config()
    try:
        return study_from_sources(sources).config
    except InputError as error:
        print(f"Warning: a run would stop here: {without_credentials(str(error))}", file=sys.stderr)
        return checked


def _hydra_settings(composer: Composer, job: JobOverrides, resolve: bool) -> dict[str, Any]:
    with own_hydra():
        config = JobConfigs(composer, job).of_command()
        if resolve:
            config.hydra.job.num = 0
        settings = yaml.safe_load(OmegaConf.to_yaml(config.hydra, resolve=resolve))
    return {"hydra": {key: value for key, value in settings.items() if key not in ("help", "hydra_help")}}


def _list_of_jobs(composer: Composer) -> str:
    if composer.sweeper_plugin:
        lines = [f"A sweep whose jobs {composer.sweeper_plugin} picks. The config below has the first of each of:"]
        lines += [f"  {override}" for override in composer.overrides if override.is_sweep]
    else:
        jobs = composer.jobs()
        lines = [f"A sweep of {len(jobs)} {'job' if len(jobs) == 1 else 'jobs'}. The config below is that of job 0."]
        lines += [f"  {number}: {' '.join(map(str, job))}" for number, job in enumerate(jobs[:_MOST_LISTED_JOBS])]
        lines += [f"  and {len(jobs) - _MOST_LISTED_JOBS} more"] if len(jobs) > _MOST_LISTED_JOBS else []
    return "".join(f"# {' '.join(without_credentials(line).splitlines())}\n" for line in lines)
