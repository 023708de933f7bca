"""A register's functions and subsystems as the settings that a study would give in their place."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from sispipe.domain.formatting import listed
from sispipe.domain.system.function import Printed
from sispipe.study.config.quantities import voting_of
from sispipe.study.names import check_distinct
from sispipe.study.notation.text import folded
from sispipe.study.register.combining import Combiner, Settings, copied
from sispipe.study.register.hardware import Hardware
from sispipe.study.register.printed import of_columns, of_totals
from sispipe.study.register.rows import OF_FUNCTION, FunctionRows


class PlantFunctions:
    """`settings` is `functions`, and `subsystems` is `architecture.subsystems`, each with the study's own.

    A function also gets `subsystems` of its own: the stages of those whose name holds only within it. Its
    `printed` are the results that the sheet has for it.
    """

    def __init__(self, combiner: Combiner, subsystems: Mapping[str, Settings]) -> None:
        self._combiner, self._rows = combiner, combiner.rows
        self.settings: dict[str, Settings] = {}
        self.subsystems, self._subsystem_names = copied(subsystems)

    def add_all(self, in_study: Mapping[str, Settings], hardware: Mapping[str, Hardware]) -> None:
        groups = {key: _groups(function) for key, function in self._rows.functions.items()}
        self._settle_subsystems(groups)
        check_distinct("functions", in_study, "function")
        own_functions, spelling = copied(in_study)
        for key, function in self._rows.functions.items():
            own = own_functions.pop(spelling.get(key, ""), {"stages": [], "target": {}, "description": None})
            self._add_function(function, groups[key], own)
            self.settings[function.name]["printed"] = _printed(function, hardware)
            self._check_group_names(function, groups[key], hardware)
        self.settings |= own_functions
        self._check_voted_groups(hardware)

    def _check_voted_groups(self, hardware: Mapping[str, Hardware]) -> None:
        """Common cause between stages acts on their channels' rates, which a redundant group's figure hides."""
        for name, own in self.subsystems.items():
            if own["vote"] is None or voting_of(own["vote"])[0] >= len(own["stages"]):
                continue
            for stage in filter(None, (hardware.get(folded(stage)) for stage in own["stages"])):
                if stage.figures.whole_vote and stage.figures.is_redundant:
                    problem = (
                        f"the figure of the stage {stage.name!r} is that of its whole {stage.figures.whole_vote}, and "
                        f"cannot be voted again in architecture.subsystems.{name}. Give the rates of its devices."
                    )
                    self._rows.report(stage.row, None, problem)

    def _settle_subsystems(self, groups: Mapping[str, Mapping[str, list[str]]]) -> None:
        """A subsystem of the study is the register's where it has its name and its stages, or names no stages."""
        by_name: dict[str, dict[frozenset[str], tuple[list[str], int]]] = defaultdict(dict)
        for key, function in self._rows.functions.items():
            for name, stages in groups[key].items():
                row = function.stages[folded(stages[0])].row
                by_name[folded(name)].setdefault(_as_set(stages), (stages, row))
        for key, name in self._subsystem_names.items():
            own, path = self.subsystems[name], f"architecture.subsystems.{name}"
            if not (found := by_name.get(key)) or _as_set(own["stages"]) in found:
                continue
            (stages, row), *others = found.values()
            if own["stages"]:
                self._combiner.conflict(row, "subsystem", listed(stages), f"{path}.stages", own["stages"])
            elif others:
                problem = (
                    f"{name!r} holds other stages here than in {self._rows.row(row)}, so it is unclear which {path} "
                    "means. List its stages there, or give the subsystems different names."
                )
                self._rows.report(others[0][1], "subsystem", problem)
            own["stages"] = stages

    def _add_function(self, function: FunctionRows, groups: Mapping[str, list[str]], own: Settings) -> None:
        section, target = f"functions.{function.name}", dict(own["target"])
        text = {} if own["description"] is None else {"description": own["description"]}
        for column, given in function.settings.items():
            if column == "description":
                self._combiner.take(text, section, column, given, column)
            else:
                self._combiner.take(target, f"{section}.target", OF_FUNCTION[column], given, column)
        holder = {stage: name for name, stages in groups.items() for stage in stages}
        parts = list(dict.fromkeys(holder.get(stage.name, stage.name) for stage in function.stages.values()))
        local = {name: stages for name, stages in groups.items() if _as_set(stages) != self._in_study(name)}
        if own["stages"]:
            differs = parts and self._needed(own["stages"], local) != self._needed(parts, local)
            if differs and not self._combiner.is_overruled(f"{section}.stages"):
                self._combiner.conflict(function.row, None, listed(parts), f"{section}.stages", own["stages"])
            parts = own["stages"]
        elif not parts:
            self._rows.report(function.row, None, f"the function {function.name!r} has no stage. Add its devices.")
        self._combiner.origins[f"{section}.stages"] = (function.row, None)
        self.settings[function.name] = {**own, **text, "stages": parts, "target": target, "subsystems": local}

    def _in_study(self, subsystem: str) -> frozenset[str]:
        name = self._subsystem_names.get(folded(subsystem))
        return _as_set(self.subsystems[name]["stages"] if name else [])

    def _needed(self, parts: list[str], local: Mapping[str, list[str]]) -> set[str]:
        groups = {folded(name): _as_set(stages) for name, stages in local.items()}
        return {stage for part in parts for stage in groups.get(folded(part)) or self._in_study(part) or [folded(part)]}

    def _check_group_names(
        self, function: FunctionRows, groups: Mapping[str, list[str]], hardware: Mapping[str, Hardware]
    ) -> None:
        for name, stages in groups.items():
            if (stage := hardware.get(folded(name))) and _as_set(stages) != {folded(name)}:
                problem = f"{name!r} is also the name of the stage in {self._rows.row(stage.row)}. Rename one of them."
                self._rows.report(function.stages[folded(stages[0])].row, "subsystem", problem)


def _printed(function: FunctionRows, hardware: Mapping[str, Hardware]) -> list[Printed]:
    """A result of the whole function has no stages yet, as the study may add to them."""
    subsystems = {stage.name: stage.subsystem.value if stage.subsystem else "" for stage in function.stages.values()}
    of_function = (*of_columns(function.results, tuple(subsystems)), *of_totals(function.totals, subsystems))
    return [
        *(replace(each, stages=()) if len(each.stages) == len(subsystems) else each for each in of_function),
        *(each for key in function.stages for each in hardware[key].figures.printed),
    ]


def _groups(function: FunctionRows) -> dict[str, list[str]]:
    spelling: dict[str, str] = {}
    groups = defaultdict(list)
    for stage in function.stages.values():
        if stage.subsystem is not None:
            groups[spelling.setdefault(folded(stage.subsystem.value), stage.subsystem.value)].append(stage.name)
    return groups


def _as_set(names: list[str]) -> frozenset[str]:
    return frozenset(map(folded, names))
