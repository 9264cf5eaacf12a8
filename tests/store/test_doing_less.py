"""The short cuts by which cost follows the work give just what the long way gives."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitor
from benchmarks import tenfold
from monitor import Monitor, Settings
from monitor.cli.main import pathsurge
from monitor.desk.browsing.index import LEADING_NEWS
from monitor.desk.browsing.site import Site
from monitor.desk.desk import Desk
from monitor.method.fork import fork
from monitor.method.scan import scan, sorted_by_row
from monitor.series.panel import Panel
from tests.support.series import THIS_YEAR, random_panel, recent

VARIED_SETTINGS = [
    Settings(windows=rule, **others)
    for rule in ("paper", "adaptive", "sustained")
    for others in ({}, {"gap": 0, "gate": 0.35, "close_run": 3}, {"open_run": 2, "max_width": 9, "peak_years": 8})
]


def assert_same_columns(one, other):
    for name, column in vars(one).items():
        np.testing.assert_array_equal(column, getattr(other, name), err_msg=name)


@pytest.mark.long
@given(st.integers(0, 1000), st.sampled_from(VARIED_SETTINGS))
def test_scanning_the_shared_years_once_gives_both_scans_to_the_last_bit(seed, settings):
    random = np.random.default_rng(seed)
    old = random_panel(12, 25, seed).to_numpy().T.copy()
    new = old * np.where(np.arange(25) >= random.integers(0, 26, (12, 1)), random.normal(1, 0.03, old.shape), 1)
    for matrix in (old, new):
        matrix[random.random(old.shape) < 0.02] = np.nan
    panels = [Panel.from_matrix(each) for each in (old, new)]
    scans = fork(*panels, settings)
    before, after = (scan(panel, settings) for panel in panels)
    for branch, whole in ((scans.old, before), (scans.new, after)):
        assert_same_columns(branch.state, whole.state)
        assert_same_columns(sorted_by_row([scans.shared_events(np.ones(12, dtype=bool)), branch.events]), whole.events)
    was_settled, is_settled = (
        each.episodes.start < scans.settled_before[each.episodes.row] for each in (before, after)
    )
    assert_same_columns(before.episodes[was_settled], after.episodes[is_settled])
    assert_same_columns(scans.new.episodes, after.episodes[~is_settled])


@pytest.mark.parametrize(
    ("count", "rule"), [(5, "paper"), (60, "paper"), (150, "paper"), (600, "paper"), (90, "sustained")]
)
def test_the_first_pages_news_is_the_head_of_all_the_news_and_datasets_do_not_mix(count, rule):
    stored = Monitor()
    for number in range(3):
        data = random_panel(count, 20, seed=number, start=THIS_YEAR - 20)
        stored.ingest(data.head(19), dataset=f"d{number}", rule=rule if number else "adaptive")
        data.iloc[-3:] *= np.random.default_rng(number).normal(1, 0.02, (3, count))
        stored.ingest(data, dataset=f"d{number}")
    with Site(Desk.open()).visit() as visit:
        leading = [(row["dataset"], row["series"], row["what"]) for row in visit.leading_news()]
    together = stored.news()
    assert leading == list(
        together[["dataset", "series", "what"]].head(LEADING_NEWS).itertuples(index=False, name=None)
    )
    for name, rows in together.groupby("dataset"):
        assert rows["what"].tolist() == stored.news(dataset=name)["what"].tolist()


def test_a_frame_of_many_separate_columns_is_read_without_a_warning():
    wide = pd.concat([recent(8, name=f"s{number}") * number for number in range(1, 200)], axis=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(monitor.analyze(wide)) == len(monitor.analyze(wide.T)) == 199
        assert len(monitor.analyze(wide.rename_axis("year"), missing="-1")) == 199


def test_the_benchmark_at_ten_times_the_data_has_every_command():
    groups = {
        name: getattr(pathsurge.get_command(None, name), "commands", None) for name in pathsurge.list_commands(None)
    }
    commands = [f"{name} {each}".strip() for name, inner in groups.items() for each in inner or [""]]
    measured = [*tenfold.READING, *tenfold.WRITING, *tenfold.NOT_MEASURED]
    assert len(commands) > 50
    assert [command for command in commands if not any(f"{each} ".startswith(f"{command} ") for each in measured)] == []
