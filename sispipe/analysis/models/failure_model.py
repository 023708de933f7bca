"""What every failure model tells about a stage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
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
class HiddenRate(ByRow):
    """A stage as common cause between stages sees it: one rate of undetected failures, and what would end one."""

    per_hour: Floats  # the geometric mean of the worst channels that it takes to defeat the vote
    constant_hazard: Floats  # the same mean of the channels' constant PFDs, which `per_hour` includes as a rate
    proof_hours: Floats
    partial_hours: Floats  # infinite without partial tests
    partial_coverage: Floats
    proof_coverage: Floats
    repair_hours: Floats
    shortest_life_hours: Floats
    longest_life_hours: Floats

    @property
    def constant_per_hour(self) -> Floats:
        return self.constant_hazard * 2 / self.proof_hours


class FailureModel(ABC):
    """One stage under one model. Each method serves a whole batch of ways to build the stage, by row."""

    def __init__(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> None:
        """Stages whose states are combined at each instant must be followed on one `shared_grid`."""
        self.stage, self._study, self._shared_grid = stage, study, shared_grid
        self._model: Model = study.model

    @classmethod
    @abstractmethod
    def grid_for(cls, study: Study, stages: Sequence[Stage]) -> TimeGrid:
        """Instants that serve these stages, whatever is chosen for them."""

    @staticmethod
    def in_series(first: Floats, second: Floats) -> Floats:
        """The PFDavg of two things that must both work."""
        return either(first, second)

    @abstractmethod
    def grid(self, proof_test_hours: float | None) -> TimeGrid: ...

    @abstractmethod
    def channel_states(self, batch: StageBatch) -> ChannelStates: ...

    @abstractmethod
    def hidden_rate(self, batch: StageBatch) -> HiddenRate: ...

    def pfd(self, batch: StageBatch) -> tuple[Floats, Floats]:
        """PFDavg, and by instant the chance that the stage is down."""
        down = self.down(batch)
        return down @ self.grid(batch.proof_test_hours).weights, down

    def down(self, batch: StageBatch) -> Floats:
        return self.channel_states(batch).stage_down(batch.vote)

    def common_cause_pfd(self, batch: StageBatch) -> Floats:
        """The part of PFDavg that is due to shocks which defeat the vote."""
        return self.channel_states(batch).shock @ self.grid(batch.proof_test_hours).weights

    def losses(self, batch: StageBatch) -> StageLosses:
        """Only a model with tests has them, and a study that needs a PFH is refused under any other."""
        raise NotImplementedError

    def pfh(self, batch: StageBatch) -> Floats:
        return self.losses(batch).counted_per_hour @ self.grid(batch.proof_test_hours).weights

    @cached_property
    def rates(self) -> StageRates:
        return StageRates(self.stage, self._model)
