"""An alert's title and text, for a planner who has not read the paper."""

from copy import copy
from typing import TypeVar, cast

from alerts.kinds import KINDS
from alerts.payloads import AlertData, AnyData, SpanData
from monitor.method.rules import RULES
from monitor.method.states import State, are_live
from monitor.results import figures
from monitor.wording import measures, sentences

Data = TypeVar("Data", bound=AlertData)

_CAUSES = {
    "observation": "Caused by new data for {period}.",
    "backfill": "Found when the series was first loaded, with data to {period}.",
    "revision": "Caused by a revision of past figures.",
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
    result["title"] = f"{result['headline']}: {name}"
    result["summary"] = _summary(data)
    result["text"] = _text(data)
    return result


def is_about_a_boom(data: AnyData) -> bool:
    """Say whether an alert comes from a rule that confirms booms."""
    return "windows" in data and RULES[data["windows"]].confirms_booms


def _summary(data: AnyData) -> str | None:
    """Give an alert's figures in a few words, for a row of a digest: how big, how fast, since when, and how sure."""
    return "; ".join(filter(None, [data.get("latest"), *prospects(data)])) or None


def prospects(data: AnyData) -> list[str]:
    """Give an alert's pace, chance and capacity, each in a few words, as far as it has them."""
    parts = []
    if are_live(data["state"]) and data["annual_growth"] is not None:
        parts.append(sentences.boom(data["start"], data["measured_from"], data["annual_growth"]))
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
    is_event = KINDS[data["kind"]].event is not None
    if data["kind"] == "stale":
        parts = [_stale(cast(SpanData, data))]
    elif is_event:
        parts = [*_event(cast(SpanData, data)), _latest_fall(data)]
    else:
        parts = [data["why"], _latest_fall(data)]
    parts += [data.get("forecast") or "", data.get("when_full") or ""]
    if is_event:
        parts += _background(cast(SpanData, data))
    if data.get("terms"):
        parts.append(f"The figures are {data['terms']}.")
    return " ".join(part for part in parts if part)


def _stale(data: SpanData) -> str:
    return f"{data['name']} is stale: {data['why']}. The alert on its growth since {_origin(data)} is closed."


def _latest_fall(data: AnyData) -> str:
    """Say that a series' latest value fell, if it did."""
    change = data.get("latest_change") or 0
    # Beside a year in progress, the last whole year's change is old news.
    quotes_months = data.get("provisional_months") or data.get("months")
    if change >= 0 or quotes_months:
        return ""
    return f"Its latest value, for {data['latest_period']}, fell by {-change:.1%}."


def _event(data: SpanData) -> list[str]:
    """Tell of an event: what happened, and any warning that now stands."""
    parts = [_what_happened(data)]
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
    if data["concurrent"]:
        parts.append(_concurrent(data["concurrent"], cast(int, data["concurrent_count"])))
    parts.append(_CAUSES[data["cause"]].format(period=data["period"]))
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
        case "early_warning":
            again = ", as was said before" if data.get("repeated") else ""
            return f"{name} may be taking off{again}. {_size(data)}{_growth(data)}{_rebound_left_out(data)}."
        case "downgraded":
            pace = figures.pace(data["annual_growth"])
            return f"The take-off of {name} since {data['start']} no longer meets the test. Growth has averaged {pace}."
        case "ended":
            return _ended(data)
        case "lapsed":
            return f"The warning on {name}, for growth since {_origin(data)}, is withdrawn: {data['why']}."
        case _:
            return f"The alert on {name}, for growth since {_origin(data)}, is withdrawn: {data['why']}."


def _confirmed(data: SpanData) -> str:
    name = _name(data)
    growth = f"{_size(data)}{_growth(data)}"
    if data.get("repeated"):
        episode = "boom" if is_about_a_boom(data) else "take-off"
        return f"The {episode} of {name}, which was announced before, stands again. {growth}{_rebound_left_out(data)}."
    if is_about_a_boom(data):
        return f"{name} is in a sustained boom. {growth}{_rebound_left_out(data)}."
    return (
        f"{name} has taken off. {growth}, steadily and by ever larger amounts. "
        "It meets every condition of the test; that describes the path so far."
    )


def _size(data: SpanData) -> str:
    """Give a series' latest value as a sentence with a space after it, if the value is known."""
    return f"It stood at {data['latest']}. " if data["latest"] else ""


def _ended(data: SpanData) -> str:
    episode = "boom" if is_about_a_boom(data) else "take-off"
    pace = figures.pace(data["annual_growth"])
    if _origin(data) != data["start"]:
        pace += f" since {_origin(data)}"
    extent = f"from {data['start']} to {data['end']}"
    return f"The {episode} of {_name(data)} {extent}, at {pace}, has closed: {data['why']}."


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


def _growth(data: SpanData) -> str:
    """Say since when and how fast a series has grown, without a full stop."""
    pace = figures.pace(data["annual_growth"])
    # A span can end before the data do.
    if data["end"] != data["period"]:
        return f"From {_origin(data)} to {data['end']} it grew {pace}"
    return f"Since {_origin(data)} it has grown {pace}"


def _origin(data: SpanData) -> str:
    return sentences.origin(data["start"], data["measured_from"])


def _rebound_left_out(data: SpanData) -> str:
    return sentences.rebound_left_out(data["start"], data["measured_from"])
