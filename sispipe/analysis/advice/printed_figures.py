"""The PFDavg and PFH that a maker prints beside a device's rates, and what those rates give."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cachetools import LRUCache, cached

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.what_if import device_likeness
from sispipe.domain.formatting import duration
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.sil import just_below
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR, OVERHAUL_HOURS, Component
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import PFD, PFH, Target

_MOST_TESTS = 10_000
_REMEMBERED_DEVICES = 5_000


class PrintedFigure(NamedTuple):
    name: str
    label: str
    printed: float
    own: float | None  # None: the interval does not suit the mission


def printed_figures(study: Study, stage: Stage, device: Component) -> Iterator[PrintedFigure]:
    device = device.as_certified
    if not device.has_own_certificate_rates:
        return
    usual_hours = min(stage.proof_test_hours, default=HOURS_PER_YEAR)
    if device.pfd_avg is not None:
        hours = device.pfd_avg_interval_hours or usual_hours
        label = f"PFDavg at {duration(hours)}" + ("" if device.pfd_avg_interval_hours else " (none printed)")
        own = _one_unit(study, device, hours)
        yield PrintedFigure(PFD, label, device.pfd_avg, own.pfd_avg if own else None)
    if device.pfh_per_hour is not None:
        own = _one_unit(study, device, usual_hours)
        yield PrintedFigure(PFH, "PFH", device.pfh_per_hour, own.pfh if own else None)


@cached(LRUCache(_REMEMBERED_DEVICES), lambda study, device, hours: (study.model, device_likeness(device), hours))
def _one_unit(study: Study, device: Component, interval_hours: float) -> Evaluation | None:
    """Makers work it out over whole test intervals from new, and with a shutdown on a detected failure."""
    model = study.model if study.model.has_tests else replace(study.model, kind="average", mission_hours=OVERHAUL_HOURS)
    if not 1 / _MOST_TESTS < interval_hours / model.mission_hours < _MOST_TESTS:
        return None
    mission_hours = math.ceil(just_below(model.mission_hours / interval_hours)) * interval_hours
    stage = Stage("unit", (device,), proof_test_hours=(interval_hours,), on_detected="shutdown")
    alone = replace(
        study,
        stages=(stage,),
        functions=(SafetyFunction("unit", (stage.name,), Target(demand="high")),),
        architecture=replace(study.architecture, kind="series", paths=None, arcs=None, formulas={}),
        resources=(),
        design=None,
        model=replace(model, mission_hours=mission_hours, is_long_run=False, trip_cost=0.0),
    )
    return Evaluator(alone).evaluate(Design({stage.name: StageDesign((device.name,), 1, interval_hours)}))
