"""Deleting every row of a dataset. Its values must have been taken out of the shared tiles of `present` first."""

from sqlalchemy import Connection, select

from storage import schema

# Children come before their parents.
_OF_SERIES = (
    schema.origins,
    schema.aliases,
    schema.overwritten,
    schema.passed_over,
    schema.links,
    schema.unit_changes,
    schema.states,
    schema.episodes,
    schema.events,
)
_OF_INGESTS = (schema.versions, schema.settlements)
_OF_DATASET = (schema.held, schema.series, schema.ingests, schema.dataset_aliases, schema.sources)


def delete_dataset(connection: Connection, dataset_id: int) -> None:
    """Delete a dataset with its series, their history, and the records of the sources that fed it."""
    series_ids = select(schema.series.c.id).where(schema.series.c.dataset_id == dataset_id)
    ingest_ids = select(schema.ingests.c.id).where(schema.ingests.c.dataset_id == dataset_id)
    for table in _OF_SERIES:
        connection.execute(table.delete().where(table.c.series_id.in_(series_ids)))
    for table in _OF_INGESTS:
        connection.execute(table.delete().where(table.c.ingest_id.in_(ingest_ids)))
    for table in _OF_DATASET:
        connection.execute(table.delete().where(table.c.dataset_id == dataset_id))
    connection.execute(schema.datasets.delete().where(schema.datasets.c.id == dataset_id))
