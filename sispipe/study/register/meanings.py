"""The plan of a register's columns. A header that could mean two things is refused, with the mapping to choose."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from sispipe.study.catalog.planning.meanings import as_unknown
from sispipe.study.catalog.planning.plan import ColumnPlan, Planner
from sispipe.study.catalog.planning.safety_signs import kinds_in, words_of
from sispipe.study.catalog.planning.safety_words import NOTE
from sispipe.study.messages import shown
from sispipe.study.notation.text import folded, identifier
from sispipe.study.register.columns import BARE_TARGETS, DEVICE_SIL, PLACE_COLUMNS, REGISTER_VOCABULARY
from sispipe.study.register.groups import group_named_in
from sispipe.study.register.side_by_side import UNCLEAR_PART, is_of_a_stage, with_parts
from sispipe.study.register.tags import channel_tags
from sispipe.study.tables.column_mapping import IGNORE, ColumnMapping, target_name
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Table, is_blank, plain_text
from sispipe.study.tables.wording import REQUIREMENT

_PART_OF_A_LOOP = re.compile(
    r"(?:sensor|initiator|input|transmitter|logic|logic_solver|output|final_element|actuator|valve)s?(?:_subsystem)?"
)
_LIMIT = re.compile(r"(?:^|_)(?:max|min|limit|rrf|risk)(?:_|$)")
_DEMAND_MODE = re.compile(r"(?:low|high)_demand(?:_mode)?|continuous(?:_mode)?")
_ABOUT_A_SETTING = re.compile(r"demand|(?:^|_)(?<!failure_)mode(?:_|$)|stagger|bypass|interval|test_freq|voting|route")
_SAYS_TARGET = re.compile(r"target|req|(?:^|_)min|cible|ziel|^sif_sil$")
_OTHER_READINGS = {"sil": "a device's rating or a result", "rrf_min": "a result"}
_INSTRUMENT_TAG = re.compile(r"(?<![A-Za-z])(?!SI[FLS]|IEC|ISO|DN|PN)[A-Z]{2,5}-?[0-9]+")
_NO_TAG = re.compile(r"SIF|[-0-9., ]+$")
_DEVICES = "barrier|isolator|relay|solenoid|sov|actuator|positioner|contactor|breaker|switch"
_HEADS_DEVICES = re.compile(rf"(?:{_DEVICES})e?s?(?:_model|_tag)?")
_NAMES_A_DEVICE = re.compile(
    rf"(?:^|_)(?:{_DEVICES}|valve|plc|solver|pump|motor|drive|damper|device|element)e?s?(?:_|$)"
)
# The names of documents and places look like tags. A header that is missing here is refused, which does no harm.
_NO_HARDWARE = re.compile(
    r"(?:^|_)(?:p_?id|drawing|dwg|doc(?:ument)?|ref(?:erence)?|report|cert\w*|source|standard|lopa|hazop|srs|procedure"
    r"|rev\w*|version|firmware|part|order|serial|article|type|area|unit|plant|site|location|cabinet|panel|sis|protected"
    r"|euc|service|hazard\w*|scenario|cause|consequence|material|rating|class|range|size|set_?point|trip_point)s?(?:_|$)"
)


class RegisterPlanner(Planner):
    def __init__(
        self, table: Table, mapping: ColumnMapping, needed: Collection[str], rate_unit: str, in_catalog: Collection[str]
    ) -> None:
        """`in_catalog` holds the folded names of the catalog's devices."""
        super().__init__(table, mapping, needed, rate_unit)
        self._in_catalog, self._headers = in_catalog, with_parts(self._headers)
        known = (header for header in self._headers.values() if header.is_known)
        self._parts = dict.fromkeys(header.part for header in known if is_of_a_stage(header.part))

    def plan(self) -> ColumnPlan:
        unclear = {place: header for place, header in self._headers.items() if header.part == UNCLEAR_PART}
        for place, header in unclear.items():
            choices = ", ".join(dict.fromkeys(target_name(header.name, part) for part in self._parts))
            self._refuse(header, f"could belong to any of the groups. Map it to one of {choices}.", None)
            del self._headers[place]
        self._check_rivals()
        for part in self._parts:
            self._name_stages_by_tags(part)
        if not self._parts and not self._name_stages_by_tags(""):
            self._name_stages_otherwise()
        self._settle_functions()
        written = dict(self._headers)
        plan = super().plan()
        for place, header in plan.used.items():
            if header.name == "sil" and written[place].name != "sil":
                plan.used[place] = REGISTER_VOCABULARY.renamed(header, DEVICE_SIL)  # the second of two capabilities
        return plan

    def _named(self, name: str, part: str = "") -> list[tuple[int, Header]]:
        headers = self._headers.items()
        return [
            (at, header) for at, header in headers if header.is_known and (header.name, header.part) == (name, part)
        ]

    def _texts(self, place: int) -> list[str]:
        return ["" if is_blank(cell) else plain_text(cell) for cell in self._table.column(place)]

    def _check_rivals(self) -> None:
        """Between `SIF` and `Function`, the wrong choice would cut the plant into other functions."""
        for name in PLACE_COLUMNS:
            rivals = [header for _, header in self._named(name)]
            if len({header.rank for header in rivals}) > 1 and all(header.rank != MAPPED_RANK for header in rivals):
                for other in rivals[1:]:
                    reason = f"could give the {name}, and so could {rivals[0].text!r}. Say what one of them is."
                    self._refuse(other, reason, None if name == "tag" else IGNORE)

    def _name_stages_by_tags(self, part: str) -> bool:
        """A column of stages comes before the tags. Return False if there is neither."""
        for place, header in [] if self._named("stage", part) else self._named("tag", part):
            self._headers[place] = REGISTER_VOCABULARY.renamed(header, "stage")
        return bool(self._named("stage", part))

    def _name_stages_otherwise(self) -> None:
        if subsystems := self._named("subsystem"):
            place, header = subsystems[0]
            rows = zip(self._texts(place), self._table.rows, strict=True)
            names = [folded(name) for name, (_, cells) in rows if name or sum(map(bool, cells)) > 1]  # but for totals
            if not all(names) or len(set(names)) < len(names):  # else both readings give the same plant
                self._refuse(
                    header,
                    "could name the stages, as in a catalog, or groups of stages. If the rows of one name are devices "
                    "in series in each channel, and the same hardware in every function, map it to stage. Otherwise "
                    "add a column 'stage' or 'tag'.",
                    "stage",
                )
            self._headers[place] = REGISTER_VOCABULARY.renamed(header, "stage")
            return
        self._plan.problems.append(
            f"{self._table.source} has no {self._table.line} 'stage' or 'tag', so it is unclear which devices are "
            f"voted together. Add it, or map a header to it with {self._mapping.setting}."
        )
        if devices := self._named("name"):
            self._plan.proposals[devices[0][1].text] = "stage"

    def _settle_functions(self) -> None:
        functions = self._named("function")
        names = self._texts(functions[0][0]) if functions else []
        is_parts = all(_PART_OF_A_LOOP.fullmatch(identifier(name)) for name in set(names) if name)
        if any(names) and is_parts and functions[0][1].rank != MAPPED_RANK:
            reason = "seems to name the parts of one function. Map it to subsystem, or else to function."
            self._refuse(functions[0][1], reason, "subsystem")
        for place, header in self._named("description"):
            if not functions and header.rank != MAPPED_RANK and len(set(self._texts(place)) - {""}) > 1:
                self._headers[place] = replace(as_unknown(header), name="notes")  # they are the devices'
        for name in BARE_TARGETS:
            self._settle_target(name, names)

    def _settle_target(self, name: str, functions: list[str]) -> None:
        """A bare `SIL` is the target where its cells behave like one. `SIL (assessed)` never is."""
        bare, rivals = {"sil", *map(identifier, BARE_TARGETS[name].split(", "))}, self._named(name)
        for place, header in rivals:
            if header.rank == MAPPED_RANK or _SAYS_TARGET.search(words_of(header)):
                continue
            if name == "rrf_min" and identifier(header.text) in bare and len(rivals) > 1:
                self._headers[place] = REGISTER_VOCABULARY.renamed(header, "printed_rrf")
            elif not (identifier(header.text) in bare and len(rivals) == 1 and self._is_by_function(place, functions)):
                self._unclear[place] = f"could be the function's target or {_OTHER_READINGS[name]}."
                self._headers[place] = replace(as_unknown(header), name="")

    def _is_by_function(self, place: int, functions: list[str]) -> bool:
        """Tell whether each function has one value, on its first row alone or on all of them."""
        texts = self._texts(place)
        if not functions:
            return not any(texts[len(texts) > 1 :])
        by_function, current = defaultdict(list), ""
        for function, text in zip(functions, texts, strict=True):
            current = function or current
            by_function[folded(current)].append(text)
        return all(not any(rest) or set(rest) == {first} for first, *rest in by_function.values())

    def _check_unused(self) -> None:
        super()._check_unused()
        plan = self._plan
        for place, header in list(plan.used.items()):
            if header.quantity == "amount" and header.name not in self._needed:  # such as the numbers of the rows
                plan.passed_over[place] = plan.used.pop(place)
        for place, header in self._headers.items():
            words, texts = words_of(header), [plain_text(cell) for cell in self._filled(place)]
            if header.text in plan.idle and (REQUIREMENT.search(words) or _LIMIT.search(words)):
                self._unclear[place] = "is not known, yet may hold what is asked of a function."
            elif place not in plan.passed_over or not texts:
                continue
            elif all(_DEMAND_MODE.fullmatch(identifier(text)) for text in texts):
                self._unclear[place] = "is not known, yet seems to hold the demand mode."
            elif _ABOUT_A_SETTING.search(words) and not NOTE.search(words):
                self._unclear[place] = "is not known, yet seems to hold a setting of a function or a stage."
            elif example := self._hardware_in(header, texts):
                group = group_named_in(header.text)
                choices = f"{group}.tag or {group}.name" if group else "sensor.tag, logic.tag or final_element.tag"
                reason = (
                    f"is not known, yet may hold hardware, such as {shown(example)}. If it does, map it to {choices}."
                )
                self._refuse(header, reason, f"{group}.tag" if group else None)

    def _hardware_in(self, header: Header, texts: list[str]) -> str | None:
        """Return a cell that could be a tag, a vote or a device. Left out, it would be missing from its function."""
        words = words_of(header)
        if votes := [text for text in texts if "a vote" in kinds_in(text, 0)]:
            return votes[0]
        if NOTE.search(words) or _NO_HARDWARE.search(words):
            return None
        is_second_name = header.is_known or REGISTER_VOCABULARY.header_of(header.text).name == "name"
        # Where a row is one of several devices, such words only describe it.
        may_be_further = self._has_one_row_each and not (is_second_name or header.part in self._parts)
        if _HEADS_DEVICES.fullmatch(words) or (may_be_further and _NAMES_A_DEVICE.search(words)):
            return texts[0]
        for text in (text for text in texts if folded(text) not in self._names_in_use and not _NO_TAG.match(text)):
            tags = channel_tags(text) or ([] if is_second_name else _INSTRUMENT_TAG.findall(text))
            seems_a_device = may_be_further and _NAMES_A_DEVICE.search(identifier(text))
            is_device = folded(text) in self._in_catalog or seems_a_device
            if is_device or not self._names_in_use.issuperset(map(folded, tags)):
                return text
        return None

    @cached_property
    def _has_one_row_each(self) -> bool:
        functions = [self._texts(place) for place, _ in self._named("function")[:1]]
        return len(self._table.rows) == (len(set(functions[0]) - {""}) if functions else 1)

    @cached_property
    def _names_in_use(self) -> set[str]:
        places = (place for place, header in self._plan.used.items() if header.quantity == "name")
        texts = {text for place in places for text in self._texts(place)}
        return {folded(name) for text in texts for name in (text, *channel_tags(text))}
