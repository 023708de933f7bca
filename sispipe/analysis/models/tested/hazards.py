"""From a tested stage's rates to the hazards of its channels at each instant."""

import math

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.common_cause import dangerous_failures
from sispipe.analysis.models.tested.exposure import Exposures, Upkeep, by_distinct
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.models.tested.shocks import CERTAIN_HAZARD, Hazards, Shocks


def shocks_of(batch: StageBatch, rates: StageRates) -> Shocks:
    stage, types = batch.stage, batch.channel_types
    is_tested_together = not (stage.staggered_tests or stage.test_bypass_hours)
    is_replaced_together = batch.lowest(rates.shortest_life_hours) == batch.highest(rates.life_hours)
    return Shocks(
        batch,
        dangerous_failures(batch, rates),
        coverages=(batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage)),
        mrt_hours=rates.mrt_hours[types],
        mttr_hours=rates.mttr_hours[types],
        is_mended_at_once=is_replaced_together & is_tested_together,
    )


def first_test_hours(batch: StageBatch, rates: StageRates) -> Floats:
    """Return, by row and channel, when it has its first proof test."""
    stage, hours = batch.stage, batch.proof_test_hours
    assert hours is not None
    if not (stage.staggered_tests or stage.test_bypass_hours):
        return np.full(batch.present.shape, hours)

    def first_hours(place: int, channels: int) -> Floats:
        return np.array(Schedule.of(stage, hours, place, channels).first_proof_hours)

    places = rates.test_places(batch) * batch.present
    return by_distinct(first_hours, places, batch.unit_counts[:, None] + 0 * places)


def channel_upkeeps(batch: StageBatch, rates: StageRates) -> Floats:
    """Return, by row and channel, the row of the Upkeep that ends a shock in it."""
    upkeeps = np.empty((*batch.present.shape, 6))
    upkeeps[..., :2] = batch.proof_test_hours, batch.stage.partial_test_hours or math.inf
    upkeeps[..., 2] = first_test_hours(batch, rates)
    upkeeps[..., 3:] = rates.mending_hours[batch.channel_types]
    return upkeeps


def detected_hazards(shocks: Shocks, exposures: Exposures) -> Hazards:
    own = by_distinct(exposures.detected, shocks.mttr_hours)
    own *= shocks.failures.detected.own[..., None]
    return shocks.with_detected(Hazards.without_shocks(own), exposures)


def hidden_hazards(batch: StageBatch, rates: StageRates, shocks: Shocks, exposures: Exposures) -> Hazards:
    """A bypass for a test counts as a hidden failure that is certain."""
    stage, failures, upkeeps = batch.stage, shocks.failures, channel_upkeeps(batch, rates)
    proof_hours, first_hours = float(upkeeps[0, 0, 0]), upkeeps[..., 2]

    def exposure(first: float, repair: float, life: float, partial: float, proof: float) -> Floats:
        schedule = Schedule(proof_hours, stage.partial_test_hours, first)
        return exposures.undetected(Upkeep(schedule, repair, life, rates.model.overhaul_hours), partial, proof)

    def is_bypassed(first: float) -> Floats:
        return Schedule(proof_hours, None, first, stage.test_bypass_hours).is_bypassed(exposures.hours)

    types, by_life = batch.channel_types, []
    for devices in rates.replaced_together:
        by_type = rates.mrt_hours, devices.life_hours, devices.partial_coverage, devices.proof_coverage
        by_life.append(by_distinct(exposure, first_hours, *(values[types] for values in by_type)))
    shares = [devices.share[types] for devices in rates.replaced_together]
    own = by_life[0] if len(by_life) == 1 else np.einsum("grc,grct->rct", shares, by_life)
    own *= failures.undetected.own[..., None]
    if failures.constant.own.any():
        own += failures.constant.own[..., None]
    if stage.test_bypass_hours:
        own += CERTAIN_HAZARD * by_distinct(is_bypassed, first_hours)
    return shocks.with_hidden(own, upkeeps, exposures)
