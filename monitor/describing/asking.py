"""The one question that is asked where an answer depends on a kind that is not known.

Plain Python, so that `status` starts fast.
"""

from collections.abc import Sequence
from typing import NamedTuple

from monitor.shell import quoted


class Doubt(NamedTuple):
    """Some series of which it is not known how their months make a year."""

    names: Sequence[str]
    are_all: bool  # whether there are no others, so that one word can answer for the whole file or dataset
    dataset: str | None = None  # that in which to answer, if they are stored
    option: str = "--series-kind"  # by which to answer otherwise

    def question(self, what_depends: str) -> str:
        """Ask, and give the line for each answer."""
        flow = self._answer("flow")
        level = self._answer("level")
        return (
            f"{what_depends} needs to know: do the periods of {self._subject} add up to a year, "
            f"as nights and sales do? If so, {flow}. If they are a level, as prices are, {level}"
        )

    def note(self) -> str:
        """Say that the years are averages, and how to have them added up."""
        return (
            f"nothing says whether the periods of {self._subject} add up, so a year is their average; "
            f"if they do, {self._answer('flow')}"
        )

    @property
    def _subject(self) -> str:
        others = len(self.names) - 1
        return f"'{self.names[0]}' and {others:,} more" if others else f"'{self.names[0]}'"

    def _answer(self, kind: str) -> str:
        text = kind if self.are_all else quoted(f"{self.names[0]}={kind}")
        if self.dataset is None:
            return f"add {self.option} {text}"
        return f"run `pathsurge db rebuild --dataset {quoted(self.dataset)} --series-kind {text}`"
