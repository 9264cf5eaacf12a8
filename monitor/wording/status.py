"""One series' status in words, at each length that an output needs: a paragraph, a card, a line, remarks and tags."""

from monitor.capacities.sentences import when_full
from monitor.method.rules import RULES
from monitor.method.states import State
from monitor.results.figures import chance, rough_chance, with_range
from monitor.results.lately import is_ranked_by_months
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_growing, is_heading_down, is_in_slump, is_quiet_boom
from monitor.text import as_sentence, counted
from monitor.wording import lately
from monitor.wording.measures import with_terms
from monitor.wording.sentences import chance_to_confirm
from monitor.wording.spans import SpanGrowth

HELD_TAG = "newer data held"
BOOM_TAG = "in a boom"
NOT_JUDGED = "not judged"


def span_growth(row: StatusRow) -> SpanGrowth | None:
    """Return the growth of a series' warning or confirmation, or else of a boom that its rule calls quiet."""
    if row["state"].is_live:
        return SpanGrowth.of(row)
    pace, start, origin, end = row["boom_growth"], row["boom_start"], row["boom_measured_from"], row["period"]
    return SpanGrowth(pace, start, origin, end, row["told"]) if pace is not None and start and origin and end else None


def span_noun(row: StatusRow) -> str:
    """Return the word for what a series has under way."""
    if row["state"] == State.EARLY_WARNING:
        return "rise"
    return "boom" if is_quiet_boom(row) or _is_confirmed_boom(row) else "take-off"


def _span_sentence(row: StatusRow) -> str | None:
    growth = span_growth(row)
    return growth and growth.sentence(span_noun(row), row["latest_year"])


def provisional(row: StatusRow) -> str | None:
    """Say where a year in progress is heading, if the series has one."""
    state = row["provisional_state"]
    months = row["provisional_months"]
    odds = row["provisional_chance"]
    value = row["provisional_value"]
    low = row["provisional_low"]
    high = row["provisional_high"]
    if state is None or months is None or odds is None:
        return None
    if value is None or low is None or high is None:
        return None
    despite = " One weak year does not end it." if is_heading_down(row) and state == State.CONFIRMED else ""
    return (
        f"Provisional: on {counted(months, 'month')}, {row['told'].period(row['provisional_period'])} is heading for "
        f"{with_range(value, low, high, row['told'])}. The chance that it ends the year "
        f"{state.words} is {rough_chance(odds)}.{despite}"
    )


def standing(row: StatusRow) -> str:
    """Say in the words that follow its name where a series stands. Only one that is growing is said to be in a boom."""
    as_of = f" as of {row['told'].period(row['period'])}" if row["period"] else ""
    momentum = row["momentum"]
    if momentum is None or is_growing(row) or not (row["state"].is_live or is_quiet_boom(row)):
        return f"is {'in a sustained boom' if _is_confirmed_boom(row) else _state_words(row)}{as_of}"
    if row["momentum_from"] == "months":
        as_of = f" so far in {row['told'].period(row['year_to_date_period'])}"
    return f"{lately.VERBS[momentum]}{as_of}, after a {span_noun(row)}"


def sentence(status: StatusRow) -> str:
    """Say where a series stands, what it has done lately, and then why. `explain` opens with this."""
    advice = "The option --rule sustained watches for such booms." if is_quiet_boom(status) else None
    return " ".join(filter(None, [_lately(status), reason(status), _chance(status), advice]))


def in_plain_words(status: StatusRow) -> str:
    """Say the same without the rule's statistics, which a page gives further down."""
    advice = "The sustained rule watches for such booms." if is_quiet_boom(status) else None
    return " ".join(filter(None, [_lately(status), _chance(status), advice]))


def _lately(status: StatusRow) -> str:
    because = f": {status['why']}" if status["not_judged"] else ""
    parts = [
        f"{with_terms(status['name'], status['terms'])} {standing(status)}{because}.",
        lately.sentences(status, status["told"], status["value"], status["period"]),
        _span_sentence(status),
    ]
    return " ".join(filter(None, parts))


def reason(status: StatusRow) -> str | None:
    """Say what a series lacks that is in early warning or quiet."""
    if status["probability"] is not None:
        return f"It {status['why']}."
    is_quiet = not status["state"].is_live and not status["not_judged"]
    return f"Why it is {status['state']}: {status['why']}." if is_quiet else None


def _chance(status: StatusRow) -> str | None:
    return None if status["probability"] is None else chance_to_confirm(status["probability"], status["frequency"])


def _state_words(row: StatusRow) -> str:
    """Return the words that follow "it is". A series that is not judged is quiet only for programs."""
    return NOT_JUDGED if row["not_judged"] else row["state"].words


def _is_confirmed_boom(row: StatusRow) -> bool:
    return row["state"] == State.CONFIRMED and RULES[row["windows"]].confirms_booms


