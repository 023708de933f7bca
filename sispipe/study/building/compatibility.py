"""Combinations that a model or a search cannot treat, refused by name."""

import math
from collections.abc import Iterator

from sispipe.domain.formatting import duration, listed
from sispipe.domain.formula import UNIT_RELIABILITY
from sispipe.domain.study import Study
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.system.stage import MAX_CHANNELS, Stage
from sispipe.domain.target import COST, LIFECYCLE_COST, TRIPS
from sispipe.study.config.schema import MODEL
from sispipe.study.limits import MAX_NETWORK_STAGES, MAX_TESTS_PER_LIFE, MAX_TESTS_PER_MISSION, MAX_WIRED_STAGES
from sispipe.study.messages import raise_problems
from sispipe.study.notation.text import folded

_PLANT_OPTIMIZERS = ("exact", "ga", "fixed")


def check_compatibility(study: Study) -> None:
    checks = _of_plant, _of_architecture, _of_subsystems, _of_model, _of_schedules, _of_target, _of_prices
    problems = [problem for check in checks for problem in check(study)]
    for function in study.functions:
        problems += [*_of_pfh(study, function), *_of_route(study, function)]
    raise_problems(list(dict.fromkeys(problems)))


def _of_plant(study: Study) -> Iterator[str]:
    if (target := study.plant_target) is None:
        return
    refused = []
    if study.architecture.kind != "series":
        refused.append(f"architecture.kind = {study.architecture.kind}. Use series, with subsystems")
    if target.pareto:
        refused.append("target.pareto. Sweep over a budget or a target instead")
    if target.objective not in (COST, LIFECYCLE_COST):
        refused.append(f"target.objective = {target.objective}. Use cost or lifecycle_cost")
    if target.within_band:
        refused.append("target.within_band. Remove it")
    if study.optimizer.kind not in _PLANT_OPTIMIZERS:
        refused.append(f"optimizer={study.optimizer.kind}. Use exact, ga or fixed")
    if study.is_continuous:
        refused.append("rows with reliability_min and reliability_max. Give their failure data")
    yield from (f"A plant cannot use {what}." for what in refused)


def _of_architecture(study: Study) -> Iterator[str]:
    architecture = study.architecture
    if architecture.kind == "network" and (architecture.paths is None) == (architecture.arcs is None):
        yield "architecture.kind = network needs either architecture.paths or architecture.arcs. Give one of the two."
    most = {"network": MAX_NETWORK_STAGES, "wired": MAX_WIRED_STAGES}.get(architecture.kind, len(study.stages))
    if len(study.stages) > most:
        yield (
            f"architecture.kind = {architecture.kind} has a limit of {most} stages, and the study has "
            f"{len(study.stages)}. Use fewer."
        )
    if architecture.kind == "wired" and len(study.stages) < 2:
        yield "architecture.kind = wired needs two stages or more to link. Use architecture=series."
    unbounded = [stage.name for stage in study.stages if stage.needs_budgets]
    if unbounded and not study.target.budgets and study.optimizer.kind != "fixed":
        yield (
            f"architecture.max_units = null leaves the stage {unbounded[0]!r} without a bound. Set it, or give "
            "target.budgets."
        )


def _of_subsystems(study: Study) -> Iterator[str]:
    twins = [stage for stage in study.stages if stage.same_as is not None]
    for function in study.functions:
        if function.subsystems and study.architecture.kind != "series":
            yield f"architecture.subsystems go with architecture.kind = series, not {study.architecture.kind}."
        for subsystem in function.voted_subsystems:
            if subsystem.is_redundant and study.model.is_simplified:
                yield (
                    f"model=iec61508 has no equation for the {subsystem.voting} vote of "
                    f"architecture.subsystems.{subsystem.name}. Use model=average."
                )
            for twin in twins:
                if (twin.name in subsystem.stages) != (twin.same_as in subsystem.stages):
                    yield (
                        f"architecture.subsystems.{subsystem.name} holds only one of the twins {twin.same_as!r} and "
                        f"{twin.name!r}. Put both in it, or give the second `uses` in place of same_as."
                    )


