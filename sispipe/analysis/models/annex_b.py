"""The simplified equations of IEC 61508-6 Annex B, extended to mixed channels and partial tests.

They hold while lambda_du x T1 is well below one. The PFH equation leaves out a detected failure that follows an
undetected one, so it is not conservative.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.common_cause import Shock, dangerous_failures
from sispipe.analysis.models.tested.rates import StageRates


class AnnexBStage(AverageStage):
    """The equations know no instants, so the channels' states, which give importance, are the average model's."""

    @staticmethod
    def in_series(first: Floats, second: Floats) -> Floats:
        return first + second

    def pfd(self, batch: StageBatch) -> tuple[Floats, Floats]:
        pfd = self._figures(batch)[0]
        return pfd, pfd[:, None]

    def common_cause_pfd(self, batch: StageBatch) -> Floats:
        return self._figures(batch)[1]

    def pfh(self, batch: StageBatch) -> Floats:
        return self._figures(batch)[2]

    def _figures(self, batch: StageBatch) -> Floats:
        """Return PFDavg, its common-cause part and PFH, each by row."""
        figures = np.zeros((3, len(batch)))
        for channels in np.unique(batch.unit_counts).tolist():
            rows = batch.unit_counts == channels
            figures[:, rows] = _Equations(batch[rows], self.rates, self._model.mission_hours).figures()
        return figures


class _Equations:
    """They serve rows with the same number of channels. A loss is a sequence of failures, each with its order in it."""

    def __init__(self, batch: StageBatch, rates: StageRates, mission_hours: float) -> None:
        self._batch, self._rates, self._mission_hours = batch, rates, mission_hours
        self._failures = dangerous_failures(batch, rates)
        self._failures_to_lose = int(batch.unit_counts[0]) - batch.vote + 1
        # The PFH counts a loss that ends with an undetected failure or, if it only raises an alarm, a detected one.
        self._counts_detected = batch.stage.on_detected == "alarm"
        self._last_per_hour = self._failures.undetected.own + self._failures.detected.own * self._counts_detected

    def figures(self) -> tuple[Floats, Floats, Floats]:
        failures, rates, batch = self._failures, self._rates, self._batch
        orders = range(1, self._failures_to_lose + 1)
        own = [self._own_down(order) for order in orders]
        pfd = _sum_over_ordered_sets(own)
        pfh = _sum_over_ordered_sets([*own[:-1], self._last_per_hour])

        worst = batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage), batch.highest(rates.mrt_hours)
        common = np.zeros(len(batch))
        for kind, down_hours in (
            (failures.undetected, [self._hidden_hours(order, *worst) for order in orders]),
            (failures.detected, [batch.highest(rates.mttr_hours) for _ in orders]),
            (failures.constant, [np.full(len(batch), 1 / order) for order in orders]),
        ):
            for shock in kind.shocks:
                is_counted = kind is failures.undetected or self._counts_detected
                shock_pfd, shock_pfh = self._with_shock(shock, down_hours, own, is_counted=is_counted)
                pfd, pfh = pfd + shock_pfd, pfh + shock_pfh
                common += shock_pfd * shock.defeats_vote(batch)
        return pfd, common, pfh

    def _with_shock(
        self, shock: Shock, down_hours: Sequence[Floats], own: Sequence[Floats], *, is_counted: bool
    ) -> tuple[Floats, Floats]:
        """Return PFDavg and PFH of the losses that consist of the shock and of failures of channels that it spares."""
        spared: Mask = ~shock.channels
        length = max(self._failures_to_lose - int(shock.channels[0].sum()), 0) + 1
        pfd = pfh = np.zeros(len(shock.rate))
        for place in range(length):
            others = [own[order] * spared for order in range(length) if order != place]
            sequences = shock.rate * (_sum_over_ordered_sets(others) if others else 1.0)
            pfd = pfd + sequences * down_hours[place]
            if place == length - 1:
                pfh = pfh + sequences * is_counted
            else:
                last = self._last_per_hour * spared
                pfh = pfh + shock.rate * down_hours[place] * _sum_over_ordered_sets([*others[:-1], last])
        return pfd, pfh

    def _own_down(self, order: int) -> Floats:
        """Return L t(i) by row and channel. A constant PFD enters as 1/i of itself, as r channels fail in r! orders."""
        rates, failures = self._rates, self._failures
        hidden = self._hidden_hours(order, rates.partial_coverage, rates.proof_coverage, rates.mrt_hours)
        dangerous = rates.du_per_hour + rates.dd_per_hour
        down_hours = (rates.du_per_hour * hidden + rates.dd_per_hour * rates.mttr_hours) / np.where(
            dangerous > 0, dangerous, 1.0
        )
        own = failures.undetected.own + failures.detected.own
        return own * down_hours[self._batch.channel_types] + failures.constant.own / order

    def _hidden_hours(self, order: int, partial: Floats, proof: Floats, mrt_hours: Floats) -> Floats:
        """Return w(i), the mean down time after an undetected failure that is the i-th of a loss."""
        proof_hours = self._batch.proof_test_hours
        assert proof_hours is not None
        partial_hours = min(self._batch.stage.partial_test_hours or proof_hours, proof_hours)
        overhaul_hours = max(self._mission_hours, proof_hours)  # T2
        interval = partial * partial_hours + (proof - partial) * proof_hours + (1 - proof) * overhaul_hours
        return interval / (order + 1) + mrt_hours


def _sum_over_ordered_sets(factors: Sequence[Floats]) -> Floats:
    """Return the sum, over all ways to give each position its own channel, of the product of `factors[position]`."""
    channels = range(factors[0].shape[1])
    by_set: dict[frozenset[int], Floats] = {frozenset(): np.ones(len(factors[0]))}
    for size, factor in enumerate(factors, start=1):
        by_set = {
            chosen: np.sum([by_set[chosen - {last}] * factor[:, last] for last in sorted(chosen)], axis=0)
            for chosen in map(frozenset, combinations(channels, size))
        }
    return np.sum(list(by_set.values()), axis=0)