def caution(row: StatusRow) -> str | None:
    """Say why a series' state may not be today's, if the store knows of a reason."""
    if row["held"]:
        return f"Newer data are held back, as {row['held']}."
    if row["stale"]:
        return "This series is stale: the others in its dataset have gone on without it."
    return None


def card(row: StatusRow) -> str:
    """Give the text of a series' card, which follows its latest value."""
    opening = [f"in {row['told'].period(row['period'])}", row["terms"], lately.below_peak(row, row["told"])]
    parts: list[str | None] = [lately.sentences(row, row["told"], None, None), _span_sentence(row) or row["why"]]
    parts += [_outlook(row), when_full(row, row["told"])]
    return " ".join([", ".join(filter(None, opening)) + ".", *map(as_sentence, filter(None, parts))])


def _why_quiet(row: StatusRow) -> str:
    """Say why a series is quiet. A verdict on a span comes with its years, as the latest may be quite unlike them."""
    if row["start"] and not row["not_judged"] and not row["why_tells"]:
        return f"From {row['told'].period(row['start'])} to {row['told'].period(row['end'])}: {row['why']}"
    return row["why"]


def _outlook(row: StatusRow) -> str | None:
    odds = row["chance_half_again"]
    return None if odds is None else f"Chance of being 50% higher in five years: {chance(odds)}"


def line(row: StatusRow) -> str:
    """Say in one line where a series stands, under the title of its plot."""
    said = standing(row).removeprefix("is ").removeprefix("has ")
    if is_quiet_boom(row) and is_growing(row):
        said += ", but in a boom"
    figures = [lately.in_brief(row, row["told"])]
    if row["value"] is not None:
        figures.append(f"{row['told'].phrase(row['value'])} in {row['told'].period(row['period'])}")
    figures.append(row["slump"] or lately.below_peak(row, row["told"]))
    return as_sentence(": ".join(filter(None, [said, "; ".join(filter(None, figures))]))).removesuffix(".")


def remarks(row: StatusRow, has_stopped: bool) -> str:
    """Put into sentences what a table's columns leave out, such as a rank, a chance, a slump or a capacity."""
    parts: list[str | None] = []
    if has_stopped:
        parts.append("Stopped: the other series have gone on without it")
    if row["held"]:
        parts.append("Newer data are held")
    if is_quiet_boom(row):
        parts.append("This rule calls it quiet, though it has had a boom")
    if row["state"].is_live or is_quiet_boom(row):
        parts += [_place(row), _span_sentence(row)]
    if row["probability"] is not None:
        parts += [f"It {row['why']}", chance_to_confirm(row["probability"], row["frequency"])]
    elif row["state"] == State.CONFIRMED or is_quiet_boom(row):
        parts.append(_outlook(row))
    else:
        parts.append(_why_quiet(row))
    if is_in_slump(row) and row["why_tells"] != "slump":
        parts.append(f"It is {row['slump']}")
    parts += [provisional(row), when_full(row, row["told"])]
    return " ".join(as_sentence(part) for part in parts if part)


def _place(row: StatusRow) -> str | None:
    """Give a series' rank, any turn in its newest month, and how far it stands below its peak."""
    parts = []
    if rank := lately.rank(row):
        by = "year to date" if is_ranked_by_months(row) else "latest year"
        parts.append(f"its {by} ranks {rank} (median {lately.signed(row['median_growth'] or 0)})")
    if fall := lately.turn_in_words(row):
        parts.append(fall)
    if not is_in_slump(row) and (below := lately.below_peak(row, row["told"])):
        parts.append(f"in {row['told'].period(row['period'])} it stood {below}")
    return "; ".join(parts) or None


def badge(row: StatusRow) -> str:
    """Return the code of the word that stands for a series on a page. A confirmed one goes by its momentum."""
    if row["not_judged"]:
        return "not_judged"
    if row["state"] != State.CONFIRMED:
        return row["state"]
    return "taking_off" if is_growing(row) else str(row["momentum"])


def tags(row: StatusRow, has_stopped: bool) -> list[str]:
    """Give the few words that stand beside a series' state on a page."""
    applies = {
        f"after a {span_noun(row)}": not is_growing(row) and row["state"] == State.CONFIRMED,
        f"{row['momentum']} after a boom": not is_growing(row) and is_quiet_boom(row),
        BOOM_TAG: is_growing(row) and is_quiet_boom(row),
        f"but {row['momentum']}": not is_growing(row) and row["state"] == State.EARLY_WARNING,
        HELD_TAG: row["held"],
        "stopped": has_stopped,
        "in a slump": is_in_slump(row),
    }
    found = [] if row["probability"] is None else [f"{chance(row['probability'])} chance to confirm"]
    found += [tag for tag, holds in applies.items() if holds]
    expected = row["provisional_state"]
    if expected and expected != row["state"]:
        found.append(f"provisionally {expected.heading.lower()}")
    return found
