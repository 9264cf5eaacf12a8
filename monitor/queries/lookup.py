"""Finding stored series by what a person types: a name, or one that the series had."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import Connection

from alerts.names import any_fits, folded
from monitor.errors import PathsurgeError
from monitor.series import place
from monitor.series.choosing import selection
from monitor.series.choosing.choice import Choice, none_large_enough, texts
from monitor.series.choosing.selection import Names
from monitor.series.place import Place
from monitor.store import datasets, state_layout
from monitor.store.datasets import Dataset
from storage.tables import series as stored_series

# One name or pattern, several of them, or None for every series.
Wanted = str | Sequence[str] | None
_NAMING_COLUMNS = ("id", "name", "label", "place", "watched", "removed_at", "retired")


class Named(NamedTuple):
    """A stored series, with all by which a person can ask for it."""

    dataset: Dataset
    id: int
    name: str
    label: str
    place: Place


class Found(NamedTuple):
    """The one series that a person asked for."""

    dataset: Dataset
    id: int
    name: str


def was_removed(removed_at: str | None, moment: str | None) -> bool:
    """Return whether a series with this time of removal had been removed by that moment, or by now if it is None."""
    if not removed_at:
        return False
    return moment is None or removed_at <= moment


def named_series(
    connection: Connection, dataset: str | None, removed: bool = False, moment: str | None = None
) -> list[Named]:
    """List the watched series, or else the `removed` ones, as they are now or were at that moment."""
    found = []
    for chosen in datasets.chosen(connection, dataset):
        rows = stored_series.catalog(connection, chosen.id, _NAMING_COLUMNS)
        for series_id, name, label, place_text, watched, removed_at, retired in rows:
            if watched and was_removed(removed_at, moment) == removed and not (removed and retired):
                found.append(Named(chosen, series_id, name, label, place.from_text(place_text)))
    return found


def present_names(connection: Connection, dataset: str | None, wanted: Sequence[str]) -> list[str]:
    """Replace each former name among these with its series' present one, unless some series goes by it now."""
    renamed = {}
    for chosen in datasets.chosen(connection, dataset):
        for alias in stored_series.dataset_aliases(connection, chosen.id):
            renamed[folded(alias.name)] = alias.present_name
    if renamed:
        for series in named_series(connection, dataset):
            renamed.pop(folded(series.name), None)
    return [renamed.get(folded(str(name)), name) for name in wanted]


def with_present_names(connection: Connection, dataset: str | None, choice: Choice) -> Choice:
    """Return a choice in which each former name is replaced with its series' present one."""
    series = present_names(connection, dataset, choice.series)
    exclude = present_names(connection, dataset, choice.exclude)
    return replace(choice, series=series, exclude=exclude)


def as_choice(wanted: Wanted | Choice) -> Choice:
    """Return a choice as it is, or the choice of some names."""
    return wanted if isinstance(wanted, Choice) else Choice(texts(wanted))


def wanted_ids(
    connection: Connection, dataset: str | None, wanted: Wanted | Choice, moment: str | None = None
) -> set[int] | None:
    """Return the ids of the series that are chosen, or None if every series is. A least size is that of now."""
    choice = as_choice(wanted)
    if choice.takes_every_name and choice.min_size is None:
        return None
    candidates = named_series(connection, dataset, moment=moment)
    choice = with_present_names(connection, dataset, choice)
    if dataset is None:
        choice = replace(choice, series=[*choice.series, *_namesakes(choice.series, candidates)])
    rows = choice.rows(Names.of_each(candidates))
    ids = {candidates[row].id for row in rows}
    if choice.min_size is not None:
        ids &= {
            series_id for series_id, value in latest_values(connection, dataset).items() if value >= choice.min_size
        }
        if not ids:
            raise none_large_enough(choice.min_size)
    return ids


def _namesakes(typed: Sequence[str], candidates: Sequence[Named]) -> list[str]:
    """Name the series that a typed name means in each dataset, as a part of their label or as their country.

    So `Spain` in one dataset does not hide `Spain | Hotels` or `ES` in another.
    """
    by_dataset = defaultdict(list)
    for each in candidates if typed else ():
        by_dataset[each.dataset.id].append(each)
    if len(by_dataset) < 2:
        return []
    found = []
    for own in by_dataset.values():
        known = Names.of_each(own)
        found += [own[row].name for name in typed for row in selection.called_or_coded(name, known)]
    return found


def fitting(connection: Connection, dataset: Dataset, choice: Choice) -> list[Named]:
    """List the series that a choice takes by their present or former names. A name that fits none is no error."""
    aliases = stored_series.dataset_aliases(connection, dataset.id)

    def with_renamed(typed: Sequence[str]) -> list[str]:
        return [*typed, *(alias.present_name for alias in aliases if any_fits([alias.name], typed))]

    known = named_series(connection, dataset.name)
    choice = replace(choice, series=with_renamed(choice.series), exclude=with_renamed(choice.exclude))
    return [known[row] for row in choice.fitting(Names.of_each(known))]


def latest_values(connection: Connection, dataset: str | None) -> dict[int, float]:
    """Return the value of each watched series' latest step, by its id."""
    return {
        stored.series_id: state_layout.latest_value(stored.version, stored.record)
        for chosen in datasets.chosen(connection, dataset)
        for stored in stored_series.with_states(connection, chosen.id)
    }


def find(connection: Connection, dataset: str | None, wanted: str) -> Found:
    """Return the one watched series that this name selects, for reading. None or several are an error."""
    candidates = named_series(connection, dataset)
    (pattern,) = present_names(connection, dataset, [wanted])
    match = candidates[selection.only(pattern, Names.of_each(candidates))]
    return Found(match.dataset, match.id, match.name)


def called(connection: Connection, dataset: str | None, wanted: str, removed: bool = False) -> list[Found]:
    """Return the watched series, or `removed` ones, that have this whole name or fit this pattern, for writing.

    The name is looked for among both kinds, so a command that is given twice finds no other series the second time.
    """
    candidates = named_series(connection, dataset, removed)
    known = candidates + named_series(connection, dataset, not removed)
    (name,) = present_names(connection, dataset, [wanted])
    rows = selection.called(name, Names.of_each(known))
    found = [Found(*candidates[row][:3]) for row in rows if row < len(candidates)]
    if rows and not found:
        raise PathsurgeError(f"'{wanted}' is not removed" if removed else f"'{wanted}' has been removed")
    if not found:
        raise selection.none_called(wanted, [each.name for each in candidates])
    return found


def one_called(connection: Connection, dataset: str | None, wanted: str) -> Found:
    """Return the one watched series with this whole name, for writing. None or several are an error."""
    found = called(connection, dataset, wanted)
    return found[selection.single(wanted, range(len(found)), [each.name for each in found])]
