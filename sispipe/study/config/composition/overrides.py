"""Overrides such as `target=sil3` or `seed=0,1,2`. Hydra's grammar parses them, and sispipe applies the values.

The grammar knows only ASCII and no space in a key, expands ${...}, and reads 1.10 as 1.1. So the parser gets an
override escaped: such characters are written as _u00e9_, and the key of a value has `++`. Hydra's launchers and records
get it as it was typed.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from hydra.core.override_parser import types as grammar
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from sispipe.domain.errors import InputError
from sispipe.study.config.composition.paths import PATH_KEYS, with_paths_changed
from sispipe.study.config.composition.sources import nested, value_at
from sispipe.study.config.packaged import group_options
from sispipe.study.config.schema import GROUPS, STUDY
from sispipe.study.config.values import name, text
from sispipe.study.messages import choose_from

PACKAGED_GROUPS = ("case", "experiment", *GROUPS)

_UNSAFE_IN_VALUE = re.compile(r"[^\x00-\x7f]|\$|_(?=u[0-9a-f]{4,6}_)")
_UNSAFE_IN_KEY = re.compile(r"[^A-Za-z0-9_.-]")
_ESCAPE = re.compile(r"_u([0-9a-f]{4,6})_")
_SPECIAL_IN_KEY = re.compile(r"[\\()\[\]{}:=, \t]")
_STRUCTURED = ("[", "{", "'", '"')
_SCALAR = re.compile(r"[^\s,:(){}\[\]'\"]+")
_NUMBER_OR_FLAG = re.compile(r"[-+]?([\d._]+(e[-+]?[\d_]+)?|inf|nan)|true|false", re.IGNORECASE)
_CALL_THAT_NEEDS_NUMBERS = re.compile(r"\b(range|interval|sort|int|float|bool)\s*\(")
_GROUP_NAME = re.compile(r"[\w-]+(/[\w-]+)*")


@dataclass(frozen=True)
class Override:
    escaped: str
    text: str = field(default="", compare=False)  # as it was typed; `typed` gives the same override from it

    @classmethod
    def typed(cls, argument: str, folders: Sequence[Path] = ()) -> "Override":
        """`folders` hold the user's own groups and options."""
        return replace(cls._from_argument(argument, folders), text=argument)

    @classmethod
    def _from_argument(cls, argument: str, folders: Sequence[Path]) -> "Override":
        key, equals, value = argument.partition("=")
        bare_key = key.lstrip("+~")
        if is_for_hydra(argument):
            return cls(argument)
        if not bare_key or not (equals or key.startswith("~")):
            raise InputError(
                f"{argument!r} is neither key=value nor a study file. A study file's name ends in .yaml or .yml; for "
                "a supplier table, write catalog.file=PATH."
            )
        is_removal, is_option = key.startswith("~"), _is_group(bare_key, folders) and not value.startswith("{")
        if not is_option:
            value = "null" if is_removal else _parsable(bare_key, _with_spelling_kept(bare_key, value))
            return cls(f"++{_UNSAFE_IN_KEY.sub(_escape, bare_key)}={value}")
        if bare_key not in PACKAGED_GROUPS or (bare_key == "experiment" and (is_removal or value.startswith("["))):
            return cls(argument.replace("++", "+", 1) if key.startswith("++") else argument)
        prefix = "+" if bare_key == "experiment" and key != bare_key else ""
        override = cls(f"{prefix}{bare_key}={_parsable(bare_key, 'null' if is_removal else _escaped(value))}")
        for choice in override.choices(folders):
            _check_option(bare_key, choice.value, folders)
        return override

    def __str__(self) -> str:
        """Use the one spelling that names a run: `~target.sil` is `target.sil=null`, and `++seed=1` is `seed=1`."""
        return _unescaped(self.escaped.removeprefix("++"))

    @property
    def key(self) -> str:
        return _unescaped(self.escaped.partition("=")[0].lstrip("+~"))

    @property
    def is_for_hydra(self) -> bool:
        return is_for_hydra(self.escaped)

    @property
    def is_option(self) -> bool:
        """Tell whether it picks an option of a group, and does not set a value."""
        return not self.escaped.startswith("++") and not self.is_for_hydra

    @property
    def is_sweep(self) -> bool:
        return self._parsed.is_sweep_override()

    @property
    def value(self) -> Any:
        return _unescaped(self._parsed.value())

    @property
    def _parsed(self) -> grammar.Override:
        _, equals, value = self.escaped.partition("=")
        try:
            return _parsed(value if equals else "null")
        except HydraException as error:  # only what sispipe hands to Hydra as it was typed can fail here
            raise InputError(
                f"{self} cannot be parsed: {str(error).splitlines()[0]}. Put text in single quotes."
            ) from None

    def choices(self, folders: Sequence[Path] = ()) -> list["Override"]:
        if not self.is_sweep:
            return [self]
        if not self._parsed.is_discrete_sweep():
            raise InputError(
                f"{self} has no list of values. List them, use range(start,stop,step), or have a sweeper pick them: "
                "sispipe -m hydra/sweeper=optuna."
            )
        if isinstance(sweep := self._parsed.value(), grammar.Glob):
            values = sweep.filter(group_options(self.key, folders))
        else:
            values = list(map(_with_plain_spaces, self._parsed.sweep_string_iterator()))
        if not values:
            raise InputError(f"{self} gives no value, so nothing would run. Widen it.")
        return [self._with_escaped_value(value) for value in values]

    def first_choice(self, folders: Sequence[Path] = ()) -> "Override":
        if self.is_sweep and isinstance(interval := self._parsed.value(), grammar.IntervalSweep):
            return self._with_escaped_value(str(interval.start))
        return self.choices(folders)[0]

    def for_sweeper(self, folders: Sequence[Path] = ()) -> str:
        """A sweeper plugin parses it by itself, so a listed value that the grammar would change is quoted."""
        if not self._parsed.is_choice_sweep() and not isinstance(self._parsed.value(), grammar.Glob):
            return self.text
        values = (_kept_by_the_grammar(choice) for choice in self.choices(folders))
        return f"{self.text.partition('=')[0]}={','.join(values)}"

    def with_paths_changed(self, change: Callable[[str], str]) -> "Override":
        if self.is_option or not any(f"{key}.".startswith(f"{self.key}.") for key in PATH_KEYS):
            return self
        values = [choice.value for choice in self.choices()]
        changed = [value_at(with_paths_changed(nested(self.key, value), change), self.key) for value in values]
        return self if changed == values else self._with_escaped_value(_escaped(",".join(map(in_grammar, changed))))

    def as_parameter(self) -> tuple[str, str | None]:
        """Return its entry in `hydra.sweeper.params`, from which `typed` gives the same override again."""
        key, equals, value = self.escaped.partition("=")
        if not self.is_option and self.key not in PACKAGED_GROUPS:
            key = key.removeprefix("++")
        if re.search("_u0027_|_u005c_", value):  # sispipe has quoted it, and the quotes or backslashes within
            return _unescaped(key), in_grammar(self.value)
        return _unescaped(key), _unescaped(value) if equals else None

    def _with_escaped_value(self, value: str) -> "Override":
        escaped_key, typed_key = self.escaped.partition("=")[0], self.text.partition("=")[0]
        return Override(f"{escaped_key}={value}", f"{typed_key}={_unescaped(value)}")


