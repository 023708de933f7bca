"""What a validator found."""

from dataclasses import dataclass
from typing import Literal

SOLVER_NOISE = 1e-9  # a validator's figure this close to another, relatively, is the same


@dataclass(frozen=True)
class MarkovState:
    failed: tuple[str, ...]  # the stages that are down; the common cause of a subsystem counts as a stage
    probability: float  # at the end of the mission
    sojourn_hours: float  # cumulated over the mission
    lumped: bool = False  # True: it stands for every state that is not listed


@dataclass(frozen=True)
class RepairableChain:
    """In this chain of the stages, one crew does all the repairs."""

    priority: tuple[str, ...]
    availability: float  # in the steady state
    unavailability: float
    states: tuple[MarkovState, ...]


@dataclass(frozen=True)
class Simulation:
    missions: int
    events: int  # losses of the function, and missions in which a failure and a later bypass put it down
    confidence: float
    pfd_avg_interval: tuple[float, float]
    pfh_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class PfdCurve:
    """PFD over the mission, thinned for plotting."""

    hours: tuple[float, ...]
    pfd: tuple[float, ...]


@dataclass(frozen=True)
class Validation:
    verdict: Literal["confirmed", "rejected", "inconclusive"]  # inconclusive: too few events, or too little time
    method: str
    reason: str  # one sentence that says why
    pfd_avg: float | None  # None: the time limit came first
    pfh: float | None = None
    reliability: float | None = None  # no loss of the function over the mission
    lambda_eq_per_hour: float | None = None
    states: tuple[MarkovState, ...] = ()
    stage_rates_per_hour: dict[str, float] | None = None  # of the stage-level chain
    repairable: RepairableChain | None = None
    simulation: Simulation | None = None
    pfd_curve: PfdCurve | None = None
    notes: tuple[str, ...] = ()  # approximations that the user should know of
