"""Things that belong together because they have something in common, such as functions that share a stage."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def connected(items: Sequence[Item], keys_of: Callable[[Item], Iterable[Hashable]]) -> list[list[Item]]:
    """Return the connected components, where items are joined by a common key. Everything stays in its order."""
    parents, first_with = list(range(len(items))), dict[Hashable, int]()

    def root(place: int) -> int:
        while parents[place] != place:
            parents[place] = parents[parents[place]]
            place = parents[place]
        return place

    for place, item in enumerate(items):
        for key in keys_of(item):
            parents[root(place)] = root(first_with.setdefault(key, place))
    components = defaultdict(list)
    for place, item in enumerate(items):
        components[root(place)].append(item)
    return list(components.values())
