"""A digest for a chat, or for any other service but e-mail."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from alerts.channels.bulletin import message_of
from alerts.channels.channel import Channel
from alerts.channels.message import BULLET
from alerts.channels.service import LONGEST_BODY, LONGEST_TITLE, Service
from alerts.payloads import Payload

_TEAMS = "Power Automate / Workflows (for MSTeams)"
# The bytes that these take, whatever Apprise says. Teams takes about 28 kB, and ntfy makes a file of anything longer.
_TRUE_LIMITS = {_TEAMS: 20_000, "ntfy": 4096}
# Escaping makes any text longer, so a digest fills only this share of what a service takes.
USABLE_SHARE = 0.8
# A zero-width space keeps `@everyone`, `<!channel>`, `<at>` and `<http://…|links>` from meaning anything in a chat.
_CHAT_SYNTAX = re.compile(r"(@|<(?=[!#@]|\w+:|at>)|\](?=\())", re.IGNORECASE)
# Many chats take a pair of these signs for emphasis, code or a spoiler, even in plain text, and they share no escape.
# So a pair becomes signs that look alike. Within a word, as in `GDP_per_head`, an underscore means nothing.
_EMPHASIS = re.compile(r"(\*|`|~|\|\||(?<![^\W_])_).+\1", re.DOTALL)
_LOOKALIKES = {"*": "∗", "`": "ˋ", "~": "∼", "||": "‖", "_": "ˍ"}


@dataclass
class Chat(Channel):
    """A channel that sends a digest as text."""

    service: Service
    digests = True

    def send(self, payloads: Sequence[Payload]) -> None:
        message = message_of(payloads)
        title = _without_chat_syntax(message.title[:LONGEST_TITLE])
        # Our own sentences mark a command with backticks, which are of no use once they are only lookalikes.
        text = re.sub(r"`(pathsurge [^`]*)`", r"'\1'", message.text(self._room()))
        if self.service.name == _TEAMS:
            self.service.notify(title=title, body=_for_a_card(text, message.urls), body_format="markdown")
        else:
            self.service.notify(title=title, body=_without_chat_syntax(text), body_format="text")

    def _room(self) -> int:
        """Return how many bytes a digest's body may have at this service."""
        limit = _TRUE_LIMITS.get(self.service.name) or min(int(self.service.plugin.body_maxlen), LONGEST_BODY)
        # Where messages are very short, the title must not take all the room.
        return max(int(limit * USABLE_SHARE) - LONGEST_TITLE, limit // 2)


def _for_a_card(text: str, addresses: Collection[str | None]) -> str:
    """Write a digest's text in the Markdown of Teams, which joins lines unless they are paragraphs or in a list."""
    written = []
    for line in filter(None, text.split("\n")):
        if line in addresses:
            written.append(f"\n[Open its page]({line})\n")
        elif line.startswith(BULLET):
            written.append(f"- {_without_chat_syntax(line.removeprefix(BULLET))}")
        else:
            written.append(f"\n{_without_chat_syntax(line)}\n")
    return re.sub(r"\n{3}", "\n\n", "\n".join(written)).strip()


def _without_chat_syntax(text: str) -> str:
    text = _CHAT_SYNTAX.sub("\\1\u200b", text)
    while pair := _EMPHASIS.search(text):
        sign = pair[1]
        text = text[: pair.start()] + pair[0].replace(sign, _LOOKALIKES[sign]) + text[pair.end() :]
    return text
