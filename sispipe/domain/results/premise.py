"""What a provisional result rests on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sispipe.domain.formatting import listed


@dataclass(frozen=True)
class Premise:
    """A premise is a kind of input that nobody gave, and whose cautious value would lose the target.

    With the input `printed`, it is a printed result that would lose it. The two values are then the computed figure
    and its limit.
    """

    input: str
    stages: tuple[str, ...]
    assumed: float
    holds_to: float  # the target is lost once the input passes this value in all those stages together
    message: str
    remedy: str

    @property
    def with_remedy(self) -> str:
        return f"{self.message} {self.remedy}"

    @property
    def room(self) -> float:
        return abs(self.holds_to - self.assumed)


def tightest_of_each_kind(premises: Iterable[Premise]) -> tuple[Premise, ...]:
    tightest: dict[str, Premise] = {}
    for premise in premises:
        tightest[premise.input] = min(tightest.get(premise.input, premise), premise, key=lambda one: one.room)
    return tuple(tightest.values())


def merged(premises_by_function: Mapping[str, Sequence[Premise]]) -> tuple[Premise, ...]:
    """Return a plant's premises: one of each kind, with the values of the function that has the least room."""
    by_input: dict[str, dict[str, Premise]] = defaultdict(dict)
    for name, premises in premises_by_function.items():
        for premise in premises:
            by_input[premise.input][name] = premise
    return tuple(map(_tightest, by_input.values()))


def _tightest(by_function: Mapping[str, Premise]) -> Premise:
    name, tightest = min(by_function.items(), key=lambda entry: entry[1].room)
    stages = dict.fromkeys(stage for premise in by_function.values() for stage in premise.stages)
    others = listed(other for other in by_function if other != name)
    message = f"{name}: {tightest.message}" + (f" That input also decides {others}." if others else "")
    return replace(tightest, stages=tuple(stages), message=message)
