"""Pictures are scaled to the data and the forecast, and show what the tables show."""

from itertools import combinations

import pytest

import monitor
from monitor.analysis.study import Study
from monitor.desk.inputs.studies import studies
from monitor.report import svg
from monitor.report.story import Parts, Story, timeline_rows
from tests.support.series import ending, from_rates, geometric

WILD = ending(from_rates([0.1, 2.2, 0.1, 1.9, 0.05, 2.4, 0.1, 1.5]).tolist())


def study_of(series, **options) -> Study:
    return studies(series, options)[0]


def labels(figure):
    return set(figure.axes[0].get_legend_handles_labels()[1])


def test_a_projection_does_not_flatten_the_data():
    low, high = monitor.plot(WILD, rule="sustained", projection=True).axes[0].get_ylim()
    assert (low, high) == monitor.plot(WILD, rule="sustained").axes[0].get_ylim()
    assert WILD.max() / (high - low) > 0.1

    chart = svg.chart(Story.of(study_of(WILD, rule="sustained"), [], Parts(projection=True)))
    assert chart.projection.endswith(f",{svg.TOP}h0")


@pytest.mark.parametrize(
    ("options", "panels", "parts"),
    [
        ({}, 3, {"If it goes on (90%)", "Forecast (50% and 90%)", "Episode that passed"}),
        ({"projection": False, "fan": False, "panels": False}, 1, {"Episode that passed"}),
        ({"rule": "sustained"}, 1, {"Forecast (50% and 90%)", "Boom"}),
        ({"rule": "sustained", "panels": True, "fan": False}, 3, {"Boom, also path-explosive"}),
    ],
)
def test_each_part_can_be_left_out_and_a_boom_has_only_its_own(options, panels, parts):
    figure = monitor.plot(geometric(10), **options)
    assert (len(figure.axes), labels(figure) - {"Warning raised", "Confirmed"}) == (panels, parts)


def test_no_two_labels_overlap_on_the_curvature_axis():
    values = [100, 101, 99, 100, 101, 100, 101, 108, 110, 122, 128, 138, 148, 45, 100, 170, 192, 212, 228]
    figure = monitor.plot(ending(values), rule="sustained", panels=True)
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[1].get_yticklabels()]
    assert len(boxes) > 1 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_the_plot_and_the_table_show_the_same_episodes_under_the_papers_preset():
    series = from_rates(([0.2] * 7 + [0, -0.02, -0.05, -0.1, 0, -0.1, 0]) * 3)
    starts = monitor.analyze(series, preset="paper")["start"].tolist()
    assert len(starts) == 2 < len(monitor.analyze(series))
    study = study_of(series, preset="paper")
    assert [band.start for band in Story.of(study, []).bands] == starts
    assert [band.start for band in timeline_rows(study, 5)[0][0].bands] == starts
