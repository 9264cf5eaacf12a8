"""Noticing a capacity that is written in full, for figures that are in thousands or millions. Plain Python."""

from monitor.results.telling import SCALE_WORDS
from monitor.text import in_full

# Taken as written in full, such a capacity is at least this share of the highest figure so far. As it stands it is
# then hundreds of times that figure.
_LEAST_SHARE = 0.3
# A series that has only just begun may truly have a capacity that far off, but not one of so many thousands.
_LEAST_LEVEL = 100_000


def may_be_in_full(level: float) -> bool:
    """Say whether a capacity is large enough to be set against its series' figures at all."""
    return level >= _LEAST_LEVEL


def in_wrong_scale(level: float, highest: float, scale: float) -> str | None:
    """Say why a capacity cannot be meant for figures of this scale, whose highest is given, or None if it can."""
    if scale not in SCALE_WORDS or not may_be_in_full(level) or not 0 < _LEAST_SHARE * highest <= level / scale:
        return None
    return (
        f"the figures are in {SCALE_WORDS[scale]}s, so {in_full(level)} would be far beyond any of them; "
        f"if you mean that many in all, write {level / scale:.12g}"
    )
