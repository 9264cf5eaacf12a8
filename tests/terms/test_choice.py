"""Leaving series out: by name, as aggregates, and by size."""

import json
from pathlib import Path

import click
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from monitor.cli.main import pathsurge
from monitor.series.choosing.aggregates import is_aggregate
from tests.support.series import recent, write

SIZES = {"Hub": 1000, "Airstrip": 1, "World": 5000, "Port": 500}
SERIES = [recent(8, name=name) / recent(8).iloc[-1] * size for name, size in SIZES.items()]
CHOICES = [
    (["--exclude", "hub", "--exclude", "P*"], "exclude = ['hub', 'P*']", {"Airstrip", "World"}),
    (["--no-aggregates"], "aggregates = false", {"Hub", "Airstrip", "Port"}),
    (["--min-size", "500"], "min_size = 500", {"Hub", "World", "Port"}),
    (
        ["--series", "*r*", "--exclude", "World", "--min-size", "2"],
        "series = '*r*'\nexclude = 'World'\nmin_size = 2",
        {"Port"},
    ),
]


def names(rows):
    return {row["series"] for row in rows}


@pytest.mark.parametrize(("options", "keys", "expected"), CHOICES)
def test_files_and_the_store_are_narrowed_alike(cli, db, options, keys, expected):
    write("a.csv", *SERIES)
    for command in ("read", "analyze", "forecast"):
        assert names(cli.json(command, "a.csv", *options)) == expected
    cli("ingest", "a.csv", "--db", db)
    for command in (["status"], ["status", "--as-of", "2100-01-01"], ["events"], ["episodes"], ["analyze"]):
        assert names(cli.json(*command, "--db", db, *options)) == expected
    cli("ingest", "a.csv", "--db", "chosen.db", *options)
    assert names(cli.json("status", "--db", "chosen.db")) == expected


@pytest.mark.parametrize(("options", "keys", "expected"), CHOICES)
def test_sources_channels_and_derived_datasets_take_the_same_keys(cli, options, keys, expected):
    write("a.csv", *SERIES)
    write("one.csv", recent(8, root=1.0))
    Path("pathsurge.toml").write_text(
        f"""
        [sources.all]\nkind = "file"\npath = "a.csv"
        [sources.one]\nkind = "file"\npath = "one.csv"
        [sources.some]\nkind = "file"\npath = "a.csv"\n{keys}
        [datasets.derived]\nof = "all"\nper = "one"\n{keys}
        [channels.log]\nkind = "file"\npath = "log.jsonl"\ndatasets = "all"\n{keys}
    """,
        encoding="utf-8",
    )
    cli("run", "--once")
    assert names(cli.json("status", "--dataset", "some")) == expected
    assert names(cli.json("status", "--dataset", "derived")) == expected
    assert names(json.loads(line)["data"] for line in Path("log.jsonl").read_text("utf-8").splitlines()) == expected


def test_exclude_is_wherever_series_is():
    context = click.Context(pathsurge)
    for name in pathsurge.list_commands(context):
        options = {option for parameter in pathsurge.get_command(context, name).params for option in parameter.opts}
        assert "--series" not in options or {"--exclude", "--min-size"} <= options, name


def test_the_monitors_methods_take_the_keywords():
    stored = Monitor("x.db")
    stored.ingest(write("a.csv", *SERIES))
    for method in (stored.status, stored.events, stored.episodes, stored.analyze):
        assert set(method(exclude="Hub", aggregates=False, min_size=2)["series"]) == {"Port"}
        with pytest.raises(PathsurgeError, match="did you mean 'exclude'"):
            method(exclud="Hub")


def test_size_is_that_before_any_division():
    found = monitor.read(write("a.csv", *SERIES), per=recent(8, root=1.0) * 1e6, min_size=1000)
    assert set(found["series"]) == {"Hub", "World"}


def test_a_stored_series_stays_through_a_slump():
    stored = Monitor("x.db")
    stored.ingest({"A": {2018: 120.0, 2019: 130.0}, "B": {2018: 80.0, 2019: 90.0}}, min_size=100)
    stored.ingest({"A": {2020: 60.0}, "B": {2018: 80.0, 2019: 90.0, 2020: 101.0}}, min_size=100)
    assert stored.status()[["series", "period", "observations"]].values.tolist() == [["A", 2020, 3], ["B", 2020, 3]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--exclude", "Hubb"], "no series is called 'Hubb'; did you mean 'Hub'"),
        (["--exclude", "*"], "every series is excluded"),
        (["--min-size", "1e9"], "no series has a latest value of 1000000000 or more"),
        (["--min-size", "nan"], "give a positive number"),
    ],
)
def test_a_choice_that_cannot_be_meant_is_refused(cli, options, message):
    cli("ingest", write("a.csv", *SERIES))
    for command in (["analyze", "a.csv"], ["analyze"], ["status"], ["status", "--as-of", "2100-01-01"]):
        assert message in cli.error(*command, *options)


def test_a_source_goes_on_when_the_series_that_it_excludes_is_gone(cli):
    write("a.csv", *SERIES)
    Path("pathsurge.toml").write_text('[sources.a]\nkind = "file"\npath = "a.csv"\nexclude = "Gone"', encoding="utf-8")
    assert "no series is called 'Gone', so there was none to exclude" in cli("check").stdout


@pytest.mark.parametrize(
    "label",
    [
        "World",
        "High income",
        "EU27_2020",
        "Euro area – 20 countries (from 2023)",
        "East Asia & Pacific",
        "Total | Hotels",
    ],
)
def test_totals_of_places_are_aggregates(label):
    assert is_aggregate(label)


@pytest.mark.parametrize("label", ["South Africa", "Central African Republic", "Spain | Total", "Disney World", "ESP"])
def test_places_are_not(label):
    assert not is_aggregate(label)


def test_the_world_banks_aggregates_go_and_its_countries_stay(reference):
    import pycountry

    table = monitor.read(reference / "data/deflators/population.csv", aggregates=False, series_columns="Country Code")
    not_in_iso = {code for code in set(table["series"]) if not pycountry.countries.get(alpha_3=code)}
    assert not_in_iso == {"CHI", "XKX"}  # the Channel Islands and Kosovo
    by_name = monitor.read(reference / "data/deflators/population.csv", aggregates=False)
    assert by_name["series"].nunique() == table["series"].nunique() == 217
