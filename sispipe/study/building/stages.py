"""Which stages a study has, and what each may be built from."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.study import Model
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import Stage
from sispipe.study.building.stage_settings import StageSettings, no_partial_coverage
from sispipe.study.limits import MAX_PLANT_STAGES
from sispipe.study.messages import raise_problems
from sispipe.study.names import StageNames, check_distinct

_KEY = "architecture.stages"
_ALLOWED_BESIDE_SAME_AS = {"same_as", "tags"}


class StageList:
    def __init__(self, offered: Mapping[str, tuple[Component, ...]], architecture: Mapping[str, Any]) -> None:
        given = architecture["stages"]
        if max(len(offered), len(given)) > MAX_PLANT_STAGES:
            raise InputError(f"The study passes the limit of {MAX_PLANT_STAGES:,} stages. Check its stage column.")
        check_distinct(_KEY, given, "stage")
        self._offered, self._architecture, in_catalog = offered, architecture, StageNames(offered)
        self._users: dict[str, list[str]] = defaultdict(list)  # by the catalog's stage whose rows they use
        self._twins: dict[str, list[str]] = defaultdict(list)
        for name, settings in given.items():
            if settings.get("same_as") is None and settings.get("uses") is not None:
                rows = in_catalog.resolve(f"{_KEY}.{name}.uses", settings["uses"])
                if name in in_catalog and in_catalog.resolve(_KEY, name) != rows:
                    raise InputError(f"{_KEY}.{name} has `uses`, but also rows of its own. Rename or remove one.")
                self._users[rows].append(rows if name in in_catalog else name)
        originals = StageNames([*offered, *(name for users in self._users.values() for name in users)])
        for name, settings in given.items():
            if settings.get("same_as") is not None:
                if name in originals or settings.keys() - _ALLOWED_BESIDE_SAME_AS:
                    raise InputError(
                        f"{_KEY}.{name} has same_as, so it takes its rows and settings from {settings['same_as']!r}. "
                        "Remove its own."
                    )
                self._twins[originals.resolve(f"{_KEY}.{name}.same_as", settings["same_as"])].append(name)
        self.names = StageNames(name for name, _, _ in self._in_order())
        self._own = self.names.resolve_keys(_KEY, given)

    def standing(self, named: Collection[str]) -> list[str]:
        """Return all stages in order, but for mere lists of offers, which others use and nothing else names."""
        standing = []
        for name, _, _ in self._in_order():
            if name in named or name in self._twins or name in self._users.get(name, [name]):
                standing.append(name)
            elif self._own.get(name):
                raise InputError(
                    f"{_KEY}.{name} cannot take effect: {name!r} is only the list of offers that "
                    f"{self._users[name][0]!r} uses. Move the settings to the stages that use it."
                )
        return standing

    def build(self, names: Collection[str], model: Model, with_pfh: Collection[str]) -> tuple[Stage, ...]:
        """`with_pfh` are the stages that have a part in some PFH."""
        stages: dict[str, Stage] = {}
        problems: dict[str, None] = {}
        for name, rows, original in (entry for entry in self._in_order() if entry[0] in names):
            own = self._own.get(name, {})
            if original is None:
                settings = StageSettings(name, self._architecture, own, model)
                try:
                    stage = settings.stage(self._offered[rows], has_pfh=name in with_pfh)
                except InputError as error:
                    problems[str(error)] = None
                    continue
                stages[name] = stage if name == rows else replace(stage, uses=rows)
            elif original in stages:
                stages[name] = replace(stages[original], name=name, same_as=original, tags=tuple(own.get("tags", ())))
        raise_problems(list(problems))
        if self._architecture["partial_test_hours"] and not any(stage.partial_test_hours for stage in stages.values()):
            raise no_partial_coverage("architecture.partial_test_hours", "the catalog")
        return tuple(stages.values())

    @property
    def twins(self) -> list[str]:
        return [twin for twins in self._twins.values() for twin in twins]

    def _in_order(self) -> Iterator[tuple[str, str, str | None]]:
        """Return each stage with the catalog's stage that has its rows and, for a twin, the stage that it follows."""
        for rows in self._offered:
            for name in dict.fromkeys([rows, *self._users.get(rows, ())]):
                yield name, rows, None
                yield from ((twin, rows, name) for twin in self._twins.get(name, ()))
