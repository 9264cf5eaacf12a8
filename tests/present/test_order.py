"""What leads a list."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import monitor
from alerts.channels.message import Digest
from monitor import Monitor, PathsurgeError
from tests.support.months import LAST
from tests.support.series import ending, recent, write
from tests.support.servers import configure
from tests.support.spain import LOG, alerts
from tests.web.conftest import client


def in_brief(**options):
    page = monitor.write_report(brief=True, **options).read_text("utf-8")
    return re.findall(r"<td[^>]*><b>(.*?)</b>", page), re.findall(r"<figcaption>(\w+)", page), page


def test_no_hamlet_crowds_out_the_capital():
    hamlets = [ending(np.geomspace(1, 30 + n, 12), name=f"Hamlet{n}") for n in range(16)]
    capital = ending([5e6] * 5 + list(np.geomspace(5e6, 11e6, 7)), name="Capital")
    configure(channels_log=LOG)
    stored = Monitor(config="pathsurge.toml")
    stored.ingest(pd.concat([*hamlets, capital], axis=1), rule="sustained")

    listed, charted, _ = in_brief()
    digest = Digest.of([{"data": alert} for alert in alerts()])
    assert listed == stored.status()["series"][:10].tolist() == [item.name for item in digest.table][:10]
    assert listed[:3] == ["Hamlet15", "Hamlet14", "Capital"] and "Capital" in charted


def test_the_fullest_come_first_each_with_its_growth_and_its_chance():
    data = pd.concat(
        [recent(9, root=1.3, name="Empty"), recent(9, root=1.01, name="Over"), recent(9, name="Near")], axis=1
    )
    listed, charted, page = in_brief(data=data, capacities={"Empty": 8000, "Over": 105, "Near": 600}, rule="sustained")
    assert listed == charted == ["Over", "Near", "Empty"]
    assert "+1.0%" in page and "103% full in 20" in page and len(re.findall(r"\d% chance in 5 years", page)) == 2


def test_each_dataset_is_heard_and_old_data_do_not_lead():
    stored = Monitor("pathsurge.db")
    stored.ingest(recent(9, ends=LAST - 3, root=1.9, name="Old"), dataset="old", rule="sustained")
    many = pd.concat([recent(9, root=1.5 + n / 100, ends=LAST - 1, name=f"Many{n}") for n in range(12)], axis=1)
    stored.ingest(many, dataset="many", rule="sustained")
    stored.ingest(recent(9, root=1.11, name="Fresh"), dataset="fresh", rule="sustained")
    stored.ingest(recent(4, name="Warned"), dataset="young")

    order = stored.status()["series"].tolist()
    assert (order[0], order[-2:]) == ("Fresh", ["Warned", "Old"])
    cards = re.findall(r"<h3><a [^>]*>(\w+)", client().get("/").text)
    for names in (cards, in_brief()[0]):
        assert {"Fresh", "Warned"} <= set(names) and "Old" not in names


def test_the_user_can_choose_another_order(cli):
    path = write("a.csv", recent(9, root=1.3, name="B"), recent(9, root=1.12, name="A") * 9, recent(9, name="C"))
    cli("ingest", path, "--rule", "sustained")
    for sort, expected in (("state", "BCA"), ("name", "ABC"), ("value", "ABC"), ("growth", "BCA")):
        assert "".join(row["series"] for row in cli.json("status", "--sort", sort)) == expected
        assert "".join(in_brief(sort=sort)[0]) == "".join(Monitor().status(sort=sort)["series"]) == expected
    with pytest.raises(PathsurgeError, match="there is no sort 'size'"):
        Monitor().status(sort="size")


def test_a_workbook_has_the_screen_a_key_and_the_choices_and_then_every_column(cli):
    path = write("a.csv", recent(9, name="Hotel nights"), recent(9, root=1.01, name="Camping nights"))
    cli("ingest", path, "--rule", "sustained", "--pace", "8%", "--db", "secret.db")
    options = ("--db", "secret.db", "--sort", "name", "--exclude", "Camp*")
    cli("status", *options, "-o", "out.xlsx")

    people, data, notes = openpyxl.load_workbook("out.xlsx").worksheets
    headings, row = people.values
    on_screen = re.split(r"\s{2,}", cli("status", *options).stdout.splitlines()[0])
    assert [heading for heading in headings if heading not in ("unit", "why")] == on_screen
    assert row[:7] == pytest.approx(("Hotel nights", 100 * 1.2**8, "nights", LAST, 0.2, 0.2, "growing"))
    assert list(next(data.values)) == list(cli.csv("status", *options)[0])
    text = "\n".join(cell for (cell,) in notes.values)
    for part in ("“1 year” is the latest whole year", "the sustained rule, with pace = 0.08", "--exclude: Camp*"):
        assert part in text
    assert "secret" not in text
