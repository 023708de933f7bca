"""What a study's figures take for granted."""

from collections.abc import Iterator, Sequence

from sispipe.domain.component import DEFAULT_MTTR_HOURS, HOURS_PER_YEAR, Component
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import listed
from sispipe.domain.mission import USUAL_MISSION_HOURS
from sispipe.domain.study import Study

_MODELS = {
    "mission": "Mission model: nothing is tested or repaired, and PFDavg is 1 - R of the system at {hours:g} h. For "
    "failure rates that is an upper bound on the time average.",
    "average": "Average model: PFDavg is the mean over {hours:g} h of the probability that the function is down. A "
    "stage's channels are tested together and each has its own repair.",
    "iec61508": "IEC 61508-6 Annex B equations over a mission of {hours:g} h. Stages in series add up.",
}


def assumptions_of(study: Study, shown: Evaluation | None) -> tuple[str, ...]:
    """`shown` is the design that the result is about, if there is one."""
    used = list(study.devices) if shown is None else study.devices_of(shown.design)
    return (*_of_model(study), *_of_architecture(study), *_of_devices(study, used))


def _of_model(study: Study) -> Iterator[str]:
    model = study.model
    yield _MODELS[model.kind].format(hours=model.mission_hours)
    if model.kind == "average" and USUAL_MISSION_HOURS != model.mission_hours == study.default_mission_hours:
        yield (
            f"The mission is {model.mission_hours / HOURS_PER_YEAR:.4g} years, a whole multiple of the test intervals. "
            "The usual 10 years would cut an interval short, and so lower the figures."
        )
    if study.target.route == "none":
        yield "Architectural constraints were not checked (target.route is none)."
    if not model.has_tests and study.has_certificate_rates:
        yield (
            "The mission model gives no credit for diagnostics: detected and undetected dangerous failures both count."
        )
    if model.has_tests and any(device.failure_rates_per_hour for device in study.devices):
        yield "A plain failure_rate counts as dangerous and undetected."
    if study.target.needs_pfh:
        yield (
            "A stage lost to detected failures alone shuts the process down. That is not counted in the PFH, but as a "
            "spurious trip."
        )
    if study.target.pareto:
        yield "The designs of the front were not validated. Verify the one you pick with optimizer=fixed."


def _of_architecture(study: Study) -> Iterator[str]:
    if study.target.route != "none" and any(part.parts for stage in study.stages for part in stage.components):
        yield "The route judges an assembly by its weakest device."
    if study.architecture.kind != "series" and study.has_safe_rates:
        yield "A spurious trip of any one stage counts as a trip of the function."


def _of_devices(study: Study, devices: Sequence[Component]) -> Iterator[str]:
    if names := [device.name for device in devices if device.rate_source == "pfd_avg"]:
        yield f"The supplier's PFDavg of {listed(names)} counts as the undetected rate that gives it at its interval."
    if names := [device.name for device in devices if device.rate_source == "pfh"]:
        yield f"The supplier's PFH of {listed(names)} counts as the rate of dangerous undetected failures."
    if not study.model.has_tests:
        return
    rated = [device for device in devices if device.has_rate]
    if names := [device.name for device in rated if not device.has_stated_coverage]:
        yield f"No proof-test coverage is given for {listed(names)}, so a proof test is taken to find every failure."
    if names := [device.name for device in rated if _uses_default_repair_time(device)]:
        yield f"No repair time (mttr_hours) is given for {listed(names)}, so it is taken as {DEFAULT_MTTR_HOURS:g} h."


def _uses_default_repair_time(device: Component) -> bool:
    restores = device.lambda_dd_per_hour or device.lambda_s_per_hour
    return device.mttr_hours is None and bool(restores or (device.mrt_hours is None and device.repair_hours))
