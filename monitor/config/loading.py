"""`pathsurge.toml`: sources, channels and the few settings around them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from alerts.channel import Channel
from alerts.network import Network, NetworkError
from monitor.config import locations, schedule
from monitor.config.capacities import CapacityConfig
from monitor.config.channels import CHANNEL_KINDS, ChannelConfig
from monitor.config.thresholds import with_thresholds
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import settings
from monitor.notices.audience import STALE_AFTER_YEARS, Audience, Capacity
from monitor.providers.base import Provider, Texts
from monitor.providers.dbnomics import DBnomics
from monitor.providers.fred import Fred
from monitor.providers.local import Files
from monitor.providers.sdmx import Sdmx
from monitor.providers.url import Url
from monitor.providers.world_bank import WorldBank
from monitor.reading import options
from monitor.reading.options import ReadOptions
from monitor.series.periods import month_range

Model = TypeVar("Model", bound=BaseModel)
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
_METHOD_KEYS = ("preset", *settings.NAMES)


class General(BaseModel):
    model_config = ConfigDict(extra="forbid")

    database: str = locations.DATABASE_NAME
    timezone: str = "UTC"
    report: str | None = None
    heartbeat: str | None = None
    ca_file: str | None = None
    proxy: str | None = None
    no_proxy: Texts | None = None
    stale_after_years: int = Field(STALE_AFTER_YEARS, ge=1)
    sources: dict[str, dict[str, Any]] = Field(default_factory=dict)
    datasets: dict[str, dict[str, Any]] = Field(default_factory=dict)
    channels: dict[str, dict[str, Any]] = Field(default_factory=dict)


class Polling(BaseModel):
    """The keys that every kind of source takes, beside reading options and method settings."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    schedule: str = "0 6 * * *"
    timezone: str | None = None
    dataset: str | None = None
    series: Texts = Field(default_factory=list)
    since: str | None = None
    until: str | None = None
    replace: bool = False
    timeout: float = Field(600, gt=0, le=86_400)
    max_megabytes: float = Field(1024, gt=0)
    retries: int = Field(3, ge=0, le=10)
    retry_pause: float = Field(1, ge=0)
    alert_after_failures: int = Field(3, ge=1)
    alert_without_data: str = "550d"


@dataclass
class Source:
    name: str
    table: dict[str, Any]  # as written, with its variables unexpanded
    provider: Provider
    polling: Polling
    reading: ReadOptions
    settings: dict[str, Any]
    trigger: Any

    @property
    def dataset(self) -> str:
        return self.polling.dataset or self.name

    def live_provider(self) -> Provider:
        """Variables are looked up only now, so that a missing one stops this source alone."""
        return self.provider.model_validate(locations.expanded(self.provider.model_dump()))


@dataclass
class Config:
    folder: Path = field(default_factory=Path)
    general: General = field(default_factory=lambda: General.model_validate({}))
    sources: dict[str, Source] = field(default_factory=dict)
    channels: dict[str, ChannelConfig] = field(default_factory=dict)
    capacities: dict[str, list[Capacity]] = field(default_factory=dict)  # by dataset

    @property
    def audience(self) -> Audience:
        return Audience(
            {name: channel.filter() for name, channel in self.channels.items()},
            self.general.stale_after_years,
            self.capacities,
        )

    @cached_property
    def network(self) -> Network:
        own = self.general
        ca_file = self.folder / Path(locations.expanded(own.ca_file)).expanduser() if own.ca_file else None
        no_proxy = None if own.no_proxy is None else ",".join(own.no_proxy)
        network = Network(ca_file, own.proxy and locations.expanded_url(own.proxy), no_proxy)
        try:
            network.check()
        except NetworkError as error:
            raise PathsurgeError(str(error)) from None
        return network

    def settings_of(self, dataset: str) -> dict[str, Any]:
        """All of them, for a dataset that sources feed: one that is not in the config has its default."""
        own = [source.settings for source in self.sources.values() if source.dataset == dataset]
        given = {name: value for each in own for name, value in each.items() if value is not None}
        return settings.Settings.of(**given).as_dict() if own else {}

    def open_channels(self, only: str | None = None) -> dict[str, Channel]:
        if only is not None and only not in self.channels:
            raise PathsurgeError(f"there is no channel '{only}'; {did_you_mean(only, self.channels)}")
        return {
            name: channel.open(self.folder, self.network)
            for name, channel in self.channels.items()
            if only in (None, name)
        }


