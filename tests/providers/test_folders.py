"""A folder's files are read once, unless something has changed that bears on what they bring."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import select

import monitor
from monitor import Monitor
from monitor.reading.reader import Reader
from storage import schema
from storage.database import Database
from tests.support.series import THIS_YEAR, random_panel, recent, write
from tests.support.servers import configure

INBOX = {"kind": "folder", "path": "inbox", "settle_seconds": 0}


@pytest.fixture
def files_parsed(cli, monkeypatch):
    """Gives the folder its turn, and returns the names of the files that were parsed."""
    Path("inbox").mkdir()
    configure(sources_a=INBOX)
    parsed, parse = [], Reader.file
    monkeypatch.setattr(Reader, "file", lambda self, file: parsed.append(Path(file).stem) or parse(self, file))

    def turn():
        parsed.clear()
        cli("run", "--once")
        return sorted(parsed)

    return turn


def test_a_file_is_not_parsed_again_until_it_or_its_dataset_has_changed(cli, files_parsed, later):
    path = write("inbox/a.csv", recent(6))
    assert [files_parsed(), files_parsed()] == [["a"], []]
    later(days=40)
    write("inbox/b.csv", recent(6).tail(2), recent(6, root=1.1, name="B"))
    assert [files_parsed(), files_parsed()] == [["b"], []]
    cli("remove", "B", "--yes")
    assert [files_parsed(), files_parsed()] == [["a", "b"], []]
    changed = path.stat().st_mtime_ns
    path.write_text(path.read_text().replace("100.0", "101.0"))
    os.utime(path, ns=(changed, changed + (os.name == "nt") * 100))  # elsewhere even the old time hides no change
    assert files_parsed() == ["a"]
    assert monitor.read(series="A")["value"].iloc[0] == 101
    path.unlink()
    assert files_parsed() == []


@pytest.mark.parametrize(
    "keys", [{"series": ["A"]}, {"unit.A": "nights"}, {"min_size": 1}, {"until": "2005"}, {"replace": True}]
)
def test_all_files_are_read_with_a_new_one_where_they_are_weighed_together(files_parsed, keys):
    configure(sources_a=INBOX | keys)
    write("inbox/a.csv", recent(30))
    files_parsed()
    write("inbox/b.csv", recent(30).tail(6), recent(6, root=1.1, name="B"))
    assert [files_parsed(), files_parsed()] == [["a", "b"], []]


def test_passing_over_stored_files_leaves_the_store_that_reading_them_all_would(cli):
    Path("inbox").mkdir()
    configure(sources_a=INBOX, sources_b=INBOX | {"since": "1900"})
    whole = random_panel(12, 20, start=THIS_YEAR - 20).round(2)
    for years in range(15, 21):
        part = whole.head(years).drop(THIS_YEAR - years + 5)
        part.iloc[-2:] *= np.random.default_rng(years).normal(1, 0.01, (2, 12))
        part.to_csv(f"inbox/{years}.csv", index_label="year")
        cli("run", "--once")
    stored = Monitor()
    for table, columns in (
        (stored.log, ["source", "new", "revised", "unchanged"]),
        (stored.events, ["series", "period", "kind"]),
        (monitor.read, ["series", "period", "value"]),
    ):
        assert len(table(dataset="a")) >= 6
        pd.testing.assert_frame_equal(table(dataset="a")[columns], table(dataset="b")[columns])


def test_what_a_new_file_lacks_is_not_called_dropped_while_an_older_one_lies_beside_it(files_parsed):
    write("inbox/a.csv", recent(8, ends=THIS_YEAR - 2))
    files_parsed()
    write("inbox/b.csv", recent(9).drop(THIS_YEAR - 5))
    assert files_parsed() == ["b"]
    with Database("pathsurge.db").reading() as connection:
        assert connection.scalars(select(schema.ingests.c.lacking)).all() == [0, 0]


def test_a_dataset_that_is_deleted_while_a_new_file_is_read_gets_the_older_files_back(files_parsed, monkeypatch):
    write("inbox/a.csv", recent(6))
    files_parsed()
    write("inbox/b.csv", recent(6, root=1.1, name="B"))
    Path("other.toml").touch()  # a config with the source would refuse the deletion
    parse = Reader.file

    def parse_after_deletion(reader, file):
        monkeypatch.setattr(Reader, "file", parse)
        Monitor(config="other.toml").delete_dataset("a")
        return parse(reader, file)

    monkeypatch.setattr(Reader, "file", parse_after_deletion)
    assert files_parsed() == ["a", "b", "b"]
    assert sorted(Monitor().status()["series"]) == ["A", "B"]
