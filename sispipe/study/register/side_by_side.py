"""A register with one row for each function, and its sensors, logic solver and final elements side by side.

Each run of columns that describes one stage is a part. The cells of a part are read as a row of their own would be.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from sispipe.study.catalog.devices.descriptions import EXPERIENCE, FAILURE_COLUMNS
from sispipe.study.catalog.devices.reader import DeviceReader, RowValues
from sispipe.study.catalog.planning.meanings import as_unknown
from sispipe.study.config.quantities import voting_of
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import (
    FOR_ALL,
    FROM_A_LINE,
    FUNCTION_COLUMNS,
    GROUP_COLUMNS,
    PRINTED_COLUMNS,
    REGISTER_VOCABULARY,
    SHARED_COLUMNS,
)
from sispipe.study.register.tags import listed_tags
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Cell, is_blank, only

UNCLEAR_PART = " unclear"

_WITHOUT_A_GROUP = " own"  # the part of the columns whose headers name no group, where `Tag` is among them
_FUNCTION_COLUMNS = {"function", *FUNCTION_COLUMNS}
_NAMES_A_STAGE = ("tag", "stage")
_IS_HARDWARE = {*_NAMES_A_STAGE, "name", "uses", "vote", *FAILURE_COLUMNS, *EXPERIENCE, *GROUP_COLUMNS}
_OF_THE_FUNCTION = {"pfd": "printed_pfd_avg", "pfd_avg": "printed_pfd_avg", "pfh": "printed_pfh"}
_FIGURES_OF_A_GROUP = {*_OF_THE_FUNCTION, *GROUP_COLUMNS}
_VOTE_BESIDE_TAGS = re.compile(r"[ ,:;-]*[(\[]?(?<![\w-])([1-9])oo([1-9])\b[)\]]?[ ,:;-]*", re.IGNORECASE)


def is_of_a_stage(part: str) -> bool:
    return part not in ("", FOR_ALL, FROM_A_LINE, UNCLEAR_PART)


def with_parts(headers: Mapping[int, Header]) -> dict[int, Header]:
    """Where the headers name at most one group, a row is one device, and no header keeps a part."""
    headers = dict(headers)
    for place, header in headers.items():
        if header.name in _FUNCTION_COLUMNS and is_of_a_stage(header.part):  # the header above it reaches too far
            headers[place] = replace(header, part="")
    of_stages = {place: header for place, header in headers.items() if _may_be_of_a_stage(header)}
    hardware = [header for header in of_stages.values() if header.name in _IS_HARDWARE and not _is_a_type(header)]
    groups = {header.part for header in hardware if header.part}
    own = _own_part(hardware, groups)
    if len({own, *groups} - {""}) > 1:
        return headers | _assigned(of_stages, own)
    return {place: _without_part(header) if is_of_a_stage(header.part) else header for place, header in headers.items()}


def _may_be_of_a_stage(header: Header) -> bool:
    is_of_function = header.name in _FUNCTION_COLUMNS or (header.name in PRINTED_COLUMNS and not header.part)
    return header.is_known and not is_of_function and header.part not in (FOR_ALL, FROM_A_LINE)


def _is_a_type(header: Header) -> bool:
    """`Sensor type` says what a row's device is, and is no sign of another."""
    return header.name == "name" and header.rank != MAPPED_RANK and "typ" in header.text.lower()


def _without_part(header: Header) -> Header:
    is_remark = header.rank != MAPPED_RANK and (header.quantity == "text" or header.name == "name")
    return replace(as_unknown(header) if is_remark else header, part="")


def _own_part(hardware: Sequence[Header], groups: Collection[str]) -> str:
    """Return that of a plain `Tag` which comes before all others. It holds the sensors, if they have no other."""
    tags = [header for header in hardware if header.name in _NAMES_A_STAGE]
    if not tags or tags[0].part:
        return ""
    has_room = "sensor" not in {header.part for header in tags} and ("sensor" in groups or len(groups) > 1)
    return "sensor" if has_room else _WITHOUT_A_GROUP


