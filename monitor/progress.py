"""Long work announces itself here; it is silent unless a display is listening."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
# Reports that so many more units of a task are done.
Advance = Callable[[int], None]
# Shows one task, given its description and its total units.
Display = Callable[[str, int], AbstractContextManager[Advance]]


@contextmanager
def _silent(description: str, total: int) -> Iterator[Advance]:
    yield lambda amount: None


display: ContextVar[Display] = ContextVar("display", default=_silent)


def task(description: str, total: int) -> AbstractContextManager[Advance]:
    """Announce a task of `total` units. Entering the result gives the function that reports progress."""
    return display.get()(description, total)


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """Yield the items, and report one unit of progress after each."""
    with task(description, len(items)) as advance:
        for item in items:
            yield item
            advance(1)
