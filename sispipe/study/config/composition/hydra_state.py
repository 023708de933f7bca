"""Hydra keeps its state in singletons. sispipe borrows them, so that a caller's own Hydra stays as it was."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import hydra.version
import yaml
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime
from hydra.errors import HydraException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf.errors import OmegaConfBaseException

from sispipe.domain.errors import InputError

VERSION_BASE = "1.3"
JOB_NAME = "sispipe"

_EXTRAS = {"hydra/sweeper/optuna": "optuna", "hydra/launcher/submitit_(slurm|local)": "slurm"}

_lock = threading.RLock()
_further_folders: ContextVar[Sequence[Path]] = ContextVar("further_folders", default=())


class FurtherFolders(SearchPathPlugin):
    """Hydra's compose API takes one folder, and a plugin is how others are added. Outside `own_hydra` it adds none."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in _further_folders.get():
            search_path.append(provider="sispipe", path=f"file://{folder}")


@contextmanager
def own_hydra(further_folders: Sequence[Path] = ()) -> Iterator[None]:
    """Within the block, Hydra is not yet initialised, and its errors come out as InputError."""
    with _lock:
        theirs = GlobalHydra.instance().hydra
        their_version, their_job = hydra.version.getbase(), JobRuntime().get("name")
        GlobalHydra.instance().clear()
        hydra.version.setbase(VERSION_BASE)
        JobRuntime().set("name", JOB_NAME)
        if further_folders:
            Plugins.instance().register(FurtherFolders)
        token = _further_folders.set(further_folders)
        try:
            yield
        except (HydraException, OmegaConfBaseException) as error:
            cause = (str(error) or str(error.__cause__)).partition("Config search path:")[0].strip()
            raise InputError(f"The config cannot be composed: {cause}\n{_remedy_for(cause)}") from None
        except yaml.YAMLError as error:
            raise InputError(f"An option file is not valid YAML: {' '.join(str(error).split())}. Mend it.") from None
        except UnicodeDecodeError:
            raise InputError(
                "An option file is not in UTF-8, the only encoding that Hydra reads. Save it so."
            ) from None
        finally:
            _further_folders.reset(token)
            GlobalHydra.instance().hydra = theirs
            hydra.version.VersionBase.instance().version_base = their_version
            JobRuntime().set("name", their_job)


def _remedy_for(cause: str) -> str:
    for option, extra in _EXTRAS.items():
        if re.search(f"Could not find '{option}'", cause):
            return f'It comes with the extra `{extra}`. Install that from sispipe\'s folder: pip install ".[{extra}]"'
    return "Check the overrides; `sispipe --help` shows their forms."
