"""All that a publisher says of the series of one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from monitor.series.arrays import Array
from monitor.series.place import JOINER


class Facet(NamedTuple):
    """One thing that is said of each series: a part of its label, an attribute, or a heading above its values."""

    heading: str  # in lower-case words; empty if it has none
    texts: list[str]
    codes: list[str]  # the same as the texts, where the publisher has no codes

    @classmethod
    def uncoded(cls, heading: str, texts: list[str]) -> "Facet":
        """Make a facet that has no codes."""
        return cls(heading, texts, texts)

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
