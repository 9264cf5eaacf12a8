"""The capacities that an answer shows: those that the call gives, or else the config's."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from monitor.capacities.capacity import Capacity
from monitor.config.locations import config_path, read_config
from monitor.errors import PathsurgeError


def of_call(options: Mapping[str, Any]) -> dict[str | None, Sequence[Capacity]]:
    """Return the capacities for stored data, by dataset. Those of the keyword `capacities` are under None."""
    if options.get("capacities") is not None:
        return {None: given(options["capacities"])}
    path = config_path(options.get("config"))
    tables = read_config(path)
    sections = [tables.get(name) for name in ("sources", "datasets")]
    # For speed, a config that names no capacity is not loaded.
    if "capacities" not in str(sections):
        return {}
    from monitor.config import loading

    return dict(loading.load(path).capacities.items())


def given(capacities: Any) -> list[Capacity]:
    """Read capacities that are given as a table's path, as levels by name, or as one level for every series."""
    from monitor.capacities.given import CapacityConfig

    if isinstance(capacities, str | os.PathLike):
        return CapacityConfig.model_validate({"capacities": os.fspath(capacities)}).listed(Path())
    if isinstance(capacities, int | float):
        capacities = {"*": capacities}
    if not hasattr(capacities, "items"):
        raise PathsurgeError("give capacities as a number, a dict of levels by name, or the path of a table")
    levels = {str(name): level for name, level in capacities.items()}
    return CapacityConfig.model_validate({"capacities": levels}).listed(Path())
