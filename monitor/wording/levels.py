"""What is said of a level that has followed a new unit, or that waits for the user."""

from collections import defaultdict
from collections.abc import Iterable

from monitor.series.levels import Converted, net_factor
from monitor.text import compact, some_of

# So many levels are named in one sentence, and so many series for each.
_MOST_NAMED = 3

_REMEDY = (
    "Write the number in today's unit; or use `pathsurge levels --keep` if it is right as it is, or "
    "`pathsurge levels --convert` to have it multiplied"
)


def followed(by_series: Iterable[tuple[str, Converted]]) -> str:
    """Say which levels now count as another number."""
    parts = [
        f"the {converted.level.role} of {compact(converted.level.written)} for {names} now counts as "
        f"{compact(converted.value)}"
        for converted, names in _grouped(by_series)
    ]
    return f"the unit has changed, so {some_of(parts, _MOST_NAMED)}; if you change it, write it in the new unit"


def waiting(by_series: Iterable[tuple[str, Converted]]) -> str:
    """Say which levels are compared with nothing, why, and what to do about it."""
    parts = [
        f"the {converted.level.role} of {compact(converted.level.written)} for {names} is not used, as "
        f"{why_it_waits(converted)}"
        for converted, names in _grouped(by_series)
    ]
    return f"{some_of(parts, _MOST_NAMED)}. {_REMEDY}"


def why_it_waits(converted: Converted) -> str:
    """Give the reason for which one level waits, as a clause."""
    return f"the figures were multiplied by about {net_factor(converted.doubts):,.4g}, and it may be in the old unit"


def _grouped(by_series: Iterable[tuple[str, Converted]]) -> list[tuple[Converted, str]]:
    """Name together the series for which the same is to be said of the same level."""
    groups: dict[tuple[object, ...], list[tuple[str, Converted]]] = defaultdict(list)
    for name, converted in by_series:
        groups[converted.level, compact(converted.value), f"{net_factor(converted.doubts):.2g}"].append(
            (name, converted)
        )
    return [(group[0][1], _names([name for name, _ in group])) for group in groups.values()]


def _names(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names):,} series"
    return " and ".join(f"'{name}'" for name in names)
