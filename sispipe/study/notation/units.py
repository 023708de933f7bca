"""Units as they are written in column headers and after numbers."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

from sispipe.study.notation.text import plain_letters

# Dividing by these gives a rate per hour.
RATE_UNITS_PER_HOUR = {
    "per_hour": Decimal(1),
    "per_year": Decimal(8760),
    "per_million_hours": Decimal(10**6),
    "fit": Decimal(10**9),
}

_HOUR = r"(?:h|hrs?|hours?|heures?|stunden?|std\.)"
_YEAR = r"(?:y|a|yrs?|years?|ans?|annees?|annum|jahr)"
_EVENTS = r"(?:1|f|fail|failures?|defaillances?|pannes?|ausfalle)?"
_PER = rf"{_EVENTS}(?:/|per|par|pro)"
_PER_HOUR = rf"(?:{_PER}{_HOUR}|{_HOUR}\^?-1)"


def _per_power_of_ten(power: int, word: str) -> str:
    many = rf"(?:10\^?{power}|1?e\+?0?{power}|1(?:[,.]?000){{{power // 3}}}|{word})"
    return rf"{_PER}{many}(?:d')?{_HOUR}|[x×*]?(?:10\^?|1?e)-0?{power}{_PER_HOUR}"


_RATE_PATTERNS = {
    "per_hour": re.compile(_PER_HOUR),
    "per_year": re.compile(rf"{_PER}{_YEAR}|{_YEAR}\^?-1"),
    "per_million_hours": re.compile(_per_power_of_ten(6, "million") + "|fpmh"),
    "fit": re.compile(_per_power_of_ten(9, "billion|milliard") + "|fits?"),
}
_OTHER_RATE_UNIT = re.compile(rf"\bfits?\b|(?:/|\bper |\bpar ) ?(?:{_YEAR}\b|million|10\^?[69]|1e[69])")
_HOURS_IN = {
    _HOUR: Decimal(1),
    r"mins?|minutes?": Decimal(1) / 60,
    r"d|j|days?|jours?|tagen?": Decimal(24),
    r"wks?|weeks?|semaines?|wochen?": Decimal(168),
    r"mo|mths?|months?|mois|monat(?:en?)?": Decimal(730),
    r"y|yrs?|years?|ans?|ann[eé]es?|jahr(?:en?)?": Decimal(8760),
}
TIME_UNIT = f"(?:{'|'.join(_HOURS_IN)}|a)"  # `a` is a year, but in a cell more often a footnote mark
# These show that a number is a time, although most are not converted.
FOREIGN_TIME_UNIT = (
    r"std|stunden?|tag(?:e|en)|wochen?|monat(?:e|en)?|jahr(?:e|en)?|horas?|dias?|semanas?|mes(?:es|e|i)?|anos?|ore"
    r"|giorn[oi]|settiman[ae]|ann[oi]|uur|dagen|weken|maanden|jaar"
)
_CYCLES = r"(?:(?:operating|switching)?cycles?|op(?:eration)?s|(?:schalt)?(?:spiele|zyklen)|man(?:oe|œ)uvres)"
_FREQUENCY = re.compile(rf"(?:1|events?|{_CYCLES})?(?:/|per|par|pro)(?P<time>[a-z.]+)")
_WORD = re.compile(r"%|/?[^\s_,;:()\[\]{}/%]+(?:,[0-9]{3})*|/")
_MOST_WORDS_OF_A_UNIT = 6

_CURRENCY_CODES = "usd eur gbp chf cad aud nzd jpy cny inr sek nok dkk pln czk dzd mad tnd sar aed brl zar sgd krw"
_CURRENCY_SIGNS = {
    "us$": "usd",
    "$": "usd",
    "€": "eur",
    "£": "gbp",
    "¥": "jpy",
    "₹": "inr",
    "euros": "eur",
    "euro": "eur",
}
CURRENCY = re.compile("|".join([*map(re.escape, _CURRENCY_SIGNS), *_CURRENCY_CODES.split()]), re.IGNORECASE)


@lru_cache(1000)
def rate_unit(text: str) -> str | None:
    compact = _compact(text)
    return next((unit for unit, pattern in _RATE_PATTERNS.items() if pattern.fullmatch(compact)), None)


def mentions_other_rate_unit(text: str) -> bool:
    return bool(_OTHER_RATE_UNIT.search(plain_letters(text)))


@lru_cache(1000)
def hours_in(text: str) -> Decimal | None:
    unit = re.sub("^(?:unit|device)-?(?=hours|years)", "", _compact(text))  # the service of several, added up
    return next((hours for pattern, hours in _HOURS_IN.items() if re.fullmatch(pattern, unit)), None)


def hours_in_age(text: str) -> Decimal | None:
    """German sheets give a life or a mean time to failure in `a`, for years."""
    return hours_in("year" if text.strip() == "a" else text)


@lru_cache(1000)
def times_per_year(text: str) -> Decimal | None:
    """Read a unit such as `1/day` or `cycles per year`. Operation is taken to go on round the clock."""
    match = _FREQUENCY.fullmatch(re.sub(r"^([a-z]+)\^?-1$", r"/\1", _compact(text)))
    hours = match and hours_in_age("day" if match["time"] == "tag" else match["time"])
    return RATE_UNITS_PER_HOUR["per_year"] / hours if hours else None


@lru_cache(1000)
def cycles_in(text: str) -> Decimal | None:
    match = re.fullmatch(rf"(millions?|mio\.?)?{_CYCLES}?", _compact(text))
    return Decimal(10**6 if match[1] else 1) if match and match[0] else None


def percent(text: str) -> str | None:
    return "%" if text.casefold() in ("%", "percent", "per cent", "pct", "prozent") else None


@lru_cache(1000)
def currency(text: str) -> str | None:
    match = re.fullmatch(rf"([km]?)({CURRENCY.pattern})", _compact(text))
    return None if match is None else match[1] + _CURRENCY_SIGNS.get(match[2], match[2]).upper()


def unit_spans(text: str, meaning: Callable[[str], object]) -> list[tuple[int, int]]:
    words, spans = list(_WORD.finditer(text)), []
    while words:
        start = words[0].start()
        runs = (text[start : word.end()] for word in reversed(words[:_MOST_WORDS_OF_A_UNIT]))
        unit = next((run for run in runs if meaning(run) and not _is_stray_letter(run, text[:start])), "")
        if unit:
            spans.append((start, start + len(unit)))
        words = [word for word in words[1:] if word.start() >= start + len(unit)]
    return spans


def units_in(text: str, meaning: Callable[[str], object]) -> tuple[list[str], str]:
    spans, rest = unit_spans(text, meaning), text
    for start, end in spans:
        rest = rest[:start] + " " * (end - start) + rest[end:]
    return [text[start:end] for start, end in spans], rest


def _is_stray_letter(run: str, before: str) -> bool:
    """The letter in `sequence D` is no unit, unlike that in `(D)` or `repair_d`."""
    return len(run) == 1 and run.isalpha() and run not in "hdj" and not before.endswith(("(", "["))


def _compact(text: str) -> str:
    return re.sub(r"[\s_]", "", plain_letters(text)).replace("’", "'").replace("**", "^")


def no_unit(text: str) -> Decimal | None:
    """The header of a pure number may say so with a dash."""
    return Decimal(1) if text == "-" else None
