"""E-mail and chat, through Apprise."""

import logging
import re
from collections.abc import Iterable, Sequence
from typing import Any

import apprise

from alerts import message
from alerts.channel import Channel, DeliveryError
from alerts.message import Payload
from alerts.network import Network, NetworkError, cause_in

# Apprise's own log lines can show tokens, even in its masked URLs.
logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").addHandler(logging.NullHandler())
logging.getLogger("apprise").setLevel(logging.DEBUG)  # at which it tells why a connection failed

LONGEST_BODY, TEAMS_BODY = 30_000, 20_000
# A zero-width space keeps `@everyone`, `<!channel>` and `<http://…|links>` from meaning anything in a chat.
_CHAT_SYNTAX = re.compile(r"(@|<(?=[!#@]|\w+:)|\](?=\())")


class Messaging(Channel):
    digests = True

    def __init__(self, network: Network, url: str) -> None:
        self.network = network
        # Left to follow redirects, Apprise would count a login page as a delivery.
        self.service = apprise.Apprise(
            asset=apprise.AppriseAsset(app_id="pathsurge", app_desc="pathsurge", http_redirects=False)
        )
        if not self.service.add(url) or len(self.service) != 1:
            raise DeliveryError(
                "the URL is not one Apprise URL; write mailtos://…, slack://… or the like, one to a channel"
            )

    def send(self, payloads: Sequence[Payload]) -> None:
        plugin = self.service[0]
        # Teams takes about 28 kB, whatever Apprise says.
        limit = TEAMS_BODY if "Teams" in str(plugin.service_name) else min(int(plugin.body_maxlen), LONGEST_BODY)
        # Some services put the title in the body, and escaping makes any text longer.
        title, body = message.digest(payloads, max(int(limit * 0.8) - 150, limit // 2))
        title = "".join(char if char.isprintable() else " " for char in title)[:150]
        if plugin.service_name != "E-Mail":
            title, body = (_CHAT_SYNTAX.sub("\\1\u200b", text) for text in (title, body))
        try:
            with self.network.exported():
                result = self.service.notify(
                    body=body, title=title, body_format="text", timeout=60, log_level=logging.DEBUG
                )
        except NetworkError as error:
            raise DeliveryError(str(error)) from None
        if not result:
            raise DeliveryError(f"{plugin.service_name} did not take the message: {_reason(result.logs())}")


def _reason(logs: Iterable[Any]) -> str:
    """In our own words, as Apprise's may hold a token."""
    said = " ".join(entry.message for entry in logs if entry.level != "DEBUG" or "Exception" in entry.message[:40])
    if status := re.search(r"error=(\d{3})", said):
        return cause_in(status[1]) or f"it answered {status[1]}; check the address and the login"
    return cause_in(said) or "check the server, the address and the login"
