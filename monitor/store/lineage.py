"""Which datasets are derived from which, and bringing the stored definitions into line with the config's."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.method.settings import Settings
from monitor.store import datasets
from monitor.store.datasets import Dataset
from monitor.terms.definitions import Definition
from storage.tables import datasets as stored_datasets

# These say how a series' months make its steps, which division does not change. So a parent's are the defaults.
_INHERITED_SETTINGS = ("annual", "frequency", "year_start")


def derived_from(connection: Connection, dataset: Dataset) -> list[Dataset]:
    """Return the datasets that are this one, divided by something."""
    return [
        other
        for other in datasets.chosen(connection, None)
        if other.derivation and _id_of(connection, other.derivation.of) == dataset.id
    ]


def descendants(connection: Connection, changed_ids: Collection[int]) -> list[Dataset]:
    """Return the derived datasets that are among these or depend on any of them, each after its parents."""
    derived = {dataset.id: dataset for dataset in datasets.chosen(connection, None) if dataset.derivation}
    parent_ids = _parent_ids(connection, derived.values())
    affected = set(changed_ids)
    found = []
    for dataset_id in TopologicalSorter(parent_ids).static_order():
        if dataset_id in derived and (dataset_id in affected or parent_ids[dataset_id] & affected):
            affected.add(dataset_id)
            found.append(derived[dataset_id])
    return found


def define(connection: Connection, definitions: Iterable[Definition]) -> list[int]:
    """Store the definitions that are new or changed, and return their datasets' ids.

    Parents must come first. A definition that has a fault, or a parent that is not stored yet, is passed over.
    """
    changed_ids = []
    for definition in definitions:
        if missing_parents(connection, definition) or _clash(connection, definition):
            continue
        stored = stored_datasets.find(connection, definition.name)
        text = definition.derivation.to_json()
        if stored is None:
            settings = datasets.settings_to_json(wanted_settings(connection, definition))
            dataset_id = stored_datasets.create(connection, definition.name, settings)
        elif stored.derivation != text:
            dataset_id = stored.id
        else:
            continue
        stored_datasets.update(connection, dataset_id, derivation=text)
        changed_ids.append(dataset_id)
    return changed_ids


def missing_parents(connection: Connection, definition: Definition) -> list[str]:
    """Return the names of a definition's parents that are not stored."""
    return [name for name in definition.derivation.parents if stored_datasets.find(connection, name) is None]


def obstacle(connection: Connection, definition: Definition, expected: Collection[str]) -> str | None:
    """Say why a definition cannot be followed, if it cannot. A parent that is `expected` may still be missing."""
    missing = missing_parents(connection, definition)
    if not missing:
        return fault(connection, definition)
    for name in missing:
        if name not in expected:
            return (
                f"the dataset '{definition.name}' is derived from '{name}', but there is no such dataset; "
                f"correct the name, or add [sources.{name}]"
            )
    return None


def fault(connection: Connection, definition: Definition) -> str | None:
    """Say why a definition, whose parents are stored, cannot be followed in full, if it cannot."""
    if clash := _clash(connection, definition):
        return clash
    if stored_datasets.find(connection, definition.name) is None:
        return None
    (dataset,) = datasets.chosen(connection, definition.name)
    try:
        datasets.refuse_other_settings(
            dataset.name, dataset.given_settings, wanted_settings(connection, definition).as_dict()
        )
    except PathsurgeError as error:
        return str(error)
    return None


def wanted_settings(connection: Connection, definition: Definition) -> Settings:
    """Return the settings that a definition asks for."""
    (parent,) = datasets.chosen(connection, definition.derivation.of)
    inherited: dict[str, Any] = {name: getattr(parent.settings, name) for name in _INHERITED_SETTINGS}
    return datasets.for_monitoring(Settings.of(**inherited), definition.settings)


def _clash(connection: Connection, definition: Definition) -> str | None:
    """Say how a definition contradicts what is stored under its name, if it does."""
    name, derivation, _ = definition
    if stored_datasets.find(connection, name) is None:
        return None
    (stored,) = datasets.chosen(connection, name)
    if stored.derivation is None:
        return (
            f"the dataset '{name}' holds published data, so it cannot be derived; give [datasets.{name}] another name"
        )
    if _id_of(connection, stored.derivation.of) != _id_of(connection, derivation.of):
        return (
            f"the dataset '{name}' is derived from '{stored.derivation.of}', not from '{derivation.of}'; "
            f"give [datasets.{name}] another name"
        )
    parent_ids = _parent_ids(connection, datasets.chosen(connection, None))
    parent_ids[stored.id] = {_id_of(connection, parent) for parent in derivation.parents}
    if _has_circle(parent_ids):
        return f"the dataset '{name}' would be derived from itself, by way of a stored dataset; choose other parents"
    return None


def _parent_ids(connection: Connection, among: Iterable[Dataset]) -> dict[int, set[int]]:
    """Return the ids of the parents of each of these datasets that is derived, by its own."""
    return {
        dataset.id: {_id_of(connection, name) for name in dataset.derivation.parents}
        for dataset in among
        if dataset.derivation
    }


def _has_circle(parent_ids: Mapping[int, set[int]]) -> bool:
    try:
        TopologicalSorter(parent_ids).prepare()
    except CycleError:
        return True
    return False


def _id_of(connection: Connection, name: str) -> int:
    """Return the id of the dataset that has this name or once had it."""
    return datasets.chosen(connection, name)[0].id
