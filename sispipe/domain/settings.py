"""How a study is searched, checked and tracked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

OptimizerKind = Literal["exact", "ga", "ga_classic", "ga_elitist", "nsga2", "gradient", "fixed"]

# The settings that each optimizer reads besides `alternatives` and `time_limit_seconds`, with its defaults.
OPTIMIZER_DEFAULTS: Mapping[OptimizerKind, Mapping[str, Any]] = {
    "exact": {},
    "fixed": {},
    "ga": {
        "population": 16,
        "generations": 200,
        "stall_generations": 10,
        "crossover_probability": 0.9,
        "mutation_probability": 0.2,
    },
    "ga_classic": {
        "population": 100,
        "generations": 200,
        "stall_generations": None,
        "selection": "tournament",
        "tournament_size": 2,
        "crossover": "two_point",
        "crossover_probability": 0.8,
        "mutation": "uniform",
        "mutation_probability": 0.05,
        "replacement": "elitist",
    },
    "ga_elitist": {
        "population": 500,
        "generations": 200,
        "stall_generations": 25,
        "parent_share": 0.2,
        "mutation_probability": 0.1,
    },
    "nsga2": {"population": 100, "generations": 150, "crossover_probability": 0.9, "mutation_probability": 0.1},
    "gradient": {"starts": 8},
}


@dataclass(frozen=True)
class OptimizerSettings:
    """A field that `OPTIMIZER_DEFAULTS` does not list for the kind is never read."""

    kind: OptimizerKind = "exact"
    alternatives: int = 5
    time_limit_seconds: float = 60.0
    population: int = 0
    generations: int = 0
    stall_generations: int | None = None  # stop after so many without a better design; None: never
    selection: Literal["tournament", "roulette", "rank", "uniform"] = "tournament"
    tournament_size: int = 2
    crossover: Literal["one_point", "two_point", "blend"] = "two_point"
    crossover_probability: float = 0.0
    mutation: Literal["uniform", "gaussian", "feasible"] = "uniform"
    mutation_probability: float = 0.0  # of each gene; in ga_elitist, of each child
    replacement: Literal["elitist", "generational"] = "elitist"
    parent_share: float = 0.0
    starts: int = 0

    def __getitem__(self, setting: str) -> Any:
        return getattr(self, setting)


@dataclass(frozen=True)
class ValidatorSettings:
    kind: Literal["markov", "monte_carlo", "none"] = "markov"
    max_candidates: int = 200  # designs to try, best first, before the run ends as rejected
    repair_hours: Mapping[str, float] = field(default_factory=dict)  # markov, mission model: every stage or none
    repair_priority: tuple[str, ...] = ()  # the crew's order; stages that it leaves out follow in the study's order
    samples: int = 10_000_000  # monte_carlo: the most missions to simulate
    confidence: float = 0.99  # monte_carlo


@dataclass(frozen=True)
class TrackingSettings:
    kind: Literal["mlflow", "none"] = "mlflow"
    uri: str | None = field(default=None, repr=False)  # may hold credentials
    experiment: str = "sispipe"


@dataclass(frozen=True)
class Document:
    """What identifies a report, and who is to sign it."""

    id: str | None = None
    revision: str | None = None
    site: str | None = None
    author: str | None = None
    checker: str | None = None
    approver: str | None = None
