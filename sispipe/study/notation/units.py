"""Units as they are written in column headers and after numbers."""

import re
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

_HOUR = r"(?:h|hrs?|hours?|heures?)"
_YEAR = r"(?:y|a|yrs?|years?|ans?|annees?|annum)"
_EVENTS = r"(?:1|f|fail|failures?|defaillances?|pannes?)?"
_PER = rf"{_EVENTS}(?:/|per|par)"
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
    r"d|j|days?|jours?": Decimal(24),
    r"wks?|weeks?|semaines?": Decimal(168),
    r"mo|mths?|months?|mois": Decimal(730),
    r"y|yrs?|years?|ans?|ann[eé]es?": Decimal(8760),
}
TIME_UNIT = f"(?:{'|'.join(_HOURS_IN)}|a)"  # `a` is a year, but in a cell more often a footnote mark
# These are not converted, but they show that a number is a time.
FOREIGN_TIME_UNIT = (
    r"std|stunden?|tag(?:e|en)|wochen?|monat(?:e|en)?|jahr(?:e|en)?|horas?|dias?|semanas?|mes(?:es|e|i)?|anos?|ore"
    r"|giorn[oi]|settiman[ae]|ann[oi]|uur|dagen|weken|maanden|jaar"
)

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
    """The key in RATE_UNITS_PER_HOUR that the text stands for."""
    compact = _compact(text)
    return next((unit for unit, pattern in _RATE_PATTERNS.items() if pattern.fullmatch(compact)), None)


def mentions_other_rate_unit(text: str) -> bool:
    """Whether free text, such as a title, speaks of a rate that is not per hour."""
    return bool(_OTHER_RATE_UNIT.search(plain_letters(text)))


@lru_cache(1000)
def hours_in(text: str) -> Decimal | None:
    return next((hours for pattern, hours in _HOURS_IN.items() if re.fullmatch(pattern, _compact(text))), None)


@lru_cache(1000)
def currency(text: str) -> str | None:
    """A code such as EUR, or kEUR for thousands."""
    match = re.fullmatch(rf"([km]?)({CURRENCY.pattern})", _compact(text))
    return None if match is None else match[1] + _CURRENCY_SIGNS.get(match[2], match[2]).upper()


def _compact(text: str) -> str:
    return re.sub(r"[\s_]", "", plain_letters(text)).replace("’", "'").replace("**", "^")
