"""The few threads that read a config's sources, however many there are."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from threading import Condition, Event
from typing import Self

from monitor.config.loading import Source

# So many sources are read at a time. Each needs a connection now and then, and PgBouncer's usual pool has 20.
READERS = 8
# A browser asks no more than this of one server. The other readers stay free while that server is slow or down.
READERS_PER_SERVER = 6
# A source that is ready to be stored waits this long for those before it, so that runs keep the config's order.
COURTESY_SECONDS = 2

TakeTurn = Callable[[Source], None]


class Readers:
    """A queue of sources, each of which gets its turn in one of a fixed number of threads.

    With `in_order`, sources that feed one dataset are read one after another, so that the last has the last word.
    Leaving the `with` block waits for the turns that have begun.
    """

    def __init__(self, stop: Event, in_order: bool = False) -> None:
        self._stop = stop
        self._in_order = in_order
        self._threads = ThreadPoolExecutor(READERS, "reader")
        self._changed = Condition()
        self._waiting: dict[str, tuple[Source, TakeTurn]] = {}  # by name, in the order in which they came
        self._being_read: dict[str, Source] = {}
        self._overtaken: set[str] = set()  # those being read that proved too slow to wait for
        self._moved_at = time.monotonic()  # when a turn last began or ended

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._changed:
            self._waiting.clear()
        self._threads.shutdown()

    def add(self, source: Source, take_turn: TakeTurn) -> None:
        """Queue a source, unless it is waiting or being read already."""
        with self._changed:
            if source.name not in self._being_read:
                self._waiting.setdefault(source.name, (source, take_turn))
                self._start_turns()

    def wait(self, seconds: float) -> bool:
        """Wait for at most this long until no source is being read, and say whether that is so."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._being_read, seconds)

    def let_earlier_pass(self, source: Source) -> None:
        """Wait a moment for the turns that began before this source's. One that outlasts it is waited for no more."""
        with self._changed:
            if not self._changed.wait_for(lambda: not self._ahead_of(source), COURTESY_SECONDS):
                self._overtaken |= self._ahead_of(source)
                self._changed.notify_all()

    def moved_within(self, seconds: float) -> bool:
        """Say whether any turn has begun or ended so lately."""
        return time.monotonic() - self._moved_at < seconds

    def _ahead_of(self, source: Source) -> set[str]:
        return set(takewhile(lambda name: name != source.name, self._being_read)) - self._overtaken

    def _start_turns(self) -> None:
        """Start the waiting sources for which there is room. The caller holds the lock."""
        passed_over: set[str] = set()  # the datasets of sources that must go on waiting
        for source, take_turn in list(self._waiting.values()):
            if self._stop.is_set() or len(self._being_read) >= READERS:
                return
            if self._must_wait(source, passed_over):
                passed_over.add(source.dataset)
                continue
            del self._waiting[source.name]
            self._being_read[source.name] = source
            self._moved_at = time.monotonic()
            self._threads.submit(self._read, source, take_turn)

    def _must_wait(self, source: Source, passed_over: set[str]) -> bool:
        """Say whether a source's server is busy enough, or an earlier source of its dataset is not yet stored."""
        others = self._being_read.values()
        at_same_server = [other for other in others if other.server == source.server]
        if len(at_same_server) >= READERS_PER_SERVER:
            return True
        datasets_ahead = passed_over | {other.dataset for other in others}
        return self._in_order and source.dataset in datasets_ahead

    def _read(self, source: Source, take_turn: TakeTurn) -> None:
        try:
            take_turn(source)
        finally:
            with self._changed:
                del self._being_read[source.name]
                self._overtaken.discard(source.name)
                self._moved_at = time.monotonic()
                self._start_turns()
                self._changed.notify_all()