def _of_model(study: Study) -> Iterator[str]:
    kind = study.model.kind
    if kind == "iec61508" and study.architecture.kind != "series":
        yield (
            f"model=iec61508 cannot treat architecture.kind = {study.architecture.kind}: its equations are for stages "
            "in series. Use model=average."
        )
    if study.model.has_tests and study.is_continuous:
        yield f"model={kind} cannot treat rows with reliability_min and reliability_max. Use model=mission."
    reads_reliability = any(UNIT_RELIABILITY in formula.names for formula in study.architecture.formulas.values())
    if study.model.has_tests and reads_reliability:
        yield (
            f"architecture.resources reads r, which model={kind} does not define. Use a catalog column, or "
            "model=mission."
        )
    if study.model.is_simplified:
        yield from _of_lives_under_annex_b(study)
    if study.model.rates != "mean" and not any(device.has_three_rates for device in study.devices):
        yield f"model.rates = {study.model.rates} cannot take effect: no row gives three rates. Remove it."
    is_chosen = study.model.confidence != MODEL.settings["confidence"].default
    if is_chosen and not any(device.observed_hours for device in study.devices):
        yield "model.confidence cannot take effect: no device has observed_failures and observed_hours. Remove it."
    if study.model.has_tests and study.validator.repair_hours:
        yield (
            f"validator.repair_hours cannot take effect: model={kind} takes repair times from the catalog's "
            "mttr_hours. Remove it."
        )
    if study.validator.repair_priority and not study.validator.repair_hours:
        yield (
            "validator.repair_priority cannot take effect without repair times under model=mission. Set "
            "validator.repair_hours."
        )


def _of_lives_under_annex_b(study: Study) -> Iterator[str]:
    """Annex B knows one time at which all is as new, T2. That is the mission, which a life may only repeat."""
    hours, is_stated = study.model.mission_hours, not study.model.is_long_run
    lives = {device.name: device.life_hours for device in study.devices if device.life_hours}
    if names := [
        name for name, life in lives.items() if not (math.isclose(life, hours) or (is_stated and life > hours))
    ]:
        (life, *others) = set(lives.values())
        yield (
            f"model=iec61508 has no equation for the life_hours of {listed(names)}, which is not its T2 of "
            f"{duration(hours)}. Use model=average{'' if others else f', or set model.mission_hours={life:g}'}."
        )


def _of_schedules(study: Study) -> Iterator[str]:
    mission_hours = study.model.mission_hours
    for stage in (stage for stage in study.stages if stage.same_as is None and study.model.has_tests):
        partial = [("partial_test_hours", stage.partial_test_hours)] if stage.partial_test_hours else []
        for setting, hours in [*(("proof_test_hours", hours) for hours in stage.proof_test_hours), *partial]:
            if hours > mission_hours and not study.model.is_long_run:
                yield (
                    f"{_key_of(study, stage, setting, hours)} = {hours:g} is longer than model.mission_hours = "
                    f"{mission_hours:g}, so the test would never take place. Shorten the interval or lengthen the "
                    "mission."
                )
            if mission_hours / hours > MAX_TESTS_PER_MISSION:
                yield (
                    f"{_key_of(study, stage, setting, hours)} = {hours:g} gives more than the limit of "
                    f"{MAX_TESTS_PER_MISSION:,} tests in the mission. Check that it is in hours; so frequent a test is "
                    "better stated as a diagnostic."
                )
        channels = len(study.design.stages[stage.name].units) if study.design else stage.max_units or MAX_CHANNELS
        if (bypass_hours := stage.test_bypass_hours) * channels >= stage.proof_test_hours[0]:
            yield (
                f"{_key_of(study, stage, 'test_bypass_hours', bypass_hours)} = {bypass_hours:g} for each of {channels} "
                f"channels would fill the test interval of {stage.proof_test_hours[0]:g} h. Shorten it."
            )
        shortest_hours = min(stage.proof_test_hours[0], stage.partial_test_hours or math.inf)
        for name, life_hours in ((device.name, device.life_hours) for device in stage.devices if device.life_hours):
            if life_hours * MAX_TESTS_PER_MISSION < mission_hours:
                yield f"The life_hours of {name!r} is only {life_hours:g}. Check that it is in hours."
            elif study.model.is_long_run and life_hours > MAX_TESTS_PER_LIFE * shortest_hours:
                yield (
                    f"The life_hours of {name!r} is {life_hours:g}, which passes the limit of {MAX_TESTS_PER_LIFE:,} "
                    "tests in one life. Give the age at which it is replaced, or state model.mission_hours."
                )


