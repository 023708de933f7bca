"""What a reader must know before trusting the figures: assumptions that always hold, and warnings that apply here."""

from collections.abc import Iterable, Iterator

from sispipe.analysis.diagram import MAX_LISTED_SETS
from sispipe.analysis.rates import undetected_rate_per_hour
from sispipe.domain.component import DOUBTFUL_RATE_PER_HOUR, Component
from sispipe.domain.design import Design
from sispipe.domain.evaluation import Evaluation, Insight
from sispipe.domain.sil import band, just_below
from sispipe.domain.study import Study

_LARGE_RATE_TIMES_INTERVAL = 0.1
_THIN_MARGIN = 1.01
_WEEK_HOURS = 168
_MOST_NAMES = 6

_MODELS = {
    "mission": "Mission model: nothing is tested or repaired, and PFDavg is 1 - R of the system at {hours:g} h. For "
    "failure rates that is an upper bound on the time average.",
    "average": "Average model: PFDavg is the mean over {hours:g} h of the probability that the function is down. A "
    "stage's channels are tested together and each has its own repair.",
    "iec61508": "IEC 61508-6 Annex B equations over a mission of {hours:g} h. Stages in series add up.",
}


def assumptions_of(study: Study) -> tuple[str, ...]:
    return tuple(_assumptions(study))


def warnings_of(study: Study, chosen: Evaluation, insight: Insight) -> tuple[str, ...]:
    warnings = [
        *_about_common_cause(study, chosen.design),
        *_about_model_range(study, chosen.design),
        *_about_missing_data(study, chosen),
        *_about_doubtful_input(study, chosen.design),
    ]
    risk = chosen.figure(study.target.risk_figure)
    if chosen.sil and risk * _THIN_MARGIN > band(chosen.sil, study.target.demand)[1]:
        warnings.append(f"The design is within 1% of losing SIL {chosen.sil}. Failure data are never that accurate.")
    if study.architecture.kind == "network" and None in (insight.minimal_paths, insight.minimal_cuts):
        warnings.append(
            f"Minimal paths or cuts are not listed, as there are over {MAX_LISTED_SETS:,}. The figures are exact."
        )
    return tuple(warnings)


def _assumptions(study: Study) -> Iterator[str]:
    devices = list(study.devices)
    yield _MODELS[study.model.kind].format(hours=study.model.mission_hours)
    if study.target.route == "none":
        yield "Architectural constraints were not checked (target.route is none)."
    if study.model.kind == "mission" and any(device.lambda_du_per_hour is not None for device in devices):
        yield (
            "The mission model gives no credit for diagnostics: detected and undetected dangerous failures both count."
        )
    if study.model.kind != "mission" and any(device.failure_rates_per_hour for device in devices):
        yield "A plain failure_rate counts as dangerous and undetected."
    if study.target.needs_pfh:
        yield "For PFH, a stage lost to detected failures alone shuts the process down and is not counted."
    if study.target.route != "none" and any(part.parts for stage in study.stages for part in stage.components):
        yield "The route judges an assembly by its weakest device."
    if study.architecture.kind != "series" and study.has_safe_rates:
        yield "A spurious trip of any one stage counts as a trip of the function."


def _about_common_cause(study: Study, design: Design) -> Iterator[str]:
    def has_certificate_rates(name: str) -> bool:
        units = (study.stage(name).component(unit) for unit in design.stages[name].units)
        return any(device.lambda_du_per_hour is not None for unit in units for device in unit.devices)

    redundant = [name for name, stage in design.stages.items() if len(stage.units) > stage.vote]
    unprotected = [name for name in redundant if study.stage(name).beta == 0 and has_certificate_rates(name)]
    if unprotected:
        yield (
            f"Common cause is left out (beta = 0) of the redundant {_listed(unprotected)}, so the figures are "
            "optimistic. Set architecture.beta; 0.02 to 0.1 is usual."
        )
    if study.architecture.kind == "network" and any(map(has_certificate_rates, design.stages)):
        yield (
            "Common cause acts within a stage only: parallel stages of the network count as independent (beta = 0 "
            "between them)."
        )


def _about_model_range(study: Study, design: Design) -> Iterator[str]:
    if study.model.kind == "mission":
        return
    largest = max(
        sum(undetected_rate_per_hour(device, study.model) for device in study.stage(name).component(unit).devices)
        * (stage.proof_test_hours or 0.0)
        for name, stage in design.stages.items()
        for unit in stage.units
    )
    is_large = largest >= just_below(_LARGE_RATE_TIMES_INTERVAL)
    if study.model.kind == "iec61508" and is_large:
        yield (
            f"lambda_du x T1 reaches {largest:.2g}. The Annex B equations overstate PFDavg by 3% to 14% at 0.1, and by "
            "17% to 80% at 0.5. model=average has no such error."
        )
    if study.model.kind == "iec61508" and study.target.needs_pfh:
        yield (
            "The Annex B PFH equation is not conservative: it leaves out a detected failure that follows an "
            "undetected one, and can be 74 times too low. model=average counts those."
        )
    if study.model.kind == "average" and study.target.needs_pfh and is_large:
        yield (
            f"lambda_du x T1 reaches {largest:.2g}. A stage that is already down cannot fail again, so this PFH "
            "flatters a long test interval. Read PFDavg beside it."
        )


def _about_missing_data(study: Study, chosen: Evaluation) -> Iterator[str]:
    devices = study.devices_of(chosen.design)
    if any(device.systematic_capability for device in study.devices):
        unrated = [device.name for device in devices if device.systematic_capability is None]
        if unrated:
            yield f"No systematic_capability is given for {_listed(unrated)}, so it does not cap the SIL. Check it."
    if study.has_safe_rates:
        silent = [device.name for device in devices if device.lambda_s_per_hour is None]
        if silent:
            yield f"No safe failure rate is given for {_listed(silent)}, so the spurious trips are understated."


def _about_doubtful_input(study: Study, design: Design) -> Iterator[str]:
    devices = study.devices_of(design)

    def rates(device: Component) -> tuple[float, ...]:
        return (
            *device.failure_rates_per_hour,
            device.lambda_du_per_hour or 0,
            device.lambda_dd_per_hour,
            device.lambda_s_per_hour or 0,
        )

    if high := [device.name for device in devices if max(rates(device)) > DOUBTFUL_RATE_PER_HOUR]:
        yield f"A rate of {_listed(high)} is above 1e-4 per hour, which is about a failure a year. Check its unit."
    if short := [
        name for name, stage in design.stages.items() if (stage.proof_test_hours or _WEEK_HOURS) < _WEEK_HOURS
    ]:
        yield f"The proof tests of {_listed(short)} are less than a week apart. Check that the interval is in hours."
    if study.model.kind == "mission" and (
        imperfect := [device.name for device in devices if device.proof_test_coverage < 1]
    ):
        yield (
            f"The mission model knows no tests, so it ignores the proof_test_coverage of {_listed(imperfect)}. Use "
            "model=average."
        )


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _MOST_NAMES} more" if len(distinct) > _MOST_NAMES else ""
    return ", ".join(distinct[:_MOST_NAMES]) + more
