"""Precedence: defaults, then the case or the user's study, then the command line."""

import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime
from hydra.errors import HydraException
from hydra.version import VersionBase
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from sispipe.domain.errors import InputError
from sispipe.study.config.overrides import for_hydra, unescaped
from sispipe.study.config.packaged import CONF_DIR, group_options
from sispipe.study.config.schema import GROUPS, STUDY, idle_keys
from sispipe.study.config.values import is_list
from sispipe.study.config.yaml_file import read_yaml
from sispipe.study.messages import choose_from, shown
from sispipe.study.notation.text import folded

HYDRA_VERSION_BASE = "1.3"
CONFIG_NAME = "config"
DEFAULT_CASE = "hydrogen"

StudySource = Mapping[str, Any] | str | os.PathLike[str] | None

_hydra_lock = threading.Lock()


@dataclass(frozen=True)
class Layers:
    """Unchecked plain data. A user's study never passes through OmegaConf, so none of its text is expanded."""

    base: Mapping[str, Any]
    command_line: Mapping[str, Any] = field(default_factory=dict)
    case: str | None = None
    base_is_default_case: bool = False  # nobody asked for this case

    def config(self) -> dict[str, Any]:
        """The checked config, with every default filled in."""
        return STUDY("", _merged(self._base_that_still_applies(), self.command_line, ""))

    def _base_that_still_applies(self) -> dict[str, Any]:
        """Switching to another kind or catalog on the command line sets aside what belonged to the old one."""
        base = dict(self.base)
        for group in GROUPS:
            chosen, values = self.command_line.get(group), base.get(group)
            if not (isinstance(chosen, Mapping) and isinstance(values, Mapping)):
                continue
            dropped = idle_keys(group, values, chosen["kind"]) if "kind" in chosen else []
            if group == "catalog" and is_list(chosen.get("components")):
                dropped = list(values)
            elif group == "catalog" and chosen.get("file") and not str(chosen["file"]).lower().endswith(".xlsx"):
                dropped = ["sheet"]
            base[group] = {key: value for key, value in values.items() if key not in dropped}
        optimizer = self.command_line.get("optimizer")
        if isinstance(optimizer, Mapping) and optimizer.get("kind", "fixed") != "fixed":
            base |= {"design": None, "links": None}
        return base


def compose_layers(study: StudySource, overrides: Sequence[str], config_dirs: Sequence[Path] = ()) -> Layers:
    """Compose without the command line, leaving the caller's Hydra as it was."""
    if isinstance(overrides, str) or not all(isinstance(override, str) for override in overrides):
        raise InputError(f"overrides = {shown(overrides)} is not valid. Use a list of texts, such as ['seed=1'].")
    if study is not None and not overrides:
        return layers_of({}, study, None)
    arguments = hydra_arguments(
        [for_hydra(override, config_dirs) for override in overrides], has_study=study is not None
    )
    arguments += [f"hydra.searchpath=['file://{folder}']" for folder in config_dirs]
    with _hydra_lock, _private_hydra(), hydra_errors_as_input_errors():
        hydra.initialize_config_dir(str(CONF_DIR), version_base=HYDRA_VERSION_BASE)
        composed = hydra.compose(CONFIG_NAME, arguments)
    return layers_of(composed, study, chosen_case(arguments))


def hydra_arguments(arguments: list[str], *, has_study: bool) -> list[str]:
    if has_study and (case := chosen_case(arguments)):
        raise InputError(
            f"case={case} cannot take effect: the study takes the place of the case. Leave one of them out."
        )
    return [*arguments, "~case"] if has_study else arguments


def chosen_case(arguments: Sequence[str]) -> str | None:
    cases = [argument.removeprefix("case=") for argument in arguments if argument.startswith("case=")]
    return cases[-1] if cases else None


