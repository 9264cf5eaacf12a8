"""All that a publisher says of the series of one table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from monitor.series.arrays import Array
from monitor.series.place import JOINER

_DIGITS_AS_ZERO = str.maketrans("123456789", "000000000")


@dataclass
class Facet:
    """One thing that is said of each series: a part of its label, an attribute, or a heading above its values."""

    heading: str  # in lower-case words; empty if it has none
    texts: list[str]
    codes: list[str]  # the same as the texts, where the publisher has no codes

    @classmethod
    def uncoded(cls, heading: str, texts: list[str]) -> "Facet":
        """Make a facet that has no codes."""
        return cls(heading, texts, texts)

    def picked(self, test: Callable[[str], object]) -> set[str]:
        """Return the texts that pass a test. For speed, one stands for those that differ only in their digits."""
        passed = {outline for outline, example in self._examples.items() if test(example)}
        if not passed:
            return set()
        return {
            text for text, outline in zip(self.texts, self._outlines, strict=True) if outline in passed and test(text)
        }

    @cached_property
    def _outlines(self) -> list[str]:
        """The texts with 0 for each digit, or as they are if one of them holds the character that joins them here."""
        outlines = "\0".join(self.texts).translate(_DIGITS_AS_ZERO).split("\0")
        return outlines if len(outlines) == len(self.texts) else self.texts

    @cached_property
    def _examples(self) -> dict[str, str]:
        return dict(zip(self._outlines, self.texts, strict=True))

    def parts(self) -> list["Facet"]:
        """Split a facet whose texts have several parts, as in `Spain | Hotels`, into one for each."""
        if JOINER not in "".join(self.texts):
            return [self]
        columns = _columns(self.texts)
        codes = _columns(self.codes)
        return [
            Facet("", *pair) for pair in zip(columns, codes if len(codes) == len(columns) else columns, strict=True)
        ]


@dataclass
class Evidence:
    """What is said of each series, and of them all."""

    labels: Sequence[Facet]  # the parts of the labels, in their order
    attributes: Sequence[Facet] = ()
    titles: Sequence[str] = field(default_factory=list)  # the lines above the table, or a provider's description
    sheet: str = ""
    file: str = ""  # its name, without folder or extension

    @classmethod
    def of_labels(cls, series: Array, titles: Sequence[str] = (), file: str = "") -> "Evidence":
        """Take described series at their labels and keys, where their table is not at hand."""
        return cls(Facet("", series["label"].tolist(), series["key"].tolist()).parts(), titles=titles, file=file)


def _columns(joined: list[str]) -> list[list[str]]:
    return list(map(list, zip_longest(*(text.split(JOINER) for text in joined), fillvalue="")))
