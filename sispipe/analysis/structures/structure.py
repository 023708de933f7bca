"""What every structure tells about the function, given the figures of its stages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.integrity import Redundancy
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.stage_model import FAILURE_MODELS, StageFigures
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design

# By stage. Each has one row, or the same number of rows: variants of one design.
Stages = Mapping[str, StageFigures]
WhatIf = Callable[[str, StageFigures], Floats]  # the function's PFDavg with other figures for one stage


class Structure(ABC):
    tells_channels_apart = False  # whether it reads the stages' `states`

    def __init__(self, study: Study, grid: TimeGrid | None) -> None:
        """`grid` takes the place of the instants that the model would look at."""
        self._study, self._given_grid = study, grid
        self._failure_model = FAILURE_MODELS[study.model.kind]

    @property
    def has_parallel_stages(self) -> bool:
        """It is true if stages stand in for each other with no common cause between them."""
        return False

    @property
    def stage_order(self) -> Sequence[str]:
        """The structure is quickest to take apart in this order, where the order matters."""
        return ()

    @abstractmethod
    def grid(self, stage: str) -> TimeGrid | None:
        """Return the instants that the stage shares with others, or None if only its average matters."""

    @abstractmethod
    def pfd(self, design: Design, stages: Stages, deadline: Deadline = NEVER) -> Floats:
        """Return the function's PFDavg, by row."""

    def summands(self, design: Design, stages: Stages) -> Sequence[Mapping[str, Floats]]:
        """Return sets of figures that add up to the function's, PFDavg aside."""
        return [stage.values for stage in stages.values()]

    def what_if(self, design: Design, stages: Stages, deadline: Deadline) -> WhatIf:
        return lambda name, changed: self.pfd(design, {**stages, name: changed}, deadline)

    def risk_parts(self, design: Design, stages: Stages, gain_if_perfect: Callable[[str], float]) -> dict[str, float]:
        """Return a number for each stage, in proportion to its share of the risk."""
        return {name: gain_if_perfect(name) for name in stages}

    def redundancies(self, design: Design, own: Mapping[str, Redundancy]) -> Mapping[str, Redundancy]:
        """Return each stage's redundancy within the structure, given what it has on its `own`."""
        return own

    def minimal_sets(self) -> tuple[list[frozenset[str]] | None, list[frozenset[str]] | None] | None:
        """Return the minimal paths and cuts where they are worth listing, each None if there are too many."""
        return None

    def _grid_for(self, names: Sequence[str]) -> TimeGrid:
        return self._given_grid or self._failure_model.grid_for(
            self._study, [self._study.stage(name) for name in names]
        )


def broadcast_down(stages: Sequence[StageFigures]) -> list[Floats]:
    return list(np.broadcast_arrays(*(stage.down for stage in stages)))
