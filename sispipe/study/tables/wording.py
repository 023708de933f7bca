"""Headers in the words of a data sheet, such as `Rate of dangerous undetected failures (λDU) in FIT ¹⁾`.

Such a header is known only if all of it is understood. Once its unit and the remarks that change nothing are taken
away, the rest must be one, two or three names of the same column. A name counts by its words, in any order, after a
glossary has turned them into English. So `Target PFD`, `λDU (70%)` and `Supply (DC)` stay unknown.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sispipe.study.notation.text import identifier, plain_letters
from sispipe.study.notation.units import unit_spans
from sispipe.study.tables.column import UNIT_MEANINGS, Column

_MOST_NAMES = 3
_MOST_WORDS = 24
_GLOSSARY = {
    "failure": "lambda|fail|failures|ausfall|ausfalle|ausfallen|ausfallraten?|fehler|fehlerrate|defaillances?|pannes?",
    "dangerous": "gefahrliche?[nrs]?|gefahrbringende?[nrs]?|dangereux|dangereuses?",
    "safe": "sichere?[nrs]?|ungefahrliche?[nrs]?|sures?",
    "detected": "detectable|revealed|erkannte?[nrs]?|entdeckte?[nrs]?|erkennbare?[nrs]?|detectee?s?",
    "undetected": "undetectable|unrevealed|unerkannte?[nrs]?|unentdeckte?[nrs]?",
    "not": "non|nicht",
    "total": "overall|gesamte?|totale",
    "average": "avg|mean|mittlere[nrs]?|moyenne|moyen",
    "probability": "wahrscheinlichkeit|probabilite",
    "fraction": "anteil|proportion",
    "": "of|a|an|the|for|rates?|der|des|fur|eines|de|du|un|une|la|le|en|in|taux|factor|faktor|facteur",
}
_TRANSLATION = re.compile("|".join(f"(?P<{word or '_'}>{others})" for word, others in _GLOSSARY.items()))
_ACCORDING_TO = r"(?:(?:acc\.?|according|accordance|as|per|to|in|with|nach|gemass|selon|suivant)\ )"
_SAYS_NOTHING = re.compile(
    rf"""\b(?:
        {_ACCORDING_TO}*(?:(?:din|iec|iso|en|sn|cei)[ /]?)+[0-9][-:0-9]+
        | safety[ -](?:function|related|relevant) | sicherheitsfunktion | fonction\ de\ securite
        | esd | psd | sif | dtt | ett | (?:de-?)?energi[sz]ed?[ -]to[ -]trip
        | (?:1oo1d?|single[ -]channel)(?:\ architecture)? | einkanalig | per\ (?:device|unit)
        | (?:low|high)[ -]demand(?:(?:\ or\ |\ ?/\ ?)continuous)?(?:\ mode)? | calculated | value | wert | valeur
        | (?:at|bei|a)\ \+?[0-9]{{2}}\ ?°\ ?c | (?:without|ohne|sans)\ pv?st | detected\ by\ (?:the\ )?logic\ solver
    )\b
    | (?:(?<=[ (\[,])[1-9a-c]|(?<=[a-z]{{2}})[1-9])[)\]]  # a footnote mark in plain letters""",
    re.VERBOSE,
)
# These leave a rate what it is, but not a coverage or a rating: `HFT for SIL 3` is a requirement.
_SAYS_NOTHING_OF_A_RATE = re.compile(
    rf"""\b(?:with|mit|avec)\ pv?st\b | {_ACCORDING_TO}+sil\ ?[1-4]\b
    | confidence\ level(?:\ of\ calculation)?(?:\ 1\ ?-\ ?α)?[ =]*[0-9]{{2}}\ ?%
    | assumed\ (?:diagnostic\ coverage\ )?(?:dc\ ?)?=\ ?0\ ?%""",
    re.VERBOSE,
)
# These words make a figure something that is asked for, and no property of a device.
REQUIREMENT = re.compile(r"requir|(?<![a-z])req|target|cible|ziel|gefordert|lopa|assigned|allocated", re.IGNORECASE)
_PASTED_MARK = re.compile(r"(?<=.) [1-9](?= ?[(\[]|[ :]*$)")  # a raised digit that pasting has lowered
_LOST_LAMBDA = re.compile(r"(?:^|(?<=[ (+]))[?\uf06c](?= ?[a-z])", re.IGNORECASE)  # by a code page, or a symbol font

# By column: the words of its longest name that a header holds whole, and the largest share that it holds of any name.
Likeness = dict[str, tuple[int, float]]


