"""What is new about a series, as a row with a sentence, and the counts of such rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from monitor.method.rules import RULES
from monitor.method.states import Momentum, State
from monitor.results.description import Description
from monitor.results.lately import rests_on_older_data
from monitor.results.news import CHANGES, NEWS_COLUMNS, NewsRow
from monitor.results.rows import Row, StatusRow
from monitor.results.telling import PLAINLY
from monitor.results.urgency import is_growing
from monitor.series.periods import parse
from monitor.text import as_sentence, counted
from monitor.wording import lately, sentences
from monitor.wording.spans import SpanGrowth
from monitor.wording.status import span_noun, standing

_COUNTED_AS = {
    "began": "began to take off",
    "stalled": "stalled or began to fall",
    "resumed": "grew again",
    "ended": "ended",
    "retracted": "retracted",
    "held": "held back",
    "early_warning": "newly in early warning",
    "lapsed": "no longer in early warning",
    "revised": "revised",
    "updated": "with new values",
    "added": "stored for the first time",
}


class Link(NamedTuple):
    """How a series was put into another unit, or joined up."""

    factor: float
    linked: int  # how many values we multiplied
    rescaled: int  # how many came so from the publisher
    reason: str
    revised_besides: int


class Values(NamedTuple):
    """What happened to one series' values."""

    new: int
    revised: int
    withdrawn: int
    largest_revision: float | None = None  # as a share of the old value
    revised_period: str | None = None
    link: Link | None = None


class _Turn(NamedTuple):
    """A change of state, and the sentence that tells it."""

    change: str
    sentence: str


def row(then: Row | None, now: StatusRow, last_ending: Row | None, values: Values, vintage: str) -> NewsRow:
    """Build a series' row. `then` is None for one that was not stored yet, and `last_ending` is that of a take-off."""
    turn = _turn(then, now, last_ending)
    parts = [turn.sentence] if turn else []
    if now["held"]:
        parts.append(f"Newer values are held back, as {now['held']}.")
    parts += _values_sentences(values)
    if then and not turn and now["state"].is_live:
        parts.append(f"It is still {now['state'].words}." if is_growing(now) else f"It {standing(now)}.")
    newest = lately.in_brief(now, now["told"])
    if newest and (turn or values.new):
        parts.insert(0, "; but ".join(filter(None, [newest, lately.turn_in_words(now)])) + ".")

    changes = [turn.change] if turn else []
    if now["held"]:
        changes.append("held")
    if values.revised or values.withdrawn:
        changes.append("revised")
    changes.append("updated" if then else "added")
    is_live = now["state"].is_live
    return NewsRow(
        series=now["series"],
        dataset=now["dataset"],
        change=min(changes, key=CHANGES.index),
        what=" ".join(parts),
        value=now["value"],
        period=now["period"],
        annual_growth=now["annual_growth"] if is_live else None,
        measured_from=now["measured_from"] if is_live else None,
        state=now["state"],
        previous_state=then["state"] if then else None,
        new=values.new,
        revised=values.revised,
        withdrawn=values.withdrawn,
        largest_revision=values.largest_revision,
        revised_period=values.revised_period,
        held=now["held"],
        terms=now["terms"],
        vintage=vintage,
        name=now["name"],
        unit=now["unit"],
        momentum=now["momentum"],
        latest_growth=now["latest_growth"],
        year_to_date_growth=now["year_to_date_growth"],
        turn=turn and " ".join(filter(None, [newest and f"{newest}.", turn.sentence])),
        outlook=(now["chance_half_again"] or 0) if is_live else 0,
        described=now["described"],
        told=now["told"],
    )


def held_row(series: str, dataset: str, why: str, vintage: str) -> NewsRow:
    """Build the row of a series that is held back, and of which nothing is stored."""
    blank: Any = dict.fromkeys(NEWS_COLUMNS)
    what = f"It is new, and is held back, as {why}."
    given: Row = {"series": series, "dataset": dataset, "change": "held", "what": what, "held": why, "vintage": vintage}
    given |= {"name": series, "described": Description(series), "told": PLAINLY, "turn": None, "outlook": 0}
    return cast(NewsRow, blank | given | {"state": State.QUIET, "new": 0, "revised": 0, "withdrawn": 0})


