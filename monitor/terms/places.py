"""The parts of each series' key and label, by which it is paired with a divisor."""

import re
from dataclasses import dataclass
from functools import cached_property

from alerts.names import folded
from monitor.series.arrays import Array
from monitor.series.place import JOINER

# As in "23 Jaén".
_NUMBERING = re.compile(r"^\d+ (?=\D)")

Parts = tuple[str, ...]


@dataclass
class Places:
    """Three ways to describe each of some series: by codes, by labels, and by labels with countries made uniform."""

    series: Array

    @cached_property
    def codes(self) -> list[Parts]:
        """The parts of each key."""
        return [tuple(key.split(JOINER)) for key in self.series["key"]]

    @cached_property
    def labels(self) -> list[Parts]:
        """The parts of each label, in which case, accents and a leading number do not count."""
        return [tuple(map(_plain, label.split(JOINER))) for label in self.series["label"]]

    @cached_property
    def countries(self) -> list[Parts]:
        """The parts of each label, with a country's code in place of whatever stands for a country."""
        found = []
        for parts, place in zip(self.labels, self.series["place"], strict=True):
            uniform = {area.position: f"country {area.country}" for area in place.areas if area.country}
            found.append(
                tuple(uniform.get(position, part) for position, part in enumerate(parts)) if uniform else parts
            )
        return found

    def is_country(self, row: int) -> bool:
        """Say whether this series is of a country."""
        return bool(self.series["place"][row].countries)

    @cached_property
    def mostly_countries(self) -> bool:
        """Whether more than half of the series are of countries."""
        return 2 * sum(map(self.is_country, range(len(self.series)))) > len(self.series)


def _plain(part: str) -> str:
    return _NUMBERING.sub("", folded(part))
