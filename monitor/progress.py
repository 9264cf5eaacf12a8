"""Long work announces itself here; it is silent unless a display is listening."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
# More threads would only wait for the interpreter, each with its own working memory.
_MOST_THREADS = 4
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


def on_all_cores(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """Do some work on each item, in as many threads as are of use, and return the results in order."""
    if len(items) == 1:
        return [work(item) for item in track(items, description)]
    with ThreadPoolExecutor(min(len(items), os.cpu_count() or 1, _MOST_THREADS)) as pool:
        # Each takes this thread's context along, which has numpy's treatment of errors.
        futures = [pool.submit(copy_context().run, work, item) for item in items]
        try:
            return [future.result() for future in track(futures, description)]
        finally:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C need not wait for them all


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """Yield the items, and report one unit of progress after each."""
    with task(description, len(items)) as advance:
        for item in items:
            yield item
            advance(1)
