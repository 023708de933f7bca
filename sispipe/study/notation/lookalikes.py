"""Whether one name is a slip of the pen for another.

In this field one letter separates different quantities: PFD and PFH, λDU and λDD, MTTR and MTTF. A hint that leads
from one to the other gives a wrong SIL, so a symbol is never taken to be misspelt.
"""

import re
from itertools import pairwise

from sispipe.study.notation.text import identifier

_SYMBOL = re.compile(r"p[fd][fdhs]d?|mt[a-z]{1,3}|m[dr]t|[ds][dus]|ud|dc|sc|sff|hft|ptc|pv?st|b10d?|[dsu]")
_JOINED_SYMBOL = re.compile(r"(?:^|(?<=_))(la?[mn]?b?[dh]{1,2}b?a|pf[dh](?=av|m[aio]))")
_OPPOSITES = (
    {"min", "max"},
    {"low", "medium", "high"},
    {"proof", "partial"},
    {"detected", "undetected"},
    {"safe", "dangerous"},
    {"weight", "height"},
)
_LONG_WORD_LETTERS = 7


def could_be_same_quantity(first: str, second: str) -> bool:
    one, other = _words(first), _words(second)
    if _symbols(one) != _symbols(other):
        return False
    chosen = [(group.intersection(one), group.intersection(other)) for group in _OPPOSITES]
    return all(ours == theirs for ours, theirs in chosen if ours and theirs)


def is_misspelling(written: str, meant: str) -> bool:
    words, right_words = _words(written), _words(meant)
    if len(words) != len(right_words) or not could_be_same_quantity(written, meant):
        return False
    return all(map(_is_slip, words, right_words))


def is_near(written: str, known: str) -> bool:
    return (
        min(len(known), len(written)) >= 4
        and abs(len(known) - len(written)) <= 2
        and _edit_distance(written, known) <= (2 if len(known) >= _LONG_WORD_LETTERS else 1)
    )


def _words(name: str) -> list[str]:
    """`lamdaDU` and `PFDavg` are two words each."""
    return [word for word in _JOINED_SYMBOL.sub(r"\1_", identifier(name)).split("_") if word]


def _symbols(words: list[str]) -> set[str]:
    """A short word after `lambda` is always one. Swapped letters, as in `pdf`, leave a longer one what it is."""
    subscripts = [word for before, word in pairwise(words) if before == "lambda" and len(word) <= 2]
    return {
        word if len(word) <= 2 else "".join(sorted(word)) for word in (*filter(_SYMBOL.fullmatch, words), *subscripts)
    }


def _is_slip(written: str, meant: str) -> bool:
    """Another first letter, or any changed letter of a short word, is more likely another word: `state`, `stage`."""
    if sorted(written) == sorted(meant):
        return True
    is_changed_short_word = len(meant) <= 5 and len(written) == len(meant)
    most_edits = 0 if len(meant) < 3 else 1 if len(meant) < 9 else 2
    return written[0] == meant[0] and not is_changed_short_word and _edit_distance(written, meant) <= most_edits


def _edit_distance(first: str, second: str) -> int:
    """Count insertions, deletions, substitutions and swaps of neighbours."""
    from rapidfuzz.distance import OSA  # slow to import, and most runs meet no unknown name

    return OSA.distance(first, second)