def _key_of(study: Study, stage: Stage, setting: str, value: float) -> str:
    for name, given in (study.config["design"] or {}).items():
        if folded(name) == folded(stage.name) and given.get(setting) == value:
            return f"design.{stage.name}.{setting}"
    for name, given in study.config["architecture"]["stages"].items():
        if folded(name) == folded(stage.name) and setting in given:
            return f"architecture.stages.{stage.name}.{setting}"
    return f"architecture.{setting}"


def _of_target(study: Study) -> Iterator[str]:
    target = study.target
    if target.within_band and target.sil is None:
        yield "target.within_band = true cannot take effect without a SIL. Set target.sil."
    if not study.model.has_tests and LIFECYCLE_COST in (target.objective, *target.budgets, *target.pareto):
        yield (
            "The target names lifecycle_cost, which model=mission does not give, as it knows no tests. Use "
            "model=average."
        )
    trip_limits = (function.target.spurious_trips_per_year_max for function in study.functions)
    asks_for_trips = {
        "target.spurious_trips_per_year_max": any(limit is not None for limit in trip_limits),
        "target.pareto with spurious trips": TRIPS in target.pareto,
        "model.trip_cost": study.model.trip_cost > 0,
    }
    for key in (key for key, asked in asks_for_trips.items() if asked and not study.has_safe_rates):
        yield f"{key} cannot take effect: no row gives a safe failure rate. Add lambda_su or lambda_sd."


def _of_prices(study: Study) -> Iterator[str]:
    """A verification needs no prices, and a search none for hardware that is given."""
    target = study.target
    if COST in study.architecture.formulas:
        if any(stage.installed for stage in study.stages):
            yield "`installed` cannot be combined with a formula for the cost, which gives no price of one unit."
        if names := [device.name for device in study.devices if device.life_hours and device.cost is None]:
            yield f"The replacement of {listed(names)} after life_hours needs a price. Give it in the column cost."
        return
    is_limited = not {COST, LIFECYCLE_COST}.isdisjoint([*target.budgets, *target.pareto])
    is_minimised = study.design is None and target.objective != "reliability"
    needs_total = is_limited or (is_minimised and target.objective == "cost_times_pfd")
    needing = [stage for stage in study.stages if needs_total or (is_minimised and stage.units is None)]
    if names := [offer.name for stage in needing for offer in stage.components if offer.cost is None]:
        yield (
            f"{'A limit on the cost' if is_limited else 'The search for the cheapest design'} needs the price of "
            f"{listed(names)}. Give it in the column cost. To verify a design without prices, use optimizer=fixed."
        )
    for twin in (stage for stage in study.stages if stage.same_as is not None and stage.installed):
        yield f"`installed` cannot be combined with same_as, which the stage {twin.name!r} has. Give it `uses` instead."


def _of_pfh(study: Study, function: SafetyFunction) -> Iterator[str]:
    if not function.target.needs_pfh:
        return
    asked = "target.demand = high" if function.target.demand == "high" else "The target (pfh_max or pareto)"
    devices = (device for name in function.stages for device in study.stage(name).for_pfh.devices)
    if not study.model.has_tests:
        yield f"{asked} needs a PFH, which model=mission does not give. Use model=average with failure rates."
    elif study.architecture.kind != "series":
        yield (
            f"{asked} needs a PFH, which is not computed for architecture.kind = {study.architecture.kind}. Describe "
            "the function as voted stages in series."
        )
    elif device := next((device for device in devices if device.pfd is not None), None):
        yield (
            f"{asked} needs a PFH, and {device.name!r} gives only a pfd or reliability. Give its rates or its pfh, or "
            "remove the row."
        )


def _of_route(study: Study, function: SafetyFunction) -> Iterator[str]:
    route = function.target.route
    for device in (device for name in function.stages for device in study.stage(name).devices if route != "none"):
        lacking = [] if device.device_type else ["device_type (A or B)"]
        figure, stated = ("sff", device.sff) if route == "1h" else ("dc", device.diagnostic_coverage)
        has_figure = stated is not None or device.as_certified.has_own_certificate_rates
        if not has_figure and (route == "1h" or device.device_type == "B"):
            lacking.append(f"certificate rates (lambda_du, lambda_dd, lambda_su, lambda_sd) or the {figure}")
        if lacking:
            yield (
                f"target.route = {route} needs the {' and '.join(lacking)} of {device.name!r}. Add that to the "
                "catalog, or set target.route=none."
            )
