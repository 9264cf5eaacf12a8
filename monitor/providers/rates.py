"""Keeping to the number of requests that a provider allows."""

import time
from collections import defaultdict, deque
from threading import Lock
from typing import NamedTuple


class Rate(NamedTuple):
    requests: int
    seconds: float


_lock = Lock()
# All of a process's sources share a server's allowance.
_booked: dict[str, deque[float]] = defaultdict(deque)


def book(server: str, rate: Rate, patience: float) -> float:
    """The seconds until a request may go. Its turn is taken only if that is within `patience`."""
    with _lock:
        turns, now = _booked[server], time.monotonic()
        # A little late, since the server's count begins when a request arrives.
        wait = max(turns[-rate.requests] + rate.seconds * 1.02 - now, 0) if len(turns) >= rate.requests else 0
        if wait <= patience:
            turns.append(now + wait)
        while len(turns) > rate.requests:
            turns.popleft()
        return wait
