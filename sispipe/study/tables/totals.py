"""Rows that sum up those above them."""

import re
from collections.abc import Collection, Sequence

from sispipe.study.notation.text import identifier
from sispipe.study.tables.table import Cell, is_blank

_TOTAL = re.compile(r"total|\bsum\b|summe|somme|overall|gesamt|result", re.IGNORECASE)
_WORDS_OF_A_TOTAL = re.compile(
    r"(?:sub|sous|zwischen|grand)?(?:totale?s?|sum|summe|somme|overall|gesamt|results?)|sub|sous|grand|for|of|the|all"
    r"|sif|sis|loop|safety|function|(?:sub)?system|pf[dh](?:avg)?|avg|average|sensors?|logic|solver|final|elements?"
)


def total_label(cells: Sequence[Cell], telling: Collection[int], names: Collection[str] = ()) -> str | None:
    """Return the cell that calls the row a total, and says no more than of what, which may be one of the `names`.

    A total that is missed is added as a device, which errs on the safe side. A device that is taken for one would
    not, so the places in `telling`, which name or vote a device, must hold nothing else.
    """
    for text in (cell for cell in cells if isinstance(cell, str) and _TOTAL.search(cell)):
        rest = f"_{identifier(text)}_"
        for name in (name for name in names if not _TOTAL.search(name)):
            rest = rest.replace(f"_{identifier(name)}_", "_")
        words = rest.split("_")[1:-1]
        is_label = _TOTAL.search(" ".join(words)) and all(map(_WORDS_OF_A_TOTAL.fullmatch, words))
        if is_label and all(is_blank(cells[place]) or cells[place] == text for place in telling if place < len(cells)):
            return text
    return None
