"""The order in which series are listed, so that each dataset and each large series is heard. Shared with `monitor`."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

# Every so-manyth place goes to the largest series that is left, if that is so many times the one whose turn it is.
PLACES_APART = 3
MUCH_LARGER = 100
# Strengths that agree to so many decimals differ only by rounding.
_DECIMALS = 9


class Claim(NamedTuple):
    """One series' claim to a place."""

    sort: tuple[Any, ...]  # all of a lower sort come first
    queue: Hashable = None  # within a sort the queues take turns, as datasets do
    strength: float = 0  # within a queue the strongest comes first
    size: float = 0  # or 0 where it does not count
    age: int = 0  # in each turn the queue with the lowest comes first


def fair_order(claims: Sequence[Claim]) -> list[int]:
    """Return the positions of the claims in their order. Of two that are alike, the earlier comes first."""
    queues_by_sort: dict[Any, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, claim in enumerate(claims):
        queues_by_sort[claim.sort][claim.queue].append(position)
    order: list[int] = []
    for sort in sorted(queues_by_sort):
        queues = [_in_turn(positions, claims) for positions in queues_by_sort[sort].values()]
        order += queues[0] if len(queues) == 1 else _taking_turns(queues, claims)
    return order


def _taking_turns(queues: list[list[int]], claims: Sequence[Claim]) -> list[int]:
    """Join ordered queues: the first of each, then the second of each, and so on."""
    keys = []
    for queue in queues:
        keys += [(turn, claims[each].age, _weight(claims[each]), each) for turn, each in enumerate(queue)]
    return [key[-1] for key in sorted(keys)]


def _weight(claim: Claim) -> tuple[float, float]:
    """Return a key that puts the strongest first, and of two that are as strong the larger."""
    return -round(claim.strength, _DECIMALS), -claim.size


def _in_turn(positions: list[int], claims: Sequence[Claim]) -> list[int]:
    """Order one queue by strength, with a place now and then for the largest."""
    if not any(claims[position].strength or claims[position].size for position in positions):
        return positions
    # Both lists are used from their ends.
    strongest = sorted(positions, key=lambda position: _weight(claims[position]))[::-1]
    largest = sorted(strongest, key=lambda position: claims[position].size)
    placed: dict[int, None] = {}
    for place in range(1, len(positions) + 1):
        for waiting in (strongest, largest):
            while waiting[-1] in placed:
                waiting.pop()
        towers = claims[largest[-1]].size > MUCH_LARGER * claims[strongest[-1]].size > 0
        placed[largest[-1] if towers and place % PLACES_APART == 0 else strongest[-1]] = None
    return list(placed)
