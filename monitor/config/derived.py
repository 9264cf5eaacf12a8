"""The config's derived datasets: those whose `[datasets.NAME]` table says what they are made `of`."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import Field

from monitor.config.choice import ChoiceConfig
from monitor.errors import PathsurgeError
from monitor.providers.base import Texts
from monitor.reading.formats import small_table
from monitor.terms import definitions
from monitor.terms.definitions import KINDS, Definition, Derivation, StoredDivisor

# By series, or the path of a table.
Partners = dict[str, str] | str


class DerivedConfig(ChoiceConfig):
    """The keys of a derived dataset, beside its capacities and the method's settings."""

    of: str
    deflate: str | None = None
    deflate_series: Texts = Field(default_factory=list)
    deflate_partners: Partners = Field(default_factory=dict)
    inflation: str | None = None
    inflation_series: Texts = Field(default_factory=list)
    inflation_partners: Partners = Field(default_factory=dict)
    per: str | None = None
    per_series: Texts = Field(default_factory=list)
    per_partners: Partners = Field(default_factory=dict)
    base_year: int | None = None
    per_name: str | None = None

    def derivation(self, folder: Path) -> Derivation:
        """Return what these keys ask for. A table of partners is read relative to `folder`."""
        given = self.model_dump(exclude_unset=True)
        definitions.check_combination(given, {name: f"'{name}'" for name in DerivedConfig.model_fields})
        divisors = [
            StoredDivisor(
                kind,
                dataset=given[kind],
                series=given.get(f"{kind}_series", []),
                partners=_partners(given.get(f"{kind}_partners", {}), folder),
            )
            for kind in KINDS
            if kind in given
        ]
        if not divisors:
            raise PathsurgeError(f"it is made of '{self.of}', but divided by nothing; add deflate, inflation or per")
        return Derivation(self.of, divisors, self.choice, self.base_year, self.per_name)


def _partners(given: Partners, folder: Path) -> dict[str, str]:
    if isinstance(given, str):
        return small_table.partners(folder / Path(given).expanduser())
    return given


def is_derived(table: Mapping[str, Any]) -> bool:
    """Say whether a dataset's table is meant to derive it."""
    return any(key in table for key in ("of", *KINDS))


def parents_first(by_name: Mapping[str, Definition]) -> list[Definition]:
    """Put definitions into an order in which they can be followed. A circle is an error."""
    parents = {name: definition.derivation.parents for name, definition in by_name.items()}
    try:
        return [by_name[name] for name in TopologicalSorter(parents).static_order() if name in by_name]
    except CycleError as error:
        circle = " is derived from ".join(f"'{name}'" for name in reversed(error.args[1]))
        raise PathsurgeError(f"{circle}, which is a circle; derive one of them from published data") from None
