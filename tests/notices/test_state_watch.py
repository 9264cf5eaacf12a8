"""Whatever stands gets told, once."""

import itertools
import shutil
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import monitor
from monitor import Monitor
from storage import times
from tests.support.series import tidy
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, alerts, calm, heard, listening, payloads, spain, table

FILE = {"kind": "file", "path": "data.csv", "settle_seconds": 0}


def test_an_old_release_and_then_the_present_one(db):
    stored = listening(db)
    stored.ingest(spain(until=LAST - 4))
    assert heard() == []
    stored.ingest(spain())
    assert heard() == ["confirmed"]


def test_a_late_channel_is_told_once_and_hears_the_end(cli, db, later):
    Monitor(db).ingest(table(spain(), calm()), dataset="a")
    stored = listening(db, sources_a=FILE)
    for _ in range(2):
        cli("run", "--once", "--db", db)
    later(days=731)
    stored.ingest(pd.Series({LAST + 1: 280, LAST + 2: 200}, name="Spain"), dataset="a")
    assert heard() == ["confirmed", "ended"] and alerts()[0]["event_id"]


@pytest.mark.parametrize(("values", "kind"), [([280, 200], "ended"), ([900], "downgraded")])
def test_what_happened_without_the_config_is_told_at_the_next_ingest(db, later, values, kind):
    stored = listening(db)
    stored.ingest(spain())
    later(days=731)
    Monitor(db).ingest(pd.Series(values, range(LAST + 1, LAST + 1 + len(values)), name="Spain"))
    stored.ingest(spain())
    assert heard() == ["confirmed", kind] and alerts()[0]["thread"] == alerts()[1]["thread"]


def test_a_series_that_is_watched_again_is_told_again(db):
    stored = listening(db)
    stored.ingest(spain())
    stored.remove("Spain")
    stored.remove("Spain", undo=True)
    assert heard() == ["confirmed", "retracted", "confirmed"]
    assert len({payload["id"] for payload in payloads()}) == 3


def test_what_a_silence_dropped_is_told_when_it_ends(cli, later):
    stored = listening()
    stored.ingest(calm())
    cli("alerts", "silence", "spain", "--for", "1d")
    for _ in range(2):
        stored.ingest(spain())
    assert [alert["status"] for alert in cli.json("alerts", "list")] == ["silenced"]
    later(days=2)
    stored.ingest(spain())
    assert heard() == ["confirmed"]


@pytest.mark.parametrize(("remedy", "run_first"), [("move old log", False), ("move old log", True), ("drop old", True)])
def test_alerts_for_a_channel_that_is_gone_fail_loudly(cli, db, serve, remedy, run_first):
    configure(sources_a=FILE, channels_old={"kind": "webhook", "url": serve(lambda request: (503, "")).url})
    table(spain())
    cli("run", "--once", "--db", db, status=1)
    listening(db, sources_a=FILE)
    for command in ["check", "alerts send", "run --once"][: 2 + run_first]:
        assert "pathsurge alerts move old" in cli(*command.split(), "--db", db, status=1).output
    cli("alerts", *remedy.split(), "--db", db)
    cli("run", "--once", "--db", db)
    assert heard() == ["confirmed"]


def test_a_series_that_the_publisher_drops_goes_stale(cli, db):
    stored = listening(db)
    stored.ingest(tidy(spain(until=LAST - 5), calm(until=LAST - 5)))
    stored.ingest(tidy(spain(until=LAST - 4), calm(until=LAST - 4)), vintage=times.now())
    for year in range(LAST - 3, LAST + 1):
        stored.ingest(calm(until=year))
        assert stored.status()["stale"].tolist() == [year >= LAST - 1, False]
    assert heard() == ["confirmed", "stale"] and f"its data stop in {LAST - 4}" in alerts()[1]["text"]
    assert "0 confirmed, 0 in early warning, 1 quiet, 1 stopped" in cli("status", "--db", db).stdout
    stored.ingest(spain(until=LAST - 3))  # late, but it moves on
    assert heard() == ["confirmed", "stale", "confirmed"] and not stored.status()["stale"].any()


def test_an_alert_never_hides_a_fall():
    fallen = spain()
    fallen[LAST] = fallen[LAST - 1] / 4
    listening().ingest(fallen)
    (alert,) = alerts()
    assert (
        f"to {LAST - 1} it grew 12.0% a year" in alert["text"]
        and f"fell 75.0% from {LAST - 1} to {LAST}" in alert["text"]
    )
    assert alert["latest_change"] == pytest.approx(-0.75)


