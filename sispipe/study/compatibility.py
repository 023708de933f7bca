"""Combinations that a model cannot treat, refused by name."""

from collections.abc import Iterator

from sispipe.domain.formula import UNIT_RELIABILITY
from sispipe.domain.stage import Stage
from sispipe.domain.study import Study
from sispipe.domain.target import LIFECYCLE_COST, TRIPS
from sispipe.study.limits import MAX_NETWORK_STAGES, MAX_TESTS_PER_MISSION, MAX_WIRED_STAGES
from sispipe.study.messages import raise_problems
from sispipe.study.notation.text import folded


def check_compatibility(study: Study) -> None:
    raise_problems(
        [
            problem
            for problems in (_of_architecture, _of_model, _of_test_intervals, _of_pfh, _of_target, _of_route)
            for problem in dict.fromkeys(problems(study))
        ]
    )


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


def _of_model(study: Study) -> Iterator[str]:
    kind = study.model.kind
    if kind == "iec61508" and study.architecture.kind != "series":
        yield (
            f"model=iec61508 cannot treat architecture.kind = {study.architecture.kind}: its equations are for stages "
            "in series. Use model=average."
        )
    if kind != "mission" and study.is_continuous:
        yield f"model={kind} cannot treat rows with reliability_min and reliability_max. Use model=mission."
    if kind != "mission" and any(UNIT_RELIABILITY in formula.names for formula in study.architecture.formulas.values()):
        yield (
            f"architecture.resources reads r, which model={kind} does not define. Use a catalog column, or "
            "model=mission."
        )
    if study.model.rates != "mean" and not any(device.has_three_rates for device in study.devices):
        yield f"model.rates = {study.model.rates} cannot take effect: no row gives three rates. Remove it."
    if kind != "mission" and study.validator.repair_hours:
        yield (
            f"validator.repair_hours cannot take effect: model={kind} takes repair times from the catalog's "
            "mttr_hours. Remove it."
        )
    if study.validator.repair_priority and not study.validator.repair_hours:
        yield (
            "validator.repair_priority cannot take effect without repair times under model=mission. Set "
            "validator.repair_hours."
        )


def _of_test_intervals(study: Study) -> Iterator[str]:
    mission_hours = study.model.mission_hours
    for stage in (stage for stage in study.stages if stage.same_as is None):
        partial = [("partial_test_hours", stage.partial_test_hours)] if stage.partial_test_hours else []
        for setting, hours in [*(("proof_test_hours", hours) for hours in stage.proof_test_hours), *partial]:
            if hours > mission_hours:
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


def _key_of(study: Study, stage: Stage, setting: str, value: float) -> str:
    """Where the study gives a stage that setting."""
    for name, given in (study.config["design"] or {}).items():
        if folded(name) == folded(stage.name) and given.get(setting) == value:
            return f"design.{stage.name}.{setting}"
    for name, given in study.config["architecture"]["stages"].items():
        if folded(name) == folded(stage.name) and setting in given:
            return f"architecture.stages.{stage.name}.{setting}"
    return f"architecture.{setting}"


def _of_pfh(study: Study) -> Iterator[str]:
    if not study.target.needs_pfh:
        return
    asked = "target.demand = high" if study.target.demand == "high" else "The target (pfh_max or pareto)"
    if study.model.kind == "mission":
        yield f"{asked} needs a PFH, which model=mission does not give. Use model=average with failure rates."
    elif study.architecture.kind != "series":
        yield (
            f"{asked} needs a PFH, which is not computed for architecture.kind = {study.architecture.kind}. Describe "
            "the function as voted stages in series."
        )
    elif device := next((device for device in study.devices if device.for_pfh.pfd is not None), None):
        yield (
            f"{asked} needs a PFH, and {device.name!r} gives only a pfd or reliability. Give its rates or its pfh, or "
            "remove the row."
        )


def _of_target(study: Study) -> Iterator[str]:
    target = study.target
    if target.within_band and target.sil is None:
        yield "target.within_band = true cannot take effect without a SIL. Set target.sil."
    if study.model.kind == "mission" and LIFECYCLE_COST in (target.objective, *target.budgets, *target.pareto):
        yield (
            "The target names lifecycle_cost, which model=mission does not give, as it knows no tests. Use "
            "model=average."
        )
    asks_for_trips = {
        "target.spurious_trips_per_year_max": target.spurious_trips_per_year_max is not None,
        "target.pareto with spurious trips": TRIPS in target.pareto,
        "model.trip_cost": study.model.trip_cost > 0,
    }
    for key in (key for key, asked in asks_for_trips.items() if asked and not study.has_safe_rates):
        yield f"{key} cannot take effect: no row gives a safe failure rate. Add lambda_su or lambda_sd."


def _of_route(study: Study) -> Iterator[str]:
    route = study.target.route
    for device in study.devices if route != "none" else ():
        lacking = [] if device.device_type else ["device_type (A or B)"]
        if (device.lambda_du_per_hour is None or device.rate_source) and (route == "1h" or device.device_type == "B"):
            lacking.append("certificate rates (lambda_du, lambda_dd, lambda_su, lambda_sd)")
        if lacking:
            yield (
                f"target.route = {route} needs the {' and '.join(lacking)} of {device.name!r}. Add that to the "
                "catalog, or set target.route=none."
            )
