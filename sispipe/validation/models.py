"""All that depends on the study's model. No other part of the validators asks which model that is."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from sispipe.domain.deadline import Deadline
from sispipe.domain.study import Model
from sispipe.validation.hardware.channels import ChannelReader, mission_channel, tested_channel
from sispipe.validation.hardware.records import StageHardware
from sispipe.validation.markov.mission import follow_mission, solve_mission
from sispipe.validation.markov.solution import Course, Solution
from sispipe.validation.markov.tested import follow_tested, solve_tested
from sispipe.validation.simulation.simulators import MissionSimulator, Simulator, TestedSimulator
from sispipe.validation.structures.structure import Structure


@dataclass(frozen=True)
class ModelRules:
    read_channel: ChannelReader
    solve_chains: Callable[[Structure, Model, Deadline], Solution]
    follow: Callable[[Sequence[StageHardware], Model, Deadline], Course]
    simulator: type[Simulator]
    agreement: tuple[float, float]  # the least and the most that a validator may find, over the model's figure
    negligible_pfd: float  # a difference this small is no disagreement


_MISSION = ModelRules(mission_channel, solve_mission, follow_mission, MissionSimulator, (1 - 1e-8, 1 + 1e-8), 1e-290)
_AVERAGE = ModelRules(tested_channel, solve_tested, follow_tested, TestedSimulator, (0.0, 1 / 0.99), 1e-10)
# Annex B only approximates the average model, so its figure may be anything, and the target alone counts.
_ANNEX_B = replace(_AVERAGE, agreement=(0.0, math.inf), negligible_pfd=0.0)

RULES_BY_MODEL: Mapping[str, ModelRules] = {"mission": _MISSION, "average": _AVERAGE, "iec61508": _ANNEX_B}
