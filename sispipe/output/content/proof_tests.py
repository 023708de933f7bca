"""The proof-test plan: the tests and replacements on which the figures rest."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from sispipe.domain.formatting import duration, given_percent
from sispipe.domain.results.evaluation import StageInsight
from sispipe.domain.system.component import Component
from sispipe.output.content.hardware import BuiltStage
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.tables import TextTable, table_of


def proof_test_table(run: RunOutcome) -> TextTable:
    stages = [stage for stage in run.stages.values() if stage.design.proof_test_hours is not None]
    has_offsets = any(stage.stage.staggered_tests or stage.stage.test_bypass_hours for stage in stages)
    figures = stage_figures(run)

    def headroom(text_of: Callable[[StageInsight], str | None]) -> Callable[[BuiltStage], str | None]:
        return lambda stage: text_of(figures[stage.name]) if stage.name in figures else None

    def limited(text: str, name: str | None) -> str:
        return f"{text} ({name})" if name and (run.has_several_functions or run.study.hazards) else text

    columns: dict[str, Callable[[BuiltStage], object]] = {
        "Stage": lambda stage: stage.name,
        "Tags": lambda stage: stage.tags_text,
        "Vote": lambda stage: stage.design.voting,
        "Proof test every": lambda stage: duration(stage.design.proof_test_hours),
        "May wait until": headroom(
            lambda own: limited(duration(own.longest_proof_test_hours), own.proof_test_limited_by)
        ),
        "λDU may rise by": headroom(
            lambda own: limited(f"{own.rate_headroom:g} x", own.rates_limited_by) if own.rate_headroom else None
        ),
        "Coverage": lambda stage: _span(device.proof_test_coverage for device in stage.devices if device.has_rate),
        "First test at": lambda stage: _first_tests(stage) if has_offsets else None,
        "Bypass": lambda stage: duration(stage.stage.test_bypass_hours or None),
        "Partial test every": lambda stage: duration(stage.partial_test_hours),
        "Partial coverage": lambda stage: (
            stage.partial_test_hours and _span(device.partial_test_coverage for device in stage.devices)
        ),
        "Replace": lambda stage: "; ".join(replacement_texts(stage, stage.devices)) or None,
    }
    return replace(table_of("Proof-test plan", stages, columns), notes=list(proof_test_notes(run)))


def stage_figures(run: RunOutcome) -> dict[str, StageInsight]:
    return {stage.name: stage for stage in run.result.insight.stages or ()}


def proof_test_notes(run: RunOutcome) -> Iterator[str]:
    mission, stages = duration(run.study.model.mission_hours), run.stages.values()
    if not run.study.model.has_tests:
        yield f"The mission model takes no credit for tests or repairs during the mission of {mission}."
        return
    if not run.study.model.is_long_run:
        yield f"The figures hold for a mission of {mission}, which starts with every device as new."
    elif any(device.proof_test_coverage < 1 and not device.life_hours for stage in stages for device in stage.devices):
        yield f"A device that is not replaced needs an overhaul every {mission} that ends all that its tests miss."
    yield "A test must find at least the share of a device's undetected dangerous failures that is its coverage."
    if any(stage.rate_headroom for stage in stage_figures(run).values()):
        yield (
            "How long a test may wait, and how far the dangerous undetected rates may rise, each holds for one stage "
            "at a time, with all else unchanged. They end at 20 years or a stated mission, and at a factor of 100."
        )
    if any(stage.partial_test_hours for stage in stages):
        yield "Partial tests are counted from the last proof test."
    if any(stage.stage.test_bypass_hours for stage in stages):
        yield "A channel may be bypassed for no longer than stated at each proof test, and only one at a time."


def upkeep_lines(stage: BuiltStage) -> Iterator[str]:
    """Yield the plan of one stage in a few words, for its block in the diagram."""
    if stage.design.proof_test_hours is None:
        return
    is_staggered = stage.stage.staggered_tests and len(stage.design.units) > 1
    yield f"proof test every {duration(stage.design.proof_test_hours)}" + ", staggered" * is_staggered
    if stage.stage.test_bypass_hours:
        yield f"bypassed for {duration(stage.stage.test_bypass_hours)} a test"
    if stage.partial_test_hours:
        yield f"partial test every {duration(stage.partial_test_hours)}"
    yield from (f"replace {text}" for text in replacement_texts(stage, stage.devices))


def replacement_texts(stage: BuiltStage, devices: Iterable[Component]) -> Iterator[str]:
    for device in devices:
        if stage.is_replaced(device):
            yield f"{device.name} every {duration(device.life_hours)}"


def _first_tests(stage: BuiltStage) -> str:
    """The channels are listed one by one, unless they are tested together."""
    schedules = [channel.schedule for channel in stage.channels if channel.schedule]
    if len({schedule.first_proof_hours for schedule in schedules}) == 1:
        return duration(schedules[0].first_proof_hours)
    texts = []
    for number, (channel, schedule) in enumerate(zip(stage.channels, schedules, strict=True), start=1):
        delay_hours = schedule.first_proof_hours - schedule.proof_hours
        after_others = f"{duration(schedule.proof_hours)} + {duration(delay_hours)}"
        name = channel.tag or (channel.unit.name if len(set(stage.design.units)) > 1 else f"channel {number}")
        texts.append(f"{name}: {after_others if delay_hours > 0 else duration(schedule.first_proof_hours)}")
    return "\n".join(texts)


def _span(shares: Iterable[float]) -> str | None:
    ordered = sorted(shares)
    return " to ".join(dict.fromkeys(map(given_percent, (ordered[0], ordered[-1])))) if ordered else None
