"""Keeping to the number of requests that a provider allows."""

import time
from collections import defaultdict, deque
from threading import Lock
from typing import NamedTuple

# A turn comes a little late, since the server's count begins when a request arrives.
_SAFETY_FACTOR = 1.02


class Rate(NamedTuple):
    """A provider's limit: so many requests in any so many seconds."""

    requests: int
    seconds: float


_lock = Lock()
# The times of the latest turns, by server. All of a process's sources share a server's allowance.
_booked: dict[str, deque[float]] = defaultdict(deque)


def book(server: str, rate: Rate, patience: float) -> float:
    """Return the seconds until a request may go. Its turn is booked only if that is within `patience`."""
    with _lock:
        turns = _booked[server]
        now = time.monotonic()
        wait = 0.0
        if len(turns) >= rate.requests:
            window_ends = turns[-rate.requests] + rate.seconds * _SAFETY_FACTOR
            wait = max(window_ends - now, 0)
        if wait <= patience:
            turns.append(now + wait)
        while len(turns) > rate.requests:
            turns.popleft()
        return wait
