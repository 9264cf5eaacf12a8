"""A level that a user gave is never compared with figures in another unit, and never moves on a revision."""

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, alerts, heard, table
from tests.support.steady import feed, steady
from tests.support.towns import boom, towns, watching
from tests.web.conftest import client, words

CAPACITY = "[datasets.default]\ncapacities = {{ Alder = {} }}\n"


def capacity(stored, **options):
    (found,) = stored.status(series="Alder", **options)["capacity"]
    return None if pd.isna(found) else found


def on_capacities():
    return [kind for kind in heard() if kind.startswith("capacity")]


@pytest.mark.parametrize("factor", [0.94, 1.06])
def test_a_revision_of_the_whole_past_moves_no_capacity(db, factor):
    stored = watching(db, towns(), CAPACITY.format(2000))
    stored.ingest(towns() * factor)
    assert (capacity(stored), len(stored.levels())) == (2000, 0)


@pytest.mark.parametrize("years", [22, 6])
@pytest.mark.parametrize("factor", [100, 37])
def test_after_any_other_factor_a_capacity_waits_and_the_link_is_told(cli, db, factor, years):
    stored = watching(db, towns(), CAPACITY.format(20))
    told = heard()
    stored.ingest(towns().tail(years) * np.where(towns().columns == "Alder", factor, 1))
    assert (capacity(stored), heard()) == (None, [*told, "level_waiting"])
    waits = f"the capacity of 20 for 'Alder' is not used, as the figures were multiplied by about {factor}"
    assert waits[1:] in alerts()[-1]["text"] and waits in cli("status", "--db", db).stderr
    assert waits in cli("forecast", "Alder", "--db", db).stderr
    assert cli("check", "--db", db, status=1).stdout.count(waits) == 1

    (news,) = stored.news()["what"]
    assert f"by {factor} (a change of base or unit)" in news and "%" not in news
    own_page, health, first_page = (words(client(db).get(page)) for page in ("/series?name=Alder", "/health", "/"))
    assert f"multiplied by {factor}" in own_page and waits[1:] in own_page and waits[1:] in health
    assert "may be in an old unit" in first_page


@pytest.mark.parametrize(("answer", "level"), [("--keep", 2000), ("--convert", 74_000), ("edit", 75_000)])
def test_a_capacity_that_waits_is_settled_in_one_step(cli, db, answer, level):
    stored = watching(db, boom(), CAPACITY.format(2000))
    stored.ingest(boom() * 37)
    assert [row["waits"] for row in cli.json("levels", "--db", db)] == [True]
    if answer == "edit":
        stored = watching(db, boom() * 37, CAPACITY.format(level))
    else:
        cli("levels", "Alder", answer, "--db", db)
    assert capacity(stored) == pytest.approx(level)
    assert on_capacities() == (["capacity_reached"] if answer == "--keep" else [])
    assert "no such level waits" in cli.error("levels", "--keep", "--db", db)


@pytest.mark.parametrize(("factor", "unit"), [(1030, 1000), (1 / 1.95583, 1 / 1.95583), (100, 100), (1.5, None)])
def test_a_capacity_follows_just_the_unit_of_a_whole_table(factor, unit):
    stored = watching("x.db", towns(), CAPACITY.format(2000))
    stored.ingest(towns() * factor)
    assert capacity(stored) == (unit and pytest.approx(2000 * unit))


def test_a_capacity_waits_when_an_index_moves_its_base_a_little():
    index = steady("Alder")
    stored = watching("x.db", 100 * index / index[LAST - 5], CAPACITY.format(130))
    stored.ingest((100 * index / index[LAST - 2]).round(6))
    assert capacity(stored) is None


@pytest.mark.parametrize(("level", "found"), [(400, None), (400_000, 400_000)], ids=["old unit", "new unit"])
def test_a_unit_that_came_without_the_config_is_known_all_the_same(cli, db, level, found):
    Monitor(db).ingest(boom(), rule="sustained")
    Monitor(db).ingest(boom() * 1000)
    stored = watching(db, boom() * 1000, CAPACITY.format(level))
    assert (capacity(stored), "capacity_reached" in heard()) == (found, False)
    assert capacity(stored, capacities={"Alder": level}) == found


def test_a_thousandfold_value_that_is_accepted_and_then_linked_raises_no_false_alert(db):
    stored = watching(db, boom(until=LAST - 1), CAPACITY.format(2000))
    feed(stored, boom().tail(1) * 1000)
    stored.accept()
    assert capacity(stored) is None
    stored.link("Alder", factor=1000, before=LAST)
    assert (capacity(stored), on_capacities()) == (2e6, [])


