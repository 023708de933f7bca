"""Telling the user how far a long loop has come."""

from collections.abc import Collection, Iterator
from typing import TypeVar

from sispipe.domain.results.result import Progress

Item = TypeVar("Item")


def counting(items: Collection[Item], progress: Progress | None) -> Iterator[Item]:
    """Yield the items, and report each once it is dealt with."""
    for done, item in enumerate(items, start=1):
        yield item
        if progress is not None:
            progress(done, len(items))
