"""From the architecture's settings and the catalog to stages."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sispipe.domain.component import Component
from sispipe.domain.errors import InputError
from sispipe.domain.stage import MAX_CHANNELS, Stage
from sispipe.domain.study import Model
from sispipe.study.config.schema import STAGE_SETTINGS
from sispipe.study.limits import MAX_STAGES
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded

_NEED_TESTS = ("beta_d", "proof_test_hours", "partial_test_hours")


class StageNames:
    """Finds a stage by its name in any case."""

    def __init__(self, names: Iterable[str]) -> None:
        self._spelling = {folded(name): name for name in names}

    def __contains__(self, name: str) -> bool:
        return folded(name) in self._spelling

    def resolve(self, key: str, name: str) -> str:
        if name not in self:
            raise InputError(
                f"{key} names the stage {name!r}, which has no rows in the catalog. Add some, or correct the name. "
                + choose_from(name, self._spelling.values())
            )
        return self._spelling[folded(name)]

    def resolve_keys(self, key: str, by_name: Mapping[str, Any]) -> dict[str, Any]:
        resolved = {self.resolve(key, name): value for name, value in by_name.items()}
        if len(resolved) < len(by_name):
            raise InputError(f"{key} names a stage twice, in different case. Keep one entry.")
        return resolved


def build_stages(
    offered: Mapping[str, tuple[Component, ...]], architecture: Mapping[str, Any], model: Model, needs_pfh: bool
) -> tuple[Stage, ...]:
    """Twins follow the stage that they copy."""
    if len(offered) + len(architecture["stages"]) > 2 * MAX_STAGES or len(offered) > MAX_STAGES:
        raise InputError(f"The study passes the limit of {MAX_STAGES:,} stages. Check the catalog's stage column.")
    names = StageNames(offered)
    twins: dict[str, list[str]] = {name: [] for name in offered}
    own = {}
    for name, settings in architecture["stages"].items():
        key = f"architecture.stages.{name}"
        if settings.get("same_as") is None:
            own[name] = settings
        elif name in names or len(settings) > 1:
            raise InputError(
                f"{key} has same_as, so it takes its rows and settings from {settings['same_as']!r}. Remove its own."
            )
        else:
            twins[names.resolve(f"{key}.same_as", settings["same_as"])].append(name)
    own = names.resolve_keys("architecture.stages", own)
    stages = []
    for name, components in offered.items():
        stage = _StageSettings(name, architecture, own.get(name, {})).stage(components, model, needs_pfh)
        stages += [stage, *(replace(stage, name=twin, same_as=name) for twin in twins[name])]
    if architecture["partial_test_hours"] is not None and all(stage.partial_test_hours is None for stage in stages):
        raise _no_partial_coverage("architecture.partial_test_hours", "the catalog")
    return tuple(stages)


def _no_partial_coverage(key: str, where: str) -> InputError:
    return InputError(
        f"{key} cannot take effect: no row of {where} gives a partial_test_coverage. Add that, or remove the setting."
    )


class _StageSettings:
    """A stage's own settings over those that hold for all."""

    def __init__(self, name: str, shared: Mapping[str, Any], own: Mapping[str, Any]) -> None:
        self._name, self._own, self._values = name, own, {**shared, **own}

    def stage(self, components: tuple[Component, ...], model: Model, needs_pfh: bool) -> Stage:
        values = self._values
        if len(components) > 1 and any(component.reliability_range for component in components):
            raise InputError(
                f"The stage {self._name!r} has a row with reliability_min and reliability_max beside other rows. "
                "Leave it that row alone."
            )
        self._check_counts(len(components), model)
        proof_hours, partial_hours = self._tests(components, model)
        return Stage(
            name=self._name,
            components=components,
            min_units=values["min_units"],
            max_units=values["max_units"],
            max_per_type=values["max_per_type"],
            mix=values["mix"],
            votes=self._choices("vote"),
            beta=values["beta"],
            beta_d=values["beta_d"],
            proof_test_hours=proof_hours,
            partial_test_hours=partial_hours,
            on_detected="shutdown" if needs_pfh else "alarm",
        )

    def _key(self, key: str) -> str:
        return f"architecture.stages.{self._name}.{key}" if key in self._own else f"architecture.{key}"

    def _stated(self, key: str) -> str:
        return f"{self._key(key)} = {self._values[key]}"

    def _choices(self, key: str) -> tuple[Any, ...]:
        value = self._values[key]
        return tuple(sorted(set(value))) if isinstance(value, list) else (value,)

    def _check_counts(self, types: int, model: Model) -> None:
        values = self._values
        fewest_key = "min_units" if values["min_units"] >= self._choices("vote")[0] else "vote"
        fewest = self._choices(fewest_key)[0]
        if values["max_units"] is not None and fewest > values["max_units"]:
            raise InputError(
                f"{self._stated(fewest_key)} is above {self._stated('max_units')}. Lower the first or raise the second."
            )
        if values["max_per_type"] is not None and fewest > values["max_per_type"] * (types if values["mix"] else 1):
            raise InputError(
                f"{self._stated(fewest_key)} cannot be reached in the stage {self._name!r} with "
                f"{self._stated('max_per_type')}. Lower the first or raise the second."
            )
        is_wired = values["kind"] == "wired"
        if (is_wired or model.kind != "mission") and (values["max_units"] or fewest) > MAX_CHANNELS:
            raise InputError(
                f"{self._stated('max_units' if values['max_units'] else fewest_key)} passes the limit of "
                f"{MAX_CHANNELS} units a stage {'with wiring' if is_wired else f'under the {model.kind} model'}. "
                "Lower it."
            )
        if is_wired and self._choices("vote") != (1,):
            raise InputError(
                f"{self._stated('vote')} cannot be combined with architecture.kind = wired, where any linked path "
                "suffices. Use vote 1."
            )

    def _tests(self, components: tuple[Component, ...], model: Model) -> tuple[tuple[float, ...], float | None]:
        if model.kind == "mission":
            for key in (key for key in _NEED_TESTS if self._values[key] != STAGE_SETTINGS[key].default):
                raise InputError(
                    f"{self._stated(key)} cannot take effect: the mission model knows no tests or diagnostics. Remove "
                    "it and set model.mission_hours, or use model=average."
                )
            return (), None
        proof_hours, partial_hours = self._choices("proof_test_hours"), self._values["partial_test_hours"]
        if partial_hours is None:
            return proof_hours, None
        if not any(device.partial_test_coverage for component in components for device in component.devices):
            if "partial_test_hours" in self._own:
                raise _no_partial_coverage(self._key("partial_test_hours"), f"the stage {self._name!r}")
            return proof_hours, None
        if partial_hours >= proof_hours[-1]:
            raise InputError(
                f"{self._stated('partial_test_hours')} cannot take effect: it is not below "
                f"{self._stated('proof_test_hours')}. Shorten it."
            )
        return proof_hours, partial_hours
