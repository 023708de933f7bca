"""The classes and levels that a certificate awards. Each reader raises ValueError with the remedy."""

import re

from sispipe.study.notation.footnotes import without_final_mark
from sispipe.study.notation.text import plain_letters

_STANDARD = re.compile(r"(?:(?:acc\.?|according|as per|per|to|nach|gemass|selon) )*(?:iec|en|cei) ?6\d{4}[-:\d]*")
_REMARK = re.compile(r"\(([^()]*)\)")
_DOUBT = re.compile(r"\b(?:not?|non|nicht|keine?|pas|pending|planned|geplant|target|required|expected)\b|\?")
_DEVICE_TYPE = re.compile(
    r"(?:type?[ :=-]*)?([ab])(?:[ -]+(?:type?|device|element|component|subsystem|gerat|complex|simple))*"
)
_LEVEL = re.compile(r"(?<![0-9.,])[1-4](?:[.,]0+)?(?![0-9]|[.,][0-9])|(?<![a-z])(?:iv|i{1,3})(?![a-z])")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
# The hardware that a level holds for. Its digits are no level.
_CONDITION = re.compile(r"hft ?[=≥>]* ?[0-3]|[1-4]oo[1-4]d?|route [12] ?[hs]")
_AROUND_A_LEVEL = re.compile(
    r"sil ?cl|sil|sc|up to|bis(?: zu)?|jusqu'a|max\.?|capable|capability|fahig|suitable|certified|rated|level"
    r"|(?:single|multi)[ -]?channel|(?:ein|mehr)kanalig|redundant|(?:low|high) demand|with|for|mit|avec|and|or|at"
    r"|[ ,;:/=@≤-]"
)
_WITH_REDUNDANCY = re.compile(
    r"hft ?(?:[=≥]|>=)? ?[1-3]|hft ?> ?[0-2]|1oo[234]|2oo[34]|3oo4|redundan|multi[ -]?channel|(?:mehr|zwei)kanalig"
    r"|\b(?:two|dual|zwei|deux|[23] ?x?) (?:device|unit|channel|gerate|appareil|canaux)"
)
_WITHOUT_REDUNDANCY = re.compile(r"hft ?[=≥]? ?0|1oo1|single|einkanalig|(?:non|without|ohne|sans)[ -]redundan")
_TOLERANCE = re.compile(r"(?:hft[ :=]*)?([0-3])(?:[.,]0+)?")


def device_type(text: str) -> str:
    """Read text such as `Type B` or `A (only hardware)`."""
    plain, remark = _without_remark(text)
    match = _DEVICE_TYPE.fullmatch(plain)
    if match is None or set(re.findall(r"\b[ab]\b", remark)) - {match[1]} or _DOUBT.search(remark):
        raise ValueError("Use A or B.")
    return match[1].upper()


def is_device_type(text: str) -> bool:
    try:
        return bool(device_type(text))
    except ValueError:
        return False


def integrity_level(text: str) -> int:
    """Read `SC 3` or `SIL 2 capable`. Of several, as in `SIL 2 (1oo1), SIL 3 (1oo2)`, the lowest always holds."""
    plain, remark = (_CONDITION.sub(" ", part) for part in _without_remark(text))
    levels = _LEVEL.findall(plain)
    if not levels or plain.startswith("-") or _AROUND_A_LEVEL.sub("", _LEVEL.sub("", plain)) or _DOUBT.search(remark):
        raise ValueError("Use 1, 2, 3 or 4.")
    levels += re.findall(r"\b(?:sil|sc) ?([1-4])", remark)
    numbers = {_ROMAN.get(level) or int(level[0]) for level in levels}
    words = plain_letters(text)
    if len(numbers) == 1 and _WITH_REDUNDANCY.search(words) and not _WITHOUT_REDUNDANCY.search(words):
        raise ValueError("That level needs redundancy. Give the one that a single device has.")
    return min(numbers)


def fault_tolerance(text: str) -> int:
    """Read `1`, `HFT = 0` or `0 (1oo1)`. Any other remark, or a footnote, could be a condition for it."""
    plain, remark = _without_remark(text)
    match = _TOLERANCE.fullmatch(plain)
    if match is None or (remark and match[1] != "0" and not re.fullmatch(r"[12]oo[23]d?|intern(?:al|e)?", remark)):
        raise ValueError("Use 0, 1, 2 or 3.")
    if match[1] != "0" and without_final_mark(text) != text.rstrip():
        raise ValueError("Its footnote may ask for further devices. Remove the mark if one device has that tolerance.")
    return int(match[1])


def _without_remark(text: str) -> tuple[str, str]:
    plain = _STANDARD.sub("", plain_letters(without_final_mark(text))).replace("’", "'")
    return _REMARK.sub(" ", plain).strip(), " ".join(_REMARK.findall(plain)).strip()
