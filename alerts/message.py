"""The digest that makes one message of many alerts."""

from collections import defaultdict
from collections.abc import Sequence

from alerts import kinds
from alerts.payloads import AnyData, Payload

_SEPARATOR = "\n\n"
# Room for the last line, which counts the alerts that were left out.
_LAST_LINE_BYTES = 70


def digest(payloads: Sequence[Payload], limit: int) -> tuple[str, str]:
    """Build one title, and one body of at most `limit` bytes."""
    alerts = _by_urgency([payload["data"] for payload in payloads])
    title = alerts[0]["title"]
    if len(alerts) > 1:
        title += f" (and {len(alerts) - 1:,} more)"
    return title, _body(alerts, limit)


def _by_urgency(alerts: list[AnyData]) -> list[AnyData]:
    """Put the most urgent series or source first, and keep each one's alerts in order."""
    stories: dict[tuple[str | None, ...], list[AnyData]] = defaultdict(list)
    for data in alerts:
        stories[data.get("dataset"), data.get("series"), data.get("source")].append(data)
    ordered = []
    for story in sorted(stories.values(), key=_urgency):
        ordered += story
    return ordered


def _urgency(story: list[AnyData]) -> tuple[int, float, float]:
    """Rank a series' alerts by the latest: by its kind, then its probability, then its growth."""
    latest = story[-1]
    probability = latest.get("probability") or 0
    growth = latest.get("annual_growth") or 0
    return kinds.urgency(latest["kind"]), -probability, -growth


def _body(alerts: list[AnyData], limit: int) -> str:
    """Give as many alerts in full as fit, then only titles, and then a count of the rest."""
    in_full = [f"{data['title']}\n{data['text']}" for data in alerts]
    if _how_many_fit(in_full, limit) == len(alerts):
        return _SEPARATOR.join(in_full)

    # Naming every series matters more than describing each, so the full texts get half of the room.
    room = limit - _LAST_LINE_BYTES
    described = _how_many_fit(in_full, room // 2)
    parts = in_full[:described] + [data["title"] for data in alerts[described:]]
    parts = parts[: _how_many_fit(parts, room)]
    left_out = len(alerts) - len(parts)
    if left_out:
        parts.append(f"… and {left_out:,} more; see `pathsurge alerts list`.")
    return _SEPARATOR.join(parts).encode()[:limit].decode(errors="ignore")


def _how_many_fit(parts: list[str], room: int) -> int:
    """Count the leading parts that fit into this many bytes, with their separators."""
    used = 0
    for position, part in enumerate(parts):
        used += len(part.encode()) + len(_SEPARATOR)
        if used > room:
            return position
    return len(parts)
