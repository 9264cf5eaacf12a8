"""Beginning to watch a file that was brought to the pages, and storing its later releases."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from monitor.describing import stated
from monitor.desk import ingesting
from monitor.desk.desk import Desk
from monitor.desk.editing import capacities, deriving, versions
from monitor.desk.editing.deriving import Divided
from monitor.desk.editing.transaction import Edit, editing
from monitor.desk.inputs.options import Options
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.queries import news
from monitor.reading.readings import Reading
from monitor.results.news import NewsRow, importance
from monitor.series.choosing import choice
from monitor.series.measure import DIVISOR
from monitor.store import datasets
from monitor.store.datasets import Dataset
from monitor.terms.definitions import Kind
from monitor.wording import releases as wording
from storage.tables import datasets as stored_datasets

# Under this key a dataset remembers the series that were chosen on the page, for the next file that is dropped there.
CHOSEN_SERIES = "chosen_series"
# A release that is brought by hand is narrowed and described as the dataset's source would have it.
_FROM_SOURCE = (*choice.NAMES, *stated.NAMES, "since", "until")


@dataclass
class Brought:
    """The files that a user has dropped, as they were read, and what was chosen for them."""

    reading: Reading
    keywords: Mapping[str, Any]  # which series, what they are, and the method's settings
    divisors: dict[Kind, "Brought"] = field(default_factory=dict)
    capacities: dict[str, float] = field(default_factory=dict)
    vintage: str | None = None
    replace: bool = False


class Preview(NamedTuple):
    """What storing a release would change."""

    receipt: Receipt
    news: list[NewsRow]
    notes: list[str]  # on storing it, and not on reading it


def watch(edit: Edit, name: str, brought: Brought) -> str:
    """Make a dataset of a file, and one of each divisor. Return the name of that which has the answers shown.

    Only that one is judged, so that a boom which the divisors took away does not come back.
    """
    dataset = _store_new(edit, name, _as_ingredient(brought) if brought.divisors else brought)
    divided = [
        Divided(kind, store_divisor(edit, name, kind != "per", divisor)) for kind, divisor in brought.divisors.items()
    ]
    if divided:
        dataset = deriving.derive(edit, dataset, divided)
    else:
        edit.document.table("datasets", name)
        edit.configure()
    capacities.change(edit, dataset, brought.capacities)
    return dataset.name


def store_divisor(edit: Edit, owner: str, is_prices: bool, divisor: Brought) -> str:
    """Make a dataset of a file of prices or people, and return its name, which is after the one that it divides."""
    name = f"{'inflation' if is_prices else 'people'} for {owner}"
    _store_new(edit, name, _as_ingredient(divisor))
    return name


def _as_ingredient(brought: Brought) -> Brought:
    return replace(brought, keywords={**brought.keywords, "use": DIVISOR})


def _store_new(edit: Edit, name: str, brought: Brought) -> Dataset:
    is_fed = any(source.dataset == name for source in edit.desk.config.sources.values())
    is_stored = stored_datasets.find(edit.connection, datasets.checked_name(name))
    if is_fed or is_stored:
        raise PathsurgeError(
            f"there is a dataset '{name}' already; give another name, or drop the file on that dataset's own page"
        )
    receipt, _ = ingesting.store(edit.desk, brought.reading, Options.of(brought.keywords), name, brought.vintage)
    edit.log(name, f"Began to watch {receipt.series:,} series from {brought.reading.source}, as '{name}'.")
    edit.notes += receipt.faults
    (dataset,) = datasets.chosen(edit.connection, name)
    _remember_choice(edit, dataset, brought)
    return dataset


def store(edit: Edit, dataset: Dataset, brought: Brought) -> Receipt:
    """Store a dataset's next release."""
    tables = versions.tables_of(edit.connection, edit.desk.config, dataset)
    sources = [table.keys for table in tables if table.section == "sources"]
    configured = {key: sources[0][key] for key in _FROM_SOURCE if key in sources[0]} if len(sources) == 1 else {}
    options = Options.of(configured | dict(brought.keywords))
    receipt, _ = ingesting.store(edit.desk, brought.reading, options, dataset.name, brought.vintage, brought.replace)
    _remember_choice(edit, datasets.chosen(edit.connection, dataset.name)[0], brought)
    edit.log(dataset.name, f"Stored {brought.reading.source}. {changes_of(receipt)}")
    edit.notes += receipt.faults
    return receipt


def changes_of(receipt: Receipt) -> str:
    """Say what a release did to the values."""
    return wording.changes(vars(receipt) | {"held": len(receipt.held)})


def _remember_choice(edit: Edit, dataset: Dataset, brought: Brought) -> None:
    chosen = list(brought.keywords.get("series") or ())
    if chosen or CHOSEN_SERIES in dataset.remembered:
        datasets.remembering(edit.connection, dataset, {CHOSEN_SERIES: chosen})


def preview(desk: Desk, name: str, brought: Brought) -> Preview:
    """Store a release and see what it changes, but keep nothing."""
    with editing(desk, "", keep=False) as edit:
        (dataset,) = datasets.chosen(edit.connection, name)
        receipt = store(edit, dataset, brought)
        latest = max(entry.id for entry in stored_datasets.releases(edit.connection, dataset.id))
        rows = news.of_release(edit.connection, dataset, latest) if receipt.changed or receipt.held else []
    return Preview(
        receipt, sorted(rows, key=importance), [note for note in receipt.notes if note not in brought.reading.notes]
    )
