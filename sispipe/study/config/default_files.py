"""The files of conf/ that hold defaults: defaults.yaml, and one file for each kind of a group.

A kind's file is the packaged option that is named like its `kind`, such as optimizer/ga.yaml. Picking it sets the kind
and nothing else, and its other values fill in what the study leaves out. Any other option sets all that it lists.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sispipe.study.config.packaged import CONF_DIR
from sispipe.study.config.yaml_file import read_yaml


@cache
def shared_defaults() -> Mapping[str, Any]:
    """Return the defaults that hold under every kind, nested like a study."""
    return read_yaml(CONF_DIR / "defaults.yaml")


def defaults_by_kind(group: str) -> dict[str, dict[str, Any]]:
    contents = {file: read_yaml(file) for file in sorted((CONF_DIR / group).glob("*.yaml"))}
    return {file.stem: content for file, content in contents.items() if is_file_of_a_kind(file, content)}


def set_by_option(file: Path) -> dict[str, Any]:
    content = read_yaml(file, may_be_empty=True)
    return {"kind": content["kind"]} if is_file_of_a_kind(file, content) else content


def comment_on(group: str, kind: str, key: str) -> str:
    """Return the comment that ends the key's line in the kind's file, or else the one on the line above."""
    text = (CONF_DIR / group / f"{kind}.yaml").read_text(encoding="utf-8")
    line = rf"^{re.escape(key)}:"
    found = re.search(rf"{line}.*?\s# *(.+)", text, re.MULTILINE) or re.search(rf"^# *(.+)\n{line}", text, re.MULTILINE)
    return found[1].strip() if found else ""


def is_file_of_a_kind(file: Path, content: Mapping[str, Any]) -> bool:
    return content.get("kind") == file.stem and file.parent.parent == CONF_DIR
