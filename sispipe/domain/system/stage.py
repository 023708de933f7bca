"""A stage: channels under one vote, with the choices that are open for them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal

from sispipe.domain.system.component import Component

MAX_UNITS = 100  # in one stage, under the mission model
MAX_CHANNELS = 8  # in one stage, under the other models or with wiring

_NOT_IN_LIKENESS = ("name", "tags", "uses", "same_as", "components")

Voting = tuple[int, int]  # K and N of KooN
OnDetected = Literal["alarm", "shutdown", "trip"]

# The factor on beta, by N and then K. Both tables are second-hand, as transcribed in the PRISM projects.
_BETA_FACTORS: Mapping[str, Mapping[int, tuple[float, ...]]] = {
    # IEC 61508-6, Table D.5
    "iec61508": {2: (1,), 3: (0.5, 1.5), 4: (0.3, 0.6, 1.75), 5: (0.2, 0.4, 0.8, 2)},
    # The PDS handbook of 2021, Table 2.2
    "pds": {2: (1,), 3: (0.5, 2), 4: (0.3, 1.1, 2.8), 5: (0.2, 0.8, 1.6, 3.6), 6: (0.15, 0.6, 1.2, 1.9, 4.5)},
}


@dataclass(frozen=True)
class Stage:
    """A stage is one set of hardware, designed once and paid for once."""

    name: str
    components: tuple[Component, ...]  # one with a reliability range is the only one of its stage
    min_units: int = 1
    max_units: int | None = 5  # None: the budgets bound it
    max_per_type: int | None = None
    mix: bool = True
    votes: tuple[int, ...] = (1,)  # each K on offer, ascending
    votings: frozenset[Voting] | None = None  # None: every K goes with every N within the bounds
    beta: float = 0.0
    beta_d: float | None = None  # None: half the beta in force
    beta_by_vote: Literal["none", "iec61508", "pds"] = "none"
    proof_test_hours: tuple[float, ...] = ()  # ascending; empty under the mission model
    partial_test_hours: float | None = None  # counted from the last proof test
    test_bypass_hours: float = 0.0
    staggered_tests: bool = False
    on_detected: OnDetected = "alarm"
    units: tuple[str, ...] | None = None  # hardware that is fixed, in the order of `components`; the bounds then fit it
    installed: tuple[str, ...] = ()  # units on site, whose price a design that keeps them does not pay
    tags: tuple[str, ...] = ()  # where there is one for each of `units`, in their order
    uses: str | None = None  # the catalog's stage whose rows it is offered, if that is not this one
    same_as: str | None = None  # a twin repeats every other field of the stage it names, which is no twin itself
    assumed: frozenset[str] = frozenset()  # of `proof_test_hours` and `beta`, those that nobody has stated

    @cached_property
    def type_index(self) -> Mapping[str, int]:
        return {component.name: index for index, component in enumerate(self.components)}

    def component(self, name: str) -> Component:
        return self.components[self.type_index[name]]

    @cached_property
    def devices(self) -> tuple[Component, ...]:
        """Every device on offer, the parts of assemblies included."""
        return tuple(device for component in self.components for device in component.devices)

    @cached_property
    def likeness(self) -> Hashable:
        """It is equal for stages that differ only in names and tags, and so have the same options and figures."""
        settings = (getattr(self, field.name) for field in fields(self) if field.name not in _NOT_IN_LIKENESS)
        return *map(id, self.components), *settings

    def offers(self, vote: int, units: int) -> bool:
        """Return whether a search may choose that KooN, given that K is one of `votes` and N is within the bounds."""
        is_named = self.votings is None or (vote, units) in self.votings
        return vote <= units and is_named and self.beta_factor(vote, units) is not None

    def beta_factor(self, vote: int, units: int) -> float | None:
        """Return what `beta_by_vote` multiplies the betas by, or None if its table lacks that redundant vote."""
        if self.beta_by_vote == "none" or vote >= units:
            return 1.0
        by_vote = _BETA_FACTORS[self.beta_by_vote].get(units)
        return None if by_vote is None else by_vote[vote - 1]

    def cautious_beta_factor(self, vote: int, voters: int) -> float:
        """A vote that nobody can choose to avoid, and that the table lacks, gets the table's highest factor."""
        return self.beta_factor(vote, voters) or max(map(max, _BETA_FACTORS[self.beta_by_vote].values()))

    @cached_property
    def device_betas(self) -> tuple[float, ...]:
        """Each type has the highest beta that its devices state. It is empty if none does."""
        betas = tuple(max(device.beta or 0.0 for device in component.devices) for component in self.components)
        return betas if any(betas) else ()

    @property
    def has_common_cause(self) -> bool:
        return bool(self.beta or self.beta_d or self.device_betas)

    @cached_property
    def is_synchronous(self) -> bool:
        """It is true if all channels are always tested, and replaced, at the same instants."""
        lives_hours = {device.life_hours for device in self.devices}
        return len(lives_hours) == 1 and not (self.staggered_tests or self.test_bypass_hours)

    @cached_property
    def for_pfh(self) -> "Stage":
        """Its PFH is computed from the rates of this stage, which is the same one unless makers print a PFH."""
        components = tuple(component.for_pfh for component in self.components)
        return self if components == self.components else replace(self, components=components)

    @property
    def needs_budgets(self) -> bool:
        return self.max_units is None and self.max_per_type is None

    @property
    def reliability_range(self) -> tuple[float, float] | None:
        return self.components[0].reliability_range
