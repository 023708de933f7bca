"""The columns that a LOPA worksheet may have, and the headers that plainly name a layer or a modifier.

A worksheet also prints its own results, and crediting one would count its layers twice. So a header earns credit only
if every one of its words is known to belong to a layer or a modifier.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from sispipe.study.notation.footnotes import header_without_marks
from sispipe.study.notation.text import plain_letters
from sispipe.study.tables.column import Column
from sispipe.study.tables.headers import Header, Vocabulary, unknown_header

CREDITS = ("layer", "modifier")
NUMBERED = re.compile(r"(?:(ipl|layer)|cm|modifier)_?([0-9]+)")
CONTROL = "bpcs|dcs|(?<!access )control(?:lers?|s)?(?! room)|loop|[flpt]d?(?:ic|cv)"

_FILLERS = "probability|prob|p|of|the|for|factor|value"
# By kind: the words that only name the kind, those that say which one it is, and those that may go along.
_WORDS = {
    "layer": (
        "ipls?|layers?",
        "bpcs|alarms?|relief|psv|prv|rupture|dikes?|dykes?|bund",
        "pfd|pfdavg|avg|failure|on|demand|independent|protection|operator|response|action|and|high|low|level|pressure"
        "|temperature|valve|device|disc|disk",
    ),
    "modifier": (
        "modifiers?|cm",
        "ignition|occupancy|presence|present|enabling|vulnerability|time at risk|probability of fatal(?:ity| injury)",
        "conditional|condition|event|personnel|person|people|operator|in|affected|area",
    ),
}
# Headers with the words of one entry credit the same thing. One cause meets each of these modifiers only once.
_SYNONYMS = ("alarms?", "relief|psv|prv", "dikes?|dykes?|bund")
_ONCE_FOR_A_CAUSE = (
    "ignition",
    "occupancy|presence|(?:personnel|person|people|operator) present",
    "vulnerability|fatal",
)
_KINDS = (CONTROL, *_SYNONYMS, *_ONCE_FOR_A_CAUSE, "enabling|time at risk")


def _combination(text: str) -> str:
    if (word := plain_letters(text)) not in ("sum", "worst"):
        raise ValueError("Use sum or worst.")
    return word


COLUMNS = {
    "hazard": Column(
        "name",
        "A blank repeats the hazard above",
        "consequence, consequence description, hazard id, hazard no, scenario, scenario description",
        reserved="hazardous event, impact event, hazard name, hazard description, impact event description",
    ),
    "tolerable_per_year": Column(
        "frequency",
        "The hazard's tolerable frequency",
        reserved="tmel, tolerable frequency, target frequency, target mitigated event likelihood, tolerable, "
        "tolerable event frequency, tolerable risk, risk tolerance criterion, risk tolerance criteria",
        safe_bound="<",
    ),
    "cause": Column(
        "name",
        "Its name, once in its hazard",
        reserved="initiating event, initiating cause, cause description, initiating event description, causes",
    ),
    "per_year": Column(
        "frequency",
        "How often the cause occurs",
        "frequency, likelihood",
        reserved="initiating event frequency, cause frequency, initiation likelihood, ief, ie frequency, "
        "initiating frequency, initiating cause frequency, initiating event likelihood, initiating cause likelihood",
        safe_bound="<",
    ),
    "layer": Column("share", "The PFD of a layer that is no function of the study", reserved="ipl pfd", safe_bound="<"),
    "modifier": Column("share", "A chance, such as that of ignition", reserved="conditional modifier", safe_bound="<"),
    "functions": Column(
        "name",
        "Up to three that act against the cause",
        reserved="sif, sifs, safety function, safety functions, sif tag, sif id, sif no, function, credited sif",
    ),
    "beta": Column("share", "Common cause between the hazard's functions", reserved="β, beta factor", safe_bound="<"),
    "combine": Column(
        "word", "`sum` or `worst`, for the hazard's causes", reserved="combine causes", parse=_combination
    ),
}


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain_letters(text)))


def mentions(text: str, names: Iterable[str], pattern: str = "") -> bool:
    """Return whether one of the names, or the pattern, stands in the text as whole words."""
    wanted = "|".join(filter(None, [*map(_words, names), pattern]))
    return bool(wanted and re.search(rf"(?<!non )\b(?:{wanted})\b", _words(text)))


@lru_cache(10_000)
def kinds_in(text: str) -> frozenset[str]:
    return frozenset(kind for kind in _KINDS if mentions(text, (), kind))


def credit_named(text: str, kind: str) -> str | None:
    """Return what tells this layer or modifier from others: its number, its words, or nothing. None: it is not one."""
    general, telling, others = _WORDS[kind]
    words = _words(header_without_marks(text))
    numbers, told = re.findall(r"\d+", words), re.findall(rf"\b(?:{telling})\b", words)
    rest = re.sub(rf"\b(?:{telling}|{general}|{others}|{_FILLERS}|\d+)\b", "", words)
    if rest.strip() or len(numbers) > 1 or not (told or re.search(rf"\b(?:{general})\b", words)):
        return None
    if once := [meaning for meaning in _ONCE_FOR_A_CAUSE if re.search(meaning, words)]:
        return " ".join(once)
    meanings = {next((alike for alike in _SYNONYMS if re.fullmatch(alike, word)), word) for word in told}
    return " ".join(numbers or sorted(meanings))


class _WorksheetVocabulary(Vocabulary):
    examples = "hazard, cause and per_year"

    def _header_of(self, text: str) -> Header:
        for kind in CREDITS:
            is_declared = re.match(rf"{kind}(?:$| ?:)", text, re.IGNORECASE) is not None
            if is_declared or credit_named(text, kind) is not None:
                return Header(text, kind, "%" * ("%" in text), self.columns[kind], is_tentative=not is_declared)
        header = super()._header_of(text)
        is_other = header.name in CREDITS or (header.quantity == "name" and header.unit)  # as `SIF (PFD)` is
        return unknown_header(text) if is_other else header


LOPA_VOCABULARY = _WorksheetVocabulary(COLUMNS)
