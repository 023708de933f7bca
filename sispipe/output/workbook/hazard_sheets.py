"""The sheets of a study with hazards: a row for each hazard, and a row for each cause."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from sispipe.domain.results.hazard import CauseResult
from sispipe.output.content.outcomes import HazardOutcome, RunOutcome
from sispipe.output.workbook.xlsx import FACTOR, PERCENT, SCIENTIFIC, Column, Sheet


class _CauseOfHazard(NamedTuple):
    hazard: str
    cause: CauseResult


def hazard_sheets(run: RunOutcome) -> list[Sheet[Any]]:
    return [_hazards(run), _causes(run)] if run.hazards else []


def _hazards(run: RunOutcome) -> Sheet[HazardOutcome]:
    columns: list[Column[HazardOutcome]] = [
        Column("Hazard", lambda each: each.name),
        Column("Result", lambda each: each.verdict),
        Column("Without functions (/year)", lambda each: each.result.without_functions_per_year, SCIENTIFIC),
        Column("With functions (/year)", lambda each: each.result.frequency_per_year, SCIENTIFIC),
        Column("Tolerable (/year)", lambda each: each.result.tolerable_per_year, SCIENTIFIC),
        Column("Margin", lambda each: each.result.margin, FACTOR),
        Column("Causes combined by", lambda each: each.hazard.combine),
        Column("β", lambda each: each.hazard.beta, "0.00%"),
        Column("Functions", lambda each: ", ".join(each.hazard.functions) or None),
        Column("Shared stages", lambda each: ", ".join(each.result.shared_stages) or None),
        Column("Validator", lambda each: each.result.validation.verdict if each.result.validation else "none"),
        Column("Why it is not kept", lambda each: None if each.is_kept else each.result.message),
    ]
    return Sheet("Hazards", run.hazards_worst_first, columns)


def _causes(run: RunOutcome) -> Sheet[_CauseOfHazard]:
    def named(factors: Mapping[str, float]) -> str | None:
        return "; ".join(f"{name}: {value:g}" for name, value in factors.items()) or None

    rows = [_CauseOfHazard(hazard.name, cause) for hazard in run.hazards for cause in hazard.result.causes]
    columns: list[Column[_CauseOfHazard]] = [
        Column("Hazard", lambda at: at.hazard),
        Column("Cause", lambda at: at.cause.name),
        Column("Frequency (/year)", lambda at: at.cause.per_year, SCIENTIFIC),
        Column("Modifiers", lambda at: named(at.cause.modifiers)),
        Column("Product of the modifiers", lambda at: math.prod(at.cause.modifiers.values()), SCIENTIFIC),
        Column("Other layers", lambda at: named(at.cause.layers)),
        Column("PFD of the other layers", lambda at: math.prod(at.cause.layers.values()), SCIENTIFIC),
        Column("Without functions (/year)", lambda at: at.cause.without_functions_per_year, SCIENTIFIC),
        Column("Functions", lambda at: ", ".join(at.cause.functions) or None),
        Column("Credited PFD", lambda at: at.cause.functions_pfd, SCIENTIFIC),
        Column("With functions (/year)", lambda at: at.cause.frequency_per_year, SCIENTIFIC),
        Column("Share of the sum", lambda at: at.cause.share, PERCENT),
    ]
    return Sheet("LOPA", rows, columns)
