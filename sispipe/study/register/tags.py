"""The tags of a stage's channels, from a cell such as `PT-1A, B, C`."""

import re

_SEPARATOR = re.compile(r" ?[,;/&+] ?| and |(?:(?<=[0-9])|(?<=[0-9][A-Z])) (?=(?:[0-9]+-)?[A-Z]{1,6}[- ]?[0-9])")
_WHOLE_TAG = re.compile(r"(?:[0-9]+[-_]?)?[A-Za-z]{1,6}[-_ ]?[0-9][-_0-9]*[A-Za-z]?")
_ENDING = re.compile(r"[0-9]*[A-Za-z]?")
_TAG = r"\b[A-Z]{1,6}-?[0-9]+[A-Z]?"
_SEVERAL = re.compile(
    rf"{_TAG}(?: ?(?:\.{{2,3}}|…|~|[,/&+]) ?| (?:to|thru|through|bis|à|and) )(?:{_TAG}|[0-9]+|[A-Z])\)?$"
    rf"|^[2-9] ?(?:[x×]|off) [A-Za-z]|{_TAG} \(?(?:[x×] ?[2-9]|[2-9] ?(?:[x×]|off|pcs))\)?$"
)


def channel_tags(text: str) -> list[str]:
    """Return no tags unless the whole cell is clear: `UV-101, 2` could end in UV-102 or in UV-2."""
    tags: list[str] = []
    for part in _SEPARATOR.split(text):
        if _WHOLE_TAG.fullmatch(part):
            tags.append(part)
        elif tags and part and _ENDING.fullmatch(part) and (stem := _without_ending_like(part, tags[-1])):
            tags.append(stem + part)
        else:
            return []
    return tags if len(set(tags)) == len(tags) else []


def listed_tags(text: str) -> list[str]:
    """Unlike `channel_tags`, give an unclear cell one entry for each thing that it seems to list."""
    parts = [part for part in _SEPARATOR.split(text) if part]
    return channel_tags(text) or (parts if any(map(_WHOLE_TAG.search, parts)) else [text])


def names_several(text: str) -> bool:
    """Tell whether the cell is a list, a range such as `XV-1 to XV-4`, or a count such as `4 x XV-1`."""
    return len(channel_tags(text)) > 1 or _SEVERAL.search(text) is not None


def _without_ending_like(ending: str, tag: str) -> str | None:
    shape = "".join("[0-9]" if character.isdigit() else "[A-Za-z]" for character in ending)
    match = re.search(rf"{'(?<![0-9])' * ending[0].isdigit()}{shape}$", tag)
    return tag[: match.start()] if match else None