def test_a_link_by_hand_shows_a_unit_that_nothing_else_did():
    stored = watching("x.db", boom().head(3), CAPACITY.format(400))
    stored.ingest(boom().iloc[3:] * 37)
    stored.link("Alder", factor=37, before=LAST - 18)
    assert capacity(stored) is None


def test_a_link_of_the_distant_past_moves_nothing():
    stored = watching("x.db", pd.concat([boom().head(5) / 1000, boom().iloc[5:]]), CAPACITY.format(400))
    stored.link("Alder", factor=1000, before=LAST - 16)
    assert capacity(stored) == 400


def highest(db):
    return monitor.forecast(db=db, series="Alder")["q95"].max()


def test_a_ceiling_follows_a_plain_unit_and_its_source_still_fits(cli, db):
    configure(sources_a={"kind": "file", "path": "data.csv", "settle_seconds": 0, "ceiling": 300})
    table(boom())
    cli("run", "--once", "--db", db)
    before = highest(db)
    table(boom() * 1000)
    assert "the ceiling of 300 for 'Alder' now counts as 300k" in cli("run", "--once", "--db", db).stderr
    cli("run", "--once", "--db", db)
    cli("db", "rebuild", "--db", db)
    assert before < 300 and highest(db) == pytest.approx(before * 1000)
    assert Monitor(db).verify() == []


def test_a_ceiling_waits_while_only_some_series_are_in_a_new_unit(db):
    stored = Monitor(db)
    stored.ingest(towns().iloc[:, :2], ceiling=300)
    receipt = stored.ingest(towns().iloc[:, :2] * [1000, 1])
    assert "the ceiling of 300 for 'Alder' is not used" in receipt.faults[0]
    assert highest(db) > 16_000 and stored.verify() == []
    stored.ingest(towns().iloc[:, :2] * 1000)
    assert stored.levels()["counts_as"].tolist() == [300_000] * 2 and stored.verify() == []


@pytest.mark.parametrize(("factor", "told"), [(1000, ["Birch"]), (0.001, ["Birch"]), (37, ["Alder", "Birch"])])
def test_a_channels_least_size_follows_the_unit_or_keeps_nothing_out(db, factor, told):
    configure(channels_log=LOG | {"min_size": 50, "events": ["confirmed"]})
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(towns(LAST - 7).iloc[:, :2], rule="sustained")
    stored.ingest(towns().iloc[:, :2] * factor)
    assert [alert["series"] for alert in alerts()] == told


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_the_least_sizes_of_a_source_and_a_derived_dataset_follow_the_unit(cli, db, factor):
    source = {"kind": "file", "path": "data.csv", "settle_seconds": 0, "min_size": 50}
    configure(sources_a=source, datasets_b={"of": "a", "per": "people", "min_size": 300})
    Monitor(db).ingest(boom("All") * 0 + 2, dataset="people")
    table(boom("Alder", 0.07), boom("Birch"), boom("Cedar", 1.7))
    cli("run", "--once", "--db", db)
    table(*(each * factor for each in (boom("Alder", 0.07), boom("Birch"), boom("Cedar", 1.7), steady("Elm"))))
    for _ in range(2):
        cli("run", "--once", "--db", db)
    names = [Monitor(db).status(dataset=name)["series"].tolist() for name in "ab"]
    assert names == [["Birch", "Cedar", "Elm"], ["Cedar"]]


def test_a_lone_divisor_serves_all_only_if_it_came_alone_or_was_named(db):
    per_head = {"of": "gdp", "per": "people"}
    configure(datasets_real=per_head, datasets_named=per_head | {"per_series": "Spain"})
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(pd.concat([boom("Spain", 9), boom("Portugal", 2)], axis=1), dataset="gdp")
    stored.ingest(pd.concat([steady("Spain", size=47), steady("Portugal", size=10)], axis=1), dataset="people")
    stored.remove("Portugal", dataset="people")
    assert stored.status(dataset="real")["series"].tolist() == ["Spain"]
    assert stored.status(dataset="named")["series"].tolist() == ["Spain", "Portugal"]
    assert monitor.read(db=db, dataset="gdp", per="people")["series"].unique().tolist() == ["Spain"]
    assert stored.verify() == []


def test_an_answer_as_of_a_day_before_a_new_unit_has_the_capacity_of_that_day(cli, db):
    configure(CAPACITY.format(900))
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(boom(), vintage="2020-01-01")
    stored.ingest(boom() * 1000, vintage="2021-01-01")
    for command in ("status", "forecast"):
        then, now = (cli.json(command, "--db", db, *more)[0]["capacity"] for more in (["--as-of", "2020-06-01"], []))
        assert (then, now) == (900, 900_000)
