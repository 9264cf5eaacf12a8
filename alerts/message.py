"""The kinds of alert, the payload that carries one, and the digest of many."""

from collections.abc import Sequence
from typing import Any

Payload = dict[str, Any]

VERSION = 1
OPENING = ("confirmed", "early_warning")
FOLLOW_UPS = ("retracted", "downgraded", "ended", "lapsed")
CAPACITY = ("capacity_reached", "capacity_warning", "capacity_receded")
PROVISIONAL = ("provisional", "provisional_withdrawn")
# Most urgent first.
EVERY_KIND = (
    "confirmed",
    "capacity_reached",
    "capacity_warning",
    "source_failing",
    "held",
    "retracted",
    "downgraded",
    "provisional",
    "provisional_withdrawn",
    "early_warning",
    "source_stale",
    "stale",
    "ended",
    "lapsed",
    "capacity_receded",
    "source_recovered",
)
# What a channel gets unless it says otherwise.
KINDS = tuple(kind for kind in EVERY_KIND if kind not in PROVISIONAL)


def payload(alert_id: str, timestamp: str, data: Payload) -> Payload:
    """The body that Standard Webhooks suggests, with our version and id beside it."""
    return {
        "type": f"pathsurge.{data['kind']}",
        "version": VERSION,
        "id": alert_id,
        "timestamp": timestamp,
        "data": data,
    }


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


def names_of(data: Payload) -> tuple[list[str], list[str]]:
    """Every name that an alert's series or source has had, and every name of its dataset."""
    own = [data.get("series") or data["source"], *data.get("former_names", ())]
    return own, [data["dataset"], *data.get("former_datasets", ())]
