"""A stored series keeps its record, follows its user and its publisher's unit, and survives the upgrade as it was."""

import gzip
import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from monitor import Monitor, PathsurgeError
from tests.support.months import LAST, seasonal
from tests.support.series import recent, write
from tests.support.servers import configure

LOG = {"kind": "file", "path": "log.jsonl"}


def sent():
    lines = Path("log.jsonl").read_text("utf-8").splitlines() if Path("log.jsonl").exists() else []
    return [json.loads(line)["data"]["kind"] for line in lines]


def standing(stored, *columns, **keywords):
    return stored.status(**keywords)[list(columns)].values.tolist()


def advised(notes):
    """The first command that some notes give."""
    return shlex.split(re.search(r"`pathsurge (db rebuild.*?)`", " ".join(notes.split()))[1])


def test_a_dataset_remembers_what_it_was_told_also_for_new_series(db):
    stored = Monitor(db)
    stored.ingest(seasonal(2, ends=LAST - 1, name="X"), series_kind="flow", unit="berths")
    stored.ingest(pd.concat([seasonal(3, name="X"), seasonal(1, name="Y")], axis=1))
    assert standing(stored, "series", "value", "unit") == [["X", pytest.approx(172.8), "berths"], ["Y", 120, "berths"]]


def test_a_release_under_another_name_changes_no_kind_and_its_new_series_follow(db):
    stored = Monitor(db)
    stored.ingest(write("nights.csv", seasonal(2, ends=LAST - 1)))
    stored.ingest(write("download.csv", seasonal(3), seasonal(1, name="B")))
    assert standing(stored, "series_kind", "unit") == [["flow", "nights"]] * 2
    assert stored.ingest("download.csv", annual="sum").unchanged
    with pytest.raises(PathsurgeError, match="annual is auto, not mean"):
        stored.ingest("download.csv", annual="mean")


def test_a_capacity_waits_for_the_kind_and_the_advised_command_settles_it(cli, db):
    write("a.csv", seasonal(8, name="X"))
    write("people.csv", pd.Series(10.0, range(LAST - 8, LAST + 1), name="Population"))
    source = {"kind": "file", "path": "a.csv", "settle_seconds": 0, "capacities": "full.csv"}
    people = {"kind": "file", "path": "people.csv", "settle_seconds": 0}
    Path("full.csv").write_text("series,capacity\nX,400\n")
    channel = LOG | {"events": ["capacity_reached"]}
    configure(
        f"database = {json.dumps(db)}",
        sources_a=source,
        sources_people=people,
        datasets_each={"of": "a", "per": "people"},
        channels_log=channel,
    )
    cli("run", "--once", status=1)
    status = cli("status", "--format", "json")
    assert ([row["capacity"] for row in json.loads(status.stdout)], sent()) == ([None, None], [])

    cli(*advised(status.stderr))
    values = {row["dataset"]: row["value"] for row in cli.json("status")}
    assert values == pytest.approx({"a": 120 * 1.2**7, "each": 12 * 1.2**7, "people": 10})
    assert sent() == ["capacity_reached"]
    cli("run", "--once")
    cli("db", "verify")


def test_a_kind_that_is_added_to_a_source_is_applied_to_its_history_and_to_what_is_derived(cli):
    write("a.csv", seasonal(8, name="X"))
    write("cpi.csv", recent(8, root=1.02, name="CPI"))
    sources = {f"sources_{name}": {"kind": "file", "path": f"{name}.csv", "settle_seconds": 0} for name in ("a", "cpi")}
    for said, factor in (({}, 1), ({"series_kind": "flow"}, 12)):
        configure(
            **sources | {"sources_a": sources["sources_a"] | said},
            datasets_real={"of": "a", "deflate": "cpi"},
            channels_log=LOG,
        )
        cli("run", "--once")
        values = [row["value"] for row in cli.json("status", "--series", "X")]
        assert values == pytest.approx([factor * 10 * 1.2**7] * 2)
        assert sent() == ["confirmed"] * 2
    cli("db", "verify")


def test_a_series_that_is_said_to_be_a_rate_is_withdrawn(db):
    configure(channels_log=LOG)
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(recent(8))
    stored.rebuild(series_kind="yearly-change")
    assert (sent(), len(stored.episodes()), stored.verify()) == (["confirmed", "retracted"], 0, [])


@pytest.mark.parametrize("title", ["Nights", ""])
def test_the_scale_follows_a_new_unit_and_an_undoing(db, title):
    def release(heading, factor):
        table = pd.DataFrame({name: recent(8) * factor * size for size, name in enumerate("ABC", 1)})
        Path("a.csv").write_text(f"Nights\n{heading}\n\n" + table.to_csv(index_label="Year"))
        return "a.csv"

    stored = Monitor(db)
    stored.ingest(release("(thousands)", 1))
    stored.ingest(release(title, 1000))
    assert standing(stored, "unit") == [["nights"]] * 3
    stored.undo()
    assert standing(stored, "unit") == [["thousand nights"]] * 3


def test_a_later_year_of_a_level_that_lacks_a_month_is_noted(db):
    prices = seasonal(3, root=1.01, name="Price").drop(f"{LAST}-10")
    stored = Monitor(db)
    stored.ingest(prices.iloc[:-3])
    assert f"the mean of the others ({LAST})" in "\n".join(stored.ingest(prices).notes)
    assert standing(stored, "period") == [[LAST]]


def test_the_nights_that_an_earlier_release_averaged_stay_averages_until_one_command(reference, cli):
    Path("pathsurge.db").write_bytes(gzip.decompress((reference / "released/8b11442.db.gz").read_bytes()))
    stored = Monitor("pathsurge.db")
    (name, average), *_ = standing(stored, "series", "value", dataset="nights")
    configure(datasets_nights={"capacities": "full.csv"}, channels_log=LOG)
    Path("full.csv").write_text(f"series,capacity\n{name},{average * 6:.0f}\n")
    status = cli("status", "--dataset", "nights")
    assert "average)" in status.stdout and "a capacity waits" in status.stderr

    nights = reference / "data/slump/monthly/eurostat_nights_country.csv"
    names = stored.status(dataset="nights")["series"].tolist()
    for annual in (None, "mean"):
        Monitor(config="pathsurge.toml").ingest(nights, dataset="nights", series=names, annual=annual)
    assert (standing(stored, "value", dataset="nights", series=name), sent()) == ([[average]], [])

    cli(*advised(status.stderr))
    assert standing(stored, "value", "unit", dataset="nights", series=name) == [[pytest.approx(12 * average), "nights"]]
    assert (sent(), stored.verify()) == (["capacity_reached"], [])


def test_a_series_that_becomes_a_divisor_has_its_alert_closed_and_no_forecast(cli):
    configure(channels_log=LOG)
    cli("ingest", write("people.csv", recent(9, name="Togo")))
    cli("db", "rebuild", "--use", "divisor")
    assert sent() == ["confirmed", "retracted"]
    (row,) = cli.json("status")
    assert row["why"] == "it is stored only to derive other series from"
    assert (row["state"], row["not_judged"], row["chance_half_again"]) == ("quiet", "divisor", None)
