"""Rules of the standard that were not checked or are stretched, and what the result leaves out."""

import math
from collections.abc import Iterator

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.tested.rates import undetected_rate_per_hour
from sispipe.analysis.structures.diagram import MAX_LISTED_SETS
from sispipe.domain.formatting import listed, sil_text
from sispipe.domain.results.evaluation import Evaluation, Insight
from sispipe.domain.sil import band, just_below, sil_of
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design

_LARGE_RATE_TIMES_INTERVAL = 0.1
_THIN_MARGIN = 1.01


def about_annex_b(study: Study, design: Design) -> Iterator[str]:
    if not study.model.is_simplified:
        return
    largest = max(
        sum(undetected_rate_per_hour(device, study.model) for device in study.stage(name).component(unit).devices)
        * (stage.proof_test_hours or 0.0)
        for name, stage in design.stages.items()
        for unit in stage.units
    )
    if largest >= just_below(_LARGE_RATE_TIMES_INTERVAL):
        yield (
            f"lambda_du x T1 reaches {largest:.2g}. The Annex B equations overstate PFDavg by 3% to 14% at 0.1, and by "
            "17% to 80% at 0.5. model=average has no such error."
        )
    if study.target.needs_pfh:
        yield (
            "The Annex B PFH equation is not conservative: it leaves out a detected failure that follows an "
            "undetected one, and can be 74 times too low. model=average counts those."
        )


def about_integrity(study: Study, design: Design) -> Iterator[str]:
    states_capability = any(device.systematic_capability for device in study.devices)
    if study.is_by_probability_only:
        unchecked = "hardware fault tolerance" + " and the systematic capability" * (not states_capability)
        yield (
            f"The SIL is by probability only: with target.route = none, nothing checks the {unchecked} that it needs. "
            "Set target.route to 1h or 2h."
        )
    if states_capability:
        if unrated := [device.name for device in study.devices_of(design) if device.systematic_capability is None]:
            yield f"No systematic_capability is given for {listed(unrated)}, so it does not cap the SIL. Check it."
    elif study.target.route != "none":
        yield (
            "No systematic_capability is given for any device, so it does not cap the SIL. A SIL also needs that "
            "capability, or evidence of prior use."
        )


def about_limits_without_sil(study: Study, chosen: Evaluation) -> Iterator[str]:
    """A limit implies no SIL beside a lower `target.sil`, or without a route."""
    target = study.target
    limit = target.ceiling(target.risk_figure)
    implied = sil_of(limit, target.demand) if limit < math.inf else 0
    if max(target.integrity_sil, chosen.sil) < implied and "probability" not in chosen.sil_limited_by:
        yield (
            f"The target's limit lies in the band of SIL {implied}, but the route or the systematic capability allows "
            f"this design {sil_text(chosen.sil)}. Set target.sil = {implied} to require that too."
        )


def about_thin_margin(study: Study, chosen: Evaluation) -> Iterator[str]:
    risk = chosen.figure(study.target.risk_figure)
    if chosen.sil and risk * _THIN_MARGIN > band(chosen.sil, study.target.demand)[1]:
        yield f"The design is within 1% of losing SIL {chosen.sil}. Failure data are never that accurate."


def about_omissions(evaluator: Evaluator, insight: Insight) -> Iterator[str]:
    if None in (evaluator.structure.minimal_sets() or ()):
        yield f"Minimal paths or cuts are not listed, as there are over {MAX_LISTED_SETS:,}. The figures are exact."
    if any(not stage.units for stage in insight.stages or ()):
        yield "The time limit came before the importance of the units was worked out. The figures are not affected."
