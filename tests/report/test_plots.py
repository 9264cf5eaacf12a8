import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import monitor
from tests.support.series import AWKWARD_NAMES, from_rates, geometric, random_panel, tidy, write


def marks(figure):
    return {
        line.get_label(): list(line.get_xdata())
        for line in figure.axes[0].lines
        if not line.get_label().startswith("_")
    }


def test_a_series_has_its_markers_its_evidence_and_its_projection():
    figure = monitor.plot(geometric(8), log=True)
    assert marks(figure) == {
        "Warning raised": [2003],
        "Confirmed": [2005],
        "If it goes on (90%)": list(range(2007, 2013)),
    }
    assert [ax.get_yscale() for ax in figure.axes] == ["log", "symlog", "linear"]


def test_markers_are_where_the_monitor_really_raised_them():
    stored = monitor.Monitor()
    stored.ingest(geometric(6))
    stored.ingest(from_rates([0.2, 0.1, 0, -0.1, -0.2]))
    assert marks(monitor.plot(db="pathsurge.db")) == {"Warning raised": [2003], "Confirmed": [2005]}


def test_it_draws_into_a_given_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert monitor.plot(geometric(8), ax=left) is figure
    assert (len(figure.axes), bool(left.lines), bool(right.lines)) == (2, True, False)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_formats(cli, suffix, start):
    cli("plot", "US$ 5% of US$", write("a.csv", geometric(8, name="US$ 5% of US$"), geometric(1)), "-o", f"x.{suffix}")
    assert Path(f"x.{suffix}").read_bytes().startswith(start)
    assert "must end in .png" in cli.error("plot", "A", "a.csv", "-o", "x.doc")


def test_names_stay_text(cli):
    path = write("a.csv", *(geometric(8, name=name) for name in AWKWARD_NAMES))
    for wanted, shown in [([], AWKWARD_NAMES), *(([name], [name]) for name in AWKWARD_NAMES)]:
        cli("plot", *wanted, path, "-o", "x.svg")
        assert set(shown) <= set(ElementTree.parse("x.svg").getroot().itertext())


LONG_NAME = "Nights spent at tourist accommodation establishments by non-residents in Santa Cruz de Tenerife"


def boxes(figure):
    """Where each title, label and legend lies once the figure is laid out."""
    figure.draw_without_rendering()
    titles = [text for ax in figure.axes for text in ax.get_children() if isinstance(text, Text)]
    labels = [label for ax in figure.axes for label in [ax.yaxis.label, ax.xaxis.label]]
    return [each.get_window_extent() for each in [*titles, *labels] if each.get_text()] + [
        legend.get_window_extent() for legend in figure.legends
    ]


def assert_all_is_clear(figure):
    found = boxes(figure)
    assert all(figure.bbox.padded(1).contains(*corner) for box in found for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations(found, 2))


@pytest.mark.parametrize(("width", "inches"), [("column", 8.5 / 2.54), ("120mm", 120 / 25.4), (6, 6), (None, 8)])
@pytest.mark.parametrize("count", [1, 12])
def test_a_figure_is_as_wide_as_asked_with_every_word_on_it(width, inches, count):
    data = tidy(*(geometric(9, start=2000 + n, name=f"{LONG_NAME} {n}") for n in range(count)))
    figure = monitor.plot(data, width=width, capacities=900)
    assert figure.get_figwidth() == pytest.approx(inches)
    assert_all_is_clear(figure)
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7


def test_a_pdf_at_a_columns_width_is_all_vectors_and_text(cli):
    cli("plot", write("a.csv", geometric(9)), "--width", "8,5 cm", "-o", "a.pdf")
    content = Path("a.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", content)[1]) == pytest.approx(8.5 / 2.54 * 72)
    assert b"/Subtype /Image" not in content and b"/FontFile2" in content
    assert "give column, page, or from" in cli.error("plot", "a.csv", "--width", "8.5")


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_titles_do_not_overprint_in_a_grid_of_the_users_own(layout):
    figure = Figure(figsize=(8, 5.5), layout=layout)
    for ax in figure.subplots(2, 3).flat:
        monitor.plot(geometric(9, name=LONG_NAME), ax=ax, capacities=900)
    assert_all_is_clear(figure)


@pytest.mark.parametrize(
    ("count", "width", "has_names"), [(150, None, True), (250, "column", False), (3000, None, False)]
)
def test_the_timeline_has_every_episode_of_any_number_of_series(count, width, has_names):
    data = random_panel(count, 40)
    episodes = monitor.analyze(data)
    figure = monitor.plot(data, width=width)
    (ax,) = figure.axes
    assert sum(len(bars.get_paths()) for bars in ax.collections) == len(episodes)
    assert ({label.get_text() for label in ax.get_yticklabels()} == set(episodes["series"])) == has_names
    assert ax.get_title("left").replace("\n", " ") == f"Episodes of {episodes['series'].nunique():,} series"
    assert_all_is_clear(figure)
