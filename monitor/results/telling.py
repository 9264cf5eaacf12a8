"""How one series' figures are told to people: in its unit, and as what they are. Plain Python."""

from typing import NamedTuple

from monitor.text import compact, unshortened

SCALE_WORDS = {1e3: "thousand", 1e6: "million", 1e9: "billion", 1e12: "trillion"}
_INDEX = "index"


class Telling(NamedTuple):
    """A series' unit, and all else that a reader needs beside one of its figures."""

    unit: str = ""
    scale: float = 1
    average: str = ""  # such as "monthly average", for the mean of periods that may add up
    factor: float = 1  # by which the values are multiplied to be in that unit, as 1000 for one "per 1,000 people"
    years_overlap: bool = False  # whether each year runs on into the next calendar year

    @classmethod
    def under(cls, heading: str | None) -> "Telling":
        """Return the scale in which figures are told under a `heading`, without their unit."""
        return cls(scale=next((scale for scale, word in SCALE_WORDS.items() if (heading or "").startswith(word)), 1))

    @property
    def words(self) -> str:
        """The unit with its scale, such as "thousand nights"."""
        scale = SCALE_WORDS.get(self.scale, "")
        return f"{scale} {self.unit}" if scale and self.unit else scale or self.unit

    @property
    def heading(self) -> str:
        """What stands over a column or an axis of its figures, such as "nights, monthly average"."""
        if self.scale == 1 and not self.average:
            return self.unit
        words = f"{self.words}s" if self.scale > 1 and not self.unit else self.words
        return ", ".join(filter(None, [words, self.average]))

    def number(self, value: float) -> str:
        """Write a figure without its unit. One in thousands is not shortened, since "48k thousand" reads badly."""
        return unshortened(value * self.factor) if self.scale > 1 else compact(value * self.factor)

    def amount(self, value: float) -> str:
        """Write a figure with its unit, as in `9.67m nights`, `5.2%` or `131 (2015 = 100)`."""
        number = self.number(value)
        if self.unit.startswith(_INDEX):
            return f"{number} ({self.unit.removeprefix(f'{_INDEX}, ')})"
        return f"{number}{self.words}" if self.words.startswith("%") else f"{number} {self.words}".rstrip()

    def phrase(self, value: float) -> str:
        """Write a figure for a sentence, as in `a monthly average of 806k nights`."""
        return f"a {self.average} of {self.amount(value)}" if self.average else self.amount(value)

    def cell(self, value: float) -> str:
        """Write a figure for a table, as in `806k nights (monthly average)`."""
        return f"{self.amount(value)} ({self.average})" if self.average else self.amount(value)

    def period(self, label: object) -> str:
        """Write one of its periods. A year that begins in July 2024 is 2024/25."""
        if not self.years_overlap or label is None:
            return str(label)
        return f"{label}/{(int(str(label)) + 1) % 100:02d}"


PLAINLY = Telling()
