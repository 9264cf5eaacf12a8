"""An alert's title and text, for a planner who has not read the paper."""

from copy import copy
from typing import TypeVar, cast

from alerts.kinds import BUT, KINDS, OPENING
from alerts.payloads import AlertData, AnyData, SpanData
from alerts.subjects import SeriesSubject
from monitor.method.rules import RULES
from monitor.method.states import Momentum, State, are_live
from monitor.results import figures
from monitor.results.urgency import is_growing
from monitor.wording import lately, measures, sentences
from monitor.wording.alert_reasons import SERIES_NO_LONGER_WATCHED
from monitor.wording.spans import SpanGrowth

Data = TypeVar("Data", bound=AlertData)

_CAUSES = {
    "observation": "Caused by new data for {period}.",
    "backfill": "Found when the series was first loaded, with data to {period}.",
    "revision": "Caused by a revision or a withdrawal of past figures.",
    "settings": "Caused by a change of settings, not of data.",
    "standing": "This channel had not been told of it.",
}
# More names than this would bury the rest of the text.
_MOST_OTHERS_NAMED = 3


def worded(data: Data) -> Data:
    """Return a copy of an alert's data, with its `headline`, `title`, `summary` and `text`."""
    result = copy(data)
    fields: AnyData = data
    name = measures.with_terms(fields.get("name") or fields["source"], fields.get("terms"))
    result["headline"] = KINDS[data["kind"]].headline_for(is_about_a_boom(data), bool(fields.get("repeated")))
    if data["kind"] in OPENING and not is_growing(data):
        result["headline"] += f"{BUT}{fields['momentum']}"
    if data["kind"] == "ended" and (
        but := sentences.cut_short(fields["reason"], fields["latest_value"], fields["momentum"])
    ):
        result["headline"] += f"{BUT}{but}"
    result["title"] = f"{result['headline']}: {name}"
    result["summary"] = _summary(data)
    result["text"] = _text(data)
    return result


def is_about_a_boom(data: AnyData) -> bool:
    """Say whether an alert comes from a rule that confirms booms."""
    return "windows" in data and RULES[data["windows"]].confirms_booms


def _summary(data: AnyData) -> str | None:
    """Give an alert's figures in a few words, for a row of a digest: how fast now, how big, and the rest."""
    return "; ".join(filter(None, [data.get("lately_in_brief"), data.get("latest"), *prospects(data)])) or None


def prospects(data: AnyData) -> list[str]:
    """Give an alert's pace, chance and capacity, each in a few words, as far as it has them."""
    parts = []
    if are_live(data["state"]) and data["annual_growth"] is not None:
        parts.append(f"{_noun(data)}: {SpanGrowth.of(data)}")
    if data["state"] == State.EARLY_WARNING:
        parts.append(f"{figures.chance(data['probability'])} chance to confirm")
    if "capacity" in data:
        likely = (
            f", likely by {data['median_year']}" if data["kind"] == "capacity_warning" and data["median_year"] else ""
        )
        parts.append(f"capacity {data['capacity_in_words']}{likely}")
    return parts


def _text(data: AnyData) -> str:
    """Say what happened, what to expect and what else to know, and end with what caused the alert."""
    is_about_a_span = KINDS[data["kind"]].subject is SeriesSubject and data["kind"] != "stale"
    if data["kind"] == "stale":
        parts = [_stale(cast(SpanData, data))]
    elif is_about_a_span:
        parts = _event(cast(SpanData, data))
    else:
        parts = [data["why"], _newest_growth(data)]
    parts += [data.get("forecast") or "", data.get("when_full") or ""]
    if is_about_a_span:
        parts += _background(cast(SpanData, data))
    if data.get("terms"):
        parts.append(f"The figures are {data['terms']}.")
    return " ".join(part for part in parts if part)


def _stale(data: SpanData) -> str:
    return f"{data['name']} is stale: {data['why']}. The alert on its growth since {data['start']} is closed."


def _newest_growth(data: AnyData) -> str:
    """Give a series' newest growth as a sentence, if the alert is on a series that has any."""
    return f"Its latest growth: {data['lately_in_brief']}." if data.get("lately_in_brief") else ""


