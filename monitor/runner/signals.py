"""Turning SIGTERM, Ctrl-C and Ctrl-Break into a request to stop."""

import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from threading import Event, current_thread, main_thread
from typing import TypeVar

# The longest that the main thread sleeps, and so the longest that a signal goes unheard.
LISTEN_SECONDS = 0.1
# Windows sends no SIGTERM. Its SIGBREAK is Ctrl-Break, which is also how another program asks for a stop there.
_STOP_SIGNALS = ("SIGTERM", "SIGINT", "SIGBREAK")
Result = TypeVar("Result")


def listening(work: Callable[[], Result], stop: Event) -> Result:
    """Do the work in another thread, while this one sets `stop` on a signal.

    The system may give a signal to any thread, but Python runs its handler only when the main one wakes, so that one
    must never sleep for long. The handler takes no lock, since it may have interrupted the lock's holder.
    """
    heard: list[int] = []

    def hear(number: int, frame: object) -> None:
        heard.append(number)

    previous_handlers = {}
    # Only the main thread can hear signals.
    for name in _STOP_SIGNALS if current_thread() is main_thread() else ():
        if number := getattr(signal, name, None):
            previous_handlers[number] = signal.signal(number, hear)
    try:
        with ThreadPoolExecutor(1) as pool:
            context = copy_context()
            outcome = pool.submit(lambda: context.run(work))
            while not wait([outcome], LISTEN_SECONDS).done:
                if heard:
                    stop.set()
        return outcome.result()
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)
