"""From the settings to the study's subsystems and safety functions."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.system.function import Printed, SafetyFunction, Subsystem
from sispipe.domain.target import Target
from sispipe.study.config.quantities import voting_of
from sispipe.study.limits import MAX_FUNCTIONS, MAX_STAGES, MAX_VOTED_STAGES
from sispipe.study.messages import raise_problems
from sispipe.study.names import StageNames, check_distinct
from sispipe.study.notation.text import folded

_KEY = "architecture.subsystems"


def build_subsystems(settings: Mapping[str, Any], names: StageNames) -> list[Subsystem]:
    check_distinct(_KEY, settings, "subsystem")
    return [_subsystem(name, given, names) for name, given in settings.items()]


def only_function(name: str, stages: Sequence[str], subsystems: Sequence[Subsystem], target: Target) -> SafetyFunction:
    _check_each_stage_once(_KEY, [stage for subsystem in subsystems for stage in subsystem.stages])
    _check_size("The study", stages)
    return SafetyFunction(name, tuple(stages), target, tuple(subsystems))


def named_functions(
    settings: Mapping[str, Any], names: StageNames, subsystems: Sequence[Subsystem], target: Target
) -> tuple[SafetyFunction, ...]:
    """The study's target fills in what a function's leaves out. With several functions, the budgets are the plant's."""
    if len(settings) > MAX_FUNCTIONS:
        raise InputError(f"The plant passes the limit of {MAX_FUNCTIONS:,} functions. Split it by area.")
    check_distinct("functions", settings, "function")
    target = replace(target, budgets={}) if len(settings) > 1 else target
    by_name = {folded(subsystem.name): subsystem for subsystem in subsystems}
    functions, problems = [], []
    for name, given in settings.items():
        try:
            functions.append(_function(name, given, names, by_name, target))
        except InputError as error:
            problems.append(str(error))
    raise_problems(problems)
    return tuple(functions)


def check_names_differ(functions: Sequence[SafetyFunction]) -> None:
    """A subsystem may be named like a list of offers, or like its only stage, but not like any other stage in use."""
    stages = {folded(stage) for function in functions for stage in function.stages}
    for subsystem in (subsystem for function in functions for subsystem in function.subsystems):
        if folded(subsystem.name) in stages and list(map(folded, subsystem.stages)) != [folded(subsystem.name)]:
            raise InputError(f"{_KEY}.{subsystem.name} has the name of a stage. Give the subsystem another.")


def _function(
    name: str, given: Mapping[str, Any], names: StageNames, subsystems: Mapping[str, Subsystem], target: Target
) -> SafetyFunction:
    key = f"functions.{name}.stages"
    if not given["stages"]:
        raise InputError(f"{key} names no stage. List the stages and subsystems that the function needs.")
    # A register's subsystem has its name only within the function.
    own = {
        folded(group): Subsystem(group, tuple(names.resolve(key, stage) for stage in stages))
        for group, stages in given.get("subsystems", {}).items()
    }
    parts = [
        own.get(folded(part)) or subsystems.get(folded(part)) or names.resolve(key, part) for part in given["stages"]
    ]
    stages = [stage for part in parts for stage in ([part] if isinstance(part, str) else part.stages)]
    _check_each_stage_once(key, stages)
    _check_size(key, stages)
    own_subsystems = tuple(part for part in parts if isinstance(part, Subsystem))
    own_target = replace(target, **given["target"])
    printed = (_covering(each, stages) for each in given.get("printed", ()))
    description = given["description"] or ""
    return SafetyFunction(name, tuple(stages), own_target, own_subsystems, description, tuple(filter(None, printed)))


def _covering(printed: Printed, stages: Sequence[str]) -> Printed | None:
    """Give it the study's spelling of its stages. Return None if the command line has taken them out."""
    named = set(map(folded, printed.stages))
    covered = tuple(stage for stage in stages if not named or folded(stage) in named)
    return replace(printed, stages=covered) if covered else None


def _subsystem(name: str, given: Mapping[str, Any], names: StageNames) -> Subsystem:
    key = f"{_KEY}.{name}"
    if not given["stages"]:
        raise InputError(f"{key}.stages names no stage. Give at least 1 entry, or the name of a register's subsystem.")
    stages = tuple(names.resolve(f"{key}.stages", stage) for stage in given["stages"])
    _check_each_stage_once(f"{key}.stages", stages)
    if given["vote"] is None:
        if given["beta"]:
            raise InputError(f"{key}.beta cannot take effect: without a vote its stages are in series. Give it one.")
        return Subsystem(name, stages)
    vote, count = voting_of(given["vote"])
    if vote > len(stages) or count not in (None, len(stages)):
        raise InputError(f"{key}.vote = {given['vote']} does not fit its {len(stages)} stages. Change one of them.")
    if len(stages) > MAX_VOTED_STAGES:
        raise InputError(f"{key} passes the limit of {MAX_VOTED_STAGES} stages under one vote. Use fewer.")
    return Subsystem(name, stages, vote, given["beta"] or 0.0, has_stated_beta=given["beta"] is not None)


def _check_each_stage_once(key: str, stages: Sequence[str]) -> None:
    for stage in (stage for stage, count in Counter(stages).items() if count > 1):
        raise InputError(f"{key} holds the stage {stage!r} twice. A function needs each stage in one place only.")


def _check_size(subject: str, stages: Sequence[str]) -> None:
    if len(stages) > MAX_STAGES:
        raise InputError(f"{subject} passes the limit of {MAX_STAGES:,} stages. Check the catalog's stage column.")
