"""What researchers hand over, and what they see."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbclient import NotebookClient

import monitor
from monitor import PathsurgeError

YEARS = list(range(2010, 2020))
WIDE = pd.DataFrame({"01": 100 * 1.15 ** np.arange(10), "02": 50.5 + np.arange(10)}, YEARS)
LONG = WIDE.rename_axis("year").reset_index().melt("year", var_name="firm")
BY_FIRM = LONG.set_index(["firm", "year"])


def panel(data, **options):
    table = monitor.read(data, **{"frequency": "native"} | options)
    return {
        name: dict(zip(rows["period"], rows["value"].round(6), strict=True)) for name, rows in table.groupby("series")
    }


EXPECTED = {name: own.round(6).to_dict() for name, own in WIDE.items()}
SAME = {
    "codes down, years across": WIDE.T,
    "years as text across": WIDE.T.rename(columns=str),
    **{f"a column headed {name}": WIDE.rename_axis(name).reset_index() for name in ("fyear", "FY", "t")},
    "long, indexed by year": LONG.assign(firm=LONG["firm"].astype("category")).set_index("year"),
    "dates headed when": WIDE.set_axis(pd.to_datetime([str(year) for year in YEARS])).rename_axis("when").reset_index(),
    "two levels": BY_FIRM,
    "two levels, the other way": BY_FIRM.swaplevel()["value"],
    "unstacked years": BY_FIRM.unstack("year"),
    "unstacked firms": BY_FIRM.unstack("firm"),
    "a dict of Series": dict(WIDE.items()),
    "a dict of dicts": WIDE.to_dict(),
    "Polars": pl.DataFrame(WIDE.rename_axis("year").reset_index().to_dict("list")),
    "lazy Polars": pl.LazyFrame(LONG.to_dict("list")),
    "a list of records": LONG.to_dict("records"),
    "a record array": LONG.to_records(index=False),
    "a date of loading before the years": WIDE.rename_axis("when")
    .reset_index()
    .assign(loaded=pd.Timestamp("2024-03-01"))
    .iloc[:, [3, 0, 1, 2]],
    "Arrow": pa.table(LONG.to_dict("list")),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_each_form_gives_the_same_panel(data):
    assert panel(data) == EXPECTED


@pytest.mark.parametrize("first", [7, 1125, 1990])
@pytest.mark.parametrize(
    "table",
    [
        LONG,
        LONG[LONG["year"] == YEARS[0]].assign(firm=["Peru", "Chad"]),
        LONG.rename(columns={"year": "fyear"}).assign(firm="s" + LONG["firm"]),
        WIDE.rename_axis("year").reset_index(),
        WIDE.set_axis(pd.to_datetime([str(year) for year in YEARS])).rename_axis("when").reset_index(),
        WIDE.set_axis([f"{year}-01-01" for year in YEARS]).rename_axis("when").reset_index(),
        WIDE.add_prefix("s").T.rename_axis("firm").reset_index(),
    ],
)
def test_the_row_numbers_of_a_filtered_table_are_not_years(table, first):
    assert panel(table.set_axis(range(first, first + len(table)))) == panel(table)


def test_numbers_as_labels_and_values_without_periods():
    numbered = BY_FIRM.rename(index=int, level="firm")
    assert list(panel(numbered)) == list(panel(WIDE.T.rename(index=int))) == ["1", "2"]
    assert panel(WIDE.to_dict("list"), periods=YEARS) == EXPECTED
    for array in (WIDE.to_numpy(), WIDE.to_numpy().T):
        assert list(panel(array, periods=YEARS).values()) == list(EXPECTED.values())
    assert panel([1, 2], periods=range(2000, 2002)) == panel({2000: 1, 2001: 2}) == {"series": {2000: 1, 2001: 2}}
    with pytest.raises(PathsurgeError, match="give periods="):
        panel(np.ones(3))
    assert monitor.read(pd.Series(np.ones(25_000)))["period"].tolist() == list(range(25_000))
    assert list(panel(pd.DataFrame({"ds": pd.to_datetime([str(year) for year in YEARS]), "y": 1.5}))) == ["y"]


def test_a_wide_frame_takes_the_options():
    assert list(panel(WIDE.add_prefix("s"), value_columns=["s02"])) == ["s02"]
    square = pd.DataFrame([[1, 2], [3, 4]], [2000, 2001], [2010, 2011])
    assert (list(panel(square, layout="down")), list(panel(square, layout="across"))) == (
        ["2010", "2011"],
        ["2000", "2001"],
    )


@given(st.data())
def test_a_frame_and_its_csv_give_the_same_panel(data):
    names = data.draw(
        st.lists(st.sampled_from(["Peru", "01", "724", "NA", "東京", "a b"]), min_size=2, max_size=4, unique=True)
    )
    start, frequency = data.draw(st.sampled_from([("1990", "Y"), ("2001Q2", "Q"), ("2015-11", "M")]))
    index = pd.period_range(
        start, periods=data.draw(st.integers(4, 9)), freq=frequency, name=data.draw(st.sampled_from(["period", "when"]))
    )
    wide = pd.DataFrame(
        np.random.default_rng(len(index)).uniform(1, 3000, (len(index), len(names))).round(2), index, names
    )
    wide = wide.set_axis(data.draw(st.sampled_from([index, index.to_timestamp(), index.astype(str)])))
    long = wide.reset_index().melt(index.name, var_name="series")
    frame = data.draw(
        st.sampled_from(
            [wide, wide.T.rename_axis("series"), long.set_index(index.name), long.set_index(["series", index.name])]
        )
    )
    frame.to_csv("same.csv")
    assert panel(frame) == panel("same.csv")


@pytest.mark.parametrize(
    ("index", "years"),
    [
        (pd.to_datetime(["2015-01-03", "2016-01-02", "2016-12-31", "2017-12-30"]), [2014, 2015, 2016, 2017]),
        (pd.period_range("2010-01", periods=6, freq="6M"), [2010, 2011, 2012]),
        (pd.date_range("2010-01-01", "2011-12-31", freq="SMS"), [2010, 2011]),
        (pd.period_range("2009-12-28", "2012-01-01", freq="W"), [2010, 2011]),
        (pd.period_range("2010Q4", periods=8, freq="Q-MAR"), [2010, 2011]),
        (pd.MultiIndex.from_product([[2010, 2011], range(1, 13)]), [2010, 2011]),
    ],
    ids=range(6),
)
def test_evenly_spaced_periods_become_years(index, years):
    assert monitor.read(pd.Series(1.0, index))["period"].tolist() == years


def test_a_season_is_its_series_year(db):
    months = pd.period_range("2010-01", "2017-08", freq="M")
    resort = pd.Series(1.15 ** (months.year - 2010.0), months, name="resort")[months.month.isin(range(5, 11))]
    assert monitor.analyze(resort)[["start", "end", "passed"]].to_numpy().tolist() == [[2010, 2016, True]]
    stored = monitor.Monitor(db)
    for first in range(0, len(resort), 4):
        stored.ingest(resort[first : first + 4])
        assert stored.verify() == []
    assert stored.events()["kind"].tolist() == ["early_warning", "confirmed"]


def test_five_yearly_data_say_why_they_give_nothing():
    found = monitor.analyze(WIDE.set_axis(range(1970, 2020, 5)))
    assert found.empty and "no two periods in a row ('01' comes every 5)" in repr(found)


def test_of_all_releases_the_latest_stands():
    rows = [("2021-01-30", "2020-01-01", 1.0), ("2022-01-30", "2020-01-01", 2.0), ("2022-01-30", "2021-01-01", 3.0)]
    assert panel(pd.DataFrame(rows[::-1], columns=["realtime_start", "date", "value"])) == {"value": {2020: 2, 2021: 3}}


def test_keywords_take_what_pandas_gives():
    assert len(monitor.read(WIDE, since=pd.Timestamp("2018-01-01"), series=WIDE.columns)) == 4
    assert monitor.explain(WIDE.set_axis([1, 2], axis=1), 1).status["state"] == "confirmed"
    assert len(monitor.project(WIDE, "01", horizon=2.0)) == len(monitor.forecast(WIDE, "01", horizon=2.0)) == 2


def test_errors_speak_of_the_series_the_period_and_the_keyword():
    with pytest.raises(PathsurgeError, match=r"the row of 02, 2013.*'1x' is not a number.*missing='1x'"):
        monitor.read(WIDE.astype(object).mask(WIDE == 53.5, "1x"))
    twice = pd.concat([LONG.assign(source="a"), LONG.head(1).assign(source="b", value=1.0)])
    with pytest.raises(PathsurgeError, match=r"two values for 2010.*series_columns=\['firm', 'source'\]"):
        monitor.read(twice)


def test_detectors_take_labels_and_dates():
    both = monitor.PanelDetector(["up", "flat", "gone"])
    for n, day in enumerate(pd.date_range("2010", periods=7, freq="YE")):
        both.update(day, [pd.Series({"flat": 1, "up": 1.15**n}), {"flat": 1, "gone": pd.NA, "up": 1.15**n}][n % 2])
    assert both.states.tolist() == ["confirmed", "quiet", "quiet"] and "at 2016: 2 quiet, 1 confirmed" in repr(both)
    with pytest.raises(PathsurgeError, match="did you mean 'flat'"):
        both.update(2017, {"flatt": 1})
    one = monitor.Detector(frequency="native")
    for n, day in enumerate(pd.date_range("2010", periods=7, freq="QS")):
        one.update(day, 1.1**n)
    assert "is confirmed as of 2011-Q3" in repr(one)


def test_what_is_printed_is_short_and_has_the_notes():
    assert len(repr(monitor.explain(WIDE, "01"))) < 700 and monitor.__version__[0].isdigit()
    assert repr(monitor.Monitor("x.db").ingest(WIDE)).startswith("default: 2 series (2 new)")
    noted = monitor.analyze(WIDE.assign(**{"<b>": [1.0] + [None] * 9}))
    assert type(noted) is pd.DataFrame and "Note: &#x27;&lt;b&gt;&#x27; is too short" in noted._repr_html_()


@pytest.mark.filterwarnings("ignore:Proactor event loop:RuntimeWarning")  # Jupyter's own, on Windows
def test_the_notebook_runs_in_a_real_kernel():
    notebook = nbformat.read(Path(__file__).parents[2] / "docs/example.ipynb", 4)
    NotebookClient(notebook, timeout=120).execute()
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output]
    assert sum("image/png" in each for each in shown) == 1
    assert "median_year" in shown[-2]["text/html"] and "Note: no common" in shown[-1]["text/html"]
