"""What every analysis takes alike: frames, files or a database, with the same options."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union

import pandas as pd
from numpy.typing import ArrayLike

from monitor.analysis.study import Study, narrowed, one_series
from monitor.api.tables import as_frame
from monitor.config.locations import Location, database_of
from monitor.config.thresholds import with_thresholds
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import settings as method
from monitor.method.settings import Settings
from monitor.reading import data_frames
from monitor.reading import options as reading
from monitor.reading.options import ReadOptions
from monitor.reading.reader import Reader, Reading
from monitor.series import unended
from monitor.series.periods import month_range
from storage import times

# Polars and Arrow tables are taken too, though their types are not named here.
Data = Union[pd.DataFrame, "pd.Series[Any]", Mapping[Any, Any], ArrayLike, Location, Sequence[Location]]

_SETTING_NAMES = ("preset", *method.NAMES)
_SELECTION_NAMES = ("series", "since", "until", "periods")
_STORE_NAMES = ("db", "config", "dataset", "as_of")
# These cannot go with a frame or a file.
_ONLY_FOR_STORED_DATA = ("db", "as_of")


@dataclass
class Options:
    """A call's keyword arguments, checked and sorted by what they steer."""

    reading: ReadOptions
    settings: dict[str, Any]  # those that the caller chose; `thresholds` is None unless it is among them
    series: str | Sequence[str] | None
    months: range  # from `since` to `until`
    store: dict[str, Any]
    periods: Any

    @classmethod
    def of(cls, keywords: Mapping[str, Any], store: Sequence[str] = _STORE_NAMES) -> "Options":
        """Check and sort the keywords; None counts as left out. `store` names the database's keywords to allow."""
        keywords = {name: value for name, value in keywords.items() if value is not None}
        base_settings = {}
        if isinstance(keywords.get("settings"), Settings):
            base_settings = keywords.pop("settings").as_dict()
        _refuse_unknown(keywords, [*reading.NAMES, *_SETTING_NAMES, *store, *_SELECTION_NAMES])

        settings = _chosen_settings(base_settings, _only(keywords, _SETTING_NAMES))
        return cls(
            reading=ReadOptions(**_only(keywords, reading.NAMES)),
            settings=settings,
            series=_series_names(keywords.get("series")),
            months=month_range(keywords.get("since"), keywords.get("until")),
            store=_only(keywords, store),
            periods=keywords.get("periods"),
        )

    def read(self, data: Data, usual_frequency: int | None = None) -> Reading:
        """Read a table or some files, and keep the chosen series and periods.

        `usual_frequency` is that of the dataset for which the data are meant, if there is one.
        """
        reader = Reader(self.reading, usual_frequency)
        frame = as_frame(data, self.periods)
        result = reader.files(_as_paths(data)) if frame is None else data_frames.read(frame, reader)
        result.panel = narrowed(result.panel, self.series, self.months)
        result.notes += unended.kept_note(result.panel, times.now().date())
        return result


def _only(keywords: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name in names}


def _refuse_unknown(keywords: Mapping[str, Any], known: Sequence[str]) -> None:
    for name in keywords:
        if name not in known:
            raise PathsurgeError(f"there is no option '{name}'; {did_you_mean(name, known)}")


def _chosen_settings(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Lay a preset over the base settings, and the single changes over both, and check the result."""
    preset = method.PRESETS.get(changes.get("preset", ""), {})
    settings = with_thresholds(base | preset | changes)
    Settings.of(**settings)  # refuses a bad setting before any data are read
    return settings


def _series_names(wanted: Any) -> list[str] | None:
    """Turn one name or many, of any type that a label can have, into a list of texts."""
    if wanted is None:
        return None
    if pd.api.types.is_list_like(wanted):
        return [str(name) for name in wanted]
    return [str(wanted)]


def _as_paths(data: Any) -> Sequence[Location]:
    """Return one path or several as a sequence, and refuse anything else."""
    if isinstance(data, str | os.PathLike):
        return [data]
    if isinstance(data, Sequence) and data and all(isinstance(path, str | os.PathLike) for path in data):
        return data
    raise PathsurgeError("give a Series, a table, a dict, an array, a file's path, or a list of paths")


def studies(data: Data | None, keywords: Mapping[str, Any]) -> list[Study]:
    """Return one study of the data or, without data, a study of each dataset in the database."""
    options = Options.of(keywords)
    if data is None:
        return _stored_studies(options)
    for name in _ONLY_FOR_STORED_DATA:
        if name in options.store:
            flag = "--" + name.replace("_", "-")
            raise PathsurgeError(f"{flag} is for stored data; leave it out, or leave out the files")
    result = options.read(data)
    return [Study.of(result.panel, Settings.of(**options.settings), notes=result.notes)]


def _stored_studies(options: Options) -> list[Study]:
    """Return a study of each chosen dataset, under its stored settings with the caller's changes."""
    from monitor.queries import past  # files alone need no SQLAlchemy

    with database_of(options.store).reading() as connection:
        datasets = past.panels(connection, options.store.get("dataset"), options.series, options.store.get("as_of"))
    return [
        Study.of(panel.between(options.months), stored_settings.changed(options.settings), name)
        for name, panel, stored_settings in datasets
    ]


def single_study(data: Data | None, series: str | None, keywords: Mapping[str, Any]) -> Study:
    """Return the study of one series, which need not be named if there is no other."""
    return one_series(studies(data, {**keywords, "series": series}), series)
