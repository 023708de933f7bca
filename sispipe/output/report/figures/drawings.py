"""Boxes in columns, joined by lines: a wiring, a network and the Markov graph. A template turns them into SVG."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sispipe.domain.formatting import amount, scientific
from sispipe.domain.results.validation import MarkovState
from sispipe.domain.study import SOURCE_NODE, TERMINAL_NODE, Arc, Architecture
from sispipe.domain.system.design import Design
from sispipe.output.content.hardware import BuiltStage
from sispipe.output.user_text import shortened

_CHARACTER_WIDTH, _LINE_HEIGHT, _PADDING = 7.2, 15, 7
_ROW_GAP, _DOT = 16, 8
_MOST_CHARACTERS = 24
_MOST_PATHS = 12
_MOST_STAGES_OF_FULL_GRAPH = 4
_MOST_SINGLE_STATES = 7

Columns = Sequence[Mapping[Hashable, Sequence[str]]]  # each box's lines of text; a box without any is a junction


@dataclass(frozen=True)
class Box:
    x: float  # of its centre
    y: float
    width: float
    height: float
    lines: Sequence[str]


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    boxes: Sequence[Box]
    lines: Sequence[tuple[float, float, float, float]]
    has_arrows: bool
    caption: str


def wiring_drawing(design: Design, stages: Mapping[str, BuiltStage]) -> Drawing:
    columns: list[dict[Hashable, Sequence[str]]] = [
        {(name, place): (unit, _tag(stages[name], place) or name) for place, unit in enumerate(stage.units)}
        for name, stage in design.stages.items()
    ]
    caption = "Each line is a link. The function works while some chain of linked units, one in each stage, all work."
    return _laid_out(columns, design.links or (), 110, caption)


def _tag(stage: BuiltStage, place: int) -> str | None:
    return stage.stage.tags[place] if stage.has_a_tag_per_channel else None


def network_drawing(architecture: Architecture, stages: Mapping[str, BuiltStage]) -> Drawing:
    labels = {name: list(filter(None, _network_label(stage))) for name, stage in stages.items()}
    return _of_paths(architecture.paths, labels) if architecture.paths else _of_arcs(architecture.arcs or (), labels)


def _network_label(stage: BuiltStage) -> Iterable[str | None]:
    design = stage.design
    reliability = None if design.reliability is None else f"r = {design.reliability:.6g}"
    return stage.name, f"{design.voting} {design.describe_units()}", stage.tags_text, reliability


def markov_drawing(states: Sequence[MarkovState]) -> Drawing:
    caption = (
        "Each state names the stages that have failed, then its probability at the end of the mission and the hours "
        "spent in it."
    )
    singles = sorted(
        (state for state in states if len(state.failed) == 1 and not state.lumped), key=lambda state: -state.probability
    )
    if len(singles) <= _MOST_STAGES_OF_FULL_GRAPH:
        levels = [[state for state in states if len(state.failed) == count] for count in range(len(singles) + 1)]
        arrows = [
            (before, after)
            for earlier, later in pairwise(levels)
            for before in earlier
            for after in later
            if set(before.failed) < set(after.failed)
        ]
    else:
        caption += " Unlikely states are drawn as one."
        first = singles[:_MOST_SINGLE_STATES]
        if rest := singles[_MOST_SINGLE_STATES:]:
            first.append(_lumped(f"one of {len(rest)} others", rest))
        levels = [
            [states[0]],
            first,
            [_lumped("two or more stages", [state for state in states if state.lumped or len(state.failed) > 1])],
        ]
        arrows = [(before, after) for earlier, later in pairwise(levels) for before in earlier for after in later]
    columns: list[dict[Hashable, Sequence[str]]] = [
        {
            state: (
                *(state.failed or ["none failed"]),
                f"p = {probability_text(state.probability)}",
                f"{hours_text(state.sojourn_hours)} h",
            )
            for state in level
        }
        for level in levels
    ]
    return _laid_out(columns, arrows, 70, caption, has_arrows=True)


def probability_text(probability: float) -> str:
    return f"{probability:.9g}" if probability > 0.9 else scientific(probability, 4)


def hours_text(hours: float) -> str:
    return amount(float(f"{hours:.6g}")) if hours >= 0.01 else scientific(hours, 4)


def _lumped(name: str, states: Sequence[MarkovState]) -> MarkovState:
    return MarkovState(
        (name,), sum(state.probability for state in states), sum(state.sojourn_hours for state in states), True
    )


def _of_paths(paths: Sequence[Sequence[str]], labels: Mapping[str, Sequence[str]]) -> Drawing:
    shown = sorted(paths, key=len)[:_MOST_PATHS]
    length = len(shown[-1])
    # A shorter path runs on through junctions, so that every path keeps its own row.
    inner: list[dict[Hashable, Sequence[str]]] = [
        {(row, place): labels[path[place]] if place < len(path) else () for row, path in enumerate(shown)}
        for place in range(length)
    ]
    rows = ([SOURCE_NODE, *((row, place) for place in range(length)), TERMINAL_NODE] for row in range(len(shown)))
    caption = (
        "Each row is a path, and one working path is enough. A stage that stands in several rows is one and the same."
    )
    if len(paths) > len(shown):
        caption += f" The {len(shown)} shortest of {len(paths)} paths are drawn."
    return _laid_out(
        [{SOURCE_NODE: ["S"]}, *inner, {TERMINAL_NODE: ["T"]}],
        [line for row in rows for line in pairwise(row)],
        45,
        caption,
    )


def _of_arcs(arcs: Sequence[Arc], labels: Mapping[str, Sequence[str]]) -> Drawing:
    depth, frontier = {SOURCE_NODE: 0}, [SOURCE_NODE]
    for node in frontier:
        for end in dict.fromkeys(end for start, end, _ in arcs if start == node and end not in (*depth, TERMINAL_NODE)):
            depth[end] = depth[node] + 1
            frontier.append(end)
    depth[TERMINAL_NODE] = max(depth.values()) + 1
    drawn = {
        (frozenset((start, end)), name): (start, end, name)
        for start, end, name in arcs
        if start in depth and end in depth
    }
    columns: dict[int, dict[Hashable, Sequence[str]]] = defaultdict(dict)
    lines: list[tuple[Hashable, Hashable]] = []
    for node, level in depth.items():
        columns[2 * level][node] = [node] if node in (SOURCE_NODE, TERMINAL_NODE) else ()
        for key, arc in list(drawn.items()):
            if node in arc[:2]:
                start, end, name = drawn.pop(key)
                if name is not None:  # between two nodes of one column, it follows the first of them
                    columns[2 * level + (depth[start] != depth[end])][key] = labels[name]
                lines += [(start, end)] if name is None else [(start, key), (key, end)]
    caption = (
        "The function works while working stages lead from S to T. The arcs' directions are listed with the inputs."
    )
    return _laid_out([columns[place] for place in sorted(columns)], lines, 40, caption)


def _laid_out(
    columns: Columns, lines: Iterable[tuple[Hashable, Hashable]], gap: float, caption: str, *, has_arrows: bool = False
) -> Drawing:
    """Every box has a cell of its own, so no two labels can overlap."""

    def height_of(text: Sequence[str]) -> float:
        return len(text) * _LINE_HEIGHT + _PADDING if text else _DOT

    height = max(len(column) * (max(map(height_of, column.values())) + _ROW_GAP) for column in columns)
    boxes: dict[Hashable, Box] = {}
    left = 2.0
    for column in columns:
        texts = {key: [shortened(line, _MOST_CHARACTERS) for line in text] for key, text in column.items()}
        width = max(_CHARACTER_WIDTH * max(map(len, text), default=0) + 2 * _PADDING for text in texts.values())
        for row, (key, text) in enumerate(texts.items()):
            boxes[key] = Box(
                left + width / 2, height * (row + 0.5) / len(texts), width if text else _DOT, height_of(text), text
            )
        left += width + gap
    return Drawing(
        left - gap + 2,
        height,
        list(boxes.values()),
        [_line(boxes[start], boxes[end]) for start, end in lines],
        has_arrows,
        caption,
    )


def _line(start: Box, end: Box) -> tuple[float, float, float, float]:
    if start.x == end.x:
        return start.x, start.y, end.x, end.y
    side = 1 if end.x > start.x else -1
    return start.x + side * start.width / 2, start.y, end.x - side * end.width / 2, end.y
