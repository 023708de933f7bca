"""Data that are missing, doubtful, or true only under a condition."""

from collections import defaultdict
from collections.abc import Iterator

from sispipe.domain.formatting import duration, listed
from sispipe.domain.study import Study
from sispipe.domain.system.component import DOUBTFUL_RATE_PER_HOUR, Component
from sispipe.domain.system.design import Design

_WEEK_HOURS = 168


def about_constants(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
    if not study.model.has_tests:
        return
    remedy = "If it is a supplier's average, give it as pfd_avg with pfd_avg_interval_hours."
    constants = {
        name: [device.name for device in study.devices_of(design, name) if device.pfd] for name in design.stages
    }
    voted = {name for subsystem in study.function.subsystems if subsystem.is_redundant for name in subsystem.stages}
    multiplied = [
        device
        for name, stage in design.stages.items()
        if has_parallel_stages or name in voted or len(stage.units) > stage.vote
        for device in constants[name]
    ]
    if multiplied:
        yield (
            f"The pfd of {listed(multiplied)} is a constant, and is multiplied with those of redundant units. For "
            f"averages that is optimistic: by a quarter for two units. {remedy}"
        )
    if free := [
        device for name in constants if len(study.stage(name).proof_test_hours) > 1 for device in constants[name]
    ]:
        yield f"The pfd of {listed(free)} is a constant, so a longer test interval does not raise it. {remedy}"


def about_missing_data(study: Study, design: Design) -> Iterator[str]:
    devices = study.devices_of(design)
    unknown = [device.name for device in devices if device.sff is None and device.lambda_s_per_hour is None]
    if study.target.route == "1h" and unknown:
        yield (
            f"Neither an SFF nor a safe failure rate is given for {listed(unknown)}, so Route 1H counts only detected "
            "failures towards the safe failure fraction."
        )
    if study.has_safe_rates and (silent := [device.name for device in devices if device.lambda_s_per_hour is None]):
        yield f"No safe failure rate is given for {listed(silent)}, so the spurious trips are understated."
    if undated := [device for device in devices if not device.has_stated_interval]:
        hours = listed(duration(device.pfd_avg_interval_hours) for device in undated)
        yield (
            f"The PFDavg of {listed(device.name for device in undated)} comes without its test interval, so it is "
            f"taken to hold for the stage's shortest: {hours}. Give pfd_avg_interval_hours."
        )


def about_doubtful_input(study: Study, design: Design) -> Iterator[str]:
    devices = study.devices_of(design)

    def rates(device: Component) -> tuple[float, ...]:
        return (
            *device.failure_rates_per_hour,
            device.lambda_du_per_hour or 0,
            device.lambda_dd_per_hour,
            device.lambda_s_per_hour or 0,
        )

    if high := [device.name for device in devices if max(rates(device)) > DOUBTFUL_RATE_PER_HOUR]:
        yield f"A rate of {listed(high)} is above 1e-4 per hour, which is about a failure a year. Check its unit."
    bypassed = [name for name in design.stages if study.stage(name).test_bypass_hours and study.target.needs_pfh]
    if exposed := [name for name in bypassed if len(design.stages[name].units) == design.stages[name].vote]:
        yield (
            f"The stage {listed(exposed)} is down while a channel is bypassed for its test. A PFH does not count that "
            "time, so the process must be stopped or otherwise protected for it."
        )
    if short := [
        name for name, stage in design.stages.items() if (stage.proof_test_hours or _WEEK_HOURS) < _WEEK_HOURS
    ]:
        yield f"The proof tests of {listed(short)} are less than a week apart. Check that the interval is in hours."
    if not study.model.has_tests and (
        imperfect := [device.name for device in devices if device.proof_test_coverage < 1]
    ):
        yield (
            f"The mission model knows no tests, so it ignores the proof_test_coverage of {listed(imperfect)}. Use "
            "model=average."
        )


def about_data_sheets(study: Study, design: Design) -> Iterator[str]:
    names_by_caveat: dict[str, list[str]] = defaultdict(list)
    for device in study.devices_of(design):
        for caveat in device.caveats:
            names_by_caveat[caveat].append(device.name)
    yield from (f"{listed(names)}: {caveat}" for caveat, names in names_by_caveat.items())
