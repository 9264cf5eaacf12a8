"""A window rule is its description and its finder, each with an entry in a registry."""

import numpy as np
import pytest

import monitor
from monitor.method.rules import RULES, Rule
from monitor.method.windows.finder import Advance, Finder
from monitor.method.windows.registry import FINDERS
from monitor.series.periods import NEVER
from tests.support.series import THIS_YEAR, from_rates, kinds
from tests.support.servers import configure


class Rises(Rule):
    """A toy: three rises in a row raise a warning, and five open a window."""

    title = "the rule of rises"
    why_slowed = "it stopped rising"

    def observations_needed(self, settings):
        return 6

    def why_quiet(self, status, settings):
        return "it has not risen three times running"

    def step_to_open(self, unit):
        return "rise"


class RiseFinder(Finder):
    def advance(self, state, settings, judging):
        rose = state.levels[-1] > state.levels[-2]
        state.run[:] = np.where(rose & ~state.open, state.run + 1, 0)
        forming = state.run >= 3
        state.start[:] = np.select([state.open, forming], [state.start, state.last - state.run], NEVER)
        grown = forming | (state.open & rose)
        state.open |= state.run >= 5
        return Advance(grown, missed=state.open & ~grown)

    def steps_to_open(self, state, settings):
        return np.where(state.open, 0, 5 - state.run)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(RULES, "rises", Rises())
    monkeypatch.setitem(FINDERS, "rises", RiseFinder())


START = THIS_YEAR - 12
SERIES = from_rates([-0.01] * 3 + [0.2] * 6 + [-0.01] * 2, START)


def test_it_works_in_batch():
    (episode,) = monitor.analyze(SERIES, windows="rises").to_dict("records")
    assert (episode["start"], episode["end"], episode["passed"]) == (START + 3, START + 9, True)
    assert "rises_caught" in monitor.backtest(SERIES, windows="rises")["measure"].tolist()
    assert len(monitor.sensitivity(SERIES, windows="rises")) == 1


def test_it_explains_itself():
    assert "it has not risen three times running" in monitor.explain(SERIES, windows="rises").sentence
    assert "needs 2 more rises" in monitor.explain(SERIES.head(7), windows="rises").sentence
    assert "the rule of rises" in monitor.write_report(SERIES, windows="rises").read_text("utf-8")


def test_it_works_in_the_store_and_in_alerts(serve, db):
    hook = serve()
    events = ["early_warning", "confirmed", "ended"]
    configure(channels_hook={"kind": "webhook", "url": hook.url, "events": events, "min_probability": 0})
    stored = monitor.Monitor(db, config="pathsurge.toml")
    for length in range(2, len(SERIES) + 1):
        stored.ingest(SERIES.head(length), windows="rises")
    assert kinds(stored.events()) == list(zip([START + 6, START + 8, START + 11], events, strict=True))
    assert hook.kinds == events and "it stopped rising" in hook.alerts[-1]["text"]
    assert {alert["windows"] for alert in hook.alerts} == {"rises"} and stored.verify() == []
