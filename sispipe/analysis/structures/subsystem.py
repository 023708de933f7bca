"""A vote among stages, evaluated at each instant.

For common cause each stage counts as one channel, and the shocks are those of a stage with these channels. They come on
top of the stages' own failures.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import attrgetter

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, distinct_rows
from sispipe.analysis.models.common_cause import Betas, Shock, SplitRate, split_failures, split_rate
from sispipe.analysis.models.failure_model import StageAsChannel
from sispipe.analysis.models.tested.exposure import REPAIR_COLUMN, exposures_on
from sispipe.analysis.models.tested.losses import StageLosses, losses_of
from sispipe.analysis.models.tested.shocks import Hazards, Shocks
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates, too_few_work
from sispipe.analysis.operation import Tripping, Trips, coincidences_per_hour, trips_cost
from sispipe.analysis.stage_model import StageFigures, Voter
from sispipe.analysis.structures.structure import broadcast_down
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import LIFECYCLE_COST, PFD, PFH, TRIPS


@dataclass(frozen=True)
class _Vote:
    vote: int
    present: Mask
    unit_counts: Indices

    @classmethod
    def of(cls, subsystem: Subsystem, rows: int) -> "_Vote":
        count = len(subsystem.stages)
        return cls(subsystem.vote or count, np.ones((rows, count), dtype=bool), np.full(rows, count))


def subsystem_betas(subsystem: Subsystem, stages: Sequence[Stage], device_beta: Floats) -> Betas:
    return Betas.among(_Vote.of(subsystem, len(device_beta)), stages, np.maximum(subsystem.beta, device_beta))


class VotedSubsystem:
    """Its methods take the figures of its stages, in order. Each has one row, or all have the same number."""

    def __init__(self, subsystem: Subsystem, study: Study, grid: TimeGrid | None) -> None:
        """`grid` is None under simplified equations, where no vote is redundant and the stages add up."""
        assert subsystem.vote is not None
        self.subsystem, self.grid, self._model, self.vote = subsystem, grid, study.model, subsystem.vote
        self.stages_to_lose = len(subsystem.stages) - subsystem.vote + 1
        self._stages = [study.stage(name) for name in subsystem.stages]
        self.has_common_cause = bool(subsystem.beta or any(one.device_betas or one.beta_d for one in self._stages))
        self.has_dangerous_shocks = self.has_common_cause and subsystem.is_redundant
        # A detected shock shuts the process down only if no stage would merely raise an alarm.
        self.counts_detected_shocks = any(stage.on_detected == "alarm" for stage in self._stages)
        self.exposures = None if grid is None else exposures_on(grid)

    def figures(self, stages: Sequence[StageFigures]) -> dict[str, Floats]:
        """Return the subsystem's figures, by name and row."""
        values = {name: reduce(np.add, (stage.values[name] for stage in stages)) for name in stages[0].values}
        voters = _voters(stages)
        values[PFD] = self.pfd(stages)
        if self.grid is not None and voters[0].losses:
            values[PFH] = self._losses(voters).counted_per_hour @ self.grid.weights
        if trips := [voter.trips for voter in voters if voter.trips]:
            values[TRIPS] = self._trips_per_year(voters, trips)
        if costs := [voter.running_cost for voter in voters if voter.running_cost is not None]:
            values[LIFECYCLE_COST] = reduce(np.add, costs) + trips_cost(values.get(TRIPS, 0.0), self._model)
        return values

    def pfd(self, stages: Sequence[StageFigures]) -> Floats:
        if self.grid is None:
            return reduce(np.add, (stage.down[:, 0] for stage in stages))
        return self.down(stages) @ self.grid.weights

    def down(self, stages: Sequence[StageFigures]) -> Floats:
        """Return the chance that the vote is lost, by row and instant."""
        if not self.has_dangerous_shocks:
            return too_few_work(broadcast_down(stages), self.vote)
        return self._states(stages).stage_down(self.vote)

    def common_cause_pfd(self, stages: Sequence[StageFigures]) -> Floats:
        if self.grid is None or not self.has_dangerous_shocks:
            return np.zeros(1)
        return self._states(stages).shock @ self.grid.weights

    def fault_tolerance(self, own: Sequence[Indices]) -> Indices:
        """Return the least number of failures that defeat enough of its stages, less one, from their `own`."""
        return np.sort(_by_stage(own) + 1, axis=1)[:, : self.stages_to_lose].sum(axis=1) - 1

    def betas(self, device_beta: Floats) -> Betas:
        """`device_beta` is the highest that any of the subsystem's devices states, by row."""
        return subsystem_betas(self.subsystem, self._stages, device_beta)

    def shocks(
        self, stages: Sequence[StageAsChannel], device_betas: Sequence[Floats], rows: int = 1
    ) -> tuple[Shocks, Floats]:
        """Return the dangerous shocks for at least so many rows, and by row and stage the upkeep that ends them."""
        rows = max(rows, *map(len, device_betas))
        all_ = StageAsChannel(*(_by_stage([getattr(one, name) for one in stages], rows) for name in _AS_CHANNEL))
        vote, proof_hours = _Vote.of(self.subsystem, rows), all_.upkeep[..., 0]
        failures = split_failures(
            self.betas(_by_stage(device_betas, rows).max(axis=1)),
            proof_hours.min(axis=1, keepdims=True),
            *(all_.undetected_per_hour, all_.detected_per_hour, all_.constant_hazard, _tie_break(all_)),
        )
        # If a shock spared a stage that is seldom tested, a worse device in one that is often tested would shorten it.
        is_uneven = np.ptp(proof_hours, axis=1) > 0
        undetected = [
            Shock(shock.channels | (shock.defeats_vote(vote) & is_uneven)[:, None], shock.rate)
            for shock in failures.undetected.shocks
        ]
        shocks = Shocks(
            vote,
            replace(failures, undetected=SplitRate(failures.undetected.own, undetected)),
            coverages=(all_.partial_coverage.min(axis=1), all_.proof_coverage.min(axis=1)),
            mrt_hours=all_.upkeep[..., REPAIR_COLUMN],
            mttr_hours=all_.mttr_hours,
            is_mended_at_once=np.zeros(rows, dtype=bool),
        )
        return shocks, all_.upkeep

    def states(self, stages: Sequence[StageAsChannel], device_betas: Sequence[Floats], down: Floats) -> ChannelStates:
        """Add the shocks to the stages' own chances of being `down`, which are by row, stage and instant."""
        assert self.exposures is not None
        shocks, upkeeps = self.shocks(stages, device_betas, len(down))
        hidden = shocks.with_hidden(np.zeros_like(down), upkeeps, self.exposures)
        detected = shocks.with_detected(Hazards.without_shocks(np.zeros_like(down)), self.exposures)
        return shocks.states(hidden, detected, down)

    def _states(self, stages: Sequence[StageFigures]) -> ChannelStates:
        voters, down = _voters(stages), _by_stage([stage.down for stage in stages])
        return self.states([voter.as_channel for voter in voters], [voter.device_beta for voter in voters], down)

    def _losses(self, voters: Sequence[Voter]) -> StageLosses:
        """A stage's counted losses act as a channel's undetected failures do, and its shutdowns as detected ones."""
        assert self.exposures is not None
        stages = [voter.losses for voter in voters if voter.losses]
        as_channels = [voter.as_channel_for_pfh for voter in voters if voter.as_channel_for_pfh]
        shocks, upkeeps = self.shocks(as_channels, [voter.device_beta for voter in voters])
        own_hidden, own_detected = map(_by_stage, zip(*(stage.hazards for stage in stages), strict=True))
        counted = _by_stage([stage.counted_per_hour for stage in stages])
        shutdowns = _by_stage([stage.shutdowns_per_hour for stage in stages])
        undetected_shocks, detected_shocks = shocks.failures.undetected.shocks, shocks.failures.detected.shocks
        hidden = shocks.with_hidden(own_hidden, upkeeps, self.exposures)
        if self.counts_detected_shocks:
            hidden, detected = shocks.with_detected(hidden, self.exposures), Hazards.without_shocks(own_detected)
            undetected_shocks, detected_shocks = [*undetected_shocks, *detected_shocks], ()
        else:
            detected = shocks.with_detected(Hazards.without_shocks(own_detected), self.exposures)
        kinds = SplitRate(counted, undetected_shocks), SplitRate(shutdowns, detected_shocks)
        return losses_of(shocks, hidden, detected, kinds, shuts_down=True)

    def _trips_per_year(self, voters: Sequence[Voter], stages: Sequence[Trips]) -> Floats:
        """Return how often `vote` stages have tripped at once, or so many have shut down that the vote is defeated."""
        betas = self.betas(_by_stage([voter.device_beta for voter in voters]).max(axis=1))

        def coincidences(trippings: Iterable[Tripping], beta: Floats, needed: int) -> Floats:
            own, hours, as_channels = map(_by_stage, zip(*map(_TRIPPING, trippings), strict=True))
            # Where one stage is enough, a shock would add no trip to those of the stages themselves.
            shocks = split_rate(as_channels, beta, hours).shocks if needed > 1 else ()
            return coincidences_per_hour(SplitRate(own, shocks), hours, np.full(len(own), needed))

        safe = coincidences((stage.safe for stage in stages), betas.safe, self.vote)
        shutdowns = coincidences((stage.shutdowns for stage in stages), betas.detected, self.stages_to_lose)
        return (safe + shutdowns) * HOURS_PER_YEAR


