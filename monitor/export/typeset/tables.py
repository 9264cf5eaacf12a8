"""A table that is ready to be typeset, whatever the language."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Symbol:
    """A piece of mathematics, as LaTeX and as plain text."""

    latex: str
    text: str


@dataclass(frozen=True)
class Bold:
    """Some text that stands out."""

    text: str


Piece = str | Symbol | Bold
Words = Piece | list[Piece]


def pieces(words: Words) -> list[Piece]:
    """Return the pieces of a cell, a heading or a note."""
    return words if isinstance(words, list) else [words]


def plain(words: Words) -> str:
    """Return some words as plain text."""
    return "".join(piece if isinstance(piece, str) else piece.text for piece in pieces(words))


class Group(NamedTuple):
    """Some rows, perhaps under a heading that runs across the table."""

    rows: Sequence[Sequence[Words]]
    heading: Words | None = None


class TextTable(NamedTuple):
    """A table whose cells are already text, with the notes that go under it."""

    titles: Sequence[Words]
    groups: Sequence[Group]
    is_numeric: Sequence[bool]  # of each column
    notes: Sequence[Words] = ()

    @property
    def rows(self) -> list[Sequence[Words]]:
        """The rows of all the groups."""
        return [row for group in self.groups for row in group.rows]


class Typeset(NamedTuple):
    """The text of a file, and what its user must be told."""

    text: str
    notes: Sequence[str] = ()
