"""How far a long read or store has got, for whoever is watching: a terminal's bar, or a page."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Watcher = Callable[[Iterable[Any], str, int | None], Iterable[Any]]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def through(items: Iterable[T], doing: str, total: int | None = None) -> Iterable[T]:
    watcher = _watcher.get()
    return watcher(items, doing, total) if watcher else items


@contextmanager
def watched(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def bar(items: Iterable[T], doing: str, total: int | None) -> Iterable[T]:
    """Draw a progress bar, but only on a terminal and only once the step has taken a second."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, doing, total, leave=False, delay=1, unit="", unit_scale=(total or 1000) >= 1000)
