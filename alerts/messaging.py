"""E-mail and chat, through Apprise."""

import logging
import re
from collections.abc import Sequence

import apprise

from alerts import message
from alerts.channel import Channel, DeliveryError
from alerts.message import Payload

# Apprise's own log lines can show tokens, even in its masked URLs.
logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").addHandler(logging.NullHandler())

LONGEST_BODY = 30_000
# A zero-width space keeps `@everyone`, `<!channel>` and `<http://…|links>` from meaning anything in a chat.
_CHAT_SYNTAX = re.compile(r"(@|<(?=[!#@]|\w+:)|\](?=\())")


class Messaging(Channel):
    digests = True

    def __init__(self, url: str) -> None:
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
        limit = min(int(plugin.body_maxlen), LONGEST_BODY)
        # Some services put the title in the body, and escaping makes any text longer.
        title, body = message.digest(payloads, max(int(limit * 0.8) - 150, limit // 2))
        title = "".join(char if char.isprintable() else " " for char in title)[:150]
        if plugin.service_name != "E-Mail":
            title, body = (_CHAT_SYNTAX.sub("\\1\u200b", text) for text in (title, body))
        if not self.service.notify(body=body, title=title, body_format="text", timeout=60):
            raise DeliveryError(
                f"{plugin.service_name} did not take the message; check the server, the address and the login"
            )
