"""Features that meet: the config and renamed datasets, corrections and channels, and all of them at random."""

import os
import tempfile
from contextlib import suppress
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
from monitor import Monitor, PathsurgeError
from monitor.errors import PathsurgeWarning
from tests.support.answers import answers
from tests.support.series import THIS_YEAR, write
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, alerts, heard
from tests.support.towns import boom, towns

AIR = {"kind": "file", "path": "a.csv", "settle_seconds": 0, "rule": "sustained"}


def test_a_renamed_dataset_keeps_what_the_config_says_of_it(cli, db):
    write("a.csv", boom())
    capacity = "[datasets.air]\ncapacities = { Alder = 260 }"
    configure(capacity, sources_air=AIR, channels_log=LOG | {"datasets": ["air"]})
    cli("run", "--once", "--db", db)
    cli("db", "rename", "air", "airports", "--db", db)
    cli("run", "--once", "--db", db)
    assert heard() == ["confirmed", "capacity_warning"]
    configure(capacity, sources_air=AIR | {"pace": 0.2}, channels_log=LOG | {"datasets": ["air"]})
    cli("db", "rebuild", "--db", db)
    cli("run", "--once", "--db", db)
    (status,) = cli.json("status", "--db", db)
    assert (status["dataset"], status["state"], status["capacity"], heard()[2]) == (
        "airports",
        "quiet",
        260,
        "retracted",
    )


def months(name, growth, count, size=100):
    """Thirteen years of which the last two grow, and so many months of the year before last, which grows too."""
    years = size * np.append(1 + 0.01 * (-1) ** np.arange(11), np.exp(growth * np.arange(1, 4)))
    values = np.repeat(years, 12)[: 13 * 12 + count]
    return pd.Series(values, pd.period_range(f"{THIS_YEAR - 15}-01", periods=len(values), freq="M"), name=name)


def test_a_rebuild_to_months_withdraws_a_provisional_alert(db):
    configure(channels_log=LOG | {"events": ["provisional", "provisional_withdrawn"]})
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(months("Port", 0.15, 9), rule="sustained")
    stored.rebuild(frequency="native")
    assert (heard(), stored.verify()) == (["provisional", "provisional_withdrawn"], [])


@pytest.mark.parametrize(
    "command",
    ["remove Alder -y", "merge Alder Birch", "held accept", "held drop", "db trim --since 2000", "rename Elm Ulmus"],
)
def test_no_correction_hides_a_failed_delivery(cli, db, command):
    configure(channels_log={"kind": "file", "path": "missing/log.jsonl"})
    Path("missing").write_text("a file where the folder should be", encoding="utf-8")
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(towns(LAST - 1), rule="sustained")
    stored.ingest(towns().tail(1) * np.where(towns().columns == "Fir", 1000, 1))
    assert "the alerts are kept" in cli(*command.split(), "--db", db).stderr
    with pytest.warns(PathsurgeWarning, match="the alerts are kept"):
        stored.remove("Ivy")


CONFIG = """
[datasets.default]
capacities = { Ash = 400 }
[datasets.per_head]
of = "default"
per = "people"
"""
KINDS = ["early_warning", "confirmed", "ended", "lapsed", "retracted", "held", "provisional", "provisional_withdrawn"]
KINDS += ["capacity_warning", "capacity_reached", "capacity_receded"]
ALIASES = {"Ash": ["Ash", "Ash (1)", "Fraxinus"], "Box": ["Box", "Buxus"], "Yew": ["Yew", "Taxus"]}


def assert_same(found, expected):
    """Compare tables line by line, so that a failure shows where."""
    lines, expected_lines = ("".join(tables).splitlines() for tables in (found, expected))
    assert [pair for pair in zip(lines, expected_lines, strict=True) if pair[0] != pair[1]] == []


