"""The tables. Periods are ordinals at their row's `frequency`; times are ISO 8601 text in UTC."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    String,
    Table,
    Text,
    UniqueConstraint,
    false,
)

# The latest migration. Kept here so that opening a current database need not import Alembic.
REVISION = "0006"
# Series whose values for a period share a row. Two full rows fill a page of SQLite.
TILE = 220

# Named, because a batch migration on SQLite drops constraints that have no name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


# SQLite numbers its rows by itself only if the key is declared INTEGER.
_ID = BigInteger().with_variant(Integer, "sqlite")


def _id() -> Column[int]:
    """Build a table's primary key."""
    return Column("id", _ID, primary_key=True)


def _reference(name: str, table: str, primary_key: bool = False) -> Column[int]:
    """Build a column that holds the id of a row of `table`."""
    return Column(name, _ID, ForeignKey(f"{table}.id"), nullable=False, primary_key=primary_key)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    """Build a NOT NULL column of this type for each name."""
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    """Build a nullable column of this type for each name."""
    return [Column(name, kind) for name in names]


def _terms() -> Column[str]:
    """Build the column that says how a series' published values were divided. It is empty if they were not."""
    return Column("terms", Text, nullable=False, server_default="")


def _records() -> list[Column[str]]:
    """Build the columns that say, as JSON, what a series measures and where."""
    return [Column(name, Text, nullable=False, server_default="") for name in ("measure", "place")]


datasets = Table(
    "datasets",
    metadata,
    _id(),
    *_required(Text, "name", "settings"),
    # The terms of its values: whose prices they are in, and words such as "per head".
    *_optional(Integer, "base_year"),
    *_optional(Text, "per"),
    # If it is derived from others: how, as JSON, and what is wrong with the result.
    *_optional(Text, "derivation", "trouble"),
    # The ceiling as the user gave it, if `settings` has another since the unit changed.
    *_optional(Double, "given_ceiling"),
    # The keywords, as JSON, that a user gave with one release and that hold for the later ones.
    *_optional(Text, "remembered"),
    UniqueConstraint("name"),
)

# One row for each release, correction or undoing, with the counts of its values.
ingests = Table(
    "ingests",
    metadata,
    _id(),
    _reference("dataset_id", "datasets"),
    *_required(Text, "recorded_at", "vintage", "source", "checksum", "settings"),
    *_required(BigInteger, "new", "revised", "unchanged", "withdrawn"),
    *_required(Boolean, "replaces"),
    # Which periods of which series the release spanned, so that an older one can be slotted in before it.
    *_required(LargeBinary, "coverage"),
    *_optional(Integer, "stale_before"),  # a year: the series that moved on have left earlier ones behind
    Column("kind", Text, nullable=False, server_default="release"),
    Column("held", BigInteger, nullable=False, server_default="0"),  # how many series it held back
    # The ids of other ingests: the release from which this one follows, and the undoing that took it back.
    *_optional(_ID, "part_of", "undone_by"),
    *_optional(Text, "reading"),  # as JSON, how its files were read
    Column("lacking", BigInteger, nullable=False, server_default="0"),  # stored values that it no longer had
)

series = Table(
    "series",
    metadata,
    _id(),
    _reference("dataset_id", "datasets"),
    *_required(Text, "key", "context", "short_name", "name", "label"),
    *_required(Integer, "frequency"),
    *_required(Boolean, "watched"),
    *_optional(Text, "removed_at"),
    Column("lag", Integer, nullable=False, server_default="0"),  # years by which it usually trails the others
    _terms(),
    # Whether it is kept only for its past, since it was merged into another or its release was undone.
    Column("retired", Boolean, nullable=False, server_default=false()),
    *_records(),
    Index("ix_series_dataset_id", "dataset_id"),
)

# The series from which each derived one is made. One is `absent` while it is removed because its parents lack it.
origins = Table(
    "origins",
    metadata,
    _reference("series_id", "series", primary_key=True),
    _reference("origin_id", "series"),
    *_required(Boolean, "absent"),
    Index("ix_origins_origin_id", "origin_id"),
)

# The names that a series had, and the other keys by which files know it.
aliases = Table(
    "aliases",
    metadata,
    _id(),
    _reference("series_id", "series"),
    *_required(Text, "key", "context", "name", "label"),
    *_optional(Text, "until"),  # the vintage from which it had another name; NULL if this was another series'
    *_required(Boolean, "by_hand"),
    *_optional(_ID, "ingest_id"),  # the release that brought it
    Index("ix_aliases_series_id", "series_id"),
)

# What a series' columns held before an ingest changed them, so that it can be undone. NULL is no change.
overwritten = Table(
    "overwritten",
    metadata,
    _id(),
    _reference("series_id", "series"),
    _reference("ingest_id", "ingests"),
    *_optional(Integer, "lag"),
    *_optional(Text, "terms", "measure"),
    Index("ix_overwritten_series_id", "series_id"),
)

# The names that a dataset had.
dataset_aliases = Table(
    "dataset_aliases", metadata, Column("name", Text, primary_key=True), _reference("dataset_id", "datasets")
)


def _tile() -> list[Column[Any]]:
    """Build the columns of a tile, which is one period of the series whose id // TILE is `block`.

    For each series with a value, `places` has a byte, its id % TILE, and `numbers` a little-endian double.
    """
    return [*_required(Integer, "block", "period"), *_required(LargeBinary, "places", "numbers")]


# What stands now, and the log from which it follows. In the log, NaN withdraws a value.
present = Table("present", metadata, *_tile(), PrimaryKeyConstraint("block", "period"))
versions = Table(
    "versions", metadata, _id(), *_tile(), _reference("ingest_id", "ingests"), Index("ix_versions_block", "block")
)