def load(given: locations.Location | None = None, required: bool = False) -> Config:
    path = locations.config_path(given)
    if path is None:
        if required:
            raise PathsurgeError(
                f"there is no {locations.CONFIG_NAME} here; write one with `pathsurge init`, or give --config"
            )
        return Config()
    tables = locations.read_config(path)
    with _within(str(path)):
        config = Config(path.parent, _validated(General, tables))
        schedule.zone(config.general.timezone)
    for name, table in config.general.sources.items():
        with _within(f"{path}, [sources.{name}]"):
            config.sources[name] = _source(name, table, config)
            own = {key: value for key, value in table.items() if key in CapacityConfig.model_fields}
            _add_capacities(config, config.sources[name].dataset, own)
    for name, table in config.general.datasets.items():
        with _within(f"{path}, [datasets.{name}]"):
            _add_capacities(config, name, table)
    for name, table in config.general.channels.items():
        with _within(f"{path}, [channels.{name}]"):
            config.channels[name] = _validated(_kind(table, CHANNEL_KINDS), table)
    return config


def _add_capacities(config: Config, dataset: str, table: dict[str, Any]) -> None:
    config.capacities.setdefault(dataset, []).extend(_validated(CapacityConfig, table).listed(config.folder))


def _source(name: str, table: dict[str, Any], config: Config) -> Source:
    kind = _kind(table, SOURCE_KINDS)
    groups = (kind.model_fields, Polling.model_fields, options.NAMES, _METHOD_KEYS)
    _refuse_unknown(table, ["kind", *CapacityConfig.model_fields, *(key for group in groups for key in group)])
    own, common, reading, method = ({key: value for key, value in table.items() if key in group} for group in groups)
    polling, method = _validated(Polling, common), with_thresholds(method, config.folder)
    settings.Settings.of(**method)
    month_range(polling.since, polling.until)
    schedule.duration(polling.alert_without_data)
    trigger = schedule.trigger(polling.schedule, polling.timezone or config.general.timezone)
    return Source(
        name, table, _validated(kind, own), polling, _validated(_Reading, {"options": reading}).options, method, trigger
    )


class _Reading(BaseModel):
    options: ReadOptions


def _kind(table: Mapping[str, Any], kinds: Mapping[str, type[Model]]) -> type[Model]:
    if (kind := str(table.get("kind", ""))) not in kinds:
        what = f"there is no kind '{kind}'" if kind else "the key 'kind' is missing"
        raise PathsurgeError(f"{what}; {did_you_mean(kind, kinds)}")
    return kinds[kind]


def _refuse_unknown(table: Mapping[str, Any], known: list[str]) -> None:
    for key in (key for key in table if key not in known):
        raise PathsurgeError(f"there is no key '{key}'; {did_you_mean(key, known)}")


def _validated(model: type[Model], table: Mapping[str, Any]) -> Model:
    _refuse_unknown(table, list(model.model_fields))
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # Pydantic's own text would quote the value, which may be a secret.
        first = error.errors()[0]
        key, said = (
            ".".join(map(str, first["loc"])).removeprefix("options."),
            first["msg"].removeprefix("Value error, "),
        )
        raise PathsurgeError(
            f"the key '{key}' is missing; add it"
            if first["type"] == "missing"
            else f"{key}: {said}".removeprefix(": ").removeprefix("options: ")
        ) from None


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except PathsurgeError as error:
        raise PathsurgeError(f"{place}: {error}") from None
