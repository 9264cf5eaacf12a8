"""The digest that makes one message of many alerts: counts, a table, a few alerts in full, and the rest in brief."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from alerts import kinds
from alerts.names import printable
from alerts.ordering import Claim, fair_order
from alerts.payloads import AnyData, Payload

# A reader takes in about so many rows of a table, and so many paragraphs.
TABLE_ROWS = 15
IN_FULL = 5
# So many further series are named. After a first load none is: nothing happened to them, and they may be thousands.
IN_BRIEF = 60
# A title counts only the most urgent kinds, to fit a subject line.
KINDS_IN_TITLE = 3
BULLET = "• "
_FIRST_LOAD_CAUSES = ("backfill", "standing")
_WHERE_THE_REST_IS = "`pathsurge alerts list` has them all."


class Item(NamedTuple):
    """One alert, in the parts that a digest shows."""

    name: str
    headline: str
    summary: str  # its figures, in a few words
    title: str
    text: str
    is_urgent: bool
    url: str | None  # of its page


@dataclass(frozen=True)
class Digest:
    """What to say of some alerts, in a form that text and HTML can both be made from."""

    title: str
    counts: str | None  # None for a single alert, which needs no overview
    items: Sequence[Item]  # the most important first
    in_full: Sequence[Item]
    table_rows: int
    named_in_brief: int

    @classmethod
    def of(cls, payloads: Sequence[Payload]) -> "Digest":
        """Build the digest of some alerts. Of several in one thread, only the latest is still true."""
        latest = {each["data"].get("thread", position): each["data"] for position, each in enumerate(payloads)}
        unordered = list(latest.values())
        alerts = [unordered[position] for position in fair_order(list(map(_claim, unordered)))]
        items = _items(alerts)
        if len(items) == 1:
            return cls(items[0].title, None, items, items, table_rows=0, named_in_brief=0)

        counts = _counts(alerts)
        title = ", ".join(counts[:KINDS_IN_TITLE]) + (" and more" if len(counts) > KINDS_IN_TITLE else "")
        is_first_load = all(data.get("cause", "backfill") in _FIRST_LOAD_CAUSES for data in alerts)
        # Trouble with a source or held data is told in full however low it ranks, since someone must act on it.
        trouble = [item for item, data in zip(items, alerts, strict=True) if "series" not in data]
        in_full = list(dict.fromkeys([*items[:IN_FULL], *trouble[:IN_FULL]]))
        return cls(title, f"{', '.join(counts)}.", items, in_full, TABLE_ROWS, 0 if is_first_load else IN_BRIEF)

    @property
    def urls(self) -> set[str | None]:
        """The addresses that it links to."""
        return {item.url for item in self.items}

    @property
    def table(self) -> Sequence[Item]:
        """The alerts that get a row."""
        return self.items[: self.table_rows]

    @property
    def in_brief(self) -> list[str]:
        """A line for each kind among the alerts that get no row, and one that counts those which are not named."""
        if self.counts is None:
            return []
        rest = self.items[self.table_rows :]
        names_by_headline = defaultdict(list)
        for item in rest[: self.named_in_brief]:
            names_by_headline[item.headline].append(item.name)
        lines = [f"{headline}: {'; '.join(names)}." for headline, names in names_by_headline.items()]
        if len(rest) > self.named_in_brief:
            lines.append(f"… and {len(rest) - self.named_in_brief:,} more; {_WHERE_THE_REST_IS}")
        return lines

    def text(self, limit: int, aligned: bool = False) -> str:
        """Write the digest in at most `limit` bytes. Its table is `aligned` in columns for type of fixed width."""
        digest = self
        while len((text := digest._whole_text(aligned)).encode()) > limit:
            shorter = digest._shortened()
            if shorter is None:
                return text.encode()[:limit].decode(errors="ignore")
            digest = shorter
        return text

    def _shortened(self) -> "Digest | None":
        """Give up a little: first the paragraphs, since naming a series matters more, then names, then rows."""
        if self.counts is None:
            return None
        if self.in_full:
            return replace(self, in_full=self.in_full[:-1])
        if self.named_in_brief:
            return replace(self, named_in_brief=self.named_in_brief - 1)
        if self.table_rows:
            return replace(self, table_rows=self.table_rows - 1)
        return None

    def _whole_text(self, aligned: bool) -> str:
        paragraphs = [self.counts, "\n".join(_table_lines(self.table, aligned))]
        paragraphs += ["\n".join(filter(None, [item.title, item.text, item.url])) for item in self.in_full]
        paragraphs.append("\n".join(self.in_brief))
        return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


def _claim(data: AnyData) -> Claim:
    """Rank an alert: fresh news first, and then by its kind, with totals last and series that are growing first."""
    has_cooled = kinds.BUT in data["headline"]
    sort = bool(data.get("repeated")), kinds.urgency(data["kind"]), bool(data.get("aggregate")), has_cooled
    if chance := data.get("probability") or data.get("chance"):
        return Claim(sort, data.get("dataset"), chance)
    return Claim(sort, data.get("dataset"), data.get("chance_half_again") or 0, data.get("latest_value") or 0)


def _items(alerts: Sequence[AnyData]) -> list[Item]:
    """Split each alert into its parts. Where they are of several datasets, each series' name says which."""
    several_datasets = len({data.get("dataset") for data in alerts if "series" in data}) > 1
    items = []
    for data in alerts:
        headline = data["headline"]
        name = data.get("name") or data["source"]
        if data.get("terms"):
            name += f" ({data['terms']})"
        if several_datasets and "series" in data:
            name += f" ({data['dataset']})"
        is_urgent = data["kind"] in kinds.KINDS and kinds.KINDS[data["kind"]].severity == "warning"
        # A series' name must not be able to steer a terminal, or turn a sentence around.
        summary = printable(data.get("summary") or "")
        title = printable(data["title"])
        items.append(
            Item(printable(name), headline, summary, title, printable(data["text"]), is_urgent, data.get("url"))
        )
    return items


def _counts(alerts: Sequence[AnyData]) -> list[str]:
    """Count the alerts under each headline, as in `3 booms confirmed`."""
    counts = Counter((data["kind"], data["headline"]) for data in alerts)
    return [kinds.counted(count, kind, headline) for (kind, headline), count in counts.items()]


def _table_lines(items: Sequence[Item], aligned: bool) -> list[str]:
    if not aligned:
        return [
            f"{BULLET}{item.name}: {'; '.join(filter(None, [item.headline.lower(), item.summary]))}" for item in items
        ]
    name_width = max((len(item.name) for item in items), default=0)
    headline_width = max((len(item.headline) for item in items), default=0)
    return [f"{item.name:{name_width}}  {item.headline:{headline_width}}  {item.summary}".rstrip() for item in items]
