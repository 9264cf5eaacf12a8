"""What a bulletin is made of. It travels in the payload, and each channel lays it out in its own way."""

from typing import TypedDict


class Cell(TypedDict):
    """One cell of a bulletin's table, with any small words that go with it."""

    text: str
    note: str | None


class Section(TypedDict):
    """One part of a bulletin: a few sentences, a table, and a sentence on what that has no room for."""

    heading: str
    text: str | None
    columns: list[Cell]
    rows: list[list[Cell]]
    rest: str | None


class BulletinContent(TypedDict):
    """All that a bulletin says, from which its mail, its text and its printed page are laid out."""

    heading: str
    intro: str | None  # the user's own paragraph
    opening: list[str]
    sections: list[Section]  # none if nothing has changed
    key: str | None
