"""PostgreSQL as an administrator may have set it up."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from monitor import Monitor
from tests.conftest import POSTGRES
from tests.support.series import geometric, write

pytestmark = pytest.mark.skipif(not POSTGRES, reason="PATHSURGE_TEST_POSTGRES is not set")


@pytest.fixture
def created():
    """Gives the URL of a new database with this encoding and this default isolation level."""
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES, autocommit=True) as admin:

        def create(encoding="UTF8", isolation="read committed"):
            admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'")
            admin.execute(f"ALTER DATABASE {name} SET default_transaction_isolation = '{isolation}'")
            return f"{POSTGRES.rpartition('/')[0]}/{name}"

        yield create
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def test_a_database_without_an_encoding_keeps_any_name(created):
    stored = Monitor(created("SQL_ASCII"))
    for length in (5, 8):
        stored.ingest(geometric(length, name="Łódź"), dataset="東京")
    assert stored.status()[["series", "dataset", "state"]].values.tolist() == [["Łódź", "東京", "confirmed"]]
    assert stored.verify() == []


@pytest.mark.parametrize("encoding", ["LATIN1", "WIN1252"])
def test_a_name_that_the_encoding_lacks_is_refused_with_a_remedy_that_works(cli, created, encoding):
    db = created(encoding)
    cli("ingest", write("a.csv", geometric(8, name="Málaga")), "--db", db)
    line = cli.error("ingest", write("b.csv", geometric(8, 1.1, name="Łódź")), "--db", db)
    assert encoding in line and "ENCODING 'UTF8'" in line
    cli("db", "copy", "moved.db", "--db", db)
    cli("ingest", "b.csv", "--db", "moved.db")
    assert [row["series"] for row in cli.json("status", "--db", "moved.db")] == ["Málaga", "Łódź"]


@pytest.mark.parametrize("isolation", ["repeatable read", "serializable"])
def test_writers_take_turns_whatever_the_default_isolation(created, isolation):
    db = created(isolation=isolation)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: Monitor(db).ingest(geometric(8, 1.1 + n / 10, name=f"s{n}")), range(4)))
    assert (len(Monitor(db).status()), Monitor(db).verify()) == (4, [])
