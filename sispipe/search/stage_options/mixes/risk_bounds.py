"""Lower bounds on the PFDavg and the PFH of all the mixes in a box, for one KooN. It takes r = N - K + 1 failures.

A stage's figures are not monotone in its data, since common cause comes at the expense of the channels' own rates. But
they are sums of terms that are not negative, so each is bounded apart (shock_bounds.py), and two kinds are kept:

- Shocks that defeat the vote. A hidden one is revealed with the stage's lowest coverage, and a detected one lasts at
  least until the first of N repairs has ended.
- The channels' own failures. With hazards h that add up to H, a given set of channels and no other is down with a
  chance of at least exp(-H) times the product of its h. PFDavg takes the sets of r. For r = 1 and r = N, exp(-H / 2)
  will do, as 1 - exp(-h) >= h exp(-h / 2). The PFH takes the sets of r - 1, times the rate of one more channel.

Under `average`, both are multiplied by the least chance that no shock is outstanding. Annex B has no such factors.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.models.common_cause import Betas
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.voting import either, hazard, too_few_work
from sispipe.domain.study import Model
from sispipe.search.stage_options.mixes.downtime_bounds import Downtime
from sispipe.search.stage_options.mixes.shock_bounds import RateRanges, products, rates_times_products
from sispipe.search.stage_options.mixes.type_groups import TypeGroups


class MissionRiskBounds:
    """Without tests there is one instant, at which the vote is taken over the least hazards themselves."""

    def __init__(self, unit_failure: Floats, groups: TypeGroups, vote: int) -> None:
        hazards = hazard(unit_failure)
        self._low, self._high, self._vote = groups.lowest(hazards), groups.highest(hazards), vote

    def pfd(self, groups: Indices, betas: tuple[Betas, Betas]) -> Floats:
        hazards = RateRanges(self._low[groups], self._high[groups], betas[0].undetected, betas[1].undetected)
        own = -np.expm1(-hazards.low * (1 - hazards.most_shared()))
        shock = -np.expm1(-hazards.least_together(len(groups) - self._vote + 1))
        return either(shock, too_few_work(own, self._vote))


class RiskBounds:
    """It bounds the risk under the models with tests."""

    def __init__(
        self, failures: FailureModel, model: Model, groups: TypeGroups, to_lose: int, downtimes: Sequence[Downtime]
    ) -> None:
        """`downtimes` is by proof-test interval. The tables below are by group, and most of them then by interval."""
        rates, low, high = failures.rates, groups.lowest, groups.highest
        self._to_lose, self._is_annex_b = to_lose, model.is_simplified
        self._counts_detected = failures.stage.on_detected == "alarm"
        self._hours = np.array(failures.stage.proof_test_hours)
        self._longest_exposure = rates.longest_exposure_hours
        self._weights = np.array([one.weights for one in downtimes])
        self._shock_hours = np.array([one.shock_hours for one in downtimes])
        self._hidden = low(np.stack([one.hidden for one in downtimes], axis=1))
        self._detected = low(np.stack([one.detected for one in downtimes], axis=1))
        self._peak = high(np.stack([one.peak for one in downtimes], axis=1))
        self._detected_hours = low(np.column_stack([one.detected_hours for one in downtimes]))
        # A constant PFD joins common cause as a rate. Where a type has both parts, either may bear all its shocks.
        parts = np.array(
            np.broadcast_arrays(rates.du_per_hour[:, None], np.outer(rates.constant_hazard, 2 / self._hours))
        )
        whole = parts.sum(axis=0)
        self._whole_to_part = high(np.maximum(whole / np.where(parts > 0, parts, np.inf).min(axis=0), 1.0))
        self._has_constants = bool(rates.constant_hazard.any())
        self._low_hidden, self._high_hidden, self._low_du = low(whole), high(whole), low(rates.du_per_hour)
        self._low_dd, self._high_dd = low(rates.dd_per_hour), high(rates.dd_per_hour)
        self._partial, self._proof = high(rates.partial_coverage), high(rates.proof_coverage)
        self._longest_mttr = rates.mttr_hours.max()

    def pfd(self, groups: Indices, interval: Indices, betas: tuple[Betas, Betas]) -> Floats:
        """`groups` is by channel and box, and `betas` holds the lowest and the highest."""
        to_lose, channels = self._to_lose, len(groups)
        hidden, detected = self._ranges(groups, interval, betas)
        own_hidden, own_detected = self._own_shares(groups, interval, hidden, detected)
        hazards = own_hidden * self._hidden[groups, interval] + own_detected * self._detected[groups, interval]
        peak = self._peak[groups, interval].sum(axis=0) / (2 if to_lose in (1, channels) else 1)
        own = (products(hazards, to_lose) * np.exp(-peak) * self._weights[interval]).sum(axis=1)
        by_partial, by_proof, by_none = self._shock_hours[interval].T
        partial, proof = self._partial[groups].min(axis=0), self._proof[groups].min(axis=0)
        hours = by_none - proof * (by_none - by_proof) - partial * (by_proof - by_partial)
        hours = np.where(by_none >= by_proof, hours, np.minimum(by_none, by_partial))  # a mission within one interval
        if self._has_constants:
            hours = np.minimum(hours, self._hours[interval] / 2)
        recovery = self._detected_hours[groups, interval].min(axis=0) / (1 if self._is_annex_b else channels)
        shocks = hidden.least_together(to_lose) * hours + detected.least_together(to_lose) * recovery
        return (own + shocks) * self._no_shock(interval, hidden, detected)

    def pfh(self, groups: Indices, interval: Indices, betas: tuple[Betas, Betas]) -> Floats:
        others = self._to_lose - 1
        hidden, detected = self._ranges(groups, interval, betas)
        if not others:
            return (self._low_du[groups] + detected.low * self._counts_detected).sum(axis=0)
        own_hidden, own_detected = self._own_shares(groups, interval, hidden, detected)
        last_hidden, last_detected = own_hidden * self._low_du[groups, None], own_detected * detected.low[..., None]
        hidden_hazards = own_hidden * self._hidden[groups, interval]
        hazards = hidden_hazards + own_detected * self._detected[groups, interval]
        shocks = hidden.least_together(self._to_lose) * (not self._has_constants)
        if self._counts_detected:
            losses = rates_times_products(last_hidden + last_detected, hazards, others)
            shocks = shocks + detected.least_together(self._to_lose)
        else:
            losses = rates_times_products(last_hidden, hazards, others)
            if not self._is_annex_b:  # a detected failure counts where it follows hidden ones
                losses += rates_times_products(last_detected, hidden_hazards, others)
        own = (losses * np.exp(-self._peak[groups, interval].sum(axis=0)) * self._weights[interval]).sum(axis=1)
        return own * self._no_shock(interval, hidden, detected) + shocks

    def _ranges(self, groups: Indices, interval: Indices, betas: tuple[Betas, Betas]) -> tuple[RateRanges, RateRanges]:
        low, high = betas
        hidden = self._low_hidden[groups, interval], self._high_hidden[groups, interval]
        return (
            RateRanges(*hidden, low.undetected, high.undetected),
            RateRanges(self._low_dd[groups], self._high_dd[groups], low.detected, high.detected),
        )

    def _own_shares(
        self, groups: Indices, interval: Indices, hidden: RateRanges, detected: RateRanges
    ) -> tuple[Floats, Floats]:
        """Return the shares of a channel's hidden and detected failures that no shock takes, with an axis for bins."""
        of_hidden = np.maximum(1 - hidden.most_shared() * self._whole_to_part[groups, interval], 0.0)
        of_detected = 1 - detected.most_shared()
        if self._is_annex_b:  # it gives both kinds one down time. A type without detected failures shares none
            of_hidden = of_detected = np.where(detected.high > 0, np.minimum(of_hidden, of_detected), of_hidden)
        return of_hidden[..., None], of_detected[..., None]

    def _no_shock(self, interval: Indices, hidden: RateRanges, detected: RateRanges) -> Floats:
        if self._is_annex_b:
            return np.ones(len(interval))
        by_hidden = hidden.most_together() * self._longest_exposure
        return np.exp(-by_hidden - detected.most_together() * self._longest_mttr)
