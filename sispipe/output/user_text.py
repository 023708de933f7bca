"""Users' names and descriptions, made fit for a terminal, a page or a file name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

# All control characters but the tab and the line feed, and what neither UTF-8 nor XML can hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FIRST_CONTROL_PICTURE = 0x2400
_UNSAFE_IN_NAME = re.compile(r"[^\w .-]|^[ .]|[ .]$|^$")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.IGNORECASE)
_MOST_NAME_BYTES = 120


def printable(text: str) -> str:
    """A control character is shown by its symbol, such as ␛, so that it neither acts nor vanishes."""
    return _UNPRINTABLE.sub(_symbol, text.replace("\r\n", "\n"))


def _symbol(match: re.Match[str]) -> str:
    code = ord(match[0])
    return chr(_FIRST_CONTROL_PICTURE + code) if code < ord(" ") else f"[U+{code:04X}]"


def shortened(text: str, most_characters: int) -> str:
    return text if len(text) <= most_characters else text[: most_characters - 1] + "…"


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """Give each name one that any file system and MLflow accept. They differ even where case is ignored."""
    plain = {name: _plain(name) for name in names}
    safe: dict[str, str] = {}
    taken: set[str] = set()
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    for name in sorted(plain, key=lambda name: plain[name] != name):  # a name that is safe already keeps itself
        candidates = (plain[name] if number == 1 else f"{plain[name]}_{number}" for number in numbers[plain[name]])
        safe[name] = next(candidate for candidate in candidates if _caseless(candidate) not in taken)
        taken.add(_caseless(safe[name]))
    return {name: safe[name] for name in plain}


def _plain(name: str) -> str:
    short = name.encode(errors="replace")[:_MOST_NAME_BYTES].decode(errors="ignore")
    plain = _UNSAFE_IN_NAME.sub("_", short)
    return f"_{plain}" if _WINDOWS_DEVICE.match(plain) else plain


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
