"""An alert's payload, and the words for a planner who has not read the paper."""

from collections.abc import Sequence
from typing import Any

Payload = dict[str, Any]

VERSION = 1
OPENING = ("confirmed", "early_warning")
FOLLOW_UPS = ("retracted", "downgraded", "ended", "lapsed")
HEALTH = ("source_failing", "source_stale", "source_recovered")
CAPACITY = ("capacity_reached", "capacity_warning", "capacity_receded")
PROVISIONAL = ("provisional", "provisional_withdrawn")
# Most urgent first.
EVERY_KIND = (
    "confirmed",
    "capacity_reached",
    "capacity_warning",
    "source_failing",
    "retracted",
    "downgraded",
    "provisional",
    "provisional_withdrawn",
    "early_warning",
    "source_stale",
    "ended",
    "lapsed",
    "capacity_receded",
    "source_recovered",
)
# What a channel gets unless it says otherwise.
KINDS = tuple(kind for kind in EVERY_KIND if kind not in PROVISIONAL)

_HEADLINES = {
    "confirmed": "Take-off confirmed",
    "early_warning": "Early warning",
    "retracted": "Retracted",
    "downgraded": "No longer confirmed",
    "ended": "Episode ended",
    "lapsed": "Warning lapsed",
    "source_failing": "Source is failing",
    "source_stale": "Source has no new data",
    "source_recovered": "Source has recovered",
    "capacity_warning": "Capacity in sight",
    "capacity_reached": "Capacity reached",
    "capacity_receded": "Capacity has receded",
    "provisional": "Provisional",
    "provisional_withdrawn": "Provisional alert withdrawn",
    "test": "Test alert",
}
_BOOM_HEADLINES = {"confirmed": "Boom confirmed", "ended": "Boom ended"}
_CAUSES = {
    "observation": "Caused by new data for {period}.",
    "backfill": "Found when the series was first loaded, with data to {period}.",
    "revision": "Caused by a revision of past figures.",
    "settings": "Caused by a change of settings, not of data.",
}


def payload(alert_id: str, timestamp: str, data: Payload) -> Payload:
    """The body that Standard Webhooks suggests, with our version and id beside it."""
    headlines = _HEADLINES | _BOOM_HEADLINES if data.get("windows") == "sustained" else _HEADLINES
    title = f"{headlines[data['kind']]}: {data.get('series') or data['source']}"
    text = _about_series(data) if data["kind"] in (*OPENING, *FOLLOW_UPS) else data["why"]
    text += f" {data['forecast']}" if data.get("forecast") else ""
    return {
        "type": f"pathsurge.{data['kind']}",
        "version": VERSION,
        "id": alert_id,
        "timestamp": timestamp,
        "data": data | {"title": title, "text": text},
    }


def _about_series(data: Payload) -> str:
    name = data["series"] if data["dataset"] == "default" else f"{data['series']} ({data['dataset']})"
    kind, why = data["kind"], data["why"]
    pace = "at no defined rate" if data["annual_growth"] is None else f"{data['annual_growth']:.1%} a year"
    if data["doubling_years"]:
        pace += f" (doubling every {data['doubling_years']:.1f} years)"
    boom = data.get("windows") == "sustained"
    if kind == "confirmed" and boom:
        also = "also" if data["path_explosive"] else "not"
        lines = [f"{name} is in a sustained boom. Since {data['start']} it has grown {pace}."]
        lines.append(f"It is {also} path-explosive, which asks for ever larger gains at a steady rate.")
    elif kind == "confirmed":
        lines = [
            f"{name} has taken off. Since {data['start']} it has grown {pace}, steadily and by ever larger amounts."
        ]
        lines.append("It meets every condition of the test; that describes the path so far.")
    elif kind == "early_warning":
        lines = [f"{name} may be taking off. Since {data['start']} it has grown {pace}."]
    elif kind == "downgraded":
        lines = [f"The take-off of {name} since {data['start']} no longer meets the test. Growth has averaged {pace}."]
    elif kind == "ended":
        what = "boom" if boom else "take-off"
        lines = [f"The {what} of {name} from {data['start']} to {data['end']}, at {pace}, has closed: {why}."]
    else:
        lines = [
            f"The {'warning' if kind == 'lapsed' else 'alert'} on {name}, for growth since "
            f"{data['start']}, is withdrawn: {why}."
        ]
    if data["state"] == "early_warning":
        lines.append(f"The chance that it is confirmed within three periods is {_percent(data['probability'])}.")
        lines.append("It now stands as an early warning." if kind == "retracted" else f"It {why}.")
    if data["concurrent"]:
        more = data["concurrent_count"] - len(data["concurrent"])
        lines.append(
            f"Taking off at the same time: {'; '.join(data['concurrent'])}{f' and {more:,} more' if more else ''}."
        )
    return " ".join([*lines, _CAUSES[data["cause"]].format(period=data["period"])])


def _percent(chance: float) -> str:
    return "under 1%" if chance < 0.01 else f"about {chance:.0%}"


def digest(payloads: Sequence[Payload], limit: int) -> tuple[str, str]:
    """One title, and one body of at most `limit` bytes: the most urgent series first, each one's alerts in order."""
    stories: dict[tuple[Any, ...], list[Payload]] = {}
    for data in (each["data"] for each in payloads):
        stories.setdefault((data.get("dataset"), data.get("series"), data.get("source")), []).append(data)
    ordered = [data for story in sorted(stories.values(), key=_urgency) for data in story]
    title = ordered[0]["title"] + (f" (and {len(ordered) - 1:,} more)" if len(ordered) > 1 else "")
    full = [f"{data['title']}\n{data['text']}" for data in ordered]
    brief = [data["title"] for data in ordered]

    def fitting(parts: list[str], room: int) -> int:
        used = 0
        return sum((used := used + len(part.encode()) + 2) <= room for part in parts)

    if fitting(full, limit) == len(full):
        return title, "\n\n".join(full)
    # Naming every series matters more than describing each, so the full texts get half of the room.
    room = limit - 70
    parts = full[: fitting(full, room // 2)]
    parts += brief[len(parts) :]
    parts = parts[: fitting(parts, room)]
    rest = [f"… and {len(full) - len(parts):,} more; see `pathsurge alerts list`."] * (len(parts) < len(full))
    return title, "\n\n".join(parts + rest).encode()[:limit].decode(errors="ignore")


def _urgency(story: list[Payload]) -> tuple[int, float, float]:
    latest = story[-1]
    rank = EVERY_KIND.index(latest["kind"]) if latest["kind"] in EVERY_KIND else 0
    return rank, -(latest.get("probability") or 0), -(latest.get("annual_growth") or 0)