def layers_of(composed: DictConfig | dict[str, Any], study: StudySource, case: str | None) -> Layers:
    """Split what Hydra composed into the case and the command line, and put `study` in the place of the case."""
    command_line = _with_file_in(unescaped(_plain(composed)), Path.cwd())
    preset = command_line.pop("case", None) or {}
    if study is None:
        return Layers(_with_file_in(preset, Path.cwd()), command_line, case or DEFAULT_CASE, case is None)
    if isinstance(study, Mapping):
        return Layers(_with_file_in(_with_options(_plain(study)), Path.cwd()), command_line)
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"study = {shown(study)} is not valid. Use a mapping, a path or None.")
    path = Path(study).expanduser().absolute()
    content = {"name": path.stem} | _with_file_in(_with_options(read_yaml(path)), path.parent)
    return Layers(content, command_line, path.stem)


@contextmanager
def hydra_errors_as_input_errors() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        cause = str(error).partition("Config search path:")[0].strip()
        raise InputError(
            f"The config cannot be composed: {cause}\nCheck the overrides; `sispipe --help` shows their forms."
        ) from None


@contextmanager
def _private_hydra() -> Iterator[None]:
    kinds: tuple[type, ...] = (GlobalHydra, VersionBase, JobRuntime)
    theirs = {kind: Singleton._instances.pop(kind) for kind in kinds if kind in Singleton._instances}
    try:
        yield
    finally:
        for kind in kinds:
            Singleton._instances.pop(kind, None)
        Singleton._instances.update(theirs)


def _plain(config: Mapping[str, Any]) -> dict[str, Any]:
    plain = OmegaConf.to_container(config, resolve=False) if isinstance(config, DictConfig) else config
    assert isinstance(plain, Mapping)
    return {str(key): value for key, value in plain.items()}


def _with_options(study: dict[str, Any]) -> dict[str, Any]:
    """A study may pick packaged options as a case does, in `defaults`, or briefly as in `target: sil3`."""
    picks = [(group, study.pop(group)) for group in GROUPS if isinstance(study.get(group), str)]
    defaults = study.pop("defaults", None) or []
    for entry in defaults if is_list(defaults) else [defaults]:
        if isinstance(entry, Mapping):
            picks += [(str(group).removeprefix("override ").lstrip("/"), option) for group, option in entry.items()]
        elif entry != "_self_":
            raise InputError(f"defaults holds {shown(entry)}. Write each entry as `- group: option`.")
    options = {}
    for group, option in picks:
        if group not in GROUPS:
            raise InputError(f"defaults names the group {group!r}. {choose_from(group, GROUPS)}")
        if option not in group_options(group):
            hint = " To read a file, write catalog: {file: PATH}." if group == "catalog" else ""
            raise InputError(
                f"{group}: {shown(option)} is not an option. {choose_from(str(option), group_options(group))}{hint}"
            )
        options[group] = read_yaml(CONF_DIR / group / f"{option}.yaml")
    return _merged(options, study, "")


def _with_file_in(config: dict[str, Any], folder: Path) -> dict[str, Any]:
    catalog = config.get("catalog")
    if not isinstance(catalog, Mapping) or not isinstance(catalog.get("file"), str | os.PathLike):
        return config
    written = os.path.expanduser(catalog["file"])
    path = folder / written
    if "\\" in written and not os.path.exists(path):
        path = folder / written.replace("\\", "/")  # written on Windows
    return config | {"catalog": {**catalog, "file": str(path)}}


def _merged(lower: Any, upper: Any, key: str) -> Any:
    if not isinstance(upper, Mapping):
        return upper
    if is_list(lower):  # catalog.components.2.cost=5
        items = list(lower)
        for place, value in upper.items():
            if not str(place).isdecimal() or int(place) >= len(items):
                raise InputError(f"{key}{place} does not exist: the list has {len(items)} entries, counted from 0.")
            items[int(place)] = _merged(items[int(place)], value, f"{key}{place}.")
        return items
    if not isinstance(lower, Mapping):
        return upper
    merged = dict(lower)
    # The keys that are a user's own names match whatever their case.
    is_by_name = key.endswith(("stages.", "subsystems.", "functions.", "budgets.", "design.", "columns."))
    spelling = {folded(str(name)): name for name in lower} if is_by_name else {}
    for name, value in upper.items():
        name = spelling.get(folded(str(name)), name)
        merged[name] = _merged(lower.get(name), value, f"{key}{name}.")
    return merged
