"""The reference's tables of config keys and of options, from the schema and from conf/."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.config import schema
from sispipe.study.config.groups import Group
from sispipe.study.config.packaged import group_options
from sispipe.study.config.run_schema import HYDRA_IN_A_STUDY
from sispipe.study.config.sections import Section, Setting

_Rows = list[list[str]]


def config_tables() -> dict[str, tuple[list[str], _Rows]]:
    at_the_top = {key: setting for key, setting in schema.STUDY.settings.items() if key not in schema.GROUPS}
    groups = [group for group in ("experiment", *schema.GROUPS) if group != "catalog"]
    return {
        "options": (["Group", "Options"], [[f"`{group}`", _code(*group_options(group))] for group in groups]),
        "study": _table(at_the_top),
        **{group: _table(section.settings, section) for group, section in schema.GROUPS.items()},
        "assembly": _table(schema.ASSEMBLY.settings),
        "stage": _table(schema.SETTINGS_OF_ONE_STAGE),
        "subsystem": _table(schema.SUBSYSTEM.settings),
        "cautious": _table(schema.CAUTIOUS.settings),
        "function": _table(schema.FUNCTION.settings),
        "hazard": _table(schema.HAZARD.settings),
        "cause": _table(schema.CAUSE.settings),
        "register": _table(schema.REGISTER.settings),
        "lopa": _table(schema.LOPA.settings),
        "design": _table(schema.STAGE_DESIGN.settings),
        "document": _table(schema.DOCUMENT.settings),
        "hydra": (
            ["Key", "Value", "Meaning"],
            [[f"`{key}`", _value(setting), setting.description] for key, setting in _leaves(HYDRA_IN_A_STUDY)],
        ),
    }


def _table(settings: Mapping[str, Setting], section: Section | None = None) -> tuple[list[str], _Rows]:
    rows = [
        [f"`{key}`", _value(setting), _defaults(key, setting, section), setting.description]
        for key, setting in settings.items()
    ]
    return ["Key", "Value", "Default", "Meaning"], rows


def _value(setting: Setting) -> str:
    check = setting.check
    return f"{check.unit}: {check.form}" if check.unit else check.form


def _defaults(key: str, setting: Setting, section: Section | None) -> str:
    """A key that only some kinds read names them, each with its own default."""
    if not isinstance(section, Group) or not setting.kinds:
        return _default(setting)
    kinds_by_default = defaultdict(list)
    for kind in setting.kinds:
        kinds_by_default[_default(section.settings_by_kind[kind][key])].append(kind)
    return "; ".join(f"{default} for {_code(*kinds)}" for default, kinds in kinds_by_default.items())


def _default(setting: Setting) -> str:
    if isinstance(setting.check, Section):
        return "{}"
    with suppress(InputError):
        value: Any = setting.check("", setting.default)
        return f"{value:g}" if isinstance(value, float) else json.dumps(value).strip('"')
    return "required"


def _leaves(section: Section, prefix: str = "") -> Iterator[tuple[str, Setting]]:
    for key, setting in section.settings.items():
        if isinstance(setting.check, Section):
            yield from _leaves(setting.check, f"{prefix}{key}.")
        else:
            yield prefix + key, setting


def _code(*words: str) -> str:
    return ", ".join(f"`{word}`" for word in words)
