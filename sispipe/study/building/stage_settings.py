"""From the settings of one stage and its offers to the Stage."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.study import Model
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import MAX_CHANNELS, MAX_UNITS, Stage
from sispipe.study.config.quantities import voting_of
from sispipe.study.config.schema import ASSUMED_SETTINGS, STAGE_SETTINGS
from sispipe.study.names import units_named

_NOT_UNDER_ANNEX_B = ("test_bypass_hours", "staggered_tests")
_NEED_TESTS = ("beta_d", "proof_test_hours", "partial_test_hours", "on_detected", *_NOT_UNDER_ANNEX_B)
_COPIED = ("min_units", "max_units", "max_per_type", "mix", "beta", "beta_d", "beta_by_vote", *_NOT_UNDER_ANNEX_B)


def no_partial_coverage(key: str, where: str) -> InputError:
    return InputError(
        f"{key} cannot take effect: no row of {where} gives a partial_test_coverage. Add that, or remove the "
        "setting. Beside rates `with PVST`, which already count those tests, a coverage is not used."
    )


def own_settings(written: Mapping[str, Any]) -> dict[str, Any]:
    """A stage that leaves its interval or its beta blank has that of the architecture."""
    return {key: value for key, value in written.items() if value is not None or key not in ASSUMED_SETTINGS}


class StageSettings:
    def __init__(self, name: str, shared: Mapping[str, Any], own: Mapping[str, Any], model: Model) -> None:
        own = own_settings(own)
        values = {**shared, **own}
        self._assumed: dict[str, Any] = {key: value for key, value in ASSUMED_SETTINGS.items() if values[key] is None}
        self._name, self._own, self._values, self._model = name, own, values | self._assumed, model

    def stage(self, components: tuple[Component, ...], *, has_pfh: bool) -> Stage:
        values = self._values
        if len(components) > 1 and any(component.reliability_range for component in components):
            raise InputError(
                f"The stage {self._name!r} has a row with reliability_min and reliability_max beside other rows. "
                "Leave it that row alone."
            )
        self._check_model_knows_the_settings()
        installed = values["installed"]
        if "proof_test_hours" in self._assumed and self._model.has_tests:
            self._take_interval_of(components)
        stage = Stage(
            name=self._name,
            components=components,
            **{key: values[key] for key in _COPIED},
            proof_test_hours=tuple(sorted(set(self._choices("proof_test_hours")))) if self._model.has_tests else (),
            partial_test_hours=self._partial_test_hours(components),
            on_detected=values["on_detected"] or ("shutdown" if has_pfh else "alarm"),
            installed=units_named(self._key("installed"), installed, components) if installed else (),
            tags=tuple(values.get("tags", ())),
        )
        stage = self._with_votes(stage if values["units"] is None else self._with_fixed_units(stage))
        self._check_size(stage)
        has_betas = all(device.beta is not None for device in stage.devices)
        return replace(stage, assumed=frozenset(self._assumed.keys() - ({"beta"} if has_betas else set())))

    def _take_interval_of(self, offers: tuple[Component, ...]) -> None:
        """Take the longest interval that the catalog gives, which is the safe side whichever offer is chosen."""
        stated = [device.proof_test_hours for offer in offers for device in offer.devices]
        self._values["proof_test_hours"] = max(hours or self._assumed["proof_test_hours"] for hours in stated)
        if all(stated):
            del self._assumed["proof_test_hours"]

    def _key(self, key: str) -> str:
        return f"architecture.stages.{self._name}.{key}" if key in self._own else f"architecture.{key}"

    def _stated(self, key: str) -> str:
        return f"{self._key(key)} = {self._values[key]}"

    def _choices(self, key: str) -> list[Any]:
        value = self._values[key]
        return value if isinstance(value, list) else [value]

    def _check_model_knows_the_settings(self) -> None:
        changed = [
            key for key in _NEED_TESTS if self._values[key] != ASSUMED_SETTINGS.get(key, STAGE_SETTINGS[key].default)
        ]
        if changed and not self._model.has_tests:
            raise InputError(
                f"{self._stated(changed[0])} cannot take effect: the mission model knows no tests or diagnostics. "
                "Remove it and set model.mission_hours, or use model=average."
            )
        for key in (key for key in changed if key in _NOT_UNDER_ANNEX_B and self._model.is_simplified):
            raise InputError(f"model=iec61508 has no equation for {self._stated(key)}. Use model=average.")

    def _with_fixed_units(self, stage: Stage) -> Stage:
        """The bounds of the search do not apply to hardware that is given."""
        units = units_named(self._key("units"), self._values["units"], stage.components)
        order = sorted(range(len(units)), key=lambda place: stage.type_index[units[place]])
        return replace(
            stage,
            tags=tuple(stage.tags[place] for place in order) if len(stage.tags) == len(units) else stage.tags,
            components=tuple(component for component in stage.components if component.name in units),
            units=tuple(units[place] for place in order),
            min_units=len(units),
            max_units=len(units),
            max_per_type=None,
            mix=True,
        )

    def _with_votes(self, stage: Stage) -> Stage:
        """A plain K goes with any number of units within the bounds, and KooN with N alone, whatever the bounds."""
        offered = [voting_of(vote) for vote in self._choices("vote")]
        plain = sorted({vote for vote, units in offered if units is None})
        named = {(vote, units) for vote, units in offered if units is not None}
        if stage.units is not None:
            plain = [vote for vote in plain if vote <= len(stage.units)]
            named = {voting for voting in named if voting[1] == len(stage.units)}
            if not plain and not named:
                raise InputError(f"{self._stated('vote')} does not fit {self._stated('units')}. Change one of them.")
        elif not named:
            self._check_bounds(stage, plain[0])
        if not named:
            return replace(stage, votes=tuple(plain))
        most = stage.max_units or (MAX_CHANNELS if self._model.has_tests else MAX_UNITS)
        votings = named | {(vote, units) for vote in plain for units in range(max(vote, stage.min_units), most + 1)}
        votes, counts = (sorted(set(values)) for values in zip(*votings, strict=True))
        self._check_types_suffice(stage, counts[0], "vote")
        return replace(stage, votes=tuple(votes), votings=frozenset(votings), min_units=counts[0], max_units=counts[-1])

    def _check_bounds(self, stage: Stage, lowest_vote: int) -> None:
        key, fewest = ("min_units", stage.min_units) if stage.min_units >= lowest_vote else ("vote", lowest_vote)
        if stage.max_units is not None and fewest > stage.max_units:
            raise InputError(
                f"{self._stated(key)} is above {self._stated('max_units')}. Lower the first or raise the second."
            )
        self._check_types_suffice(stage, fewest, key)

    def _check_types_suffice(self, stage: Stage, fewest_units: int, key: str) -> None:
        types = len(stage.components) if stage.mix else 1
        if stage.max_per_type is not None and fewest_units > stage.max_per_type * types:
            raise InputError(
                f"{self._stated(key)} cannot be reached in the stage {self._name!r} with "
                f"{self._stated('max_per_type')}. Lower the first or raise the second."
            )

    def _check_size(self, stage: Stage) -> None:
        is_wired, fewest = self._values["kind"] == "wired", max(stage.min_units, stage.votes[0])
        if (is_wired or self._model.has_tests) and (stage.max_units or fewest) > MAX_CHANNELS:
            causes = {"units": stage.units, "vote": stage.votings, "max_units": stage.max_units}
            key = next((key for key in causes if causes[key]), "vote" if fewest > stage.min_units else "min_units")
            raise InputError(
                f"{self._stated(key)} passes the limit of {MAX_CHANNELS} units a stage "
                f"{'with wiring' if is_wired else f'under the {self._model.kind} model'}. Lower it."
            )
        if is_wired and stage.votes != (1,):
            raise InputError(
                f"{self._stated('vote')} cannot be combined with architecture.kind = wired, where any linked path "
                "suffices. Use vote 1."
            )
        counts = range(fewest, (stage.max_units or MAX_UNITS) + 1)
        if not any(stage.offers(vote, units) for vote in stage.votes for units in counts):
            raise InputError(
                f"{self._stated('beta_by_vote')} has no factor for {stage.votes[0]}oo{fewest}, which the stage "
                f"{self._name!r} needs. Use fewer units, or beta_by_vote: none."
            )

    def _partial_test_hours(self, components: tuple[Component, ...]) -> float | None:
        partial_hours: float | None = self._values["partial_test_hours"]
        if partial_hours is None:
            return None
        if not any(device.partial_test_coverage for component in components for device in component.devices):
            if "partial_test_hours" in self._own:
                raise no_partial_coverage(self._key("partial_test_hours"), f"the stage {self._name!r}")
            return None
        if partial_hours >= max(self._choices("proof_test_hours")):
            raise InputError(
                f"{self._stated('partial_test_hours')} cannot take effect: it is not below "
                f"{self._stated('proof_test_hours')}. Shorten it."
            )
        return partial_hours
