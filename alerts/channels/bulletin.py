"""A bulletin as a message, and as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from alerts import kinds
from alerts.channels.message import BULLET, Digest
from alerts.payloads import Payload
from alerts.sections import BulletinContent, Cell, Section

_CUT = "\n…"


@dataclass(frozen=True)
class Bulletin:
    """A bulletin on its way to a channel. It always goes on its own."""

    title: str
    content: BulletinContent
    page: str | None
    url: str | None

    @property
    def urls(self) -> set[str | None]:
        """The addresses that it links to."""
        return {self.url}

    def text(self, limit: int, aligned: bool = False) -> str:
        """Write it in at most `limit` bytes, of whole lines. Its rows are never aligned."""
        whole = "\n\n".join(filter(None, [as_text(self.content), self.url]))
        if len(whole.encode()) <= limit:
            return whole
        fitting = whole.encode()[: limit - len(_CUT.encode())].decode(errors="ignore")
        return fitting.rsplit("\n", 1)[0] + _CUT


Message = Digest | Bulletin


def message_of(payloads: Sequence[Payload]) -> Message:
    """Return the one message for a bulletin, or for some alerts."""
    data = payloads[0]["data"]
    if data["kind"] == kinds.BULLETIN:
        return Bulletin(data["title"], data["content"], data["page"], data.get("url"))
    return Digest.of(payloads)


def as_text(content: BulletinContent) -> str:
    """Write all that a bulletin says as plain text."""
    paragraphs = [content["intro"], "\n".join(content["opening"]), *map(_section, content["sections"]), content["key"]]
    return "\n\n".join(filter(None, paragraphs))


def _section(section: Section) -> str:
    rows = [_row(section["columns"], row) for row in section["rows"]]
    return "\n".join(filter(None, [section["heading"].upper(), section["text"], *rows, section["rest"]]))


def _row(columns: Sequence[Cell], row: Sequence[Cell]) -> str:
    """Write a row on one line, on which each figure has its column's words."""
    name, *figures = row
    said = [
        f"{column['text'].lower()}: {_with_notes(cell['text'], column['note'], cell['note'])}"
        for column, cell in zip(columns[1:], figures, strict=True)
        if cell["text"]
    ]
    return f"{BULLET}{_with_notes(name['text'], name['note'])} – {'; '.join(said)}"


def _with_notes(text: str, *notes: str | None) -> str:
    return f"{text} ({', '.join(filter(None, notes))})" if any(notes) else text
