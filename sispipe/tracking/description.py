"""A run's answer in a few lines of Markdown, which MLflow shows as its description."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

from sispipe.domain.formatting import scientific, sil_text
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, figure_text
from sispipe.output.content.wording import rounded_down
from sispipe.output.user_text import printable

DESCRIPTION_TAG = "mlflow.note.content"
LINE_BREAK = "  \n"  # paragraphs take so much room that MLflow would fold the later ones away

_MOST_LINE_CHARACTERS = 300
# Brackets and an underscore within a word are left, since they act only as part of more and fill most designs.
_MARKUP = re.compile(r"[\\`*<>&~|#@]|^[-+]|(?<![^\W_])_|_(?![^\W_])|(?<=\]) ?[(\[:]|(?<=:)/|(?<=www)\.")


def description_of(result: Mapping[str, Any]) -> str:
    """`result` is the content of result.json, of any release."""
    functions, hazards = result.get("functions") or {}, result.get("hazards") or {}
    validator = "Validator" + " of the function" * bool(hazards)
    verdict = f" {validator}: {result['validation']['verdict']}." if result["validation"] else ""
    status = result["status"] + " (PROVISIONAL)" * result.get("provisional", False)
    lines = [f"{status}: {result['message']}{verdict}", ", ".join(_figures(result))]
    if len(functions) > 1:
        lines.append(_lowest_margin("Lowest margin" + " of a function" * bool(hazards), functions))
    elif result["architecture"]:
        lines.append(f"Design: {result['architecture']}")
    lines.append(_lowest_margin("Lowest margin of a hazard", hazards))
    lines += [premise["message"] for premise in result.get("rests_on", ())]
    short = (textwrap.shorten(line, _MOST_LINE_CHARACTERS, break_on_hyphens=False) for line in lines if line)
    return LINE_BREAK.join(map(as_markdown, short))


def as_markdown(text: str) -> str:
    """Write the text as one line, in which nothing acts as markup."""
    line = " ".join(printable(text).split())
    return _MARKUP.sub(lambda match: "".join(f"&#{ord(character)};" for character in match[0]), line)


def _figures(result: Mapping[str, Any]) -> list[str]:
    figures = [] if result["sil"] is None else [sil_text(result["sil"])]
    figures += [figure_text(name, result[name], 3) for name in (PFD, PFH, COST, LIFECYCLE_COST) if result[name]]
    if rate := (result["validation"] or {}).get("lambda_eq_per_hour"):
        figures.append(f"equivalent failure rate {scientific(rate)} per hour")
    return figures


def _lowest_margin(label: str, results: Mapping[str, Any]) -> str:
    margins = {name: result["margin"] for name, result in results.items() if result["margin"] is not None}
    if not margins:
        return ""
    name = min(margins, key=margins.__getitem__)
    return f"{label}: {rounded_down(margins[name], 3)}, of {name}"
