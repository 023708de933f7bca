"""Builds the Study from its layers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sispipe.domain.component import HOURS_PER_YEAR
from sispipe.domain.errors import InputError
from sispipe.domain.function import SafetyFunction
from sispipe.domain.mission import USUAL_MISSION_HOURS
from sispipe.domain.settings import OPTIMIZER_DEFAULTS, OptimizerSettings, TrackingSettings, ValidatorSettings
from sispipe.domain.stage import Stage
from sispipe.domain.study import Architecture, Model, Study
from sispipe.study.catalog.loading import Catalog, load_catalog
from sispipe.study.compatibility import check_compatibility
from sispipe.study.config.composition import Layers, StudySource, compose_layers
from sispipe.study.config.schema import GROUPS, STAGE_SETTINGS, idle_keys
from sispipe.study.figure_names import FigureNames
from sispipe.study.fixed_design import with_fixed_design
from sispipe.study.messages import raise_problems
from sispipe.study.stages import StageNames, build_stages
from sispipe.study.supplier_figures import with_supplier_rates


def load_study(study: StudySource = None, overrides: Sequence[str] = ()) -> Study:
    return study_from_layers(compose_layers(study, overrides))


def study_from_layers(layers: Layers) -> Study:
    config = layers.config()
    figures = FigureNames(config)
    catalog = load_catalog(config["catalog"], figures.needed_columns)
    if layers.base_is_default_case and config["catalog"]["file"] is not None:
        layers = _for_own_catalog(layers, Path(config["catalog"]["file"]).stem, catalog)
        config = layers.config()
    has_own_mission = config["model"]["mission_hours"] is not None
    config["model"] = _resolved_model(config["model"], catalog)
    _check_every_setting_takes_effect(config)
    model = Model(**config["model"])
    resources = figures.resources(catalog)
    target = figures.target(resources)
    stages = build_stages(catalog.stages, config["architecture"], model, target.needs_pfh)
    names = StageNames(stage.name for stage in stages)
    config["optimizer"] = _resolved_optimizer(config["optimizer"])
    if config["catalog"]["file"] is not None:
        config["catalog"]["components"] = []
    study = Study(
        name=config["name"],
        seed=config["seed"],
        stages=stages,
        functions=(SafetyFunction(config["name"], tuple(stage.name for stage in stages), target),),
        resources=resources,
        architecture=_architecture(config["architecture"], figures, names),
        model=model,
        optimizer=OptimizerSettings(**config["optimizer"]),
        validator=_validator(config["validator"], stages, names, model),
        tracking=TrackingSettings(**config["tracking"]),
        report=config["report"],
        case=layers.case,
        catalog=catalog.source,
        notes=(*catalog.notes, *_stages_that_keep_their_own(layers, config["architecture"], stages)),
        config=config,
    )
    study = with_supplier_rates(with_fixed_design(study, config["design"], config["links"]))
    if model.kind == "average" and not has_own_mission:
        config["model"]["mission_hours"] = study.default_mission_hours
        study = replace(study, model=Model(**config["model"]))
    check_compatibility(study)
    return study


def _has_certificate_rates(catalog: Catalog) -> bool:
    components = (component for components in catalog.stages.values() for component in components)
    return any(
        (device.lambda_du_per_hour, device.pfd_avg, device.pfh_per_hour) != (None, None, None)
        for component in components
        for device in component.devices
    )


def _for_own_catalog(layers: Layers, name: str, catalog: Catalog) -> Layers:
    """The default case's mission of one year would flatter certificate data, so to that it lends only its target."""
    base = {"target": layers.base["target"]} if _has_certificate_rates(catalog) else layers.base
    return replace(layers, base={**base, "name": name}, case=name)


def _resolved_model(settings: Mapping[str, Any], catalog: Catalog) -> dict[str, Any]:
    kind = settings["kind"]
    if kind == "auto":
        kind = "average" if _has_certificate_rates(catalog) else "mission"
    hours = settings["mission_hours"] or (HOURS_PER_YEAR if kind == "mission" else USUAL_MISSION_HOURS)
    return {**settings, "kind": kind, "mission_hours": hours}


def _resolved_optimizer(settings: Mapping[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in settings.items() if value is not None}
    return given | {key: value for key, value in OPTIMIZER_DEFAULTS[given["kind"]].items() if key not in given}


def _check_every_setting_takes_effect(config: Mapping[str, Any]) -> None:
    raise_problems(
        [
            f"{group}.{key} cannot take effect with {group}.kind = {config[group]['kind']}. Remove it, or use "
            f"{' or '.join(kind for kind in section.settings[key].kinds if kind != 'auto')}."
            for group, section in GROUPS.items()
            for key in idle_keys(group, config[group], config[group].get("kind"))
        ]
    )


def _stages_that_keep_their_own(
    layers: Layers, architecture: Mapping[str, Any], stages: Sequence[Stage]
) -> Iterator[str]:
    """Someone who sets a key for all stages on the command line may have forgotten that some have their own."""
    for key in (key for key in layers.command_line.get("architecture") or () if key in STAGE_SETTINGS):
        own = [
            name
            for name, settings in architecture["stages"].items()
            if settings.get(key, architecture[key]) != architecture[key]
        ]
        remedy = f"architecture.stages.{own[0]}.{key}" if own else ""
        if len(own) == sum(stage.same_as is None for stage in stages):
            raise InputError(
                f"architecture.{key} cannot take effect: every stage has its own. Set those, as in {remedy}."
            )
        if own:
            yield (
                f"architecture.{key} does not reach {', '.join(own)}, where the study sets its own. To change that "
                f"too, set {remedy}."
            )


def _architecture(settings: Mapping[str, Any], figures: FigureNames, names: StageNames) -> Architecture:
    paths = arcs = None
    if settings["paths"] is not None:
        written = dict.fromkeys(name for path in settings["paths"] for name in path)
        spelling = {name: names.resolve("architecture.paths", name) for name in written}
        paths = tuple(tuple(spelling[name] for name in path) for path in settings["paths"])
    if settings["arcs"] is not None:
        arcs = tuple(
            (start, end, stage and names.resolve("architecture.arcs", stage)) for start, end, stage in settings["arcs"]
        )
    return Architecture(settings["kind"], paths, arcs, settings["link_cost"], figures.formulas)


def _validator(
    settings: Mapping[str, Any], stages: Sequence[Stage], names: StageNames, model: Model
) -> ValidatorSettings:
    priority = tuple(
        dict.fromkeys(names.resolve("validator.repair_priority", name) for name in settings["repair_priority"])
    )
    given = settings["repair_hours"]
    if isinstance(given, Mapping):
        hours = names.resolve_keys("validator.repair_hours", given)
    else:
        hours = {} if given is None else {stage.name: given for stage in stages}
    if model.kind == "mission" and settings["kind"] == "markov":
        hours = _with_catalog_repair_hours(hours, stages)
    return ValidatorSettings(**{**settings, "repair_hours": hours, "repair_priority": priority})


def _with_catalog_repair_hours(given: Mapping[str, float], stages: Sequence[Stage]) -> dict[str, float]:
    """A stage that the settings leave out takes the longest mttr_hours among its rows."""
    hours = {}
    for stage in stages:
        stated = [device.mttr_hours or 0.0 for component in stage.components for device in component.devices]
        hours[stage.name] = given.get(stage.name) or given.get(stage.same_as or "") or max(stated)
        if given and not hours[stage.name]:
            raise InputError(
                f"validator.repair_hours lacks the stage {stage.name!r}. Give every stage a time, or one time for all."
            )
    return hours if all(hours.values()) else {}
