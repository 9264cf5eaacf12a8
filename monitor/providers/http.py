"""GET with bounded patience and size. Errors name the host, never the address, which may hold a key."""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from http.cookiejar import CookieJar
from threading import Event
from typing import Any

import httpx

from alerts.channels.web import retry_after
from alerts.network import Network, NetworkError
from monitor.errors import PathsurgeError
from monitor.providers import rates
from monitor.providers.rates import Rate

# The pause between tries doubles up to this, unless the server asks for more.
LONGEST_PAUSE = 60.0
MOST_REDIRECTS = 10
# How long a server may stay silent within one request, and the least that it is given when time is nearly up.
_LONGEST_SILENCE = 120
_SHORTEST_SILENCE = 0.01
# A wait for our turn under a provider's rate limit does not count toward the timeout, if it is no longer than this.
_FREE_WAIT = 2 * LONGEST_PAUSE
# The usual pauses of 1, 2 and 4 seconds, in units of this part of a rate limit's window, add up to more than all of it.
_PARTS_OF_RATE_WINDOW = 6
# How much of a reply is searched for words to quote in an error, and how many characters are quoted.
_GIST_BYTES = 20_000
_GIST_LENGTH = 200

_TRANSIENT_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_REDIRECT_STATUSES = (301, 302, 303, 307, 308)
# Only these follow a redirect to another server, since any other may hold a key.
_HARMLESS_HEADERS = ("accept", "accept-language", "user-agent", "if-none-match", "if-modified-since")


class NotModified(Exception):
    """The server says that what we stored last time still stands."""


class Refused(PathsurgeError):
    """The server will not give what was asked for, though it may give something else."""


@dataclass
class Reply:
    """A server's answer, read to its end."""

    status: int
    content: bytes
    headers: Mapping[str, str]