def test_an_alerts_id_survives_a_restore(db):
    stored = listening(db)
    stored.ingest(spain(until=LAST - 8))
    stored.backup("copy.db")
    for each in (stored, listening("copy.db")):
        each.ingest(spain())
    first, again = payloads()
    assert (first["id"], first["data"]["thread"]) == (again["id"], again["data"]["thread"])


@pytest.mark.long
@pytest.mark.parametrize("windows", ["paper", "sustained"])
def test_the_last_thing_told_is_what_stands_and_nothing_is_told_twice(new_db, windows, monkeypatch):
    which, runs = st.sampled_from([0, 1]), itertools.count()
    spellings = [["Swaziland", "Eswatini", "Ngwane"], ["Burma", "Myanmar", "Bama"]]

    class Years(RuleBasedStateMachine):
        @initialize()
        def start(self):
            self.db, self.folder, self.backup = new_db(), Path(str(next(runs))), None
            self.data, self.names, self.channels = [spain(until=LAST - 6), calm(until=LAST - 6)], [0, 0], []
            monkeypatch.setattr(times, "now", lambda: datetime.now(UTC).replace(year=self.year(), day=1))
            self.late_channel()
            self.append([0, 1], 0.12, 4)

        def year(self):
            """The clock keeps up with the data."""
            return int(max(own.index[-1] for own in self.data)) + 1

        def release(self, rows, last=99):
            named = (self.data[n].tail(last).rename(spellings[n][self.names[n]]) for n in rows)
            receipt = self.stored.ingest(tidy(*named), windows=windows)
            assert not receipt.held

        @precondition(lambda self: len(self.channels) < 3)
        @rule()
        def late_channel(self):
            self.channels.append(f"c{len(self.channels)}")
            own = {"min_probability": 0}
            configure(**{f"channels_{name}": LOG | own | {"path": f"{self.folder}/{name}"} for name in self.channels})
            self.stored = Monitor(self.db, config="pathsurge.toml")
            self.release([0, 1])

        @rule(
            rows=st.sampled_from([[0], [1], [0, 1]]), rate=st.sampled_from([-0.05, 0.12, 0.3]), count=st.integers(1, 5)
        )
        def append(self, rows, rate, count):
            for n in rows:
                own, steps = self.data[n], np.arange(1, count + 1)
                self.data[n] = pd.concat([own, pd.Series(own.iloc[-1] * np.exp(rate * steps), own.index[-1] + steps)])
            self.release(rows, last=count + 2)

        @rule(n=which, back=st.integers(1, 6), factor=st.sampled_from([0.8, 1.01, 1.3]))
        def revise(self, n, back, factor):
            self.data[n] = self.data[n].copy()
            self.data[n].iloc[-back] *= factor
            self.release([n])

        @rule(n=which)
        def rename(self, n):
            self.names[n] = (self.names[n] + 1) % 3
            self.release([0, 1])

        @rule(n=which, factor=st.sampled_from([0.001, 0.37, 1000]))
        def change_unit(self, n, factor):
            self.data[n] = self.data[n] * factor
            self.release([n], last=6)

        @rule()
        def back_up(self):
            self.backup = f"{self.folder}-{next(runs)}"
            self.stored.backup(f"{self.backup}.db")
            shutil.copytree(self.folder, self.backup) if self.folder.exists() else Path(self.backup).mkdir()
            self.saved = list(self.data), list(self.names), list(self.channels)

        @precondition(lambda self: self.backup and self.saved[2] == self.channels)
        @rule()
        def restore(self):
            """The world goes back to the backup, receivers and all."""
            self.db, self.folder, self.backup = f"{self.backup}.db", Path(self.backup), None
            self.data, self.names, _ = self.saved
            self.channels.pop()
            self.late_channel()

        @invariant()
        def told_is_what_stands(self):
            status = self.stored.status()
            assert len(status) == 2 and self.stored.verify() == []
            for row in status.itertuples():
                (n,) = (n for n, names in enumerate(spellings) if row.series in names)
                assert monitor.read(db=self.db, series=row.series)["value"].tolist() == pytest.approx(
                    self.data[n].tolist()
                )
                for channel in self.channels:
                    own = [each for each in payloads(self.folder / channel) if each["data"]["series"] in spellings[n]]
                    standing = {each["data"]["thread"]: each["data"]["state"] for each in own}
                    live = [row.state] * (row.state != "quiet" and not row.stale)
                    if row.period >= self.year() - 3:
                        assert [state for state in standing.values() if state != "quiet"] == live
                    assert len({each["id"] for each in own}) == len(own)
                    assert all(
                        each["data"]["state"] != each["data"]["previous_state"] or each["data"]["kind"] == "retracted"
                        for each in own
                    )

    run_state_machine_as_test(Years, settings=settings(max_examples=4, stateful_step_count=12, phases=[Phase.generate]))
