"""The files that a config names. A path in a study is relative to that study, and any other to the current folder."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sispipe.study.config.composition.sources import merged, nested, value_at
from sispipe.study.config.schema import STUDY
from sispipe.study.config.sections import Section
from sispipe.study.config.values import file_path

# Such as catalog.file. A key joins them by being declared with the type `file_path`.
PATH_KEYS = tuple(
    f"{group}.{key}"
    for group, section in STUDY.settings.items()
    if isinstance(section.check, Section)
    for key, setting in section.check.settings.items()
    if setting.check is file_path
)


def with_paths_changed(config: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    for key in PATH_KEYS:
        if isinstance(path := value_at(config, key), str | os.PathLike):
            config = merged(config, nested(key, change(os.fspath(path))))
    return dict(config)


def with_paths_in(config: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    return with_paths_changed(config, lambda written: str(path_in(folder, written)))


def path_in(folder: Path, written: str) -> Path:
    written = os.path.expanduser(written)
    if "\\" in written and not os.path.exists(folder / written):
        return folder / written.replace("\\", "/")  # written on Windows
    return folder / written
