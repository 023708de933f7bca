"""The plan of a register's columns. A header that could mean two things is refused, with the mapping to choose."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from sispipe.study.catalog.planning.plan import ColumnPlan, plan_columns
from sispipe.study.catalog.planning.safety_signs import words_of
from sispipe.study.notation.text import folded, identifier
from sispipe.study.register.columns import BARE_TARGETS, DEVICE_SIL, PLACE_COLUMNS, REGISTER_VOCABULARY
from sispipe.study.tables.column import Column
from sispipe.study.tables.column_mapping import IGNORE, ColumnMapping
from sispipe.study.tables.headers import MAPPED_RANK, Header, unknown_header
from sispipe.study.tables.table import Table, is_blank, plain_text

_PART_OF_A_LOOP = re.compile(
    r"(?:sensor|initiator|input|transmitter|logic|logic_solver|output|final_element|actuator|valve)s?(?:_subsystem)?"
)
# A data sheet can do without these figures. In a register they may be what is asked of the function.
_REQUIREMENT = re.compile(r"(?:^|_)(?:target|required|max|min|limit|rrf|risk|mission|tm)(?:_|$)")
_DEMAND_MODE = re.compile(r"(?:low|high)_demand(?:_mode)?|continuous(?:_mode)?")
_ABOUT_A_SETTING = re.compile(r"demand|(?:^|_)mode(?:_|$)|stagger|bypass|interval|test_freq|voting|route")
_SAYS_TARGET = re.compile(r"target|req|(?:^|_)min|cible|ziel|^sif_sil$")
_NOTE = re.compile("note|comment|remark|failure_mode")
_UNREAD = Column("name", "Stands for a refused column, so that it causes no further errors")
_OTHER_READINGS = {
    "sil": "a device's rating or a result. Map it to sil, to systematic_capability or to ignore",
    "rrf_min": "a result. Map it to rrf_min or to ignore",
}


def plan_register(table: Table, mapping: ColumnMapping, needed: Collection[str], rate_unit: str) -> ColumnPlan:
    return _Planner(table, mapping).plan(needed, rate_unit)


class _Planner:
    def __init__(self, table: Table, mapping: ColumnMapping) -> None:
        self._table, self._mapping, self._headers = table, mapping, list(table.headers)
        self._titles = [header.text for header in table.headers if header]
        self._problems: list[str] = []
        self._proposals: dict[str, str] = {}

    def plan(self, needed: Collection[str], rate_unit: str) -> ColumnPlan:
        self._check_rivals()
        self._settle_stages()
        self._settle_functions()
        plan = plan_columns(replace(self._table, headers=self._headers), self._mapping, needed, rate_unit)
        for place, header in list(plan.used.items()):
            if header.quantity == "amount" and header.name not in needed:  # such as the numbers of the rows
                plan.passed_over.append(plan.used.pop(place).text)
            elif header.name == "sil" and (written := self._headers[place]) and written.name != "sil":
                plan.used[place] = REGISTER_VOCABULARY.renamed(header, DEVICE_SIL)  # the second of two capabilities
        self._check_unused(plan)
        plan.problems += self._problems
        plan.proposals |= self._proposals
        plan.remedy = self._mapping.remedy(plan.proposals, self._titles) if plan.proposals else None
        return plan

    def _named(self, name: str) -> list[tuple[int, Header]]:
        headers = enumerate(self._headers)
        return [(place, header) for place, header in headers if header and header.is_known and header.name == name]

    def _texts(self, place: int) -> list[str]:
        """One for each row; empty where the cell is blank."""
        cells = (row[place] if place < len(row) else None for _, row in self._table.rows)
        return ["" if is_blank(cell) else plain_text(cell) for cell in cells]

    def _refuse(self, header: Header, reason: str, proposal: str) -> None:
        self._problems.append(self._table.worded(f"{self._table.source}, column {header.text!r} {reason}"))
        self._proposals[header.text] = proposal

    def _rename(self, place: int, header: Header, name: str) -> None:
        self._headers[place] = REGISTER_VOCABULARY.renamed(header, name)

    def _check_rivals(self) -> None:
        """Between `SIF` and `Function`, the wrong choice would cut the plant into other functions."""
        for name in PLACE_COLUMNS:
            rivals = [header for _, header in self._named(name)]
            if len({header.rank for header in rivals}) > 1 and all(header.rank != MAPPED_RANK for header in rivals):
                for other in rivals[1:]:
                    reason = f"could give the {name}, and so could {rivals[0].text!r}. Say what one of them is."
                    self._refuse(other, reason, IGNORE)

    def _settle_stages(self) -> None:
        if self._named("stage"):
            return
        if tags := self._named("tag"):
            for place, header in tags:
                self._rename(place, header, "stage")
        elif subsystems := self._named("subsystem"):
            place, header = subsystems[0]
            names = list(map(folded, self._texts(place)))
            if not all(names) or len(set(names)) < len(names):  # else both readings give the same plant
                self._refuse(
                    header,
                    "could name the stages, as in a catalog, or groups of stages. If the rows of one name are devices "
                    "in series in each channel, and the same hardware in every function, map it to stage. Otherwise "
                    "add a column 'stage' or 'tag'.",
                    "stage",
                )
            self._rename(place, header, "stage")
        else:
            self._problems.append(
                f"{self._table.source} has no {self._table.line} 'stage' or 'tag', so it is unclear which devices are "
                f"voted together. Add it, or map a header to it with {self._mapping.setting}."
            )

    def _settle_functions(self) -> None:
        functions = self._named("function")
        names = self._texts(functions[0][0]) if functions else []
        is_parts = all(_PART_OF_A_LOOP.fullmatch(identifier(name)) for name in set(names) if name)
        if any(names) and is_parts and functions[0][1].rank != MAPPED_RANK:
            reason = "seems to name the parts of one function. Map it to subsystem, or else to function."
            self._refuse(functions[0][1], reason, "subsystem")
        for place, header in self._named("description"):
            if not functions and header.rank != MAPPED_RANK and len(set(self._texts(place)) - {""}) > 1:
                self._headers[place] = replace(unknown_header(header.text), name="notes")  # they are the devices'
        for name in BARE_TARGETS:
            self._settle_target(name, names)

    def _settle_target(self, name: str, functions: list[str]) -> None:
        """A bare `SIL` is the target where its cells behave like one. `SIL (achieved)` never is."""
        bare, rivals = {"sil", *map(identifier, BARE_TARGETS[name].split(", "))}, self._named(name)
        for place, header in rivals:
            if header.rank == MAPPED_RANK or _SAYS_TARGET.search(words_of(header)):
                continue
            is_bare = identifier(header.text) in bare and len(rivals) == 1
            if not (is_bare and self._is_by_function(place, functions)):
                proposal = "systematic_capability" if name == "sil" and identifier(header.text) in bare else IGNORE
                self._refuse(header, f"could be the function's target or {_OTHER_READINGS[name]}.", proposal)
                self._headers[place] = replace(header, name=f"unsettled_{place}", column=_UNREAD)

    def _is_by_function(self, place: int, functions: list[str]) -> bool:
        """Whether each function has one value, on its first row alone or on all of them."""
        texts = self._texts(place)
        if not functions:
            return not any(texts[len(texts) > 1 :])
        by_function, current = defaultdict(list), ""
        for function, text in zip(functions, texts, strict=True):
            current = function or current
            by_function[folded(current)].append(text)
        return all(not any(rest) or set(rest) == {first} for first, *rest in by_function.values())

    def _check_unused(self, plan: ColumnPlan) -> None:
        for place, header in self._unused(plan):
            words, texts = words_of(header), set(self._texts(place)) - {""}
            if header.text in plan.idle and _REQUIREMENT.search(words):
                self._refuse(header, "is not known, yet may hold what is asked of a function.", IGNORE)
            elif texts and all(_DEMAND_MODE.fullmatch(identifier(text)) for text in texts):
                self._refuse(header, "is not known, yet seems to hold the demand mode.", "demand")
            elif texts and header.text not in plan.idle and _ABOUT_A_SETTING.search(words) and not _NOTE.search(words):
                self._refuse(header, "is not known, yet seems to hold a setting of a function or a stage.", IGNORE)

    def _unused(self, plan: ColumnPlan) -> Iterator[tuple[int, Header]]:
        for place, header in enumerate(self._headers):
            if header and (header.text in plan.idle or header.text in plan.passed_over):
                yield place, header