_AS_CHANNEL = tuple(StageAsChannel.__dataclass_fields__)
_TRIPPING = attrgetter("per_hour", "restoration_hours", "as_channel_per_hour")


def _tie_break(stages: StageAsChannel) -> Floats:
    """As among channels, the otherwise better stage comes first, whatever its place in the list."""
    shape, (tolerated, channels) = stages.mttr_hours.shape, np.moveaxis(stages.channels, 2, 0)
    if shape[1] < 3:  # the only shock then strikes both
        return np.zeros(shape)
    proof_hours, partial_hours, _, mrt_hours, life_hours, overhaul_hours = np.moveaxis(stages.upkeep, 2, 0)
    worse = [-stages.proof_coverage, -stages.partial_coverage, stages.undetected_per_hour, stages.constant_hazard]
    worse += [stages.detected_per_hour, mrt_hours, stages.mttr_hours, life_hours, overhaul_hours]
    worse += [-tolerated, channels, proof_hours, partial_hours]
    return distinct_rows(np.column_stack([trait.ravel() for trait in worse[::-1]]))[1].reshape(shape).astype(float)


def _voters(stages: Sequence[StageFigures]) -> list[Voter]:
    return [stage.voter for stage in stages if stage.voter is not None]


def _by_stage(values: Sequence[np.ndarray], rows: int = 0) -> np.ndarray:
    """Stack arrays that have one row, or all the same number, with the stages as the second axis."""
    rows = max(rows, *map(len, values))
    return np.stack([np.broadcast_to(each, (rows, *each.shape[1:])) for each in values], axis=1)
