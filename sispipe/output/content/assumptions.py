"""The assumptions that several functions of a plant make, each perhaps of its own stages or devices."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from sispipe.output.content.outcomes import RunOutcome

_END_OF_A_LIST = re.compile(r"( \(\d+oo\d+\))?( and \d+ more)?")


@dataclass(frozen=True)
class SharedAssumption:
    text: str  # with … where the functions differ
    functions: dict[str, list[str]]  # by what they have in that place


def sorted_assumptions(run: RunOutcome) -> tuple[list[SharedAssumption], dict[str, list[str]]]:
    """Return the assumptions that functions share, and by function those of its own. `run.remarks` are in neither."""
    by_wording: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for outcome in run.functions:
        function, study = outcome.function, outcome.study
        devices = study.devices_of(outcome.shown.design) if outcome.shown else study.devices
        names = {"every stage", *function.stages, *(part.name for part in function.subsystems)}
        names.update(device.name for device in devices)
        for text in (text for text in outcome.remarks if text not in run.remarks):
            start, end = _span_of(names, text)
            by_wording[text[:start], text[end:]][text[start:end]].append(function.name)
    shared, own = [], defaultdict(list)
    for (before, after), functions in by_wording.items():
        (named, users), *others = functions.items()
        if others:
            shared.append(SharedAssumption(f"{before}…{after}", functions))
        elif len(users) > 1:
            shared.append(SharedAssumption(before + named + after, {"": users}))
        else:
            own[users[0]].append(before + named + after)
    return shared, own


def _span_of(names: Iterable[str], text: str) -> tuple[int, int]:
    """Find the part of a sentence from its first name to its last. A name that is also a word only widens the part."""
    found = ((text.find(f" {name}{after}") + 1, name) for name in names if name in text for after in " ,.:")
    spans = [(start, start + len(name)) for start, name in found if start]
    tail = _END_OF_A_LIST.match(text, max((end for _, end in spans), default=0))
    assert tail is not None
    return min(spans, default=(0, 0))[0], tail.end()
