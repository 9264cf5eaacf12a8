"""What every analysis takes alike: frames, files or a database, with the same options."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union, cast

import pandas as pd
from numpy.typing import ArrayLike

from monitor.analysis.study import Study, narrowed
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

# Polars and Arrow tables too.
Data = Union[pd.DataFrame, "pd.Series[Any]", Mapping[Any, Any], ArrayLike, Location, Sequence[Location]]
_SELECTION = ("series", "since", "until", "periods")
_STORE = ("db", "config", "dataset", "as_of")


@dataclass
class Options:
    """Keyword arguments, sorted by what they steer."""

    reading: ReadOptions
    settings: dict[str, Any]
    series: str | Sequence[str] | None
    months: range
    store: dict[str, Any]
    periods: Any

    @classmethod
    def of(cls, given: Mapping[str, Any], store: Sequence[str] = _STORE) -> "Options":
        base = given["settings"].as_dict() if isinstance(given.get("settings"), Settings) else {}
        given = {
            name: value for name, value in given.items() if value is not None and not (base and name == "settings")
        }
        groups = (reading.NAMES, ("preset", *method.NAMES), store, _SELECTION)
        known = [name for group in groups for name in group]
        for name in (name for name in given if name not in known):
            raise PathsurgeError(f"there is no option '{name}'; {did_you_mean(name, known)}")
        read, changes, where, _ = ({name: value for name, value in given.items() if name in group} for group in groups)
        changes = with_thresholds(base | method.PRESETS.get(changes.get("preset", ""), {}) | changes)
        Settings.of(**changes)
        return cls(
            ReadOptions(**read),
            changes,
            names_in(given.get("series")),
            month_range(given.get("since"), given.get("until")),
            where,
            given.get("periods"),
        )

    def read(self, data: Data, usual_frequency: int | None = None) -> Reading:
        reader = Reader(self.reading, usual_frequency)
        if (frame := as_frame(data, self.periods)) is not None:
            found = data_frames.read(frame, reader)
        else:
            paths = [data] if isinstance(data, str | os.PathLike) else data
            if (
                not isinstance(paths, Sequence)
                or not paths
                or not all(isinstance(path, str | os.PathLike) for path in paths)
            ):
                raise PathsurgeError("give a Series, a table, a dict, an array, a file's path, or a list of paths")
            found = reader.files(cast("Sequence[Location]", paths))
        found.panel = narrowed(found.panel, self.series, self.months)
        found.notes += unended.kept_note(found.panel, times.now().date())
        return found


def names_in(wanted: Any) -> list[str] | None:
    """One name or many, of any type that a label can have."""
    return (
        None if wanted is None else [str(each) for each in (wanted if pd.api.types.is_list_like(wanted) else [wanted])]
    )


def studies(data: Data | None, given: Mapping[str, Any]) -> list[Study]:
    """One study for frames and files; without them, one for each dataset of the database."""
    options = Options.of(given)
    if data is not None:
        if clash := [name for name in ("db", "as_of") if name in options.store]:
            raise PathsurgeError(
                f"--{clash[0].replace('_', '-')} is for stored data; leave it out, or leave out the files"
            )
        found = options.read(data)
        return [Study.of(found.panel, Settings.of(**options.settings), notes=found.notes)]

    from monitor.queries import past  # files alone need no SQLAlchemy

    with database_of(given).reading() as connection:
        stored = past.panels(connection, options.store.get("dataset"), options.series, options.store.get("as_of"))
    return [Study.of(panel.between(options.months), own.changed(options.settings), name) for name, panel, own in stored]
