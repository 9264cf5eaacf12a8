from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import monitor
from tests.support.series import AWKWARD_NAMES, from_rates, geometric, write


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
