"""Command-line overrides, made fit for Hydra.

Hydra composes only what the case and the command line say; the schema owns the defaults and the list of keys. So each
value is forced in, and the schema then refuses the keys that it does not know.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override
from hydra.errors import HydraException

from sispipe.domain.errors import InputError
from sispipe.study.config.packaged import group_options
from sispipe.study.config.schema import GROUPS
from sispipe.study.messages import choose_from

# Hydra's grammar knows only ASCII, no space in a key, and expands ${...}. Such characters travel as _u00e9_.
_UNSAFE_IN_VALUE = re.compile(r"[^\x00-\x7f]|\$|_(?=u[0-9a-f]{4,6}_)")
_UNSAFE_IN_KEY = re.compile(r"[^A-Za-z0-9_.-]")
_ESCAPE = re.compile(r"_u([0-9a-f]{4,6})_")
_STRUCTURED = ("[", "{", "'", '"')


def for_hydra(argument: str, config_dirs: Iterable[Path] = (), *, sweep: bool = False) -> str:
    key, equals, value = argument.partition("=")
    bare_key = key.lstrip("+~")
    if re.match(r"hydra[./]", bare_key):
        return argument
    if not bare_key or not (equals or key.startswith("~")):
        raise InputError(
            f"{argument!r} is neither key=value nor a study file. A study file's name ends in .yaml or .yml; for a "
            "supplier table, write catalog.file=PATH."
        )
    if key.startswith("~"):
        value = "null"
    value = _parsable(bare_key, _UNSAFE_IN_VALUE.sub(_escape, value))
    override = parse(f"key={value}")
    if override.is_sweep_override() and not sweep:
        raise InputError(
            f"{argument} gives several values. Add -m to sweep over them, or write one list as [a,b] and one text "
            "as \"'a,b'\"."
        )
    is_built_in_group = bare_key == "case" or bare_key in GROUPS
    is_group = is_built_in_group or any((folder / bare_key).is_dir() for folder in config_dirs)
    if not is_group or value.startswith("{"):
        return f"++{_UNSAFE_IN_KEY.sub(_escape, bare_key)}={value}"
    if is_built_in_group:
        _check_options(bare_key, value, config_dirs)
        return f"{bare_key}={value}"
    return argument


def parse(argument: str) -> Override:
    return OverridesParser.create().parse_override(argument)


def choices_of(override: Override, config_dirs: Iterable[Path] = ()) -> list[Any]:
    """The values that an override sweeps over, or its one value."""
    value = override.value()
    if isinstance(value, Glob):
        return list(value.filter(group_options(override.key_or_group, config_dirs)))
    return list(override.sweep_iterator()) if override.is_discrete_sweep() else [value]


def as_typed(argument: str) -> str:
    """The reverse of `for_hydra`, for display."""
    return unescaped(argument.removeprefix("++"))


def unescaped(value: Any) -> Any:
    if isinstance(value, str):
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, dict):
        return {unescaped(key): unescaped(item) for key, item in value.items()}
    return [unescaped(item) for item in value] if isinstance(value, list) else value


def _escape(match: re.Match[str]) -> str:
    return f"_u{ord(match[0]):04x}_"


def _parsable(key: str, value: str) -> str:
    """Text that the grammar refuses, such as `parts (2).csv`, is quoted."""
    try:
        parse(f"key={value}")
    except HydraException as error:
        if value.startswith(_STRUCTURED):
            raise InputError(
                f"{key}={unescaped(value)} cannot be parsed: {str(error).splitlines()[0]}. Check the brackets, and "
                "put names with special characters in single quotes."
            ) from None
        return "'" + re.sub(r"['\\]", _escape, value) + "'"
    return value


def _check_options(group: str, value: str, config_dirs: Iterable[Path]) -> None:
    options = group_options(group, config_dirs)
    for choice in choices_of(parse(f"{group}={value}"), config_dirs):
        word = "null" if choice is None else unescaped(str(getattr(choice, "text", choice)))
        if word.removesuffix(".yaml") not in options:
            hint = " To read a file, write catalog.file=PATH." if group == "catalog" else ""
            raise InputError(f"{group}={word} is not an option. {choose_from(word, options)}{hint}")