def _event(data: SpanData) -> list[str]:
    """Tell of an event: what happened, what the series has done lately, and any span that now stands."""
    parts = [_what_happened(data), data["lately"]]
    if are_live(data["state"]):
        parts.append(SpanGrowth.of(data).sentence(_noun(data), data.get("latest_year")))
    if data["state"] == State.EARLY_WARNING:
        parts.append(sentences.chance_to_confirm(cast(float, data["probability"]), data["frequency"]))
        if data["kind"] == "retracted":
            parts.append("It now stands as an early warning.")
        else:
            parts.append(f"It {data['why']}.")
    return parts


def _background(data: SpanData) -> list[str]:
    """Say what may make an event mislead, what else is taking off, and what caused it."""
    parts = []
    if are_live(data["state"]):
        parts.append(_caveat(data))
    if data["concurrent"] and is_growing(data):
        parts.append(_concurrent(data["concurrent"], cast(int, data["concurrent_count"])))
    is_about_months = data["kind"] in ("stalled", "resumed") and data["momentum_from"] == "months"
    period = data["year_to_date_period"] if is_about_months else data["period"]
    if data["why"] != SERIES_NO_LONGER_WATCHED:  # which is the whole cause
        parts.append(_CAUSES[data["cause"]].format(period=SpanGrowth.of(data).told.period(period)))
    return parts


def _caveat(data: AnyData) -> str:
    """Say that a take-off is none in other terms or, where that is not known, that its measure may mislead."""
    caveat: str = data.get("in_other_terms") or measures.CAVEATS.get(data.get("measure") or "", "")
    return caveat


def _what_happened(data: SpanData) -> str:
    name = _name(data)
    match data["kind"]:
        case "confirmed":
            return _confirmed(data)
        case "stalled":
            return f"{name} {_verb(data)}, after a {_noun(data)}."
        case "resumed" if data["cause"] == "revision":
            return f"{name} is growing after all: the figures that showed a stall were revised or withdrawn."
        case "resumed":
            return f"{name} is growing again."
        case "early_warning":
            again = ", as was said before" if data.get("repeated") else ""
            if not is_growing(data):
                return f"{name} {_verb(data)}, though its whole years raise an early warning{again}."
            return f"{name} may be taking off{again}."
        case "downgraded":
            return f"The take-off of {name} since {data['start']} no longer meets the test."
        case "ended":
            return _ended(data)
        case "lapsed":
            return f"The warning on {name}, for growth since {data['start']}, is withdrawn: {data['why']}."
        case _:
            return f"The alert on {name}, for growth since {data['start']}, is withdrawn: {data['why']}."


def _confirmed(data: SpanData) -> str:
    name = _name(data)
    if not is_growing(data):
        return f"{name} {_verb(data)}, after a {_noun(data)}."
    if data.get("repeated"):
        return f"The {_noun(data)} of {name}, which was announced before, stands again."
    if is_about_a_boom(data):
        return f"{name} is in a sustained boom."
    return f"{name} has taken off, growing steadily and by ever larger amounts."


def _ended(data: SpanData) -> str:
    growth = SpanGrowth.of(data).sentence(_noun(data))
    return f"The {_noun(data)} of {_name(data)} has closed: {data['why']}. {growth}"


def _verb(data: SpanData) -> str:
    return lately.VERBS[Momentum(data["momentum"] or Momentum.GROWING)]


def _noun(data: AnyData) -> str:
    """Return the word for the span that an alert is about."""
    if data["state"] == State.EARLY_WARNING:
        return "rise"
    return "boom" if is_about_a_boom(data) else "take-off"


def _concurrent(names: list[str], count: int) -> str:
    named = names[:_MOST_OTHERS_NAMED]
    listed = "; ".join(named)
    if count != len(named):
        listed += f" and {count - len(named):,} more"
    return f"Taking off at the same time: {listed}."


def _name(data: SpanData) -> str:
    if data["dataset"] == "default":
        return data["name"]
    return f"{data['name']} ({data['dataset']})"
