"""The classes and levels that a certificate awards. Each reader raises ValueError with the remedy."""

import re

from sispipe.study.notation.footnotes import without_final_mark

_DEVICE_TYPE = re.compile(r"(?:type ?)?([ab])", re.IGNORECASE)
_LEVEL = re.compile(r"(?:(?:sc|sil) ?)?([1-4])(?:[.,]0+)?", re.IGNORECASE)


def is_device_type(text: str) -> bool:
    return _DEVICE_TYPE.fullmatch(text) is not None


def device_type(text: str) -> str:
    if match := _DEVICE_TYPE.fullmatch(without_final_mark(text)):
        return match[1].upper()
    raise ValueError("Use A or B.")


def integrity_level(text: str) -> int:
    if match := _LEVEL.fullmatch(without_final_mark(text)):
        return int(match[1])
    raise ValueError("Use 1, 2, 3 or 4.")
