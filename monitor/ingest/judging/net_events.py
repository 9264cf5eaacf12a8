"""Finding, after a replay, the events that say what really changed for one series.

A *spell* runs from the event that leaves `quiet` to the one that returns to it. Its *verdict* is what stands of it:
a live warning, a live confirmation, a confirmation that ended, or nothing. Spells before and after the replay
are matched by overlap, and only a difference in their verdicts is an event.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from monitor.method.findings import AnySpan, Event, Span
from monitor.method.states import State, are_live
from monitor.series.periods import FOREVER, NEVER, Months, months

Spell = list[Event]
ENDED = "ended"

# In matching spells, having the old one's verdict outweighs merely having a verdict. Overlap counts after both.
_SAME_VERDICT_WEIGHT = 2
_ANY_VERDICT_WEIGHT = 1


def match_by_overlap(
    old: Sequence[Months], new: Sequence[Months], preference: Sequence[Sequence[int]] = ()
) -> dict[int, int]:
    """Map the index of each new span to that of the old span that it continues, if there is one.

    Overlapping spans are paired one to one: first by the highest `preference[old_index][new_index]`, if that is given,
    then by the largest overlap, and then by the lowest indices.
    """
    candidates = []
    for old_index, (old_first, old_last) in enumerate(old):
        for new_index, (new_first, new_last) in enumerate(new):
            overlap = min(old_last, new_last) - max(old_first, new_first)
            if overlap >= 0:
                weight = preference[old_index][new_index] if preference else 0
                candidates.append((-weight, -overlap, old_index, new_index))

    pairs: dict[int, int] = {}
    for _, _, old_index, new_index in sorted(candidates):
        if new_index not in pairs and old_index not in pairs.values():
            pairs[new_index] = old_index
    return pairs


def net_events(old: list[Event], new: list[Event], was: Span, now: Event) -> list[Event]:
    """Return the events that lead from a series' old history of events to its new one.

    `was` and `now` describe the series' latest period before and after the change, and `now` has the change's cause.
    """
    # A revision may come with new periods, whose events are ordinary news. A change of settings brings none.
    last_seen = was.period if now.cause == "revision" else FOREVER
    old_spells = [spell for spell in _spells(old) if _verdict(spell)]
    new_spells = list(_spells(new))
    verdicts_then = [_verdict_as_of(spell, last_seen) for spell in new_spells]
    pairs = match_by_overlap(
        [_extent(spell, was) for spell in old_spells],
        [_extent(spell, now) for spell in new_spells],
        [_preferences(spell, new_spells, verdicts_then) for spell in old_spells],
    )

    events = []
    for old_index, old_spell in enumerate(old_spells):
        if old_index not in pairs.values():
            events += _difference(old_spell, [], now)
    for new_index, new_spell in enumerate(new_spells):
        old_spell = old_spells[pairs[new_index]] if new_index in pairs else []
        if _verdict(old_spell) == verdicts_then[new_index]:
            events += [replace(event, cause="observation") for event in new_spell if event.period > last_seen]
        else:
            events += _difference(old_spell, new_spell, now)
    return events


def _spells(events: list[Event]) -> Iterator[Spell]:
    """Split a series' events into spells, of which the last may still be live."""
    spell: Spell = []
    for event in events:
        spell.append(event)
        if not are_live(event.state):
            yield spell
            spell = []
    if spell:
        yield spell


def _verdict(spell: Spell) -> str | None:
    """Return what stands of a spell: "early_warning", "confirmed", "ended", or None for nothing."""
    if not spell:
        return None
    last = spell[-1]
    if are_live(last.state):
        return last.state
    if last.kind == ENDED:
        return ENDED
    return None


def _verdict_as_of(spell: Spell, period: int) -> str | None:
    """Return the verdict that a spell had reached by this period."""
    return _verdict([event for event in spell if event.period <= period])


def _preferences(old_spell: Spell, new_spells: list[Spell], verdicts_then: list[str | None]) -> list[int]:
    """Weigh each new spell as the old one's successor, given their verdicts as of the last period seen before."""
    old_verdict = _verdict(old_spell)
    weights = []
    for new_spell, verdict_then in zip(new_spells, verdicts_then, strict=True):
        weight = 0
        if verdict_then == old_verdict:
            weight += _SAME_VERDICT_WEIGHT
        if _verdict(new_spell):
            weight += _ANY_VERDICT_WEIGHT
        weights.append(weight)
    return weights


def _extent(spell: Spell, latest: AnySpan) -> Months:
    """Return the first and last month of a spell's span. A live one reaches to the series' latest period."""
    last = spell[-1]
    end = latest.period if are_live(last.state) else last.end
    return months(last.start, end, last.frequency)


def _difference(old: Spell, new: Spell, now: Event) -> list[Event]:
    """Return the events that turn the old spell's verdict into the new one's. Either spell may be empty.

    What is live is dated now, and what is history keeps its own date.
    """
    old_verdict = _verdict(old)
    new_verdict = _verdict(new)
    if old_verdict == new_verdict:
        return []
    if new_verdict == ENDED:
        # The last two events are the confirmation and its end. The first may be known already.
        news = new[-1:] if old_verdict == State.CONFIRMED else new[-2:]
        return [replace(event, cause=now.cause) for event in news]
    if new_verdict == State.CONFIRMED or old_verdict is None:
        return [now]

    retracted = State.EARLY_WARNING if old_verdict == State.EARLY_WARNING else State.CONFIRMED
    if new_verdict == State.EARLY_WARNING:
        return [replace(now, kind="retracted", reason=retracted)]

    last = old[-1]
    period = last.period
    if old_verdict != ENDED and now.frequency == last.frequency:
        period = max(now.period, last.period)
    retraction = replace(
        last,
        kind="retracted",
        reason=retracted,
        cause=now.cause,
        period=period,
        state=State.QUIET,
        probability=math.nan,
        confirmable=NEVER,
    )
    return [retraction]
