"""The results that a register prints, each with the stages that it covers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from sispipe.domain.system.function import Printed
from sispipe.study.notation.text import identifier
from sispipe.study.register.groups import group_named_in
from sispipe.study.tables.headers import Header

_OF_THE_WHOLE = re.compile("sif|sis|loop|function|overall|grand|(?<!sub)system")


class Result(NamedTuple):
    header: Header
    value: Decimal | int
    place: str
    stage: str | None  # that of its row


class Total(NamedTuple):
    label: str
    subsystem: str | None  # as its row gives it
    stage_count: int  # of the function's stages above it
    results: list[Result]


def printed(result: Result, stages: tuple[str, ...]) -> Printed:
    name = result.header.name
    figure: Any = "sil" if "sil" in name else "pfh" if "pfh" in name else "pfd_avg"
    return Printed(figure, float(1 / result.value if "rrf" in name else result.value), result.place, stages)


def of_columns(results: list[Result], stages: tuple[str, ...]) -> Iterator[Printed]:
    """A column with one value for a function gives its result. With several, each is that of the rows that have it."""
    by_header: dict[Header, dict[Decimal | int, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        by_header[result.header][result.value].append(result)
    for header, by_value in by_header.items():
        for alike in by_value.values():
            own = tuple(dict.fromkeys(result.stage for result in alike if result.stage))
            yield printed(alike[0], own if own and (len(by_value) > 1 or header.part.partition(" ")[0]) else stages)


def of_totals(totals: list[Total], subsystems: Mapping[str, str]) -> Iterator[Printed]:
    """`subsystems` holds all the function's stages in order, each with its subsystem or an empty name."""
    stages, start = tuple(subsystems), 0
    for total in totals:
        words = f"_{identifier(total.label)}_{identifier(total.subsystem or '')}_"
        named = tuple(stage for stage, name in subsystems.items() if name and f"_{identifier(name)}_" in words)
        is_partial = "sub" in words or group_named_in(total.label) or start or total.stage_count < len(stages)
        since = stages[start : total.stage_count] if is_partial else ()
        is_whole = _OF_THE_WHOLE.search(words) or (total is totals[-1] and start == len(stages))
        yield from (printed(result, stages if is_whole else named or since or stages) for result in total.results)
        start = total.stage_count
