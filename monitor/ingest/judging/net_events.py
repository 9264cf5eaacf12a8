"""After a replay: which events say what really changed for one series.

A spell runs from the event that leaves `quiet` to the one that returns to it. What stands of a spell
is a live warning, a live confirmation, a confirmation that ended, or nothing. Spells before and after
are matched by overlap, and only a difference in what stands is an event.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from monitor.method.findings import AnySpan, Event, Span
from monitor.series.periods import NEVER, Months, months

Spell = list[Event]
ENDED = "ended"


def match_by_overlap(
    old: Sequence[Months], new: Sequence[Months], preference: Sequence[Sequence[int]] = ()
) -> dict[int, int]:
    """For each new span that has one, the old span that it continues: one to one, the largest overlap first."""
    overlaps = [
        (preference[i][j] if preference else 0, min(before[1], after[1]) - max(before[0], after[0]), -i, -j)
        for i, before in enumerate(old)
        for j, after in enumerate(new)
    ]
    pairs: dict[int, int] = {}
    for _, overlap, i, j in sorted(overlaps, reverse=True):
        if overlap >= 0 and -j not in pairs and -i not in pairs.values():
            pairs[-j] = -i
    return pairs


def net_events(old: list[Event], new: list[Event], was: Span, now: Event) -> list[Event]:
    """`was` and `now` describe the series' latest period before and after the change; `now` has its cause."""
    seen_until = was.period if now.cause == "revision" else -NEVER
    before = [spell for spell in _spells(old) if _stands(spell)]
    after = list(_spells(new))
    so_far = [_stands([event for event in spell if event.period <= seen_until]) for spell in after]
    preference = [
        [2 * (_stands(one) == own) + bool(_stands(other)) for other, own in zip(after, so_far, strict=True)]
        for one in before
    ]
    pairs = match_by_overlap(
        [_extent(spell, was) for spell in before], [_extent(spell, now) for spell in after], preference
    )

    told = [
        event for index, spell in enumerate(before) if index not in pairs.values() for event in _net(spell, [], now)
    ]
    for index, spell in enumerate(after):
        earlier = before[pairs[index]] if index in pairs else []
        if _stands(earlier) == so_far[index]:
            told += [replace(event, cause="observation") for event in spell if event.period > seen_until]
        else:
            told += _net(earlier, spell, now)
    return told


def _spells(events: list[Event]) -> Iterator[Spell]:
    spell: Spell = []
    for event in events:
        spell.append(event)
        if event.state == "quiet":
            yield spell
            spell = []
    if spell:
        yield spell


def _stands(spell: Spell) -> str | None:
    if not spell:
        return None
    return spell[-1].state if spell[-1].state != "quiet" else ENDED if spell[-1].kind == ENDED else None


def _extent(spell: Spell, latest: AnySpan) -> Months:
    end = spell[-1].end if spell[-1].state == "quiet" else latest.period
    return months(spell[-1].start, end, spell[-1].frequency)


def _net(old: Spell, new: Spell, now: Event) -> list[Event]:
    """What is live is dated now; what is history keeps its own date."""
    stood, stands = _stands(old), _stands(new)
    retracted = "early_warning" if stood == "early_warning" else "confirmed"
    if stood == stands:
        return []
    if stands == ENDED:
        return [replace(event, cause=now.cause) for event in (new[-1:] if stood == "confirmed" else new[-2:])]
    if stands:
        return [now if stands == "confirmed" or not stood else replace(now, kind="retracted", reason=retracted)]
    same_steps = stood != ENDED and now.frequency == old[-1].frequency
    period = max(now.period, old[-1].period) if same_steps else old[-1].period
    closed = replace(old[-1], period=period, state="quiet", probability=math.nan, confirmable=NEVER)
    return [replace(closed, kind="retracted", reason=retracted, cause=now.cause)]
