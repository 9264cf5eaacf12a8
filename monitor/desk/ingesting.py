"""Storing a release that a user brings, and delivering its alerts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from monitor.desk import outbox
from monitor.desk.desk import Desk
from monitor.desk.inputs.options import Data, Options
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, too_small
from monitor.ingest.screening.verdicts import VALUES, YEARS
from monitor.method.settings import Settings
from monitor.notices import ingesting
from monitor.reading.precedents import Precedent
from monitor.reading.readings import Reading
from monitor.store import datasets, precedents
from monitor.store.datasets import Moment
from monitor.terms.dividing import divide
from monitor.wording import sentences
from storage.tables import datasets as stored_datasets
from storage.tables import series as stored_series

DEFAULT_DATASET = datasets.DEFAULT


class StoredSoFar(NamedTuple):
    """What is known of a dataset before an ingest."""

    settings: Settings
    usual_frequency: int | None = None
    base_year: int | None = None
    remembered: Mapping[str, Any] = {}
    precedents: Sequence[Precedent] = ()


def ingest(
    desk: Desk, data: Data, options: Options, dataset: str, vintage: Moment | None, replace: bool, dry_run: bool
) -> Receipt:
    """Read a release, and store it. It is an error if values of every series are held back."""
    receipt, series_count = store(desk, data, options, dataset, vintage, replace, dry_run)
    if receipt.held and len(receipt.held) >= series_count:
        rest = ". The other values were stored" if receipt.changed and not dry_run else ""
        raise PathsurgeError(sentences.held(receipt.held) + rest)
    return receipt


def store(
    desk: Desk,
    data: Data | Reading,
    options: Options,
    dataset: str,
    vintage: Moment | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> tuple[Receipt, int]:
    """Store what is believed of a release and hold back the rest. Return the receipt, and how many series it had."""
    audience = desk.audience
    stored = stored_so_far(desk, dataset)
    reading = options.read(data, stored.usual_frequency, stored.remembered, stored.precedents)
    settings = stored.settings.changed(options.settings)
    division = options.terms.division(lambda: desk)._replace(usual_base_year=stored.base_year)
    quotient = divide(reading.panel, division, settings)
    release = Release(
        panel=quotient.panel,
        source=reading.source,
        dataset=dataset,
        settings=options.settings,
        vintage=vintage,
        replace=replace,
        months=options.months,
        checks=[YEARS] if replace else [VALUES, YEARS],
        terms=quotient.terms,
        too_small=too_small(reading.panel, options.choice.min_size, settings),
        stated=options.stated,
        aggregates=options.aggregates,
        precedents=reading.precedents,
    )
    with desk.writing(keep=not dry_run) as connection:
        receipt = ingesting.ingest(connection, [release], audience)

    receipt.notes = [*reading.notes, *quotient.notes, *receipt.notes]
    if options.settings.get("max_episodes"):
        receipt.notes.append("a monitor cannot stop after so many episodes, so it keeps them all")
    if not dry_run:
        receipt.notes += outbox.send_after_write(desk)
    return receipt, int((quotient.panel.counts > 0).sum())


def stored_so_far(desk: Desk, name: str) -> StoredSoFar:
    """Read what an ingest must know of its dataset before the data are read."""
    if desk.has_database:
        with desk.reading() as connection:
            if stored_datasets.find(connection, name):
                (dataset,) = datasets.chosen(connection, name)
                frequency = stored_series.usual_frequency(connection, dataset.id)
                earlier = precedents.of_dataset(connection, name)
                return StoredSoFar(dataset.settings, frequency, dataset.terms.base_year, dataset.remembered, earlier)
    return StoredSoFar(Settings())
