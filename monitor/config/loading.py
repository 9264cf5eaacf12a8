"""`pathsurge.toml`: sources, channels and the few settings around them."""

import hashlib
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from alerts.network import Network, NetworkError
from monitor.capacities.capacity import Capacity
from monitor.capacities.given import CapacityConfig
from monitor.config import derived, locations, schedule
from monitor.config.channels import CHANNEL_KINDS, ChannelConfig, Mail
from monitor.config.choice import ChoiceConfig
from monitor.config.derived import DerivedConfig
from monitor.config.thresholds import with_thresholds
from monitor.config.validation import errors_within, model_for_kind, refuse_unknown_keys, validated
from monitor.describing import stated
from monitor.describing.stated import Stated
from monitor.errors import PathsurgeError
from monitor.method import settings
from monitor.notices.audience import STALE_AFTER_YEARS, Audience
from monitor.providers.base import Provider, Texts
from monitor.providers.dbnomics import DBnomics
from monitor.providers.fred import Fred
from monitor.providers.local import Files
from monitor.providers.sdmx import Sdmx
from monitor.providers.url import Url
from monitor.providers.world_bank import WorldBank
from monitor.queries.levels import GivenLevels
from monitor.reading import options
from monitor.reading.options import ReadOptions
from monitor.results.brief_choices import USUAL_ROWS, BriefChoices
from monitor.series.periods import month_range
from monitor.store.datasets import checked_name
from monitor.terms.definitions import KINDS, Definition
from storage import times

