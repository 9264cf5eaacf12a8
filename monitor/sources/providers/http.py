"""GET with bounded patience and size. Errors name the host, never the address, which may hold a key."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

import httpx

from monitor.errors import PathsurgeError

logging.getLogger("httpx").setLevel(logging.WARNING)

LONGEST_PAUSE = 60.0
_PASSING = (408, 425, 429, 500, 502, 503, 504)


class NotModified(Exception):
    """The server says that what we stored last time still stands."""


@dataclass
class Reply:
    content: bytes
    headers: Mapping[str, str]


@dataclass
class Client:
    """One fetch of one source: all its requests share the time and size allowed."""

    seconds: float = 600
    megabytes: float = 1024
    retries: int = 3
    first_pause: float = 1
    redact: Callable[[str], str] = str
    asked_pause: Callable[[str | None], float] = lambda retry_after: 0
    stop: Event = field(default_factory=Event)
    validators: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._deadline, self._bytes_left = time.monotonic() + self.seconds, self.megabytes * 1024**2

    def get(self, url: str, params: Mapping[str, Any] | None = None, headers: Mapping[str, str] | None = None) -> Reply:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise PathsurgeError("the URL must start with http:// or https:// and name a host")
        if given := {name: value for name, value in (params or {}).items() if value is not None}:
            address = address.copy_merge_params(given)
        for attempt in range(self.retries + 1):
            pause = min(self.first_pause * 2**attempt, LONGEST_PAUSE)
            try:
                status, reply = self._once(address, headers or {})
            except (httpx.HTTPError, UnicodeError) as error:
                cause = f"no answer from {address.host} ({type(error).__name__})"
            else:
                if status == 304:
                    raise NotModified
                if status < 300:
                    return reply
                cause = (
                    f"{address.host} answered {status} "
                    f"{httpx.codes.get_reason_phrase(status)}{self.gist(reply.content)}"
                )
                if status not in _PASSING:
                    raise PathsurgeError(f"{cause}; check the source's settings")
                pause = max(pause, self.asked_pause(reply.headers.get("retry-after")))
            if attempt < self.retries:
                self.pause(pause, cause)
        raise PathsurgeError(f"{cause}; tried {self.retries + 1} time{'s' * bool(self.retries)}")

    def get_if_changed(
        self, url: str, params: Mapping[str, Any] | None = None, headers: Mapping[str, str] | None = None
    ) -> Reply:
        """A conditional GET. `validators` then holds what to send next time, should this reply be stored."""
        reply = self.get(url, params, {**self.validators, **(headers or {})})
        known = {"if-none-match": reply.headers.get("etag"), "if-modified-since": reply.headers.get("last-modified")}
        self.validators = {name: value for name, value in known.items() if value and value.isascii()}
        return reply

    def pause(self, seconds: float, cause: str) -> None:
        if time.monotonic() + seconds > self._deadline or self.stop.wait(seconds):
            raise PathsurgeError(
                f"{cause}; waiting {seconds:.0f} s more would pass the source's timeout of {self.seconds:g} s"
            )

    def gist(self, content: bytes) -> str:
        """What a reply says, in a few words."""
        words = " ".join(re.sub(r"<[^>]*>", " ", self.redact(content[:20_000].decode(errors="replace"))).split())
        return f" ({''.join(filter(str.isprintable, words[:200]))})" if words else ""

    def _once(self, address: httpx.URL, headers: Mapping[str, str]) -> tuple[int, Reply]:
        timeout = max(min(self._deadline - time.monotonic(), 120), 0.01)
        pieces = []
        with httpx.stream(
            "GET", address, headers={"user-agent": "pathsurge", **headers}, timeout=timeout, follow_redirects=True
        ) as reply:
            for piece in reply.iter_bytes():
                pieces.append(piece)
                self._bytes_left -= len(piece)
                if self._bytes_left < 0:
                    raise PathsurgeError(
                        f"the reply is over {self.megabytes:g} MB; ask for less, or raise max_megabytes"
                    )
                if time.monotonic() > self._deadline or self.stop.is_set():
                    raise PathsurgeError(
                        f"{address.host} took over {self.seconds:g} s; ask for less, or raise the timeout"
                    )
        return reply.status_code, Reply(b"".join(pieces), reply.headers)