def _turn(then: Row | None, now: StatusRow, last_ending: Row | None) -> _Turn | None:
    """Say how a series' state differs from the earlier one, if it does."""
    if then is None:
        return _first_seen(now)
    episode = "boom" if RULES[now["windows"]].confirms_booms else "take-off"
    was = then["state"]
    has_ended = last_ending is not None and _ended_since(then, last_ending)
    if now["state"] == State.CONFIRMED and (was != State.CONFIRMED or has_ended):
        but = "" if is_growing(now) else f", but it {lately.VERBS[now['momentum'] or Momentum.STALLED]}"
        return _Turn("began" if is_growing(now) else "stalled", f"A {episode} is confirmed, at {_pace(now)}{but}.")
    if last_ending and has_ended:
        only = sentences.cut_short(last_ending["reason"], now["value"], now["momentum"])
        ending = f"was ended, but {only}" if only else "is over"
        return _Turn("ended", f"Its {episode} from {last_ending['start']} to {last_ending['end']} {ending}.")
    if now["state"] == was:
        return _change_of_momentum(then, now) if was == State.CONFIRMED else None
    if was == State.CONFIRMED and _last_month(now["period"]) > _last_month(then["period"]):
        return _Turn("ended", f"Its {episode} since {then['start']} no longer meets the test.")
    if was == State.CONFIRMED:
        return _Turn("retracted", f"Its {episode} since {then['start']} no longer stands under the revised data.")
    if now["state"] == State.EARLY_WARNING:
        return _warning(now)
    return _Turn("lapsed", "Its early warning has lapsed.")


def _change_of_momentum(then: Row, now: StatusRow) -> _Turn | None:
    """Say that a confirmed series has stalled, or is growing again, if it has or is."""
    has_new_year = then["latest_year"] != now["latest_year"]
    if is_growing(then) == is_growing(now) or rests_on_older_data(then, now, has_new_year):
        return None
    return _Turn("resumed", "It is growing again.") if is_growing(now) else _Turn("stalled", f"It {standing(now)}.")


def _first_seen(now: StatusRow) -> _Turn | None:
    """Say how a series stands that has only just been stored. Nothing began with that, however it stands."""
    if not now["state"].is_live:
        return None
    return _Turn("added", f"It {standing(now)}. {SpanGrowth.of(now).sentence(span_noun(now))}")


def _warning(now: StatusRow) -> _Turn:
    chance = sentences.chance_to_confirm(now["probability"] or 0, now["frequency"])
    opening = "It may be taking off" if is_growing(now) else f"It {standing(now)}"
    return _Turn("early_warning", f"{opening}, at {_pace(now)}. {chance}")


def _ended_since(then: Row, ending: Row) -> bool:
    """Say whether this ending came with newer data, or closes the take-off that stood then."""
    if _last_month(ending["period"]) > _last_month(then["period"]):
        return True
    return then["state"] == State.CONFIRMED and _last_month(ending["end"]) > _last_month(then["start"])


def _last_month(period: str | None) -> int:
    return parse(period).months[-1] if period else 0


def _pace(status: StatusRow) -> str:
    return str(SpanGrowth.of(status))


def _values_sentences(values: Values) -> list[str]:
    found = []
    if values.new:
        found.append(f"It has {counted(values.new, 'new value')}.")
    if values.link:
        found.append(_link_sentence(values.link))
    revised = values.link.revised_besides if values.link else values.revised
    if revised:
        verb = "was" if revised == 1 else "were"
        sentence = f"{counted(revised, 'value')} {verb} revised{' besides' if values.link else ''}"
        if values.largest_revision is not None:
            most = "" if revised == 1 else "most of all "
            sentence += f", {most}that of {values.revised_period}, by {signed_revision(values.largest_revision)}"
        found.append(f"{sentence}.")
    if values.withdrawn:
        found.append(f"{counted(values.withdrawn, 'value')} {'was' if values.withdrawn == 1 else 'were'} withdrawn.")
    return found


def _link_sentence(link: Link) -> str:
    if link.factor == 1:
        return f"{counted(link.linked, 'linked value')} went back to the publisher's."
    values = counted(link.linked, "stored value")
    if link.linked and link.rescaled:
        return f"Its figures were multiplied by {link.factor:,.6g} ({link.reason}), and {values} linked to match."
    if link.linked:
        return f"It was linked, by multiplying {values} by {link.factor:,.6g} ({link.reason})."
    return f"All of its figures were multiplied by {link.factor:,.6g} ({link.reason})."


def signed_revision(share: float) -> str:
    """Write the size of a revision."""
    return "under 0.1%" if abs(share) < 0.001 else f"{share:+.1%}"


def counts(rows: Sequence[Mapping[str, Any]], when: str = "in the last release") -> str:
    """Count the series with each kind of news, in a sentence."""
    by_change = Counter(each["change"] for each in rows)
    parts = [f"{by_change[change]:,} {_COUNTED_AS[change]}" for change in CHANGES if by_change[change]]
    return as_sentence(f"{when}: {', '.join(parts)}")