SOURCE_KINDS: dict[str, type[Provider]] = {
    "file": Files,
    "folder": Files,
    "glob": Files,
    "url": Url,
    "worldbank": WorldBank,
    "fred": Fred,
    "sdmx": Sdmx,
    "dbnomics": DBnomics,
}
_METHOD_KEYS = settings.KEYWORDS
_BASE_URL = re.compile(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?(/[\w./~-]*)?", re.ASCII)
_URL_KEYS = ("url", "base_url")


class General(BaseModel):
    """The keys at the top of the config. Its tables of sources, datasets and channels are checked one by one."""

    model_config = ConfigDict(extra="forbid")

    database: str = locations.DATABASE_NAME
    timezone: str = "UTC"
    report: str | None = None
    export: str | None = None
    export_format: Literal["sqlite", "csv", "parquet"] | None = None
    heartbeat: str | None = None
    base_url: str | None = None
    mail_server: str | None = None
    ca_file: str | None = None
    proxy: str | None = None
    no_proxy: Texts | None = None
    stale_after_years: int = Field(STALE_AFTER_YEARS, ge=1)
    sources: dict[str, dict[str, Any]] = Field(default_factory=dict)
    datasets: dict[str, dict[str, Any]] = Field(default_factory=dict)
    channels: dict[str, dict[str, Any]] = Field(default_factory=dict)
    brief: dict[str, Any] = Field(default_factory=dict)


class _Brief(BaseModel):
    """The table `[brief]`."""

    title: str | None = None
    intro: str | None = None
    series: Texts = Field(default_factory=list)
    sort: str | None = None
    rows: int = USUAL_ROWS


class Polling(ChoiceConfig):
    """The keys that every kind of source takes, beside reading options and method settings."""

    schedule: str = "0 6 * * *"
    timezone: str | None = None
    dataset: str | None = None
    since: str | None = None
    until: str | None = None
    replace: bool = False
    timeout: float = Field(600, gt=0, le=86_400)
    max_megabytes: float = Field(1024, gt=0)
    retries: int = Field(3, ge=0, le=10)
    retry_pause: float = Field(1, ge=0)
    alert_after_failures: int = Field(3, ge=1)
    alert_without_data: str = "550d"


class _ReadingKeys(BaseModel):
    """A wrapper by which pydantic checks the reading options, which are a plain dataclass."""

    options: ReadOptions


@dataclass
class Source:
    """One `[sources.NAME]` table, checked and sorted into its parts."""

    name: str
    table: dict[str, Any]  # as written, with its variables unexpanded
    provider: Provider
    polling: Polling
    reading: ReadOptions
    stated: Stated
    settings: dict[str, Any]  # those of the method's that the table gives
    trigger: Any  # APScheduler's, for the schedule

    @property
    def dataset(self) -> str:
        """The name of the dataset that the source feeds, which by default is its own."""
        return self.polling.dataset or self.name

    @property
    def keeps_future_values(self) -> bool:
        """Whether periods that have not ended are taken. A local file's are, since it may hold simulated data."""
        return self.provider.is_local or self.reading.include_forecasts

    @cached_property
    def server(self) -> str:
        """What this source shares with those that are asked of the same server: its host, or else its kind."""
        address = self.table.get("url") or self.table.get("base_url") or self.table.get("provider")
        return locations.host_of(address or self.table["kind"])

    @property
    def definition(self) -> str:
        """A digest of the keys that decide which series and periods the source brings."""
        keys = [*type(self.provider).model_fields, *ChoiceConfig.model_fields, *options.NAMES, "since", "until"]
        return hashlib.sha256(json.dumps(_pick(self.table, keys), sort_keys=True, default=str).encode()).hexdigest()

    def live_provider(self) -> Provider:
        """Return the provider with its variables expanded.

        They are looked up only now, so that a missing one stops this source alone.
        """
        written = self.provider.model_dump()
        urls = {key: locations.service_url(written[key]) for key in _URL_KEYS if written.get(key)}
        return self.provider.model_validate(locations.expanded(written) | urls)


@dataclass
class Config:
    """A whole config, checked. Paths in it are relative to `folder`."""

    path: Path | None = None  # None if there is no config
    general: General = field(default_factory=lambda: General.model_validate({}))
    sources: dict[str, Source] = field(default_factory=dict)
    channels: dict[str, ChannelConfig] = field(default_factory=dict)
    capacities: dict[str | None, list[Capacity]] = field(default_factory=dict)  # by dataset
    derived: list[Definition] = field(default_factory=list)  # parents first
    brief: BriefChoices = field(default_factory=BriefChoices)

    @property
    def today(self) -> date:
        """The day that it is in the config's time zone."""
        return self.day_at(times.now())

    def day_at(self, moment: datetime) -> date:
        """Return the day of a moment in the config's time zone."""
        return moment.astimezone(schedule.zone(self.general.timezone)).date()

    @property
    def folder(self) -> Path:
        """The folder that the config is in."""
        return self.path.parent if self.path else Path()

    @property
    def audience(self) -> Audience:
        """The channels that listen, and what each wants to hear."""
        filters = {name: channel.filter() for name, channel in self.channels.items()}
        choices = {name: channel.choice for name, channel in self.channels.items()}
        return Audience(filters, choices, self.general.stale_after_years, self.levels, self.derived)

    @property
    def levels(self) -> GivenLevels:
        """The capacities and the least sizes, each of which is a number in some series' unit."""
        channel_sizes = [channel.min_size for channel in self.channels.values() if channel.min_size]
        source_sizes: dict[str, list[float]] = {}
        for source in self.sources.values():
            if source.polling.min_size:
                source_sizes.setdefault(source.dataset, []).append(source.polling.min_size)
        return GivenLevels(self.capacities, channel_sizes, source_sizes, is_known=self.path is not None)

    @cached_property
    def network(self) -> Network:
        """The certificates and the proxy that every request uses, checked on first use."""
        general = self.general
        ca_file = self.folder / Path(locations.expanded(general.ca_file)).expanduser() if general.ca_file else None
        # An empty `proxy` or `no_proxy` is kept apart from one that is not given.
        proxy = None if general.proxy is None else locations.service_url(general.proxy)
        no_proxy = None if general.no_proxy is None else ",".join(general.no_proxy)
        network = Network(ca_file, proxy, no_proxy)
        try:
            network.check()
        except NetworkError as error:
            raise PathsurgeError(str(error)) from None
        return network

    @cached_property
    def base_url(self) -> str | None:
        """The address at which people reach `pathsurge serve`, without a last slash."""
        url: str | None = locations.expanded(self.general.base_url)
        if url is not None and not _BASE_URL.fullmatch(url):
            raise PathsurgeError(
                "base_url must be an address such as https://monitor.example.org, without a login, a query or accents"
            )
        return url and url.rstrip("/")

    def settings_of(self, names: Collection[str]) -> dict[str, Any]:
        """Return every setting of the dataset with these names, or none if no source feeds it.

        A setting that is not in the config has its default. Where sources differ, the last one counts.
        """
        feeding = [source for source in self.sources.values() if source.dataset in names]
        if not feeding:
            return {}
        given = {}
        for source in feeding:
            given.update({name: value for name, value in source.settings.items() if value is not None})
        return settings.Settings.of(**given).as_dict()


def load(given: locations.Location | None = None) -> Config:
    """Read and check the given config, or else the one in the working folder. If there is neither, it is empty."""
    path = locations.config_path(given)
    return Config() if path is None else of_tables(path, locations.read_config(path))


def of_tables(path: Path, tables: Mapping[str, Any]) -> Config:
    """Check the tables that the config at this path has, or is about to have."""
    with errors_within(str(path)):
        config = Config(path, validated(General, tables))
        schedule.zone(config.general.timezone)  # only to check it
        if not locations.VARIABLE.search(config.general.base_url or ""):
            _ = config.base_url  # likewise; a variable need be set only where alerts are sent or pages served
    for name, table in config.general.sources.items():
        with errors_within(f"{path}, [sources.{name}]"):
            source = _build_source(name, table, config)
            config.sources[name] = source
            _add_capacities(config, source.dataset, _pick(table, CapacityConfig.model_fields))
    definitions = {}
    for name, table in config.general.datasets.items():
        with errors_within(f"{path}, [datasets.{name}]"):
            if derived.is_derived(table):
                definitions[name] = _build_definition(name, table, config)
                _add_capacities(config, name, _pick(table, CapacityConfig.model_fields))
            else:
                _add_capacities(config, name, table)
    with errors_within(str(path)):
        config.derived = derived.parents_first(definitions)
    with errors_within(f"{path}, [brief]"):
        config.brief = BriefChoices(**validated(_Brief, config.general.brief).model_dump())
    for name, table in config.general.channels.items():
        with errors_within(f"{path}, [channels.{name}]"):
            config.channels[name] = validated(model_for_kind(table, CHANNEL_KINDS), table)
            if isinstance(config.channels[name], Mail) and not config.general.mail_server:
                raise PathsurgeError("there is no mail server to send it; add mail_server at the top of the config")
    return config


def _add_capacities(config: Config, dataset: str, table: dict[str, Any]) -> None:
    """Add the capacities that a table names to those of a dataset."""
    capacities = validated(CapacityConfig, table).listed(config.folder)
    config.capacities.setdefault(dataset, []).extend(capacities)


def _build_source(name: str, table: dict[str, Any], config: Config) -> Source:
    """Check a source's table, and sort its keys into the provider's, the polling's, the reader's and the method's."""
    provider_class = model_for_kind(table, SOURCE_KINDS)
    known_keys = [
        "kind",
        *CapacityConfig.model_fields,
        *provider_class.model_fields,
        *Polling.model_fields,
        *options.NAMES,
        *stated.NAMES,
        *_METHOD_KEYS,
    ]
    if _pick(table, KINDS):
        raise PathsurgeError(f'a source is stored as published; divide it in a [datasets.NAME] with of = "{name}"')
    refuse_unknown_keys(table, known_keys)
    polling = validated(Polling, _pick(table, Polling.model_fields))
    method_settings = with_thresholds(_pick(table, _METHOD_KEYS), config.folder)

    # These are parsed again when they are used. Here a mistake is found before anything runs.
    settings.Settings.of(**method_settings)
    month_range(polling.since, polling.until)
    schedule.duration(polling.alert_without_data)

    trigger = schedule.trigger(polling.schedule, polling.timezone or config.general.timezone)
    provider = validated(provider_class, _pick(table, provider_class.model_fields))
    reading = validated(_ReadingKeys, {"options": _reading_keys(table)}).options
    return Source(name, table, provider, polling, reading, Stated.of(table), method_settings, trigger)


def _reading_keys(table: dict[str, Any]) -> dict[str, Any]:
    """Pick the keys that say how a source is read. One that takes several values may have just one."""
    keys = _pick(table, options.NAMES)
    return keys | {
        name: options.as_texts(keys[name]) for name in options.LISTS if isinstance(keys.get(name), str | int | list)
    }


def _build_definition(name: str, table: dict[str, Any], config: Config) -> Definition:
    """Check a derived dataset's table, and sort its keys into the derivation's and the method's."""
    refuse_unknown_keys(table, [*DerivedConfig.model_fields, *CapacityConfig.model_fields, *_METHOD_KEYS])
    for source in config.sources.values():
        if source.dataset == name:
            raise PathsurgeError(f"the source '{source.name}' feeds this dataset, so it cannot be derived; rename it")
    derivation = validated(DerivedConfig, _pick(table, DerivedConfig.model_fields)).derivation(config.folder)
    method_settings = with_thresholds(_pick(table, _METHOD_KEYS), config.folder)
    settings.Settings.of(**method_settings)  # only to check them
    return Definition(checked_name(name), derivation, method_settings)


def _pick(table: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Return the part of a table that has these keys."""
    return {key: value for key, value in table.items() if key in keys}
