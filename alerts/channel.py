"""What every channel is, and the two that write locally."""

import json
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from alerts import message
from alerts.message import Payload


class DeliveryError(Exception):
    """Its message is stored and logged, so it must hold no secret."""

    def __init__(
        self, cause: str, *, retry_after: float = 0, only_this_alert: bool = False, gone: bool = False
    ) -> None:
        super().__init__(cause)
        self.retry_after, self.only_this_alert, self.gone = retry_after, only_this_alert, gone


class Channel(ABC):
    digests = False  # takes all that is due in one call, and not one alert at a time
    forgets = False  # must be reminded of what still stands

    @abstractmethod
    def send(self, payloads: Sequence[Payload]) -> None:
        """Return only when the receiver has it; else raise `DeliveryError`."""


@dataclass
class Unavailable(Channel):
    """A channel that could not be set up. Its alerts wait, and the others go on."""

    cause: str

    def send(self, payloads: Sequence[Payload]) -> None:
        raise DeliveryError(self.cause)


class Console(Channel):
    """Standard error, beside the log: standard output is for a command's results."""

    digests = True

    def send(self, payloads: Sequence[Payload]) -> None:
        _, body = message.digest(payloads, limit=20_000)
        print(
            "".join(char if char.isprintable() or char == "\n" else "\ufffd" for char in body),
            file=sys.stderr,
            flush=True,
        )


@dataclass
class JsonLines(Channel):
    path: Path
    digests = True

    def send(self, payloads: Sequence[Payload]) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                # A crash may have left half a line, which must not swallow the next.
                file.seek(max(file.tell() - 1, 0))
                opening = b"" if file.read(1) in (b"", b"\n") else b"\n"
                file.write(opening + "".join(json.dumps(each) + "\n" for each in payloads).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise DeliveryError(f"cannot write to {self.path}: {error.strerror}") from None
