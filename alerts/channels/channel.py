"""What every channel is, and the two that write locally."""

import json
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

from alerts.channels.bulletin import message_of
from alerts.links import with_link
from alerts.payloads import Payload

# A few screens; `pathsurge alerts list` has the rest.
CONSOLE_BYTES = 20_000


class DeliveryError(Exception):
    """A failure to deliver. Its message is stored and logged, so it must hold no secret."""

    def __init__(
        self, cause: str, *, retry_after: float = 0, only_this_alert: bool = False, gone: bool = False
    ) -> None:
        super().__init__(cause)
        self.retry_after = retry_after  # the seconds that the receiver asked us to wait
        self.only_this_alert = only_this_alert  # whether the receiver is up, and may take other alerts
        self.gone = gone  # whether the receiver said that trying again is of no use


class Attachment(NamedTuple):
    """A page of HTML to send with a digest."""

    name: str
    content: str


class Channel(ABC):
    """A receiver of alerts."""

    digests = False  # takes all that is due in one call, and not one alert at a time
    forgets = False  # must be reminded of what still stands
    base_url: str | None = None  # of the monitor's pages, to which its alerts link

    def deliver(self, payloads: Sequence[Payload]) -> None:
        """Send alerts as they were queued, each with its link. It is added now, since the address may have changed."""
        self.send([with_link(payload, self.base_url) for payload in payloads])

    def by_recipient(self) -> Mapping[str, "Channel"]:
        """Return a channel for each of those who get its alerts apart, and so may fail apart."""
        return {"": self}

    @abstractmethod
    def send(self, payloads: Sequence[Payload]) -> None:
        """Return only when the receiver has these alerts; else raise `DeliveryError`."""


@dataclass
class Unavailable(Channel):
    """A channel that could not be set up. Its alerts wait, and the others go on."""

    cause: str

    def send(self, payloads: Sequence[Payload]) -> None:
        raise DeliveryError(self.cause)


class Console(Channel):
    """A channel that prints to standard error, beside the log: standard output is for a command's results."""

    digests = True

    def send(self, payloads: Sequence[Payload]) -> None:
        print(message_of(payloads).text(CONSOLE_BYTES, aligned=True), file=sys.stderr, flush=True)


@dataclass
class JsonLines(Channel):
    """A channel that appends each payload to a file, as a line of JSON."""

    path: Path
    digests = True

    def send(self, payloads: Sequence[Payload]) -> None:
        lines = "".join(json.dumps(payload) + "\n" for payload in payloads)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                # A crash may have left half a line, which must not swallow the next.
                if _ends_within_a_line(file):
                    lines = "\n" + lines
                file.write(lines.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise DeliveryError(f"cannot write to {self.path}: {error.strerror}") from None


def _ends_within_a_line(file: BinaryIO) -> bool:
    """Say whether a file that is open at its end lacks its last newline."""
    file.seek(max(file.tell() - 1, 0))
    return file.read(1) not in (b"", b"\n")