@dataclass
class Client:
    """The client for one fetch of one source. All its requests share the time and size allowed."""

    network: Network
    seconds: float = 600
    megabytes: float = 1024
    retries: int = 3
    first_pause: float = 1
    redact: Callable[[str], str] = str
    stop: Event = field(default_factory=Event)
    validators: dict[str, str] = field(default_factory=dict)  # the headers that make a request conditional
    needs_all_files: bool = True  # whether a folder's stored files are read again along with a new one
    rate: Rate | None = None
    is_fluke: Callable[[Reply], bool] = lambda reply: False  # a wrong reply that this provider gives now and then
    faults: list[str] = field(default_factory=list)  # why some parts failed, while others did not

    def __post_init__(self) -> None:
        self.deadline = time.monotonic() + self.seconds
        self._bytes_left = self.megabytes * 1024**2
        # A shared link, such as SharePoint's, sets a cookie on one redirect and asks for it on the next.
        self._cookies = CookieJar()

    def get(self, url: str, params: Mapping[str, Any] | None = None, headers: Mapping[str, str] | None = None) -> Reply:
        """Return a successful reply, trying again after any failure that may pass. Parameters of None are left out."""
        address = _address(url, params or {})
        for attempt in range(self.retries + 1):
            is_last = attempt == self.retries
            reply = None
            try:
                reply = self._follow_redirects(address, dict(headers or {}))
            except NetworkError as error:
                cause = f"no answer from {address.host}: {error}"
                if not error.may_pass:
                    raise PathsurgeError(cause) from None
            else:
                if reply.status == HTTPStatus.NOT_MODIFIED:
                    raise NotModified
                is_success = reply.status < HTTPStatus.MULTIPLE_CHOICES
                is_fluke = self.is_fluke(reply)
                # On the last try a fluke is returned, so that the provider can say what is wrong with it.
                if is_success and (is_last or not is_fluke):
                    return reply
                phrase = httpx.codes.get_reason_phrase(reply.status)
                cause = f"{address.host} answered {reply.status} {phrase}{self.gist(reply.content)}"
                if reply.status not in _TRANSIENT_STATUSES and not is_fluke:
                    raise Refused(f"{cause}; check the source's settings")
            if not is_last:
                self.pause(self._backoff(attempt, reply), cause)

        tries = f"{self.retries + 1} times" if self.retries else "1 time"
        # What looked like a fluke, but came every time, is a refusal after all.
        if reply is not None and reply.status not in _TRANSIENT_STATUSES:
            raise Refused(f"{cause}; tried {tries}")
        raise PathsurgeError(f"{cause}; tried {tries}")

    def get_if_changed(
        self, url: str, params: Mapping[str, Any] | None = None, headers: Mapping[str, str] | None = None
    ) -> Reply:
        """Make a conditional GET. `validators` then holds what to send next time, should this reply be stored."""
        reply = self.get(url, params, {**self.validators, **(headers or {})})
        offered = {"if-none-match": reply.headers.get("etag"), "if-modified-since": reply.headers.get("last-modified")}
        self.validators = {name: value for name, value in offered.items() if value and value.isascii()}
        return reply

    def pause(self, seconds: float, cause: str) -> None:
        """Wait, or raise an error with this cause if the wait would pass the deadline or the runner is stopping."""
        if time.monotonic() + seconds > self.deadline or self.stop.wait(seconds):
            raise PathsurgeError(
                f"{cause}; waiting {seconds:.0f} s more would pass the source's timeout of {self.seconds:g} s"
            )

    def gist(self, content: bytes) -> str:
        """Quote the first words of a reply, in brackets and without tags or secrets, to go at the end of a message."""
        text = self.redact(content[:_GIST_BYTES].decode(errors="replace"))
        without_tags = re.sub(r"<[^>]*>", " ", text)
        words = " ".join(without_tags.split())
        if not words:
            return ""
        quoted = "".join(filter(str.isprintable, words[:_GIST_LENGTH]))
        return f" ({quoted})"

    def _backoff(self, attempt: int, reply: Reply | None) -> float:
        """Return the seconds to wait after a failed try, which had this reply or none."""
        seconds: float = min(self.first_pause * 2**attempt, LONGEST_PAUSE)
        if reply is None:
            return seconds
        if reply.status == HTTPStatus.TOO_MANY_REQUESTS and self.rate:
            # The tries must outlast the provider's count.
            seconds = min(seconds * self.rate.seconds / _PARTS_OF_RATE_WINDOW, LONGEST_PAUSE)
        return max(seconds, retry_after(reply.headers.get("retry-after")))

    def _follow_redirects(self, address: httpx.URL, headers: dict[str, str]) -> Reply:
        """Make one try, and return the first reply that is not a redirect which can be followed."""
        if self.rate:
            self._wait_for_turn(address, self.rate)
        for _ in range(MOST_REDIRECTS):
            reply = self._request(address, headers)
            if reply.status not in _REDIRECT_STATUSES or "location" not in reply.headers:
                return reply
            try:
                target = address.join(reply.headers["location"])
            except httpx.InvalidURL:
                return reply
            if not _is_same_server(address, target):
                headers = {name: value for name, value in headers.items() if name.lower() in _HARMLESS_HEADERS}
            address = target
        raise PathsurgeError(f"{address.host} redirects without end; check the source's address")

    def _wait_for_turn(self, address: httpx.URL, rate: Rate) -> None:
        """Keep to the provider's rate. A short wait is its doing, and so does not count toward the timeout."""
        patience = max(_FREE_WAIT, self.deadline - time.monotonic())
        wait = rates.book(f"{address.host}:{address.port}", rate, patience)
        if not wait:
            return
        if wait <= _FREE_WAIT:
            self.deadline += wait
        self.pause(wait, f"{address.host} allows {rate.requests} requests in {rate.seconds:g} s")

    def _request(self, address: httpx.URL, headers: dict[str, str]) -> Reply:
        """Make one request, and read its reply within the time and size that are left."""
        seconds_left = self.deadline - time.monotonic()
        timeout = max(min(seconds_left, _LONGEST_SILENCE), _SHORTEST_SILENCE)
        headers = {name.lower(): value for name, value in headers.items()}
        pieces = []
        with self.network.request("GET", address, headers, timeout, cookies=self._cookies) as reply:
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


def _address(url: str, params: Mapping[str, Any]) -> httpx.URL:
    """Check a URL, and add to its query the parameters that are not None."""
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise PathsurgeError("the URL must start with http:// or https:// and name a host")
    given = {name: value for name, value in params.items() if value is not None}
    return address.copy_merge_params(given) if given else address


def _is_same_server(address: httpx.URL, target: httpx.URL) -> bool:
    """Say whether a redirect stays on one server. A move from http to https, on their usual ports, does."""
    if target.host != address.host:
        return False
    if (target.scheme, target.port) == (address.scheme, address.port):
        return True
    on_usual_ports = address.port is None and target.port is None
    return on_usual_ports and address.scheme == "http" and target.scheme == "https"