def is_for_hydra(argument: str) -> bool:
    return re.match(r"[+~]*hydra([./=]|$)", argument) is not None


def in_grammar(value: Any) -> str:
    """Return plain data as the value of an override. Text that could be taken for anything else is quoted."""
    if isinstance(value, Mapping):
        entries = (_SPECIAL_IN_KEY.sub(r"\\\g<0>", str(key)) + ":" + in_grammar(item) for key, item in value.items())
        return "{" + ",".join(entries) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(in_grammar, value)) + "]"
    if not isinstance(value, str):
        return "null" if value is None else str(value)
    if re.fullmatch(r"[A-Za-z0-9_./-]+", value) and not _NUMBER_OR_FLAG.fullmatch(value) and value.lower() != "null":
        return value
    return grammar.QuotedString(value, grammar.Quote.single).with_quotes()


def _with_plain_spaces(value: str) -> str:
    """Hydra writes `6\\ months`, although it reads `6 months` just as well."""
    return value if re.search("['\"]", value) else re.sub(r"(?<=\w)\\ (?=\w)", " ", value)


def _kept_by_the_grammar(choice: Override) -> str:
    written = choice.text.partition("=")[2]
    with suppress(HydraException):
        if _with_plain_spaces(_parsed(written).get_value_element_as_str()) == written:
            return written
    return in_grammar(choice.value)


def _is_group(key: str, folders: Iterable[Path]) -> bool:
    if key in PACKAGED_GROUPS or key in STUDY.settings:
        return key in PACKAGED_GROUPS
    return _GROUP_NAME.fullmatch(key) is not None and any((folder / key).is_dir() for folder in folders)


def _check_option(group: str, option: Any, folders: Iterable[Path]) -> None:
    options, word = group_options(group, folders), "null" if option is None else str(option)
    is_in_a_subfolder = group == "experiment" and "/" in word  # Hydra looks for it
    if word.removesuffix(".yaml") not in options and not is_in_a_subfolder:
        hint = " To read a file, write catalog.file=PATH." if group == "catalog" else ""
        raise InputError(f"{group}={word} is not an option. {choose_from(word, options)}{hint}")


def _with_spelling_kept(key: str, value: str) -> str:
    """Each scalar stays the text that was typed, as in a study file, and the schema says what it means."""
    setting = STUDY.setting_at(key)
    null_is_text = setting is not None and setting.check in (name, text)

    def kept(scalar: re.Match[str]) -> str:
        word = scalar[0]
        is_same_as_number = re.fullmatch(r"0|[1-9][0-9]*", word)
        is_converted = _NUMBER_OR_FLAG.fullmatch(word) or (null_is_text and word.lower() == "null")
        return f"_u{ord(word[0]):04x}_{word[1:]}" if is_converted and not is_same_as_number else word

    value = _escaped(value)
    return value if _CALL_THAT_NEEDS_NUMBERS.search(value) else _SCALAR.sub(kept, value)


def _parsable(key: str, value: str) -> str:
    """Text that the grammar refuses, such as `parts (2).csv`, is quoted."""
    try:
        _parsed(value)
    except HydraException as error:
        if value.startswith(_STRUCTURED):
            raise InputError(
                f"{key}={_unescaped(value)} cannot be parsed: {str(error).splitlines()[0]}. Check the brackets, and "
                "put names with special characters in single quotes."
            ) from None
        return _quoted(value)
    return value


@lru_cache(maxsize=256)  # the jobs of a sweep share most of their values
def _parsed(value: str) -> grammar.Override:
    return _parser().parse_override(f"key={value}")


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _quoted(value: str) -> str:
    return "'" + re.sub(r"['\\]", _escape, value) + "'"


def _escaped(value: str) -> str:
    return _UNSAFE_IN_VALUE.sub(_escape, value)


def _escape(match: re.Match[str]) -> str:
    return f"_u{ord(match[0]):04x}_"


def _unescaped(value: Any) -> Any:
    if isinstance(value, str):
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, dict):
        return {_unescaped(key): _unescaped(item) for key, item in value.items()}
    return [_unescaped(item) for item in value] if isinstance(value, list) else value
