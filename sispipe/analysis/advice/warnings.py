"""What may make the figures of the chosen design too good, or its input doubtful."""

from collections.abc import Iterator
from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.tested.rates import undetected_rate_per_hour
from sispipe.analysis.structures.diagram import MAX_LISTED_SETS
from sispipe.domain.formatting import duration, listed, sil_text
from sispipe.domain.mission import is_cut_short, whole_intervals_hours
from sispipe.domain.results.evaluation import Evaluation, Insight
from sispipe.domain.sil import band, just_below, sil_of
from sispipe.domain.study import Study
from sispipe.domain.system.component import DOUBTFUL_RATE_PER_HOUR, Component
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import PFD, figure_text

_LARGE_RATE_TIMES_INTERVAL = 0.1
_THIN_MARGIN = 1.01
_WEEK_HOURS = 168


def warnings_of(evaluator: Evaluator, chosen: Evaluation, insight: Insight) -> tuple[str, ...]:
    study, design, has_parallel_stages = evaluator.study, chosen.design, evaluator.structure.has_parallel_stages
    warnings = [
        *_about_common_cause(study, design, has_parallel_stages),
        *_about_constants(study, design, has_parallel_stages),
        *_about_cut_intervals(study, design),
        *_about_annex_b(study, design),
        *_about_integrity(study, design),
        *_about_missing_data(study, design),
        *_about_doubtful_input(study, design),
        *_about_omissions(evaluator, insight),
    ]
    risk = chosen.figure(study.target.risk_figure)
    if chosen.sil and risk * _THIN_MARGIN > band(chosen.sil, study.target.demand)[1]:
        warnings.append(f"The design is within 1% of losing SIL {chosen.sil}. Failure data are never that accurate.")
    return tuple(warnings)


def _about_common_cause(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
    """The published studies of the mission model leave common cause out by definition, and get no warning."""

    def is_real_hardware(name: str) -> bool:
        certified = (device.lambda_du_per_hour is not None for device in study.devices_of(design, name))
        return study.model.has_tests or any(certified)

    def has_beta(name: str) -> bool:
        return bool(study.stage(name).beta) or any(device.beta for device in study.devices_of(design, name))

    redundant = [name for name, stage in design.stages.items() if len(stage.units) > stage.vote]
    if unprotected := [name for name in redundant if not has_beta(name) and is_real_hardware(name)]:
        yield (
            f"Common cause is left out (beta = 0) of the redundant {listed(unprotected)}, so the figures are "
            "optimistic. Set architecture.beta; 0.02 to 0.1 is usual."
        )
    for subsystem in (subsystem for subsystem in study.function.subsystems if subsystem.is_redundant):
        if not subsystem.beta:
            yield (
                f"Common cause is left out (beta = 0) between the stages of {subsystem.name}, so the figures are "
                f"optimistic. Set architecture.subsystems.{subsystem.name}.beta."
            )
    if has_parallel_stages and any(has_beta(name) or is_real_hardware(name) for name in design.stages):
        yield (
            "Common cause acts within a stage only: parallel stages of the network count as independent (beta = 0 "
            "between them), so the figures are optimistic. Make them a voted subsystem with a beta."
        )


def _about_constants(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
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


def _about_cut_intervals(study: Study, design: Design) -> Iterator[str]:
    mission_hours, target = study.model.mission_hours, study.target
    cut = {
        name: whole_intervals_hours(stage.proof_test_hours, mission_hours)
        for name, stage in design.stages.items()
        if study.model.kind == "average"
        and stage.proof_test_hours
        and is_cut_short(stage.proof_test_hours, mission_hours, study.most_failures_to_lose(study.stage(name), design))
        and any(device.has_rate for device in study.devices_of(design, name))
    }
    if not cut:
        return
    risk = 0.0
    for part in _parts_in_series(study):
        model = replace(study.model, mission_hours=max(cut.get(name, mission_hours) for name in part.stages))
        stages = tuple(map(study.stage, part.stages))
        evaluator = Evaluator(replace(study, stages=stages, functions=(part,), model=model))
        figure = evaluator.evaluate(replace(design.of_stages(part.stages), links=design.links)).figure(
            target.risk_figure
        )
        risk += figure * (1 - risk) if target.risk_figure == PFD else figure
    yield (
        f"The mission of {duration(mission_hours)} cuts the last test interval of {listed(cut)} short, which "
        f"flatters it. Whole intervals give {figure_text(target.risk_figure, risk, 3)} "
        f"({sil_text(sil_of(risk, target.demand))}). Set model.mission_hours to a multiple of the intervals."
    )


def _parts_in_series(study: Study) -> Iterator[SafetyFunction]:
    """The parts of the function whose averages can each be taken over a mission of its own."""
    function = study.function
    if study.architecture.kind != "series":
        yield function
        return
    for block in function.blocks:
        stages, subsystems = ((block,), ()) if isinstance(block, str) else (block.stages, (block,))
        yield replace(function, stages=stages, subsystems=subsystems)


def _about_annex_b(study: Study, design: Design) -> Iterator[str]:
    if not study.model.is_simplified:
        return
    largest = max(
        sum(undetected_rate_per_hour(device, study.model) for device in study.stage(name).component(unit).devices)
        * (stage.proof_test_hours or 0.0)
        for name, stage in design.stages.items()
        for unit in stage.units
    )
    if largest >= just_below(_LARGE_RATE_TIMES_INTERVAL):
        yield (
            f"lambda_du x T1 reaches {largest:.2g}. The Annex B equations overstate PFDavg by 3% to 14% at 0.1, and by "
            "17% to 80% at 0.5. model=average has no such error."
        )
    if study.target.needs_pfh:
        yield (
            "The Annex B PFH equation is not conservative: it leaves out a detected failure that follows an "
            "undetected one, and can be 74 times too low. model=average counts those."
        )


def _about_integrity(study: Study, design: Design) -> Iterator[str]:
    states_capability = any(device.systematic_capability for device in study.devices)
    if study.is_by_probability_only:
        unchecked = "hardware fault tolerance" + " and the systematic capability" * (not states_capability)
        yield (
            f"The SIL is by probability only: with target.route = none, nothing checks the {unchecked} that it needs. "
            "Set target.route to 1h or 2h."
        )
    if states_capability:
        if unrated := [device.name for device in study.devices_of(design) if device.systematic_capability is None]:
            yield f"No systematic_capability is given for {listed(unrated)}, so it does not cap the SIL. Check it."
    elif study.target.route != "none":
        yield (
            "No systematic_capability is given for any device, so it does not cap the SIL. A SIL also needs that "
            "capability, or evidence of prior use."
        )


def _about_missing_data(study: Study, design: Design) -> Iterator[str]:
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


def _about_omissions(evaluator: Evaluator, insight: Insight) -> Iterator[str]:
    if None in (evaluator.structure.minimal_sets() or ()):
        yield f"Minimal paths or cuts are not listed, as there are over {MAX_LISTED_SETS:,}. The figures are exact."
    if any(not stage.units for stage in insight.stages or ()):
        yield "The time limit came before the importance of the units was worked out. The figures are not affected."
