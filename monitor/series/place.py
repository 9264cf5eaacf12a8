"""Where a series is measured, and the name under which people read it. Plain Python, so that `status` starts fast."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

# This stands between the parts of a name, a label or a key.
JOINER = " | "
# There are about 250 countries, and a table of trade has pairs of them.
_RECORDS_REMEMBERED = 65_536


class Area(NamedTuple):
    """A part of a series' label that stands for a country, or for a total of places."""

    position: int  # among the label's parts, which it keeps when the publisher spells it anew
    written: str
    name: str  # what people read in its place, such as "Albania" for "AL"
    country: str = ""  # its two-letter code


@dataclass(frozen=True, slots=True)
class Place:
    """The countries that a series' label names, and whether it is a total of other places."""

    areas: tuple[Area, ...] = ()
    is_total: bool = False

    @property
    def countries(self) -> list[str]:
        """The codes of its countries. The series' own comes first, and then any partner's."""
        return [area.country for area in self.areas if area.country]

    def spelled_out(self, name: str) -> str:
        """Return a series' name with each code of a place replaced by that place's name."""
        if not self.areas:
            return name
        name_of = {area.written: area.name for area in self.areas}
        return JOINER.join(name_of.get(part, part) for part in name.split(JOINER))


NO_PLACE = Place()


@lru_cache(maxsize=_RECORDS_REMEMBERED)
def to_text(place: Place) -> str:
    """Return the JSON in which a record is stored, or nothing if it says nothing."""
    return "" if place == NO_PLACE else json.dumps({"areas": place.areas, "is_total": place.is_total})


@lru_cache(maxsize=_RECORDS_REMEMBERED)
def from_text(text: str) -> Place:
    """Build a record from its stored JSON."""
    if not text:
        return NO_PLACE
    stored = json.loads(text)
    return Place(tuple(Area(*area) for area in stored["areas"]), stored["is_total"])
