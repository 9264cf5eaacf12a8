import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitor
from monitor.method import scan
from monitor.method.rules import RULES
from tests.support import plain_loop
from tests.support.series import from_rates, paths, random_panel

rules = st.sampled_from(list(RULES))


def events_of(series, **settings):
    detector = monitor.Detector(**settings)
    return [event for period, value in series.items() for event in detector.update(period, value)]


def brief(events):
    return [(event.period, event.kind, event.start) for event in events]


@given(paths(), st.sampled_from([0.35, 0.7]))
def test_the_detector_equals_a_plain_loop(series, gate):
    plain, table = plain_loop.run(series, gate), monitor.analyze(series, gate=gate)
    assert brief(events_of(series, gate=gate)) == plain.events
    assert len(table) == len(plain.episodes)
    for row, expected in zip(table.to_dict("records"), plain.episodes, strict=True):
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-7, nan_ok=True)


@given(paths(), paths(), st.integers(1, 40), rules)
@pytest.mark.long
def test_events_do_not_look_ahead(tmp_path_factory, past, future, cut, windows):
    past = past.iloc[:cut]
    longer = pd.concat([past, future.set_axis(future.index - future.index[0] + past.index[-1] + 1)])
    stored = monitor.Monitor(tmp_path_factory.mktemp("law") / "x.db")
    stored.ingest(longer, windows=windows)
    early = stored.events(until=past.index[-1])
    live = events_of(past, windows=windows)
    assert early[["period", "kind", "start"]].to_numpy().tolist() == [list(each) for each in brief(live)]
    assert early["probability"].dropna().tolist() == [
        event.probability for event in live if event.probability is not None
    ]


@given(paths(), st.randoms(), rules)
@pytest.mark.long
def test_stream_equals_batch_in_any_order(tmp_path_factory, series, random, windows):
    stored = monitor.Monitor(tmp_path_factory.mktemp("law") / "x.db")
    pieces = [series.iloc[start : start + 9] for start in range(0, len(series), 9)]
    random.shuffle(pieces)
    for piece in pieces:
        stored.ingest(piece, windows=windows)
    batch = monitor.analyze(series, windows=windows)
    assert (
        stored.episodes()[batch.columns].astype(object).fillna(-1).to_numpy().tolist()
        == batch.astype(object).fillna(-1).to_numpy().tolist()
    )
    assert stored.verify() == []


@given(paths(), st.sampled_from([1e-12, 1e-3, 7.3, 1e15]), rules)
@pytest.mark.long
def test_no_result_depends_on_the_unit(series, unit, windows):
    pd.testing.assert_frame_equal(
        *(monitor.analyze(each, windows=windows).drop(columns="why") for each in (series, series * unit)), atol=1e-7
    )
    assert brief(events_of(series, windows=windows)) == brief(events_of(series * unit, windows=windows))


@pytest.mark.parametrize("windows", RULES)
@pytest.mark.long
def test_a_series_is_judged_the_same_alone_or_in_any_block(windows, monkeypatch):
    panel = random_panel(40, 50).mask(lambda frame: np.random.default_rng(1).random(frame.shape) < 0.03)
    alone = pd.concat([monitor.analyze(panel[name], windows=windows) for name in panel], ignore_index=True)
    monkeypatch.setattr(scan, "BLOCK", 7)
    together = monitor.analyze(panel, windows=windows)
    assert len(together) > 10
    pd.testing.assert_frame_equal(together, alone, check_exact=True, check_dtype=False)


def test_the_panel_detector_raises_the_events_of_single_ones():
    panel = random_panel(8, 30)
    many = monitor.PanelDetector(panel.columns)
    events = pd.concat([many.update(year, values) for year, values in panel.iterrows()])
    assert len(events) > 10
    for name in panel:
        assert list(
            events.loc[events["series"] == name, ["period", "kind", "start"]].itertuples(index=False, name=None)
        ) == brief(events_of(panel[name]))


def test_the_state_is_bounded():
    detector = monitor.Detector()
    for period, value in from_rates([0.05] * 80).items():
        detector.update(period, value)
    assert detector._state.levels.shape == (22, 1)
