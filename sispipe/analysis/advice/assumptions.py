"""What a study's figures take for granted."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sispipe.analysis.advice.tree_limits import tree_limits
from sispipe.domain.formatting import duration, listed
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.study import Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import Design
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import LIFECYCLE_COST

_MODELS = {
    "mission": "Mission model: nothing is tested or repaired, and PFDavg is 1 - R of the system at {mission}. For "
    "failure rates that is an upper bound on the time average.",
    "average": "Average model: PFDavg is the mean over {period} of the probability that the function is down. A "
    "stage's channels are tested {tests} and each has its own repair.",
    "iec61508": "IEC 61508-6 Annex B equations over a mission of {mission}. Stages in series add up.",
}


def assumptions_of(study: Study, shown: Evaluation | None) -> tuple[str, ...]:
    """`shown` is the design that the result is about, if there is one."""
    used = list(study.devices) if shown is None else study.devices_of(shown.design)
    choices = () if shown is None or study.design is not None else _of_choices(study, shown.design)
    tree = () if shown is None else tree_limits(study, shown.design)
    return (*_of_model(study), *_of_upkeep(study), *_of_architecture(study), *_of_devices(study, used), *choices, *tree)


def _of_model(study: Study) -> Iterator[str]:
    model, is_apart = study.model, any(stage.staggered_tests or stage.test_bypass_hours for stage in study.stages)
    mission, tests = duration(model.mission_hours), "as stated below," if is_apart else "together"
    yield _MODELS[model.kind].format(
        mission=mission, period="the long run" if model.is_long_run else mission, tests=tests
    )
    if model.is_long_run and not model.is_simplified:
        yield (
            "No mission is stated, so the tests and replacements repeat without end. What tests miss stays until a "
            f"device is replaced or, if it has no life_hours, until an overhaul every {mission}. The lifecycle cost "
            f"and the equivalent failure rate cover the first {mission}."
        )
    if study.target.route == "none":
        yield "Architectural constraints were not checked (target.route is none)."
    if not model.has_tests and study.has_certificate_rates:
        yield (
            "The mission model gives no credit for diagnostics: detected and undetected dangerous failures both count."
        )
    if model.has_tests and any(device.failure_rates_per_hour for device in study.devices):
        yield "A plain failure_rate counts as dangerous and undetected."
    if study.target.pareto:
        yield "The designs of the front were not validated. Verify the one you pick with optimizer=fixed."


def _of_upkeep(study: Study) -> Iterator[str]:
    def stages_with(applies: Callable[[Stage], object]) -> str:
        names = [stage.name for stage in study.stages if applies(stage)]
        return "every stage" if len(names) == len(study.stages) > 1 else listed(names)

    def is_scaled_by(table: str, stage: Stage) -> bool:
        return stage.beta_by_vote == table

    if names := stages_with(lambda stage: stage.on_detected == "shutdown"):
        yield (
            f"In {names}, a loss to detected failures alone shuts the process down. That is not counted in the PFH, "
            "but as a spurious trip."
        )
    if names := stages_with(lambda stage: stage.on_detected == "alarm" and study.target.needs_pfh):
        yield f"In {names}, a detected failure only raises an alarm, so the PFH counts every loss."
    if names := stages_with(lambda stage: stage.on_detected == "trip"):
        yield f"In {names}, a detected failure trips its channel, so it counts as a safe failure."
    if names := stages_with(lambda stage: stage.staggered_tests):
        yield f"In {names}, the channels' proof tests are spread evenly over the interval."
    if names := stages_with(lambda stage: stage.test_bypass_hours):
        yield f"In {names}, each channel is out of service during its proof test, and only one at a time."
    for table, source in (("iec61508", "IEC 61508-6, Table D.5"), ("pds", "the PDS handbook")):
        if names := stages_with(partial(is_scaled_by, table)):
            yield f"The beta of {names} is that of 1oo2. Other votes scale it by the factors of {source}."


def _of_choices(study: Study, design: Design) -> Iterator[str]:
    """Say where a search may have been steered by what the study leaves out."""
    stages = [(study.stage(name), chosen) for name, chosen in design.stages.items()]
    if favoured := [
        f"{stage.name} ({chosen.voting})"
        for stage, chosen in stages
        if 1 < chosen.vote < len(chosen.units) and stage.has_common_cause and stage.beta_by_vote == "none"
    ]:
        yield (
            f"One beta serves every vote, which favours that of {listed(favoured)}: such votes may suffer more from "
            "common cause than 1oo2. architecture.beta_by_vote = iec61508 or pds takes that into account."
        )
    if free := [
        stage.name
        for stage, _ in stages
        if stage.units
        and len(stage.proof_test_hours) > 1
        and not (study.target.objective == LIFECYCLE_COST and any(device.test_cost for device in stage.devices))
    ]:
        yield (
            f"Tests of {listed(free)} cost nothing here, so the safest interval was chosen. To learn how seldom you "
            "may test, give a test_cost and set target.objective = lifecycle_cost."
        )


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
    longest_hours = study.model.mission_hours if study.model.has_tests and not study.model.is_long_run else math.inf
    if names := [device.name for device in devices if device.life_hours and device.life_hours < longest_hours]:
        yield (
            f"At the end of its life, {listed(names)} is replaced, and then as new. The lifecycle cost pays for that."
            if study.model.has_tests
            else f"The mission model replaces nothing, so it ignores the life_hours of {listed(names)}."
        )
