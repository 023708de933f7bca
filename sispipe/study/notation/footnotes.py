"""Footnote marks, told apart from exponents. Both are raised, and neither is a digit of the number before it."""

import re

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_RAISED = f"[{RAISED_DIGITS}]"
_SIGNS = r"\-+⁻⁺−–‑"
_RAISED_LETTER = "[ªʰ-ʸˡ-ˣᴬ-ᵡᶜ-ᶿⁱⁿ]"
_LABEL = rf"(?:{_RAISED}{{1,2}}|[ᵃᵇᶜ])"
# A mark may not continue an exponent, a ten that could be the base of one, or the unit of an area or a volume.
_MARK = rf"""(?:
    (?<![{RAISED_DIGITS}{_SIGNS}^⁽(])(?:
        [⁽(]?{_LABEL}[⁾)]
        | (?<!(?<![0-9.,])10)(?<!(?<![0-9.,])10\ )(?<![0-9.\ ]e)(?<![0-9\ ][ckm]m)(?<![0-9\ /]m)(?<!ft){_LABEL}
    )(?:,?\ ?{_LABEL}[⁾)]?){{0,3}}
    | [*†‡§]{{1,3}}
)"""
_AT_THE_END = re.compile(rf"(?<=.){_MARK}$", re.VERBOSE | re.IGNORECASE)
_BEFORE_A_UNIT = re.compile(rf"(?<=.){_MARK}(?=\ ?[(\[]|\ [^\W\d])", re.VERBOSE | re.IGNORECASE)
# No figure of a catalog has an exponent above 15, so a longer one, as in 10⁻⁷², ends in a mark.
_POWER = re.compile(
    rf"""(?:
        (?:[x×*·⋅/]|per|par)\ ?10\ ?(?:\^|\*\*)?\ ?\(?[{_SIGNS}]? | 10\ ?\^\(?[{_SIGNS}]? | 10[{_SIGNS}]
        | [0-9.]\ ?e\ ?[{_SIGNS}]? | [a-z]\^?[{_SIGNS}] | m | ft
    )(?:⁰?{_RAISED}|¹[⁰¹²³⁴⁵])(?![0-9⁾{RAISED_DIGITS}])""",
    re.VERBOSE | re.IGNORECASE,
)
_ANY_RAISED = re.compile(f"{_RAISED}|{_RAISED_LETTER}")


def without_final_mark(text: str) -> str:
    """`48²` and `48 FIT*` lose their marks. `10²` stays as it is, since it could be a hundred."""
    if text.isascii():
        return text.rstrip("* ")
    bare = _AT_THE_END.sub("", text).rstrip()
    return text if bare.count("(") > bare.count(")") else bare  # the bracket of `(m²)` belongs to no mark


def header_without_marks(text: str) -> str:
    """In a header a mark may also stand between the name and its unit."""
    return without_final_mark(text if text.isascii() else _BEFORE_A_UNIT.sub("", text))


def has_doubtful_mark(text: str) -> bool:
    """Tell whether something is raised that is not clearly an exponent."""
    return not text.isascii() and _ANY_RAISED.search(_POWER.sub("", text)) is not None