# All that a release had of one series, some of which was not believed.
held = Table(
    "held",
    metadata,
    _id(),
    _reference("dataset_id", "datasets"),
    *_required(Text, "key", "context", "name", "label", "why", "source", "recorded_at"),
    *_required(Integer, "frequency"),
    *_required(LargeBinary, "periods", "numbers"),
    *_required(Boolean, "dropped"),
    *_optional(Text, "vintage"),
    _terms(),
    *_optional(_ID, "ingest_id"),
    *_optional(LargeBinary, "waiting"),  # those of its periods that are held, and that nothing has settled
    *_records(),
)

# Periods that ceased to wait because an ingest gave them. They wait again if it is undone.
settlements = Table(
    "settlements",
    metadata,
    _id(),
    _reference("held_id", "held"),
    _reference("ingest_id", "ingests"),
    *_required(LargeBinary, "periods"),
)

# What releases had of a series while it was removed, with which it catches up when it is watched again.
passed_over = Table(
    "passed_over",
    metadata,
    _id(),
    _reference("series_id", "series"),
    _reference("ingest_id", "ingests"),
    *_required(LargeBinary, "periods", "numbers"),
    Index("ix_passed_over_series_id", "series_id"),
)

# Values that we multiplied by `factor` to join a series up, as they were before. There are none where the
# publisher multiplied the whole series.
links = Table(
    "links",
    metadata,
    _id(),
    _reference("series_id", "series"),
    _reference("ingest_id", "ingests"),
    *_required(Double, "factor"),
    *_required(Text, "why"),
    *_required(LargeBinary, "periods", "numbers"),
    Index("ix_links_series_id", "series_id"),
)

# A series changed its unit by `factor`, or may have. `monitor.series.levels.UnitChange` explains the columns.
unit_changes = Table(
    "unit_changes",
    metadata,
    _id(),
    _reference("series_id", "series"),
    _reference("ingest_id", "ingests"),
    *_required(Double, "factor", "size"),
    *_required(Boolean, "is_plain", "config_known", "for_later_series"),
    *_required(Text, "levels"),
    Index("ix_unit_changes_series_id", "series_id"),
)

# What the detector remembers of each series.
states = Table(
    "states",
    metadata,
    _reference("series_id", "series", primary_key=True),
    *_required(Integer, "version"),
    *_optional(Integer, "period"),
    *_required(Text, "state"),
    *_required(LargeBinary, "record"),  # its layout goes by `version`
)

episodes = Table(
    "episodes",
    metadata,
    _id(),
    _reference("series_id", "series"),
    *_required(Integer, "frequency", "start", "end"),
    *_required(Text, "status", "class", "type"),
    *_required(Boolean, "passed"),
    *_optional(Double, "growth", "alpha2", "cp", "mg", "beta1", "gp", "gr", "nc", "ncp", "nct", "ll", "lgs", "lgt"),
    *_optional(Double, "score", "implied_root", "implied_root_nc"),
    UniqueConstraint("series_id", "start"),
    sqlite_autoincrement=True,
)

events = Table(
    "events",
    metadata,
    _id(),
    _reference("series_id", "series"),
    _reference("ingest_id", "ingests"),
    *_required(Text, "kind", "cause", "state"),
    *_required(Integer, "frequency", "period", "start", "end", "to_open"),
    *_optional(Double, "growth", "nc", "ncp", "lgs", "rate", "probability"),
    *_optional(Integer, "confirmable", "concurrent_count"),
    *_optional(Text, "reason", "concurrent"),
    Index("ix_events_kind", "kind", "period"),
    Index("ix_events_series_id", "series_id"),
)

# Each alert, once for every channel that should hear it, and how its delivery has gone.
outbox = Table(
    "outbox",
    metadata,
    _id(),
    *_required(Text, "alert_id", "channel", "subject", "thread", "kind", "state", "payload", "status", "created_at"),
    *_optional(Integer, "first_month", "last_month"),
    *_required(Integer, "attempts"),
    *_optional(Text, "next_attempt_at", "last_error", "sent_at"),
    *_optional(Text, "received_by"),  # a JSON list of the recipients who have it, where a channel has several
    Index("ix_outbox_channel", "channel", "status"),
    Index("ix_outbox_subject", "subject"),
)

silences = Table(
    "silences", metadata, _id(), *_required(Text, "dataset", "pattern", "until", "comment"), sqlite_autoincrement=True
)

# How each scheduled source has fared.
sources = Table(
    "sources",
    metadata,
    Column("name", Text, primary_key=True),
    *_required(Text, "first_attempt"),
    *_required(Integer, "failures"),
    *_optional(Text, "last_attempt", "last_success", "last_new_data", "last_error", "trouble", "validators"),
    *_optional(_ID, "dataset_id"),  # of the dataset that it last fed
    *_optional(Text, "definition"),  # a digest of the keys that chose its series when it did
    *_optional(Text, "overdue_at"),  # from when it is in trouble if it has not been tried again
)

# What was changed on the pages, and by whom. It names its dataset by a text, so that it outlasts a deletion.
edits = Table("edits", metadata, _id(), *_required(Text, "recorded_at", "who", "what"), *_optional(Text, "dataset"))


def create(connection: Connection) -> None:
    """Make the present schema in an empty database. For speed, this does not go through every migration."""
    metadata.create_all(connection, checkfirst=False)
    # The table in which Alembic looks for the revision, as it would make it.
    stamp = Table(
        "alembic_version",
        MetaData(),
        Column("version_num", String(32), nullable=False),
        PrimaryKeyConstraint("version_num", name="alembic_version_pkc"),
    )
    stamp.create(connection)
    connection.execute(stamp.insert().values(version_num=REVISION))