def _assigned(headers: Mapping[int, Header], own: str) -> dict[int, Header]:
    """A header without a group belongs to the part at its left, unless it could as well be meant for another."""
    uses = Counter(header.name for header in headers.values())
    last_grouped = max(place for place, header in headers.items() if header.part)
    columns: dict[str, dict[str, int]] = defaultdict(dict)  # by part, the place of each of its columns
    latest: dict[str, str] = {}  # by group, its last part
    assigned: dict[int, Header] = {}
    left = own
    for place, header in headers.items():
        part = latest.get(header.part, header.part) or left
        if header.name == "tag" and (earlier := columns[part].get("tag")) is not None:
            if assigned[earlier].is_tentative and not header.part:  # the group's bare word then heads its models
                assigned[earlier] = REGISTER_VOCABULARY.renamed(assigned[earlier], "name")
            else:
                part = latest[part.partition(" ")[0]] = f"{part} {place}"
        is_free = bool(part) and header.name not in columns[part]
        if header.part or (is_free and (uses[header.name] > 1 or len(columns) == 1 or header.name == "tag")):
            columns[part][header.name], left = place, part
        elif header.name in SHARED_COLUMNS:
            part = part if is_free and place < last_grouped else FOR_ALL
        elif header.name in _OF_THE_FUNCTION and (not part or place > last_grouped):
            header, part = REGISTER_VOCABULARY.renamed(header, _OF_THE_FUNCTION[header.name]), ""
        elif header.is_figure or header.quantity == "word":
            part = UNCLEAR_PART
        else:
            header, part = replace(as_unknown(header), name=""), ""
        assigned[place] = replace(header, part=part)
    return assigned


class SideBySide:
    def __init__(self, headers: Mapping[int, Header], reader: DeviceReader, in_catalog: Collection[str]) -> None:
        """`in_catalog` holds the folded names of the catalog's devices."""
        self._reader, self._in_catalog = reader, in_catalog
        self.places: dict[str, set[int]] = defaultdict(set)  # by part; empty where a row is one device
        for place in (place for place, header in headers.items() if is_of_a_stage(header.part)):
            self.places[headers[place].part].add(place)
        self.in_series: set[str] = set()  # the folded names of the stages that shared a cell
        self._voted: set[str] = set()
        self._above: dict[tuple[str, str], tuple[list[Cell], list[str]]] = {}  # by function and part: cells and stages
        self._given: set[tuple[str, str]] = set()  # each function with the groups in which it has any cell

    def rows(self, function: str, cells: Sequence[Cell]) -> Iterator[RowValues]:
        for part, places in self.places.items():
            own, group = only([*cells, *[None] * max(places)][: max(places) + 1], places), part.partition(" ")[0]
            above, stages = self._above.get((function, part), ([], [" ".join([function, *part.split()])]))
            if any(cell is not None for cell in own):
                self._given.add((function, group))
            row = self._reader.read([None if is_blank(cell) else cell for cell in own])
            # A merged cell stands in each of its rows. Without a tag, a repeated sensor or valve may be a second one.
            if all(map(is_blank, own)) or (own == above and ("stage" in row.values or group == "logic")):
                continue
            stages = self._stages(row) or stages
            self._above[function, part] = own, stages
            has_device = row.values.keys() & {"name", "uses", *GROUP_COLUMNS} or self._reader.describes_failure(row)
            for stage in stages:
                given = {"stage": stage} | ({"subsystem": group} if group else {})
                given |= {"name": stage} if not has_device and folded(stage) in self._in_catalog else {}
                yield replace(
                    row, values=row.values | given, places=dict(row.places), problems=[*row.problems], caveats=[]
                )

    def lacking(self, function: str) -> list[str]:
        """Return the blank groups. A blank may mean `as above`, and leaving it out would flatter the function."""
        groups = dict.fromkeys(part.partition(" ")[0] for part in self.places)
        return [group for group in groups if group and (function, group) not in self._given]

    def _stages(self, row: RowValues) -> list[str]:
        values = row.values
        text = values.get("stage", "")
        if beside := _VOTE_BESIDE_TAGS.search(text):
            text, vote = _VOTE_BESIDE_TAGS.sub(" ", text, count=1).strip(), f"{beside[1]}oo{beside[2]}"
            if values.setdefault("vote", vote) != vote or beside[1] > beside[2]:
                row.problems.append(
                    f"the vote in {values['stage']!r} is not valid, or is not that of its column. Correct it."
                )
                del values["vote"]
        tags, votes = listed_tags(text), values.get("vote", "1").split(",")
        channels = max(values.get("units") or voting_of(vote)[1] or int(vote) for vote in votes)
        if channels > 1 and len(tags) > channels and values.keys().isdisjoint(_FIGURES_OF_A_GROUP):
            row.problems.append(
                f"{text!r} lists more tags than its vote has channels. Give the others a row of their own."
            )
        if channels > 1 or folded(text) in self._voted:
            self._voted.add(folded(text))
        elif len(tags) > 1:
            self.in_series.update(map(folded, tags))
            return tags
        return [text] if text else []
