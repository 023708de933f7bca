"""The design that a user gives to be verified. The bounds of the search do not apply to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, Link, StageDesign, all_links
from sispipe.domain.system.stage import MAX_CHANNELS, Stage
from sispipe.study.config.quantities import voting_of
from sispipe.study.config.schema import ASSUMED_SETTINGS
from sispipe.study.names import StageNames, units_named

_NOTHING_GIVEN = dict.fromkeys(("units", "vote", "proof_test_hours", "reliability"))


def with_fixed_design(study: Study, given: Mapping[str, Any] | None, links: Sequence[Any] | None) -> Study:
    """A study whose `units` leave nothing to choose is verified too, whatever its optimizer."""
    if study.optimizer.kind != "fixed":
        if given is not None or links is not None:
            raise InputError(
                f"{'design' if given is not None else 'links'} cannot take effect with "
                f"optimizer={study.optimizer.kind}. Use optimizer=fixed, or remove it."
            )
        if study.architecture.kind == "wired" or not all(map(_leaves_no_choice, study.stages)):
            return study
        study = replace(study, optimizer=replace(study.optimizer, kind="fixed"))
    names = StageNames(stage.name for stage in study.stages)
    by_stage = names.resolve_keys("design", given or {})
    chosen: dict[str, StageDesign] = {}
    stages = []
    for stage in study.stages:
        settings = by_stage.get(stage.name) or by_stage.get(stage.same_as or stage.name) or _NOTHING_GIVEN
        chosen[stage.name] = _stage_design(f"design.{stage.name}", settings, stage, study)
        stages.append(_with_interval(stage, settings["proof_test_hours"]) if study.model.has_tests else stage)
        if stage.same_as is not None and chosen[stage.name] != chosen[stage.same_as]:
            raise InputError(
                f"design.{stage.name} differs from design.{stage.same_as}, which it is the same as. Leave it out."
            )
    return replace(study, stages=tuple(stages), design=Design(chosen, _links(study, chosen, links, names)))


def _with_interval(stage: Stage, stated_hours: float | None) -> Stage:
    if stated_hours is None:
        return stage
    intervals = tuple(sorted({*stage.proof_test_hours, stated_hours}))
    return replace(stage, proof_test_hours=intervals, assumed=stage.assumed - {"proof_test_hours"})


def _leaves_no_choice(stage: Stage) -> bool:
    has_one_way = len(stage.votes) == 1 and len(stage.proof_test_hours) <= 1
    return stage.units is not None and has_one_way and stage.reliability_range is None


def _units_and_vote(key: str, given: Mapping[str, Any], stage: Stage) -> tuple[tuple[str, ...], int]:
    vote, count = (None, None) if given["vote"] is None else voting_of(given["vote"])
    counts = {units for needed, units in stage.votings or () if vote in (None, needed)}
    if given["units"] is not None:
        units = units_named(f"{key}.units", given["units"], stage.components)
    elif stage.units is not None:
        units = stage.units
    elif len(stage.components) == 1 and (count or len(counts) == 1):
        units = (stage.components[0].name,) * (count or counts.pop())
    else:
        raise InputError(
            f"optimizer=fixed needs {key}. Give each stage its units, as in "
            f"design: {{{stage.name}: {{units: [{stage.components[0].name}]}}}}."
        )
    if count not in (None, len(units)):
        raise InputError(f"{key}.vote = {given['vote']} does not fit its {len(units)} units. Change one of them.")
    fitting = [vote for vote in stage.votes if vote <= len(units)] or list(stage.votes[:1])
    if stage.votings is not None:
        fitting = [vote for vote in stage.votes if (vote, len(units)) in stage.votings]
    if vote is None and not fitting:
        raise InputError(f"{key}.vote is missing, and no vote of the architecture has {len(units)} units. Give one.")
    return units, _settled(f"{key}.vote", vote, fitting)


def _stage_design(key: str, given: Mapping[str, Any], stage: Stage, study: Study) -> StageDesign:
    units, vote = _units_and_vote(key, given, stage)
    is_wired = study.architecture.kind == "wired"
    if len(units) > MAX_CHANNELS and (is_wired or study.model.has_tests):
        raise InputError(
            f"{key}.units has {len(units)} units, past the limit of {MAX_CHANNELS} for this model and "
            "architecture. Use fewer."
        )
    if vote > (1 if is_wired else len(units)):
        raise InputError(
            f"{key}.vote = {vote} is not valid. Use "
            f"{'1 with wiring' if is_wired else f'at most its {len(units)} units'}."
        )
    if stage.beta_factor(vote, len(units)) is None:
        raise InputError(
            f"beta_by_vote = {stage.beta_by_vote} has no factor for the {vote}oo{len(units)} of {key}. Use "
            "beta_by_vote: none for that stage, with the beta that fits its vote."
        )
    proof_hours = None
    if study.model.has_tests:
        proof_hours = _settled(f"{key}.proof_test_hours", given["proof_test_hours"], stage.proof_test_hours)
    elif given["proof_test_hours"] not in (None, ASSUMED_SETTINGS["proof_test_hours"], study.model.mission_hours):
        raise InputError(
            f"{key}.proof_test_hours = {given['proof_test_hours']:g} cannot take effect: the mission model knows no "
            "tests. Remove it, or use model=average."
        )
    reliability, allowed = given["reliability"], stage.reliability_range
    if allowed is None and reliability is not None:
        raise InputError(
            f"{key}.reliability = {reliability} cannot take effect: the catalog gives that stage's failure "
            "data. Remove it."
        )
    if allowed is not None and (reliability is None or not allowed[0] <= reliability <= allowed[1]):
        raise InputError(
            f"{key}.reliability = {reliability} is not valid. Use a value from {allowed[0]:g} to {allowed[1]:g}."
        )
    return StageDesign(units, vote, proof_hours, reliability)


def _settled(key: str, given: Any, choices: Sequence[Any]) -> Any:
    if given is None and len(choices) > 1:
        raise InputError(f"{key} is missing, and the architecture leaves a choice of {list(choices)}. Give one.")
    return choices[0] if given is None else given


def _links(
    study: Study, chosen: Mapping[str, StageDesign], given: Sequence[Any] | None, names: StageNames
) -> tuple[Link, ...] | None:
    if study.architecture.kind != "wired":
        if given is not None:
            raise InputError(
                f"links cannot take effect with architecture.kind = {study.architecture.kind}. Use "
                "architecture=wired, or remove them."
            )
        return None
    possible = all_links(chosen)
    if given is None:
        return possible
    links = [tuple((names.resolve("links", stage), index) for stage, index in link) for link in given]
    for link, written in zip(links, given, strict=True):
        if link not in possible or links.count(link) > 1:
            raise InputError(
                f"links holds {written}. Give each link once, from a unit of one stage to a unit of the next, with "
                "units counted from 0."
            )
    return tuple(link for link in possible if link in links)
