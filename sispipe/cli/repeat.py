"""repeat.yaml: a study file that runs a whole sweep again, from copies of all that the sweep read.

It leaves out Hydra's own settings, such as the launcher and the folders, which do not change a result. A study may
not set up a sweeper plugin, so the command that repeats the sweep does.
"""

import os
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.output.writing import write_atomically, yaml_text
from sispipe.study.config.composition.composer import Composer
from sispipe.study.config.composition.option_files import CONFIG_NAME, PACKAGED_CONFIG, OptionFile
from sispipe.study.config.composition.paths import path_in, with_paths_changed
from sispipe.study.config.composition.sources import merged, nested, value_at
from sispipe.study.config.default_files import is_file_of_a_kind
from sispipe.study.config.yaml_file import read_yaml
from sispipe.study.limits import MAX_CATALOG_BYTES
from sispipe.study.notation.text import read_bytes

REPEAT_FILE = "repeat.yaml"
_INPUTS = "repeat-inputs"
_OPTIONS = f"{_INPUTS}/conf"


def write_repeat_file(folder: Path, composer: Composer) -> Path | None:
    """Return the file, or None if the study cannot be read, which its jobs then report."""
    copies = _Copies(folder)
    try:
        study = composer.study.settings() if composer.study else {}
    except InputError:
        return None
    if composer.study_file and not composer.has_case(composer.overrides):
        study = {"name": composer.study_file.stem} | study
    overrides = (
        override.with_paths_changed(lambda written: copies.of_table(path_in(composer.home, written)))
        for override in composer.overrides
    )
    settings: dict[str, Any] = {"mode": "MULTIRUN", "sweeper": {"params": dict(o.as_parameter() for o in overrides)}}
    for file in composer.option_files():
        if copies.add_option(file):
            settings["searchpath"] = [_OPTIONS]
    if composer.options.config_name != CONFIG_NAME:
        settings["job"] = {"config_name": composer.options.config_name}
    content = {"hydra": settings} | copies.shareable(study)
    copies.write()
    write_atomically(folder / REPEAT_FILE, f"# To repeat this sweep: {repeat_command(composer)}\n{yaml_text(content)}")
    return folder / REPEAT_FILE


def repeat_command(composer: Composer, file: str = REPEAT_FILE) -> str:
    arguments = composer.sweeper_arguments() if composer.sweeper_plugin else []
    return shlex.join(["sispipe", file, *map(without_credentials, arguments)])


class _Copies:
    """All is read before anything is written, since a sweep may be repeated into its own folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._contents: dict[str, bytes | str] = {}
        self._tables: dict[Path, str] = {}

    def of_table(self, path: Path) -> str:
        """The copy keeps the file's name, which may name the study. A file that cannot be read keeps its path."""
        if path not in self._tables:
            self._tables[path] = os.fspath(path)
            with suppress(InputError):
                content = read_bytes(path, "table", MAX_CATALOG_BYTES)
                name = f"{_INPUTS}/{path.name}"
                self._tables[path] = f"{_INPUTS}/{len(self._tables)}/{path.name}" if name in self._contents else name
                self._contents[self._tables[path]] = content
        return self._tables[path]

    def add_option(self, file: OptionFile) -> bool:
        """Copy an option and return True, unless it is the packaged primary config, a kind's defaults or Hydra's."""
        written = read_yaml(file.path, may_be_empty=True)
        if (
            file.path == PACKAGED_CONFIG
            or is_file_of_a_kind(file.path, written)
            or file.package.partition(".")[0] == "hydra"
        ):
            return False
        content = {key: value for key, value in file.content.items() if key != "hydra"}
        if "case" in content:
            content["case"] = self.shareable(content["case"] or {})
        content = self.shareable(content)
        own = (value_at(content, file.package) if file.package else content) or {}
        defaults = [entry for entry in written.get("defaults") or () if not re.search(r"\bhydra/", str(entry))]
        header = re.findall(r"^# *@package .*\n", file.path.read_text(encoding="utf-8"), re.MULTILINE)[:1]
        text = yaml_text(({"defaults": defaults} if defaults else {}) | own)
        self._contents[f"{_OPTIONS}/{file.name}.yaml"] = "".join([*header, text])
        return True

    def shareable(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """Put copies in place of the config's tables, whose paths are absolute, and drop its credentials."""
        if isinstance(uri := value_at(config, "tracking.uri"), str):
            config = merged(config, nested("tracking.uri", without_credentials(uri)))
        return with_paths_changed(config, lambda path: self.of_table(Path(path)))

    def write(self) -> None:
        for name, content in self._contents.items():
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._folder / name, content)