class Wordings:
    def __init__(self, columns: Mapping[str, Column]) -> None:
        """Only figures and ratings are read in this way. A name or a price has its spellings."""
        self._columns = {name: column for name, column in columns.items() if column.is_figure or column.parse}
        self._by_letters: dict[str, set[str]] = defaultdict(set)
        self._by_words: dict[frozenset[str], set[str]] = defaultdict(set)
        self._with_unit: dict[frozenset[str], set[str]] = defaultdict(set)
        self._spellings: dict[str, list[tuple[str, frozenset[str]]]] = defaultdict(list)  # their letters and words
        for name, column in self._columns.items():
            for words in map(_words, filter(None, f"{name}, {column.reserved}, {column.spellings}".split(", "))):
                self._by_letters["".join(words)].add(name)
                self._spellings[name].append(("".join(words), _meaning(words)))
                if _is_telling(meaning := _meaning(words)):
                    self._by_words[meaning].add(name)
            for spelling in filter(None, column.with_unit.split(", ")):
                self._with_unit[_meaning(_words(spelling))].add(name)
        self._key_words = set(self._by_letters).union(*self._by_words, *self._with_unit)

    def read(self, text: str) -> tuple[str, str] | None:
        text = plain_letters(_LOST_LAMBDA.sub("λ", re.sub(r"(?<!\w)ß", "β", text))).replace("_", " ")
        words = _words(text)
        if len(words) > _MOST_WORDS or self._key_words.isdisjoint(_meaning(words)):
            return None
        text = _SAYS_NOTHING.sub(" ", text)
        if reading := self._read(text):
            return reading
        text = _SAYS_NOTHING_OF_A_RATE.sub(" ", text)
        if (reading := self._read(text)) and (self._columns[reading[0]].quantity == "rate" or "pfd" in reading[0]):
            return reading
        # After a PFD or a rating, a digit is more likely an interval or a level than a mark.
        reading = self._read(_PASTED_MARK.sub(" ", text))
        is_clear = reading and (self._columns[reading[0]].quantity in ("rate", "hours", "age") or reading[0] == "sff")
        return reading if is_clear else None

    def likeness(self, text: str) -> Likeness:
        words = _words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))[:_MOST_WORDS]
        meaning = _meaning(words)
        runs = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
        likeness = {}
        for name, spellings in self._spellings.items():
            held = (own for letters, own in spellings if letters in runs or (_is_telling(own) and own <= meaning))
            shares = (len(own & meaning - {"failure"}) / len(own) for _, own in spellings if own)
            likeness[name] = max(map(len, held), default=0), max(shares)
        return likeness

    def _read(self, text: str) -> tuple[str, str] | None:
        for quantity, unit, rest in _without_units(text):
            words = _words(rest)
            names = self._named(words, 1 if "/" in rest else _MOST_NAMES)  # `λDD / λD` is a ratio
            names = names or (self._with_unit.get(_meaning(words), set()) if unit else set())
            fitting = [name for name in names if not unit or self._columns[name].quantity == quantity]
            if len(fitting) == 1:
                return fitting[0], "%" if quantity == "share" else unit
        return None

    def _named(self, words: Sequence[str], most_names: int) -> set[str]:
        if whole := self._by_letters.get("".join(words)) or self._by_words.get(_meaning(words)):
            return whole
        for split in range(len(words) - 1, 0, -1) if most_names > 1 else ():
            if first := self._named(words[:split], 1):
                rest = self._named(words[split:], most_names - 1)
                if both := first & rest or self._narrower(first, rest) | self._narrower(rest, first):
                    return both
        return set()

    def _narrower(self, names: set[str], wider: set[str]) -> set[str]:
        return {name for name in names if self._columns[name].narrows in wider}


def _without_units(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield each way to take one unit, which may be written twice, from the text: its quantity, it and the rest."""
    for quantity, meaning in UNIT_MEANINGS.items():
        # The d of `MTTF d` means dangerous.
        spans = [(start, end) for start, end in unit_spans(text, meaning) if text[start - 1 : end] != " d"]
        is_repeated = len(spans) > 1 and len({meaning(text[start:end]) for start, end in spans}) == 1
        for taken in [spans] * is_repeated + [[span] for span in reversed(spans)]:
            rest = text
            for start, end in taken:
                rest = rest[:start] + " " * (end - start) + rest[end:]
            unit, rest = text[slice(*taken[0])], re.sub(r" [ie]n(?=  )", "", rest)  # the `in` of `PTC in %`
            yield quantity, unit, rest
            if quantity == "frequency":  # `Cycles per day` is both the name and the unit
                yield quantity, unit, rest + re.split(r"/|\bp(?:er|ar|ro)\b", unit)[0]
    if "%" not in text:
        yield "", "", text


def _is_telling(meaning: frozenset[str]) -> bool:
    """One word is too little to go by, and a single letter means something only in its place."""
    return len(meaning) > 1 and min(map(len, meaning)) > 1


def _words(text: str) -> list[str]:
    return identifier(text.replace("+", " plus ").replace("β", " beta ")).split("_")


def _meaning(words: Sequence[str]) -> frozenset[str]:
    """The French `du` is left out, unless it follows a lambda or ends a sum."""
    meaning: list[str] = []
    for place, word in enumerate(words):
        is_symbol = word == "du" and (place == len(words) - 1 or words[place - 1] == "lambda" or "plus" in words)
        match = None if is_symbol else _TRANSLATION.fullmatch(word)
        english = word if match is None else str(match.lastgroup).strip("_")
        if english == "detected" and meaning[-1:] == ["not"]:
            meaning[-1] = "undetected"
        elif english:
            meaning.append(english)
    return frozenset(meaning)