@pytest.mark.long
def test_any_mix_of_releases_and_corrections_keeps_one_true_story(new_db):
    """PATHSURGE_TEST_EXAMPLES makes it run longer."""
    trees = st.sampled_from(list(ALIASES))

    class Office(RuleBasedStateMachine):
        @initialize()
        def start(self):
            os.chdir(tempfile.mkdtemp(dir=self.home))
            configure(CONFIG, channels_log=LOG | {"min_probability": 0, "events": KINDS})
            self.db = new_db()
            self.stored = Monitor(self.db, config="pathsurge.toml")
            self.random = np.random.default_rng(0)
            self.names = {tree: tree for tree in ALIASES}
            self.unit = 1.0
            self.waiting = set()  # the tree and the month of each slip that nothing has settled
            data = pd.concat([months("Ash", 0.15, 6), months("Box", 0.02, 6, 700), months("Yew", 0.1, 6, 3)], axis=1)
            self.data = data * self.random.normal(1, 0.02, data.shape)
            self.stored.ingest(self.data, rule="sustained", series_kind="level")
            self.stored.ingest(pd.Series(2.0, range(THIS_YEAR - 20, THIS_YEAR), name="All"), dataset="people")

        def release(self, data):
            return self.stored.ingest(data.rename(columns=self.names) * self.unit)

        def believe(self, data):
            receipt = self.release(data)
            assert (receipt.new_series, receipt.held) == (0, {})
            self.waiting = {(tree, month) for tree, month in self.waiting if month not in data.index}

        def next_months(self, count, rate):
            more = self.data.iloc[-12:].head(count) * np.exp(rate) * self.random.normal(1, 0.01, (count, 3))
            return more.set_axis(more.index + 12)

        @precondition(lambda self: len(self.data) <= 14 * 12 + 6)
        @rule(count=st.sampled_from([1, 3, 6]), rate=st.sampled_from([-0.2, 0.0, 0.15]), again=st.sampled_from([0, 2]))
        def append(self, count, rate, again):
            self.data = pd.concat([self.data, self.next_months(count, rate)])
            self.believe(self.data.tail(count + again))

        @rule(tree=trees, months_ago=st.sampled_from([0, 3, 40]))
        def slip(self, tree, months_ago):
            if not months_ago:
                self.data = pd.concat([self.data, self.next_months(1, 0)])
            wrong = self.data.iloc[[-1 - months_ago]].copy()
            wrong[tree] *= 10
            assert len(self.release(wrong).held) == 1
            self.waiting = {(other, month) for other, month in self.waiting if month != wrong.index[0]}
            self.waiting.add((tree, wrong.index[0]))

        @rule(mistake=st.sampled_from(["months", "revision", "unit", "series", "nonsense"]))
        def ingest_and_undo(self, mistake):
            """An ingest and its undoing leave the answers that stood."""
            before = answers(self.stored, self.db)
            wrong = {
                "months": self.next_months(12, 0.3),
                "revision": self.data.tail(30) * self.random.normal(0.95, 0.02, (30, 3)),
                "unit": self.data.tail(24) * 100,
                "series": self.data.tail(2).assign(Fig=[1.0, 2.0]),
                "nonsense": self.data * self.random.uniform(20, 90, self.data.shape),
            }
            with suppress(PathsurgeError):
                self.release(wrong[mistake])
            self.stored.undo(dataset="default")
            assert_same(answers(self.stored, self.db), before)

        @rule()
        def add_and_delete_a_dataset(self):
            before = answers(self.stored, self.db)
            self.stored.ingest(boom(), dataset="spare", rule="sustained")
            self.stored.delete_dataset("spare")
            with pytest.raises(PathsurgeError, match="derived"):
                self.stored.delete_dataset("people")
            assert_same(answers(self.stored, self.db), before)

        @rule()
        def revise(self):
            self.data.iloc[-18:] *= self.random.normal(1, 0.01, (18, 3))
            self.believe(self.data)

        @rule(tree=trees, which=st.integers(0, 2))
        def publisher_renames(self, tree, which):
            self.names[tree] = ALIASES[tree][which % len(ALIASES[tree])]
            self.believe(self.data)

        @rule(tree=trees, suffix=st.sampled_from("xy"))
        def user_renames(self, tree, suffix):
            self.stored.rename(tree, f"My {tree} {suffix}", dataset="default")

        @rule(unit=st.sampled_from([1, 1000, 1 / 1.95583]), count=st.sampled_from([2, 24, 999]))
        def change_unit(self, unit, count):
            told = heard()
            self.unit = unit
            self.believe(self.data.tail(count))
            assert heard() == told

        @rule(slipped=st.booleans(), drop=st.booleans())
        def bad_release(self, slipped, drop):
            told = heard()
            wrong = self.data.set_axis(np.roll(self.data.columns, 1), axis=1) * 1.0001
            with suppress(PathsurgeError):
                self.release(wrong if slipped else self.data * self.random.uniform(20, 90, self.data.shape))
            assert heard()[len(told) :] in ([], ["held"])
            self.waiting = set()  # this release has given every month
            if drop and len(self.stored.held()):
                self.stored.drop()
                self.believe(self.data)

        @rule(frequency=st.sampled_from(["annual", "native"]), name=st.sampled_from(["paper", "sustained"]))
        def rebuild(self, frequency, name):
            self.stored.rebuild(dataset="default", frequency=frequency, rule=name)

        @rule(name=st.sampled_from(["woods", "forest"]))
        def rename_dataset(self, name):
            self.stored.rename_dataset("default", name)

        @invariant()
        def has_lost_nothing(self):
            """Each month that was published is stored, or else it waits, and a slip waits until it is settled."""
            stored = monitor.read(db=self.db, dataset="default", frequency="native")
            stored = {(self.tree_of(row.series), pd.Period(row.period, "M")) for row in stored.itertuples()}
            held = self.held_months()
            assert self.waiting <= held
            assert stored | held == {(tree, month) for tree in ALIASES for month in self.data.index}

        def held_months(self):
            found = set()
            for row in self.stored.held().itertuples():
                for span in row.periods.split(" and "):
                    first, _, last = span.partition(" to ")
                    months = pd.period_range(first, last or first, freq="M")
                    found |= {(self.tree_of(row.series), month) for month in months}
            return found

        @invariant()
        def is_true(self):
            assert self.stored.verify() == []
            for dataset, divisor in (("default", 1), ("per_head", 2)):
                found = monitor.read(db=self.db, dataset=dataset).groupby("series", sort=False)["value"].first()
                first_steps = [self.data.head(12).mean(), self.data.iloc[0]]
                assert any(np.allclose(found, each * self.unit / divisor, rtol=1e-9) for each in first_steps)

            status = self.stored.status(dataset="default")
            if status["frequency"].iloc[0] == "annual":
                (capacity,) = status["capacity"][status["series"].map(self.tree_of) == "Ash"]
                assert capacity == pytest.approx(400 * self.unit)
            # Each channel was last told of a confirmation for just the series that stand confirmed.
            last_told = {}
            for alert in alerts():
                if alert["kind"] in KINDS[:5] and alert["dataset"] not in ("per_head", "spare"):
                    last_told[self.tree_of(alert["series"])] = alert["state"]
            confirmed = {self.tree_of(name) for name in status.query("state == 'confirmed'")["series"]}
            differing = confirmed ^ {tree for tree, state in last_told.items() if state == "confirmed"}
            # Of a series whose held month has left a gap, nothing is told until that is settled.
            assert differing <= {tree for tree, _ in self.held_months()}

        def tree_of(self, name):
            return next(tree for tree, aliases in ALIASES.items() if any(alias in name for alias in aliases))

    Office.home = Path.cwd()
    examples = int(os.environ.get("PATHSURGE_TEST_EXAMPLES", 3))
    run_state_machine_as_test(
        Office, settings=settings(max_examples=examples, stateful_step_count=12, phases=[Phase.generate])
    )
