"""Who is told by e-mail, and of what. Each recipient is a channel of the kind `mail` in the config."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from alerts import kinds, orphaned
from monitor.config.channels import Mail
from monitor.config.loading import Config
from monitor.desk import mending
from monitor.desk.editing import versions
from monitor.desk.editing.transaction import Edit, Stale
from monitor.errors import PathsurgeError, require_among


class Topic(NamedTuple):
    """Some kinds of alert that are chosen together."""

    words: str
    kinds: tuple[str, ...]


TOPICS = {
    "take_offs": Topic(
        "Take-offs, and when they stall or end",
        ("confirmed", "stalled", "resumed", "downgraded", "ended", "retracted", "stale"),
    ),
    "warnings": Topic("Early warnings, of which many lapse", ("early_warning", "lapsed", "retracted")),
    "capacities": Topic("Capacities in sight or reached", ("capacity_warning", "capacity_reached", "capacity_receded")),
    "provisional": Topic("Provisional news from the year in progress", ("provisional", "provisional_withdrawn")),
    "upkeep": Topic(
        "Failing sources, and whatever waits for a decision",
        ("source_failing", "source_stale", "source_recovered", "held", "level_waiting"),
    ),
}
EVERY_DATASET = "*"
_DIGEST_LENGTH = 4


class Recipient(NamedTuple):
    """One address, and what it hears of."""

    address: str
    topics: Collection[str]
    datasets: Sequence[str] = (EVERY_DATASET,)
    attach: str | None = None
    channel: str = ""  # its name in the config, if it is there
    version: str = ""
    bulletin: str | None = None  # when they get one


def topics_of(events: Collection[str]) -> list[str]:
    """Name the topics whose first kind is among these."""
    return [name for name, topic in TOPICS.items() if topic.kinds[0] in events]


def newcomer() -> Recipient:
    """Return what a new recipient hears unless something else is chosen."""
    return Recipient("", topics_of(kinds.default_kinds()))


def listed(config: Config) -> list[Recipient]:
    """List the config's recipients."""
    return [
        Recipient(
            each.to, topics_of(each.events), each.datasets, each.attach, name, versions.digest(each), each.bulletin
        )
        for name, each in config.channels.items()
        if isinstance(each, Mail)
    ]


def find(config: Config, channel: str, seen: str) -> Recipient:
    """Return a recipient, unless it has gone or changed since a page showed it with this version."""
    for recipient in listed(config):
        if (recipient.channel, recipient.version) == (channel, seen):
            return recipient
    raise Stale


def add(edit: Edit, wanted: Recipient) -> None:
    """Add a recipient, who is then told once of what stands."""
    config = edit.desk.config
    if not config.general.mail_server:
        raise PathsurgeError("there is no mail server in the config yet, so nobody can be told")
    Mail.checked_address(wanted.address)
    if wanted.address.casefold() in (each.address.casefold() for each in listed(config)):
        raise PathsurgeError(f"{wanted.address} is told already; change what they hear of instead")
    channel = _channel_name(wanted.address, config.channels)
    edit.document.update("channels", channel, {"kind": "mail", "to": wanted.address})
    _write(edit, wanted._replace(channel=channel), kinds.default_kinds())
    edit.log(None, f"Added {wanted.address} to those who are told.")


def _channel_name(address: str, taken: Collection[str]) -> str:
    """Name a recipient's channel, which readers see, without giving the address away.

    The digest keeps a namesake at another address from inheriting what the first was told.
    """
    name = f"{address.rpartition('@')[0]}-{versions.digest(address.casefold())[:_DIGEST_LENGTH]}"
    if name in taken:
        raise PathsurgeError(f"the config has a channel '{name}' already; rename it there")
    return name


def change(edit: Edit, wanted: Recipient) -> None:
    """Change what a recipient hears of."""
    before = find(edit.desk.config, wanted.channel, wanted.version)
    _write(edit, wanted, edit.desk.config.channels[wanted.channel].events)
    edit.log(None, f"Changed what {before.address} hears of.")


def _write(edit: Edit, wanted: Recipient, events_before: Collection[str]) -> None:
    """Write a recipient's choices. A topic that stays as it was keeps just the kinds that it had."""
    for topic in wanted.topics:
        require_among("topic", topic, TOPICS)
    if not ((wanted.topics or wanted.bulletin) and wanted.datasets):
        raise PathsurgeError("they would hear of nothing; tick at least one kind of news, and one dataset")
    had = topics_of(events_before)
    dropped = {kind for name in had if name not in wanted.topics for kind in TOPICS[name].kinds}
    kept = {kind for name in had if name in wanted.topics for kind in TOPICS[name].kinds}
    added = {kind for name in wanted.topics if name not in had for kind in TOPICS[name].kinds}
    chosen = (set(events_before) - (dropped - kept)) | added
    events = [kind for kind in kinds.KINDS if kind in chosen]
    keys = {
        "events": None if events == kinds.default_kinds() else events,
        "datasets": None if EVERY_DATASET in wanted.datasets else list(wanted.datasets),
        "attach": wanted.attach,
        "bulletin": wanted.bulletin,
    }
    edit.document.update("channels", wanted.channel, keys)
    edit.configure()
    mending.review(edit.desk, None)


def remove(edit: Edit, channel: str, seen: str) -> None:
    """Stop telling a recipient, and discard what was still to be sent."""
    recipient = find(edit.desk.config, channel, seen)
    edit.document.remove("channels", channel)
    edit.configure()
    orphaned.drop(edit.connection, channel)
    edit.log(None, f"Stopped telling {recipient.address}.")
