"""Bounded caches, as the functions of a plant have many stages and test times in common."""

from collections.abc import Callable
from threading import Lock
from typing import Any, TypeVar, cast

from cachetools import LRUCache, cached

from sispipe.domain.deadline import Deadline

_BYTES_PER_CACHE = 32_000_000
_BYTES_PER_ENTRY = 4_000  # for its key and the objects around its arrays

_Function = TypeVar("_Function", bound=Callable[..., Any])


def remembered(bytes_of: Callable[[Any], int]) -> Callable[[_Function], _Function]:
    """Cache a function whose result depends on its arguments alone, and is never changed by a caller.

    A deadline among the arguments is no part of the key: it can only end the work, and then nothing is kept.
    """

    def key(*arguments: Any) -> tuple[Any, ...]:
        return tuple(argument for argument in arguments if not isinstance(argument, Deadline))

    def decorate(function: _Function) -> _Function:
        cache: LRUCache[Any, Any] = LRUCache(_BYTES_PER_CACHE, lambda result: _BYTES_PER_ENTRY + bytes_of(result))
        return cast(_Function, cached(cache, key, Lock())(function))

    return decorate
