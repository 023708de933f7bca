"""Builds the Study from its sources."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import duration, listed
from sispipe.domain.settings import Document, OptimizerSettings, TrackingSettings
from sispipe.domain.study import Architecture, Cautious, Model, Study
from sispipe.domain.system.component import HOURS_PER_YEAR, OVERHAUL_HOURS
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import Target
from sispipe.study.building.compatibility import check_compatibility
from sispipe.study.building.figure_names import FigureNames
from sispipe.study.building.fixed_design import with_fixed_design
from sispipe.study.building.functions import build_subsystems, check_names_differ, named_functions, only_function
from sispipe.study.building.stages import StageList
from sispipe.study.building.supplier_figures import with_supplier_rates
from sispipe.study.building.validator_settings import validator_settings
from sispipe.study.catalog.loading import NO_CATALOG, Catalog, load_catalog
from sispipe.study.catalog.rows import UNNAMED
from sispipe.study.config.composition.composer import compose
from sispipe.study.config.composition.sources import Sources
from sispipe.study.config.composition.study_file import StudySource
from sispipe.study.config.schema import CATALOG, GROUPS, LOPA, REGISTER
from sispipe.study.config.sections import Section
from sispipe.study.lopa.loading import load_hazards, only_written
from sispipe.study.messages import raise_problems
from sispipe.study.names import StageNames
from sispipe.study.precedence import overridden_in_vain
from sispipe.study.register.loading import load_register


def load_study(study: StudySource = None, overrides: Sequence[str] = ()) -> Study:
    return study_from_sources(compose(study, overrides))


def study_from_sources(sources: Sources) -> Study:
    config = sources.config()
    study = (_study_with_catalog if config["register"]["file"] is None else _study_with_register)(sources, config)
    if config["strict"]:
        _check_all_was_read(study)
    return study


def _check_all_was_read(study: Study) -> None:
    raise_problems(
        [f"{entry.file}, {entry.place} was not read: {entry.text}" for entry in study.unread],
        "With strict=true every figure must be read. Give each that bears on the result as a column or a setting. "
        "Map the others to ignore in catalog.columns, register.columns or lopa.columns, each by its header, its text "
        "or its place.",
    )


def _study_with_catalog(sources: Sources, config: dict[str, Any]) -> Study:
    _check_has_no_settings("register", config, REGISTER)
    figures = FigureNames(config)
    catalog = load_catalog(config["catalog"], figures.needed_columns)
    if sources.base_is_default_case and config["catalog"]["file"] is not None:
        sources = _for_own_catalog(sources, Path(config["catalog"]["file"]).stem, catalog)
        config = sources.config()
    return _checked_study(sources, config, catalog, figures)


def _study_with_register(sources: Sources, config: dict[str, Any]) -> Study:
    if sources.base_is_default_case:  # it lends a plant nothing
        name = Path(config["register"]["file"]).stem
        sources = replace(sources, base={"name": name}, case=name)
        config = sources.config()
    figures = FigureNames(config)
    if config["catalog"]["file"] is None and not config["catalog"]["components"]:
        _check_has_no_settings("catalog", config, CATALOG)
        catalog = NO_CATALOG
    else:
        catalog = load_catalog(config["catalog"], figures.needed_columns)
    register = load_register(config, catalog, figures.needed_columns, sources.command_line)
    try:
        study = _checked_study(sources, {**config, **register.settings}, register.catalog, figures)
    except InputError as error:
        raise InputError(register.with_rows_named(str(error))) from None
    # The config that is kept names the register, and does not repeat its rows.
    as_given = {key: config[key] for key in register.settings}
    as_given["register"] = {**config["register"], "overruled": register.overruled}
    return replace(study, register=register.source, config={**study.config, **as_given})


def _check_has_no_settings(group: str, config: Mapping[str, Any], section: Section) -> None:
    for key in (key for key, value in config[group].items() if value != section.settings[key].default):
        other = "register" if group == "catalog" else "catalog"
        hint = f" Did you mean {other}.{key}?" if key in config[other] else ""
        raise InputError(f"{group}.{key} cannot take effect: the study has no {group}. Give {group}.file.{hint}")


def _checked_study(sources: Sources, config: dict[str, Any], catalog: Catalog, figures: FigureNames) -> Study:
    config["model"] = _resolved_model(config["model"], catalog, has_register=config["register"]["file"] is not None)
    _check_every_setting_takes_effect(config)
    if config["catalog"]["file"] is not None:
        config["catalog"]["components"] = []
    if config["lopa"]["file"] is None:
        _check_has_no_settings("lopa", config, LOPA)
    else:
        config["hazards"] = only_written(config["hazards"], sources.unchecked_config().get("hazards"))

    is_counted = isinstance(config["architecture"]["units"], int) and not config["architecture"]["stages"]
    if is_counted and catalog.way_to_stages and not (config["functions"] or config["catalog"]["assemblies"]):
        names = listed(device.name for device in catalog.stages[UNNAMED])
        raise InputError(
            f"architecture.units does not say which of the table's devices. List the units by name, from: {names}.\n"
            + catalog.way_to_stages
        )
    study = _study(config, catalog, figures)
    notes = (*study.notes, *overridden_in_vain(sources, study), *_idle_intervals(study))
    study = replace(study, case=sources.case, notes=notes)
    study = with_supplier_rates(with_fixed_design(study, config["design"], config["links"]))
    if catalog.lacks_stages:
        _check_nothing_is_searched_without_stages(study)
    check_compatibility(study)
    return study


def _idle_intervals(study: Study) -> Iterator[str]:
    if names := [
        f"{device.name} ({duration(device.proof_test_hours)})"
        for stage in study.stages
        for device in stage.devices
        if device.proof_test_hours not in (None, *stage.proof_test_hours)
    ]:
        yield f"The stage's test interval takes the place of the one that the catalog gives: {listed(names)}."


def _check_nothing_is_searched_without_stages(study: Study) -> None:
    if study.design is None and any(UNNAMED in (stage.name, stage.uses) for stage in study.stages):
        raise InputError(
            "The catalog names no stages, so a search would choose one of what may be devices in series. Add a column "
            "'stage', or map a header to it with catalog.columns. To verify a design, use optimizer=fixed with "
            f"design.{UNNAMED}.units."
        )


def _study(config: Mapping[str, Any], catalog: Catalog, figures: FigureNames) -> Study:
    model, resources = _model(config["model"]), figures.resources(catalog)
    target, stage_list = figures.target(resources), StageList(catalog.stages, config["architecture"])
    architecture = _architecture(config["architecture"], figures, stage_list.names)
    functions, left_out = _functions(config, stage_list, architecture, target)
    left_out = _without_lists_of_devices(left_out, catalog, config["architecture"]["stages"])
    check_names_differ(functions)
    with_pfh = {stage for function in functions if function.target.needs_pfh for stage in function.stages}
    stages = stage_list.build({stage for function in functions for stage in function.stages}, model, with_pfh)
    worksheet = load_hazards(config, functions)
    of_stages = [f"Left out, as no function needs it: {listed(left_out)}."] if left_out else []
    return Study(
        name=config["name"],
        seed=config["seed"],
        stages=stages,
        functions=functions,
        plant_target=target if config["functions"] else None,
        hazards=worksheet.hazards,
        hazard_warnings=worksheet.warnings,
        lopa=worksheet.source,
        resources=resources,
        architecture=architecture,
        model=model,
        optimizer=OptimizerSettings.of(**config["optimizer"]),
        validator=validator_settings(config["validator"], stages, model),
        tracking=TrackingSettings(**config["tracking"]),
        report=config["report"],
        strict=config["strict"],
        document=Document(**config["document"]),
        catalog=catalog.source,
        notes=(*catalog.notes, *worksheet.notes, *of_stages),
        config=config,
    )


def _functions(
    config: Mapping[str, Any], stage_list: StageList, architecture: Architecture, target: Target
) -> tuple[tuple[SafetyFunction, ...], list[str]]:
    """Return the functions, and the stages and subsystems that none of them needs."""
    subsystems = build_subsystems(config["architecture"]["subsystems"], stage_list.names)
    named = {stage for subsystem in subsystems for stage in subsystem.stages} | architecture.named_stages
    if not config["functions"]:
        return (only_function(config["name"], stage_list.standing(named), subsystems, target),), []
    for twin in stage_list.twins:
        raise InputError(f"A plant cannot use same_as, which the stage {twin!r} has. Give that stage `uses` instead.")
    functions = named_functions(config["functions"], stage_list.names, subsystems, target)
    needed = {stage for function in functions for stage in function.stages}
    given = [*stage_list.standing(named | needed), *(subsystem.name for subsystem in subsystems)]
    needed |= {subsystem.name for function in functions for subsystem in function.subsystems}
    return functions, [name for name in given if name not in needed]


def _without_lists_of_devices(left_out: Sequence[str], catalog: Catalog, settings: Mapping[str, Any]) -> list[str]:
    """A stage of the catalog from which a register takes a device is needed, though only for its rows."""
    with_settings = StageNames(name for name, own in settings.items() if own)
    for name in (name for name in left_out if name in catalog.drawn_on and name in with_settings):
        raise InputError(
            f"architecture.stages.{name} cannot take effect: {name!r} only holds devices that the register names. "
            "Move the settings to the register's stages."
        )
    return [name for name in left_out if name not in catalog.drawn_on]


def _has_data_of_tests(catalog: Catalog) -> bool:
    components = (component for components in catalog.stages.values() for component in components)
    return any(
        (device.lambda_du_per_hour, device.pfd_avg, device.pfh_per_hour) != (None, None, None)
        or device.proof_test_hours is not None
        or (device.observed_hours is not None and not device.has_rate)
        for component in components
        for device in component.devices
    )


def _for_own_catalog(sources: Sources, name: str, catalog: Catalog) -> Sources:
    """The default case's mission of one year would flatter certificate data, so to that it lends only its target."""
    base = {"target": sources.base.get("target")} if _has_data_of_tests(catalog) else sources.base
    return replace(sources, base={**base, "name": name}, case=name)


def _resolved_model(settings: Mapping[str, Any], catalog: Catalog, *, has_register: bool) -> dict[str, Any]:
    kind = settings["kind"]
    if kind == "auto":
        kind = "average" if has_register or _has_data_of_tests(catalog) else "mission"
    hours = settings["mission_hours"] or (HOURS_PER_YEAR if kind == "mission" else None)
    return {**settings, "kind": kind, "mission_hours": hours}


def _model(settings: Mapping[str, Any]) -> Model:
    hours = settings["mission_hours"]
    resolved = {"mission_hours": hours or OVERHAUL_HOURS, "cautious": Cautious(**settings["cautious"])}
    return Model(**{**settings, **resolved}, is_long_run=hours is None)


def _check_every_setting_takes_effect(config: Mapping[str, Any]) -> None:
    raise_problems(
        [
            f"{group}.{key} cannot take effect with {group}.kind = {config[group]['kind']}. Remove it, or use "
            f"{' or '.join(kind for kind in section.settings[key].kinds if kind != 'auto')}."
            for group, section in GROUPS.items()
            for key in section.idle_keys(config[group], config[group].get("kind"))
        ]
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
