"""The simplified equations of IEC 61508-6 Annex B, extended to mixed channels and partial tests.

They hold while lambda_du x T1 is well below one. The PFH equation leaves out a detected failure that follows an
undetected one, so it is not conservative.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.common_cause import split_by_common_cause
from sispipe.analysis.rates import StageRates


def annex_b_figures(batch: StageBatch, rates: StageRates, mission_hours: float) -> tuple[Floats, Floats, Floats]:
    """PFDavg, its common-cause part and PFH, by row."""
    assert batch.proof_test_hours is not None
    proof_hours, stage, types = batch.proof_test_hours, batch.stage, batch.channel_types
    partial_hours = min(stage.partial_test_hours or proof_hours, proof_hours)

    def hidden_hours(order: int, partial: Floats, proof: Floats, mrt_hours: Floats) -> Floats:
        """w(i): the mean down time after an undetected failure that is the i-th in its group."""
        interval = partial * partial_hours + (proof - partial) * proof_hours + (1 - proof) * mission_hours
        return interval / (order + 1) + mrt_hours

    def down_hours(order: int) -> Floats:
        """t(i), by type."""
        hidden = hidden_hours(order, rates.partial_coverage, rates.proof_coverage, rates.mrt_hours)
        dangerous = rates.du_per_hour + rates.dd_per_hour
        down = rates.du_per_hour * hidden + rates.dd_per_hour * rates.mttr_hours
        return down / np.where(dangerous > 0, dangerous, 1.0)

    split = split_by_common_cause(batch, rates)
    own = split.own_du + split.own_dd
    pfd, pfh = np.zeros(len(batch)), np.zeros(len(batch))
    for channels in np.unique(batch.unit_counts).tolist():
        rows = batch.unit_counts == channels
        factors = [
            own[rows, :channels] * down_hours(order)[types[rows, :channels]]
            for order in range(1, channels - batch.vote + 2)
        ]
        pfd[rows] = _sum_over_ordered_sets(factors)
        pfh[rows] = _sum_over_ordered_sets([*factors[:-1], split.own_du[rows, :channels]])
    worst = batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage), batch.highest(rates.mrt_hours)
    common = split.shock_du * hidden_hours(1, *worst) + split.shock_dd * batch.highest(rates.mttr_hours)
    return pfd + common, common, pfh + split.shock_du


def _sum_over_ordered_sets(factors: Sequence[Floats]) -> Floats:
    """The sum, over all ways to give each position its own channel, of the product of `factors[position]`."""
    channels = range(factors[0].shape[1])
    by_set: dict[frozenset[int], Floats] = {frozenset(): np.ones(len(factors[0]))}
    for size, factor in enumerate(factors, start=1):
        by_set = {
            chosen: np.sum([by_set[chosen - {last}] * factor[:, last] for last in sorted(chosen)], axis=0)
            for chosen in map(frozenset, combinations(channels, size))
        }
    return np.sum(list(by_set.values()), axis=0)
