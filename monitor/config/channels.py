"""The config's channel tables, and the channels that they open."""

import re
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from alerts.channels.alertmanager import Alertmanager
from alerts.channels.channel import Attachment, Channel, Console, DeliveryError, JsonLines, Unavailable
from alerts.channels.webhook import Webhook
from alerts.filters import DEFAULT_MIN_PROBABILITY, Filter
from alerts.kinds import KINDS, default_kinds
from alerts.network import Network
from monitor.config import schedule
from monitor.config.choice import ChoiceConfig
from monitor.config.locations import expanded, service_url
from monitor.errors import PathsurgeError, did_you_mean
from monitor.providers.base import Texts

# What `bulletin` says where it is no schedule.
AFTER_EACH_RELEASE = "release"
# An address has none of the signs that would mean something in a header, or part two addresses.
_ADDRESS = re.compile(r"[\w.+'-]+@[a-zA-Z\d][a-zA-Z\d.-]*", re.ASCII)


@dataclass(frozen=True)
class Site:
    """What a channel needs from the monitor that it serves."""

    folder: Path  # to which paths are relative
    network: Network
    write_page: Callable[[str], Attachment | None]  # writes the page of this kind, on the channel's series
    base_url: str | None
    mail_server: str | None  # as the config writes it


class ChannelConfig(ChoiceConfig):
    """The keys that every kind of channel takes. Each kind is a subclass, which adds its own."""

    kind: str
    datasets: Texts = Field(default=["*"])
    events: Texts = Field(default_factory=default_kinds)
    min_probability: float = Field(DEFAULT_MIN_PROBABILITY, ge=0, le=1)
    bulletin: str | None = None  # AFTER_EACH_RELEASE, or a schedule

    @field_validator("bulletin")
    @classmethod
    def _check_bulletin(cls, when: str) -> str:
        try:
            if when != AFTER_EACH_RELEASE:
                schedule.trigger(when, "UTC")
        except PathsurgeError:
            raise ValueError(
                f"'{when}' says no time; write \"{AFTER_EACH_RELEASE}\" for one after each release, "
                'or a schedule such as "@monthly" or "0 8 * * mon"'
            ) from None
        return when

    @field_validator("events")
    @classmethod
    def _check_events(cls, kinds: list[str]) -> list[str]:
        for kind in kinds:
            if kind not in KINDS:
                raise ValueError(f"there is no event '{kind}'; {did_you_mean(kind, KINDS)}")
        return kinds

    def filter(self) -> Filter:
        """Return the filter that decides which alerts this channel hears, apart from its choice of series."""
        wants_no_series = "series" in self.model_fields_set and not self.series
        return Filter(self.datasets, self.events, self.min_probability, frozenset() if wants_no_series else None)

    def open(self, site: Site) -> Channel:
        """Set the channel up. One that cannot be still queues its alerts, and says why when they are sent."""
        try:
            channel = self._channel(site)
        except (PathsurgeError, DeliveryError) as error:
            return Unavailable(str(error))
        channel.base_url = site.base_url
        return channel

    @abstractmethod
    def _channel(self, site: Site) -> Channel:
        """Build this kind's channel, with its variables expanded."""


class _Console(ChannelConfig):
    """A channel that prints its alerts."""

    def _channel(self, site: Site) -> Channel:
        return Console()


class _File(ChannelConfig):
    """A channel that appends its alerts to a file, as lines of JSON."""

    path: str

    def _channel(self, site: Site) -> Channel:
        return JsonLines(site.folder / Path(expanded(self.path)).expanduser())


class _Webhook(ChannelConfig):
    """A channel that posts its alerts to a URL, signed if there is a secret."""

    url: str
    secret: str | None = None

    def _channel(self, site: Site) -> Channel:
        return Webhook(site.network, service_url(self.url), expanded(self.secret))


class _Messaging(ChannelConfig):
    """A channel through Apprise."""

    attach: Literal["report", "brief"] | None = None

    def _messaging(self, site: Site, url: str, to: str | None = None) -> Channel:
        from alerts.channels import chat, mail, service  # Apprise takes a while to import

        reached = service.Service(site.network, service_url(url))
        if reached.name in mail.MAIL_SERVICES:
            return mail.Mail(reached, partial(site.write_page, self.attach) if self.attach else None, to)
        if to:
            raise DeliveryError("mail_server is not the URL of a mail server; write it as mailtos://…")
        if self.attach:
            raise DeliveryError("only e-mail can carry an attachment; leave out `attach`")
        return chat.Chat(reached)


class _Apprise(_Messaging):
    """A channel to mail, chat or any other service that Apprise knows."""

    url: str

    def _channel(self, site: Site) -> Channel:
        return self._messaging(site, self.url)


class Mail(_Messaging):
    """A channel to one address, through the config's mail server. It holds no secret, so a page may edit it."""

    to: str

    @field_validator("to")
    @classmethod
    def checked_address(cls, address: str) -> str:
        """Return an address, or raise an error if it is none."""
        if not _ADDRESS.fullmatch(address):
            raise PathsurgeError(f"'{address}' is not one address for e-mail; write it as name@example.org")
        return address

    def _channel(self, site: Site) -> Channel:
        return self._messaging(site, site.mail_server or "", self.to)


class _Alertmanager(ChannelConfig):
    """A channel to Prometheus's Alertmanager."""

    url: str

    @field_validator("bulletin")
    @classmethod
    def _check_bulletin(cls, when: str) -> str:
        raise ValueError("Alertmanager shows only alerts; ask for the bulletin in a channel of another kind")

    def _channel(self, site: Site) -> Channel:
        return Alertmanager(site.network, service_url(self.url))


CHANNEL_KINDS: dict[str, type[ChannelConfig]] = {
    "console": _Console,
    "file": _File,
    "webhook": _Webhook,
    "apprise": _Apprise,
    "mail": Mail,
    "alertmanager": _Alertmanager,
}
