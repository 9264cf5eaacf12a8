"""What every analysis takes alike: frames, files or a database, with the same options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Union

import pandas as pd
from numpy.typing import ArrayLike

from monitor.analysis.study import Study, large_enough, narrowed, one_series
from monitor.capacities.capacity import assign
from monitor.config import shown_capacities
from monitor.config.locations import Location, database_of
from monitor.config.thresholds import with_thresholds
from monitor.desk.inputs import divisors
from monitor.desk.inputs.divisors import TermsOptions
from monitor.desk.inputs.tables import read_data
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import settings as method
from monitor.method.settings import Settings
from monitor.reading import options as reading
from monitor.reading.explanation import Line
from monitor.reading.options import ReadOptions
from monitor.reading.reader import Reader, Reading
from monitor.results import frames
from monitor.series import unended
from monitor.series.choosing import choice
from monitor.series.choosing.choice import Choice
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.series.standing import Standing
from monitor.terms.dividing import divide
from monitor.text import some_of
from storage import times

# Polars and Arrow tables are taken too, though their types are not named here.
Data = Union[pd.DataFrame, "pd.Series[Any]", Mapping[Any, Any], ArrayLike, Location, Sequence[Location]]

_SELECTION_NAMES = (*choice.NAMES, "since", "until", "periods")
_STORE_NAMES = ("db", "config", "dataset", "as_of", "capacities")
# These cannot go with a frame or a file.
_ONLY_FOR_STORED_DATA = ("db", "as_of")


@dataclass
class Options:
    """A call's keyword arguments, checked and sorted by what they steer."""

    reading: ReadOptions
    settings: dict[str, Any]  # those that the caller chose; `thresholds` is None unless it is among them
    choice: Choice
    terms: TermsOptions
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
        refuse_unknown(keywords, [*reading.NAMES, *method.KEYWORDS, *store, *_SELECTION_NAMES, *divisors.NAMES])

        settings = _chosen_settings(base_settings, _only(keywords, method.KEYWORDS))
        return cls(
            reading=ReadOptions(**_only(keywords, reading.NAMES)),
            settings=settings,
            choice=Choice.of(keywords),
            terms=TermsOptions(_only(keywords, divisors.NAMES)),
            months=month_range(keywords.get("since"), keywords.get("until")),
            store=_only(keywords, store),
            periods=keywords.get("periods"),
        )

    def read(self, data: Data, usual_frequency: int | None = None) -> Reading:
        """Read a table or some files, and keep the series and the periods that are named.

        `usual_frequency` is that of the dataset for which the data are meant, if there is one.
        """
        return self.narrow(read_data(data, Reader(self.reading, usual_frequency), self.periods))

    def narrow(self, result: Reading) -> Reading:
        """Keep, of what was read, the series and the periods that are named."""
        result.panel = narrowed(result.panel, self.choice).between(self.months)
        result.notes += unended.kept_note(result.panel, times.now().date())
        return result


def _only(keywords: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name in names}


def refuse_unknown(keywords: Mapping[str, Any], known: Sequence[str]) -> None:
    """Raise an error for the first keyword that is not known, with the nearest that is."""
    for name in keywords:
        if name not in known:
            raise PathsurgeError(f"there is no option '{name}'; {did_you_mean(name, known)}")


def _chosen_settings(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Lay a preset over the base settings, and the single changes over both, and check the result."""
    preset = method.PRESETS.get(changes.get("preset", ""), {})
    settings = with_thresholds(base | preset | method.with_rule_as_windows(changes))
    Settings.of(**settings)  # refuses a bad setting before any data are read
    return settings


def studies(data: Data | None, keywords: Mapping[str, Any]) -> list[Study]:
    """Return one study of the data or, without data, a study of each dataset in the database."""
    options = Options.of(keywords)
    if data is None:
        return _stored_studies(options)
    return [study_of_reading(options.read(data), options)]


def study_of_reading(result: Reading, options: Options) -> Study:
    """Return the study of what was read from files or a frame."""
    for name in _ONLY_FOR_STORED_DATA:
        if name in options.store and not options.terms.dataset_names:
            flag = "--" + name.replace("_", "-")
            raise PathsurgeError(f"{flag} is for stored data; leave it out, or leave out the files")
    (study,) = _studies([_Part(None, result.panel, Settings.of(**options.settings))], options, result.notes)
    if "capacities" in options.store:
        names = study.panel.names.tolist()
        by_row, faults = assign(shown_capacities.given(options.store["capacities"]), names, study.panel.labels.tolist())
        study.capacities = {names[row]: capacity for row, capacity in by_row.items()}
        if faults and options.choice == Choice():
            study.faults.append(f"a capacity is left out: {some_of(faults, 2)}")
            study.notes += study.faults
    return study


class _Part(NamedTuple):
    """The series of one dataset, or of the files, as they were published."""

    dataset: str | None
    panel: Panel
    settings: Settings


def _stored_studies(options: Options) -> list[Study]:
    """Return a study of each chosen dataset, under its stored settings with the caller's changes."""
    from monitor.queries import levels, past  # files alone need no SQLAlchemy
    from monitor.queries.levels import GivenLevels
    from monitor.store import datasets

    as_of = options.store.get("as_of")
    with database_of(options.store).reading() as connection:
        snapshots = past.panels(connection, options.store.get("dataset"), replace(options.choice, min_size=None), as_of)
        if options.terms.given and len(snapshots) > 1:
            snapshots = [snapshot for snapshot in snapshots if snapshot.dataset not in options.terms.dataset_names]
            if len(snapshots) != 1:
                raise PathsurgeError("there are several datasets; choose the one to divide with --dataset")
        parts = [
            _Part(name, panel.between(options.months), settings.changed(options.settings))
            for name, panel, settings in snapshots
        ]
        found = _studies(parts, options)
        # The config's capacities are in the stored values' unit, so they do not hold for a quotient.
        has_capacities = "capacities" in options.store or not options.terms.given
        shown = shown_capacities.of_call(options.store) if has_capacities else {}
        for study in found:
            past.complete(connection, study, shown, as_of)
            if options.months.stop != month_range().stop:
                study.standing = Standing()  # what came after `until` is left aside
            (dataset,) = datasets.chosen(connection, study.dataset)
            study.faults += levels.faults(connection, dataset, GivenLevels(shown)) if as_of is None else []
            study.notes += study.faults
    return found


def _studies(parts: Sequence[_Part], options: Options, notes: Sequence[str] = ()) -> list[Study]:
    """Leave out the series that are too small, put the others into the wanted terms, and make a study of each part."""
    min_size = options.choice.min_size
    division = options.terms.division(options.store)
    found = []
    for dataset, published, settings in parts:
        panel = published.take(large_enough(published, min_size, settings))
        if len(panel) or min_size is None:
            quotient = divide(panel, division, settings.annual)
            found.append(Study.of(quotient.panel, settings, dataset, [*notes, *quotient.notes]))
    if min_size is not None and not found:
        raise choice.none_large_enough(min_size)
    return found


def single_study(data: Data | None, series: str | None, keywords: Mapping[str, Any]) -> Study:
    """Return the study of one series, which need not be named if there is no other."""
    return one_series(studies(data, {**keywords, "series": series}), series)


def explained(result: Reading) -> pd.DataFrame:
    """Return how each sheet was understood as one table, with the reading's notes."""
    rows = [(sheet.source, sheet.sheet, *line) for sheet in result.explanation for line in sheet.lines]
    return frames.with_notes(pd.DataFrame(rows, columns=["file", "sheet", *Line._fields]), result.notes)
