"""GET with bounded patience and size. Errors name the host, never the address, which may hold a key."""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

import httpx

from alerts.network import Network, NetworkError
from alerts.web import retry_after
from monitor.errors import PathsurgeError
from monitor.providers import rates
from monitor.providers.rates import Rate

LONGEST_PAUSE = 60.0
MOST_REDIRECTS = 10
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_SHOWN_TO_ANYONE = ("accept", "accept-language", "user-agent", "if-none-match", "if-modified-since")


class NotModified(Exception):
    """The server says that what we stored last time still stands."""


class Refused(PathsurgeError):
    """The server will not give what was asked for, though it may give something else."""


@dataclass
class Reply:
    status: int
    content: bytes
    headers: Mapping[str, str]


@dataclass
class Client:
    """One fetch of one source: all its requests share the time and size allowed."""

    network: Network
    seconds: float = 600
    megabytes: float = 1024
    retries: int = 3
    first_pause: float = 1
    redact: Callable[[str], str] = str
    stop: Event = field(default_factory=Event)
    validators: dict[str, str] = field(default_factory=dict)
    rate: Rate | None = None
    is_fluke: Callable[[Reply], bool] = lambda reply: False  # a wrong reply that this provider gives now and then
    faults: list[str] = field(default_factory=list)  # with the parts that failed, while others did not

    def __post_init__(self) -> None:
        self.deadline, self._bytes_left = time.monotonic() + self.seconds, self.megabytes * 1024**2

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
            pause, reply = min(self.first_pause * 2**attempt, LONGEST_PAUSE), None
            try:
                reply = self._following(address, dict(headers or {}))
            except NetworkError as error:
                cause = f"no answer from {address.host}: {error}"
                if not error.may_pass:
                    raise PathsurgeError(cause) from None
            else:
                if reply.status == 304:
                    raise NotModified
                if reply.status < 300 and (attempt == self.retries or not self.is_fluke(reply)):
                    return reply
                phrase = httpx.codes.get_reason_phrase(reply.status)
                cause = f"{address.host} answered {reply.status} {phrase}{self.gist(reply.content)}"
                if reply.status not in _PASSING and not self.is_fluke(reply):
                    raise Refused(f"{cause}; check the source's settings")
                if reply.status == 429 and self.rate:  # the tries must outlast the provider's count
                    pause = min(pause * self.rate.seconds / 6, LONGEST_PAUSE)
                pause = max(pause, retry_after(reply.headers.get("retry-after")))
            if attempt < self.retries:
                self.pause(pause, cause)
        failure = Refused if reply and reply.status not in _PASSING else PathsurgeError
        raise failure(f"{cause}; tried {self.retries + 1} time{'s' * bool(self.retries)}")

    def get_if_changed(
        self, url: str, params: Mapping[str, Any] | None = None, headers: Mapping[str, str] | None = None
    ) -> Reply:
        """A conditional GET. `validators` then holds what to send next time, should this reply be stored."""
        reply = self.get(url, params, {**self.validators, **(headers or {})})
        known = {"if-none-match": reply.headers.get("etag"), "if-modified-since": reply.headers.get("last-modified")}
        self.validators = {name: value for name, value in known.items() if value and value.isascii()}
        return reply

    def pause(self, seconds: float, cause: str) -> None:
        if time.monotonic() + seconds > self.deadline or self.stop.wait(seconds):
            raise PathsurgeError(
                f"{cause}; waiting {seconds:.0f} s more would pass the source's timeout of {self.seconds:g} s"
            )

    def gist(self, content: bytes) -> str:
        """What a reply says, in a few words."""
        words = " ".join(re.sub(r"<[^>]*>", " ", self.redact(content[:20_000].decode(errors="replace"))).split())
        return f" ({''.join(filter(str.isprintable, words[:200]))})" if words else ""

    def _following(self, address: httpx.URL, headers: dict[str, str]) -> Reply:
        if self.rate:
            self._wait_for_turn(address, self.rate)
        for _ in range(MOST_REDIRECTS):
            reply = self._once(address, headers)
            if reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                return reply
            try:
                target = address.join(reply.headers["location"])
            except httpx.InvalidURL:
                return reply
            secured = (address.scheme, target.scheme, address.port, target.port) == ("http", "https", None, None)
            if target.host != address.host or (
                (target.scheme, target.port) != (address.scheme, address.port) and not secured
            ):
                headers = {name: value for name, value in headers.items() if name.lower() in _SHOWN_TO_ANYONE}
            address = target
        raise PathsurgeError(f"{address.host} redirects without end; check the source's address")

    def _wait_for_turn(self, address: httpx.URL, rate: Rate) -> None:
        """A short wait is the provider's doing, and so does not count toward the timeout."""
        patience = max(2 * LONGEST_PAUSE, self.deadline - time.monotonic())
        if wait := rates.book(f"{address.host}:{address.port}", rate, patience):
            self.deadline += wait * (wait <= 2 * LONGEST_PAUSE)
            self.pause(wait, f"{address.host} allows {rate.requests} requests in {rate.seconds:g} s")

    def _once(self, address: httpx.URL, headers: dict[str, str]) -> Reply:
        pieces, seconds = [], max(min(self.deadline - time.monotonic(), 120), 0.01)
        with self.network.request(
            "GET", address, {name.lower(): value for name, value in headers.items()}, seconds
        ) as reply:
            for piece in reply.iter_bytes():
                pieces.append(piece)
                self._bytes_left -= len(piece)
                if self._bytes_left < 0:
                    raise PathsurgeError(
                        f"the reply is over {self.megabytes:g} MB; ask for less, or raise max_megabytes"
                    )
                if time.monotonic() > self.deadline or self.stop.is_set():
                    raise PathsurgeError(
                        f"{address.host} took over {self.seconds:g} s; ask for less, or raise the timeout"
                    )
        return Reply(reply.status_code, b"".join(pieces), reply.headers)
