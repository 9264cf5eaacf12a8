"""An alert's title and text, for a planner who has not read the paper."""

from alerts.message import FOLLOW_UPS, OPENING, Payload
from monitor.method.rules import RULES
from monitor.wording import figures, sentences

_HEADLINES = {
    "confirmed": "Take-off confirmed",
    "early_warning": "Early warning",
    "retracted": "Retracted",
    "downgraded": "No longer confirmed",
    "ended": "Episode ended",
    "lapsed": "Warning lapsed",
    "stale": "No longer published",
    "held": "Data held back",
    "source_failing": "Source is failing",
    "source_stale": "Source has no new data",
    "source_recovered": "Source has recovered",
    "capacity_warning": "Capacity in sight",
    "capacity_reached": "Capacity reached",
    "capacity_receded": "Capacity has receded",
    "provisional": "Provisional",
    "provisional_withdrawn": "Provisional alert withdrawn",
}
_BOOM_HEADLINES = {"confirmed": "Boom confirmed", "ended": "Boom ended"}
_CAUSES = {
    "observation": "Caused by new data for {period}.",
    "backfill": "Found when the series was first loaded, with data to {period}.",
    "revision": "Caused by a revision of past figures.",
    "settings": "Caused by a change of settings, not of data.",
    "standing": "This channel had not been told of it.",
}


def worded(data: Payload) -> Payload:
    """An alert's data, with its `title` and `text`."""
    headlines = _HEADLINES | _BOOM_HEADLINES if is_about_a_boom(data) else _HEADLINES
    title = f"{headlines[data['kind']]}: {data.get('series') or data['source']}"
    text = _about_series(data) if data["kind"] in (*OPENING, *FOLLOW_UPS) else data["why"]
    if data["kind"] == "stale":
        origin = sentences.origin(data["start"], data["measured_from"])
        text = f"{data['series']} is stale: {data['why']}. The alert on its growth since {origin} is closed."
    elif (data.get("latest_change") or 0) < 0 and not _quotes_months(data):
        text += f" Its latest value, for {data['latest_period']}, fell by {-data['latest_change']:.1%}."
    return data | {"title": title, "text": " ".join(filter(None, [text, data.get("forecast")]))}


def is_about_a_boom(data: Payload) -> bool:
    """Say whether an alert comes from a rule that confirms booms."""
    return "windows" in data and RULES[data["windows"]].confirms_booms


def _quotes_months(data: Payload) -> bool:
    """Whether an alert tells of a year in progress, beside which the last whole year's change is old news."""
    return bool(data.get("provisional_months") or data.get("months"))


def _about_series(data: Payload) -> str:
    name = data["series"] if data["dataset"] == "default" else f"{data['series']} ({data['dataset']})"
    kind, why = data["kind"], data["why"]
    pace = figures.pace(data["annual_growth"])
    boom = is_about_a_boom(data)
    # A span can end before the data do.
    behind = data["end"] != data["period"]
    origin = sentences.origin(data["start"], data["measured_from"])
    grown = f"From {origin} to {data['end']} it grew" if behind else f"Since {origin} it has grown"
    growth = f"{grown} {pace}{sentences.rebound_left_out(data['start'], data['measured_from'])}"
    if kind == "confirmed" and boom:
        lines = [f"{name} is in a sustained boom. {growth}."]
        lines.append(sentences.also_path_explosive(data["path_explosive"]))
    elif kind == "confirmed":
        lines = [f"{name} has taken off. {grown} {pace}, steadily and by ever larger amounts."]
        lines.append("It meets every condition of the test; that describes the path so far.")
    elif kind == "early_warning":
        lines = [f"{name} may be taking off. {growth}."]
    elif kind == "downgraded":
        lines = [f"The take-off of {name} since {data['start']} no longer meets the test. Growth has averaged {pace}."]
    elif kind == "ended":
        what = "boom" if boom else "take-off"
        if origin != data["start"]:
            pace += f" since {origin}"
        lines = [f"The {what} of {name} from {data['start']} to {data['end']}, at {pace}, has closed: {why}."]
    else:
        lines = [
            f"The {'warning' if kind == 'lapsed' else 'alert'} on {name}, for growth since "
            f"{origin}, is withdrawn: {why}."
        ]
    if data["state"] == "early_warning":
        lines.append(sentences.chance_to_confirm(data["probability"]))
        lines.append("It now stands as an early warning." if kind == "retracted" else f"It {why}.")
    if data["concurrent"]:
        more = data["concurrent_count"] - len(data["concurrent"])
        lines.append(
            f"Taking off at the same time: {'; '.join(data['concurrent'])}{f' and {more:,} more' if more else ''}."
        )
    return " ".join([*lines, _CAUSES[data["cause"]].format(period=data["period"])])
