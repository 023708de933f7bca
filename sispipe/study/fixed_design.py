"""The design that a user gives to be verified. The bounds of the search do not apply to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sispipe.domain.design import Design, Link, StageDesign, all_links
from sispipe.domain.errors import InputError
from sispipe.domain.stage import MAX_CHANNELS, Stage
from sispipe.domain.study import Study
from sispipe.study.config.schema import DEFAULT_PROOF_TEST_HOURS
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded
from sispipe.study.stages import StageNames


def with_fixed_design(study: Study, given: Mapping[str, Any] | None, links: Sequence[Any] | None) -> Study:
    if study.optimizer.kind != "fixed":
        if given is not None or links is not None:
            raise InputError(
                f"{'design' if given is not None else 'links'} cannot take effect with "
                f"optimizer={study.optimizer.kind}. Use optimizer=fixed, or remove it."
            )
        return study
    names = StageNames(stage.name for stage in study.stages)
    by_stage = names.resolve_keys("design", given or {})
    chosen: dict[str, StageDesign] = {}
    for stage in study.stages:
        settings = by_stage.get(stage.name) or by_stage.get(stage.same_as or stage.name)
        if settings is None:
            raise InputError(
                f"optimizer=fixed needs design.{stage.name}. Give each stage its units, as in "
                f"design: {{{stage.name}: {{units: [{stage.components[0].name}]}}}}."
            )
        chosen[stage.name] = _stage_design(f"design.{stage.name}", settings, stage, study)
        if stage.same_as is not None and chosen[stage.name] != chosen[stage.same_as]:
            raise InputError(
                f"design.{stage.name} differs from design.{stage.same_as}, which it is the same as. Leave it out."
            )
    stages = tuple(
        replace(stage, proof_test_hours=tuple(sorted({*stage.proof_test_hours, hours})))
        if (hours := chosen[stage.name].proof_test_hours)
        else stage
        for stage in study.stages
    )
    return replace(study, stages=stages, design=Design(chosen, _links(study, chosen, links, names)))


def _stage_design(key: str, given: Mapping[str, Any], stage: Stage, study: Study) -> StageDesign:
    units = _units(f"{key}.units", given["units"], stage)
    is_wired = study.architecture.kind == "wired"
    if len(units) > MAX_CHANNELS and (is_wired or study.model.kind != "mission"):
        raise InputError(
            f"{key}.units has {len(units)} units, past the limit of {MAX_CHANNELS} for this model and "
            "architecture. Use fewer."
        )
    vote = _settled(
        f"{key}.vote", given["vote"], [vote for vote in stage.votes if vote <= len(units)] or stage.votes[:1]
    )
    if vote > (1 if is_wired else len(units)):
        raise InputError(
            f"{key}.vote = {vote} is not valid. Use "
            f"{'1 with wiring' if is_wired else f'at most its {len(units)} units'}."
        )
    proof_hours = None
    if study.model.kind != "mission":
        proof_hours = _settled(f"{key}.proof_test_hours", given["proof_test_hours"], stage.proof_test_hours)
    elif given["proof_test_hours"] not in (None, DEFAULT_PROOF_TEST_HOURS, study.model.mission_hours):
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


def _units(key: str, given: int | list[str], stage: Stage) -> tuple[str, ...]:
    spelling = {folded(component.name): component.name for component in stage.components}
    if isinstance(given, int):
        if len(spelling) > 1:
            raise InputError(f"{key} = {given} does not say which of the stage's types. List the units by name.")
        return (stage.components[0].name,) * given
    for name in (name for name in given if folded(name) not in spelling):
        raise InputError(
            f"{key} names {name!r}, which the stage does not offer. {choose_from(name, spelling.values())}"
        )
    return tuple(spelling[folded(name)] for name in given)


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
