"""What every failure model tells about a stage."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sispipe.analysis.batch import ByRow, Floats, StageBatch
from sispipe.analysis.models.tested.losses import StageLosses
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates, either
from sispipe.domain.study import Model, Study
from sispipe.domain.system.stage import Stage


@dataclass(frozen=True)
class StageAsChannel(ByRow):
    """This is a stage as the dangerous shocks between the stages of a subsystem see it, by row."""

    undetected_per_hour: Floats
    detected_per_hour: Floats
    constant_hazard: Floats
    partial_coverage: Floats  # these are the worst of its channels
    proof_coverage: Floats
    mttr_hours: Floats
    upkeep: Floats  # the row of an Upkeep
    channels: Floats  # how many may fail, and how many there are


class FailureModel(ABC):
    """It models one stage. Each method serves a whole batch of ways to build the stage, by row."""

    def __init__(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> None:
        """Stages whose states are combined at each instant must be followed on one `shared_grid`."""
        self.stage, self._study, self._shared_grid = stage, study, shared_grid
        self._model: Model = study.model

    @classmethod
    @abstractmethod
    def grid_for(cls, study: Study, stages: Sequence[Stage]) -> TimeGrid:
        """Return instants that serve these stages, whatever is chosen for them."""

    @staticmethod
    def in_series(first: Floats, second: Floats) -> Floats:
        """Return the PFDavg of two things that must both work."""
        return either(first, second)

    @abstractmethod
    def grid(self, proof_test_hours: float | None) -> TimeGrid:
        """Return instants that serve whatever is chosen for the stage at this interval."""

    def grid_of(self, batch: StageBatch) -> TimeGrid:
        """Return the instants at which this batch's `channel_states` and `losses` are given."""
        return self.grid(batch.proof_test_hours)

    @abstractmethod
    def channel_states(self, batch: StageBatch) -> ChannelStates: ...

    @abstractmethod
    def as_channel(self, batch: StageBatch) -> StageAsChannel: ...

    def pfd(self, batch: StageBatch) -> tuple[Floats, Floats]:
        """Return PFDavg, and the chance of being down at each shared instant. Without any, that is PFDavg again."""
        if self._shared_grid is None:
            pfd = self._mean(self.down, batch)
            return pfd, pfd[:, None]
        down = self.down(batch)
        return down @ self._shared_grid.weights, down

    def down(self, batch: StageBatch) -> Floats:
        return self.channel_states(batch).stage_down(batch.vote)

    def common_cause_pfd(self, batch: StageBatch) -> Floats:
        """Return the part of PFDavg that is due to shocks which defeat the vote."""
        return self._mean(lambda rows: self.channel_states(rows).shock, batch)

    def losses(self, batch: StageBatch) -> StageLosses:
        """Only a model with tests has losses, and a study that needs a PFH is refused under any other."""
        raise NotImplementedError

    def pfh(self, batch: StageBatch) -> Floats:
        return self._mean(lambda rows: self.losses(rows).counted_per_hour, batch)

    def _mean(self, by_instant: Callable[[StageBatch], Floats], batch: StageBatch) -> Floats:
        return by_instant(batch) @ self.grid_of(batch).weights

    @cached_property
    def rates(self) -> StageRates:
        return StageRates(self.stage, self._model)
