"""What an editor does to a dataset is what the commands would do, in the store and in the config."""

import io
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from monitor import Monitor
from tests.support.series import ending, recent, tidy, write
from tests.support.servers import configure
from tests.web.conftest import LAST, User, client, office, words

pytestmark = pytest.mark.usefixtures("in_process")
SPAIN = recent(9, name="Spain")
PERU = ending([50, 51] * 4 + [50], name="Peru")


def config():
    return tomllib.loads(Path("pathsurge.toml").read_text("utf-8"))


def status(cli, dataset, *more):
    return {row["series"]: row for row in cli.json("status", "--dataset", dataset, *more)}


def watching(*series, db=None, **choices):
    """An editor who has just begun to watch these series, without their last year."""
    editor = User(client(db))
    editor.drop(write("nights.csv", *(each.iloc[:-1] for each in series or (SPAIN, PERU))))
    editor.send("/try", choices)
    editor.send("/edit/watch")
    return editor


def test_a_monitor_made_in_an_empty_folder_gives_the_commands_the_same_answers(cli):
    editor = watching(**{"capacity:Spain": "1,000", "pace": "5%", "watch_as": 'Málaga "${HOME}"'})
    assert "Began to watch 2 series from nights.csv" in words(editor.page)
    assert config() == {"datasets": {'Málaga "${HOME}"': {"capacities": {"Spain": 1000}}}}
    cli("run", "--once")
    cli("db", "verify")
    stored = cli.json("status")
    assert stored == editor.open("/api/status").json and stored[0]["capacity"] == 1000
    cli("ingest", "nights.csv", "--rule", "sustained", "--pace", "5%", "--db", "by hand.db")
    from_file = cli.json("status", "--db", "by hand.db")
    assert [(row["state"], row["annual_growth"]) for row in stored] == [
        (row["state"], row["annual_growth"]) for row in from_file
    ]


def test_the_config_that_it_writes_leads_to_the_same_database(cli):
    watching(db="other.db")
    assert config()["database"] == "other.db" and len(cli.json("status")) == 2


def test_a_name_that_is_taken_stores_nothing_and_loses_no_choice(cli, db):
    editor = watching(db=db)
    editor.open("/try")
    editor.drop(write("other.csv", recent(6, name="Oslo")))
    assert "There is a dataset 'nights' already" in editor.send(
        "/edit/watch", {"watch_as": "nights", "capacity:Oslo": "7k"}
    )
    editor.send("/edit/watch", {"watch_as": "other"})
    assert status(cli, "other", "--db", db)["Oslo"]["capacity"] == 7000 and "Oslo" not in status(
        cli, "nights", "--db", db
    )


def test_what_is_watched_in_real_terms_follows_both_files(cli):
    editor = User(client())
    editor.drop(write("homes.csv", SPAIN), write("cpi.csv", ending([100] * 8 + [125], name="Spain")))
    shown = re.search(r"Spain [^.]*? ([\d,.]+) in \d{4}", words(editor.page))[1]
    editor.send("/edit/watch", {"capacity:Spain": "900"})
    (row,) = status(cli, "homes, in real terms").values()
    assert (f"{row['value']:.4g}", row["capacity"], row["windows"]) == (shown, 900, "sustained")
    assert row["latest_growth"] == pytest.approx(1.2 / 1.25 - 1)
    cli("ingest", write("cpi.csv", ending([100] * 8 + [110], name="Spain")), "--dataset", "inflation for homes")
    assert status(cli, "homes, in real terms")["Spain"]["latest_growth"] == pytest.approx(1.2 / 1.1 - 1)


def test_a_boom_that_inflation_took_away_does_not_come_back_once_it_is_watched(cli):
    editor = User(client())
    editor.drop(write("homes.csv", SPAIN), write("cpi.csv", SPAIN))
    editor.send("/edit/watch")
    assert [row["not_judged"] for row in cli.json("status")] == [None, "divisor", "divisor"]
    cli("report", "--brief")
    brief = re.sub("<.*?>", "", Path("report.html").read_text("utf-8"))
    assert "Of 1 series" in brief and "0 are taking off" in brief and "Perles Ribes" not in brief
    editor.open("/dataset?name=homes")
    editor.send("/edit/judge")
    assert status(cli, "homes")["Spain"]["state"] == "confirmed"


def test_a_release_is_shown_before_it_is_stored_and_can_be_undone(cli, db):
    editor = watching(db=db)
    before = status(cli, "nights", "--db", db)
    said = editor.drop(write("later.csv", SPAIN, PERU.drop(PERU.index[2]).replace({50: 50.5})))
    assert "Values: 2 new, 3 revised. It no longer has 1 stored value" in said
    assert status(cli, "nights", "--db", db) == before

    assert "Stored later.csv" in editor.send("/edit/release")
    assert status(cli, "nights", "--db", db)["Spain"]["period"] == str(LAST)
    assert "withdraws 2 values, and puts 3 back" in editor.follow("Undo")
    assert "Undid the release" in editor.send("/edit/undo")
    assert status(cli, "nights", "--db", db) == before


def test_what_is_new_shows_one_release_at_a_time():
    editor = watching()
    editor.drop(write("later.csv", SPAIN, PERU.replace({51: 51.5})))
    editor.send("/edit/release")
    Monitor().ingest(recent(3, name="Oslo"), dataset="other")
    assert "1 series has news: 1 stored for the first time." in words(editor.open("/news"))
    assert "2 series have news: 1 revised, 1 with new values." in words(editor.open("/news?release=2"))
    first = words(editor.open("/news?release=1"))
    assert "2 stored for the first time" in first and f"in {LAST - 1}" in first and "Values: 16 new." in first
    assert editor.open("/news?release=9").status_code == 404


def test_the_next_release_is_read_and_narrowed_as_the_first_was(cli):
    Path("a.csv").write_text("Port,CY 21,CY 22\nVigo,40,44\nOslo,1,2\nAll,41,46")
    Path("b.csv").write_text("Port,CY 21,CY 22,CY 23\nVigo,40,44,47\nOslo,1,2,3\nAll,41,46,50")
    editor = User(client())
    editor.drop("a.csv")
    editor.follow("Read periods written like")
    editor.send("/edit/watch", {"series": "Vigo, Oslo"})
    assert "Values: 2 new." in editor.drop("b.csv")
    editor.send("/edit/release")
    assert {name: row["value"] for name, row in status(cli, "a").items()} == {"Vigo": 47, "Oslo": 3}

    Path("c.csv").write_text("Port,2023,2024\nVigo,47,48\nOslo,3,4")
    assert "Store this release" in editor.drop("c.csv")


def test_a_release_is_not_stored_under_a_choice_whose_effect_was_not_shown(cli):
    editor = watching()
    editor.drop(write("later.csv", SPAIN.iloc[-2:]))
    assert "nothing was stored yet" in editor.send("/edit/release", {"replace": "yes"})
    assert "7 withdrawn" in words(editor.page) and status(cli, "nights")["Spain"]["observations"] == 8


WRITTEN = """\
# Ours
[sources.nights]  # from the office
kind = "file"
path = "nights.csv"
settle_seconds = 0
windows = "paper"
capacities = { spain = 900, "P*" = 70 }  # beds

# About the log
[channels.log]
kind = "file"
path = "log.jsonl"
"""


@pytest.fixture
def fed(cli):
    """An editor on the page of a dataset that was set up in the terminal."""
    write("nights.csv", SPAIN, PERU, recent(4, name="Oslo"))
    Path("pathsurge.toml").write_text(WRITTEN, "utf-8")
    cli("run", "--once")
    editor = User(client())
    editor.open("/dataset?name=nights")
    return editor


def test_the_question_of_a_source_is_changed_in_its_own_table(cli, fed):
    fed.send("/edit/question", {"rule": "sustained", "pace": "7"})
    expected = WRITTEN.replace('windows = "paper"\n', "").replace(
        "# beds\n", '# beds\nrule = "sustained"\npace = "7%"\n'
    )
    assert Path("pathsurge.toml").read_text("utf-8") == expected
    assert {row["windows"] for row in status(cli, "nights").values()} == {"sustained"}
    cli("run", "--once")


def test_the_question_of_a_dataset_without_a_source_is_changed_in_the_store(cli):
    editor = watching()
    editor.send("/edit/question", {"rule": "paper", "series_kind": "level"})
    assert status(cli, "nights")["Spain"]["windows"] == "paper" and config() == {"datasets": {"nights": {}}}
    assert "write it in percent" in editor.send("/edit/question", {"pace": "fast"})
    assert editor.form("/edit/question")[1]["pace"] == "fast"


def test_capacities_are_changed_where_they_are_written_and_outlast_new_names(cli, fed):
    fed.send(
        "/edit/series", {"capacity:Spain": "2k", "name:Spain": "España", "capacity:Oslo": "1,500", "capacity:P*": ""}
    )
    assert config()["sources"]["nights"]["capacities"] == {"spain": 2000, "Oslo": 1500}
    assert {name: row["capacity"] for name, row in status(cli, "nights").items()} == {
        "España": 2000,
        "Oslo": 1500,
        "Peru": None,
    }
    fed.send("/edit/rename", {"new_name": "stays"})
    fed.send("/edit/series", {"capacity:España": "3k"})
    assert status(cli, "stays")["España"]["capacity"] == 3000 and "datasets" not in config()
    assert "# beds" in Path("pathsurge.toml").read_text("utf-8")
    cli("run", "--once")


def test_a_change_that_fails_in_part_is_not_made_at_all(cli, fed):
    said = fed.send("/edit/series", {"capacity:Spain": "2k", "name:Peru": "Oslo"})
    assert "There is a series 'Oslo' already." in said and Path("pathsurge.toml").read_text("utf-8") == WRITTEN
    assert fed.form("/edit/series")[1]["capacity:Spain"] == "2k" and status(cli, "nights")["Spain"]["capacity"] == 900


def test_capacities_in_a_file_are_followed_and_not_written_elsewhere(cli):
    Monitor("pathsurge.db").ingest(SPAIN, dataset="nights")
    configure(datasets_nights={"capacities": "beds.csv"})
    Path("beds.csv").write_text("series,capacity\nSpain,1400")
    editor = User(client())
    assert editor.open("/api/status").json[0]["capacity"] == 1400
    Path("beds.csv").write_text("series,capacity\nSpain,2000")
    assert editor.open("/api/status").json[0]["capacity"] == 2000
    editor.open("/dataset?name=nights")
    assert "in a file of their own" in editor.send("/edit/series", {"capacity:Spain": "5"})


def test_a_dataset_is_derived_from_a_file_or_from_another(cli, fed):
    people = tidy(ending([10] * 9, name="Spain")).to_csv(index=False).encode()
    fed.send("/edit/derive", {"terms": "people", "divisor": (io.BytesIO(people), "population.csv")})
    assert status(cli, "nights, per head")["Spain"]["value"] == pytest.approx(SPAIN.iloc[-1] / 10)
    Monitor().ingest(pd.concat([ending([100] * 9, name="Total"), ending([99] * 9, name="Food")], axis=1), dataset="cpi")
    fed.open("/dataset?name=nights")
    before = config()
    assert "o series is left" in fed.send("/edit/derive", {"terms": "prices", "by": "cpi"}) and config() == before
    fed.send("/edit/derive", {"by_series": "Total"})
    assert len(status(cli, "nights, in real terms")) == 3
    fed.send("/edit/question", {"rule": "sustained"})
    assert config()["datasets"]["nights, in real terms"]["rule"] == "sustained"
    cli("run", "--once")


def test_deleting_asks_first_and_keeps_the_comments(cli, fed):
    assert "The source 'nights' is taken out of the config" in fed.follow("Delete this dataset")
    assert len(status(cli, "nights")) == 3
    assert "Deleted the dataset 'nights', with its 3 series" in fed.send("/edit/delete")
    text = Path("pathsurge.toml").read_text("utf-8")
    assert list(config()) == ["channels"] and "# Ours" in text and "# About the log\n[channels.log]" in text
    assert cli.json("status") == [] and "Deleted the dataset" in words(fed.open("/health"))


def test_what_another_is_made_with_is_not_deleted():
    office()
    assert "'real' is made with 'cpi'; delete that one first" in words(User(client()).open("/edit/delete?dataset=cpi"))


def test_people_that_are_dropped_to_divide_by_are_not_judged_until_that_is_asked_for(cli):
    editor = watching(PERU)
    people = write("people.csv", ending([10] * 9, name="Peru"), recent(9, name="Togo"))
    editor.send("/edit/derive", {"terms": "people", "divisor": (io.BytesIO(Path(people).read_bytes()), "people.csv")})
    assert {row["not_judged"] for row in status(cli, "people for nights").values()} == {"divisor"}
    assert status(cli, "nights, per head")["Peru"]["not_judged"] is None
    first_page = words(editor.open("/"))
    assert "Togo" not in first_page and "Of 2 series" in first_page

    assert "2 are only there to derive others from" in words(editor.open("/dataset?name=people for nights"))
    editor.drop(write("people.csv", ending(range(20, 29), name="Chad")))
    editor.send("/edit/release")
    assert status(cli, "people for nights")["Chad"]["not_judged"] == "divisor"
    editor.send("/edit/judge")
    assert status(cli, "people for nights")["Togo"]["state"] == "confirmed"
    cli("db", "verify")


def test_a_capacity_is_typed_as_the_figures_beside_it_are_told(cli):
    editor = watching(**{"unit": "thousand nights", "capacity:Spain": "45 million nights", "capacity:Peru": "£250"})
    assert {name: row["capacity"] for name, row in status(cli, "nights").items()} == {"Spain": 45_000, "Peru": 250}
    editor.send("/edit/series", {"capacity:Spain": "2m"})
    assert status(cli, "nights")["Spain"]["capacity"] == 2000
    assert "3,000 thousand nights" in words(editor.open("/series?dataset=nights&name=Spain&capacity=3m"))

    people = Path(write("people.csv", ending([2e7] * 9, name="Peru")))
    editor.open("/dataset?name=nights")
    editor.send("/edit/derive", {"terms": "people", "divisor": (io.BytesIO(people.read_bytes()), "people.csv")})
    assert "2.55 nights per 1,000 people" in words(editor.page)
    editor.send("/edit/series", {"capacity:Peru": "5.1"})
    assert status(cli, "nights, per head")["Peru"]["share_of_capacity"] == pytest.approx(0.5)
    assert editor.form("/edit/series")[1]["capacity:Peru"] == "5.1"


def test_a_capacity_without_a_forecast_is_not_called_out_of_sight():
    editor = watching(recent(3, name="Spain"), **{"unit": "billion euros", "capacity:Spain": "1.5 trillion"})
    assert "no forecast 8% full in 20" in words(editor.page)


def test_prices_that_fit_no_series_point_to_the_field_that_chooses_one():
    editor = watching()
    prices = Path(write("cpi.csv", ending([100] * 9, name="Chad"), ending([101] * 9, name="Togo")))
    said = editor.send("/edit/derive", {"terms": "prices", "divisor": (io.BytesIO(prices.read_bytes()), "cpi.csv")})
    assert "serves them all, name it with “Only its series”" in said


def test_an_alert_on_a_capacity_has_the_name_that_was_saved_with_it(cli):
    configure(channels_log={"kind": "file", "path": "log.jsonl"})
    editor = watching(PERU)
    editor.send("/edit/series", {"name:Peru": "Lima", "capacity:Peru": "40"})
    assert [row["title"] for row in cli.json("alerts", "list")] == ["Capacity reached: Lima"]


def test_a_dataset_counts_as_stopped_what_the_first_page_does(cli):
    editor = watching()
    cli("ingest", write("old.csv", SPAIN.rename(lambda year: year - 10)), "--dataset", "old", "--rule", "sustained")
    assert "1 whose data have stopped" in words(editor.open("/"))
    assert "1 whose data have stopped" in words(editor.open("/dataset?name=old"))


def test_a_release_that_no_longer_fits_a_correction_is_refused_with_the_reason():
    editor = User(client())
    Path("a.csv").write_text("Year,Boats,Cars\n2020,10,500\n2021,11,510\n2022,12,520\n")
    editor.drop("a.csv")
    editor.send("/try", {"column:3": "out"})
    editor.send("/edit/watch")
    Path("a.csv").write_text("Year,Cars,Boats\n2022,520,12\n2023,530,13\n")
    assert "the column 'Boats', which held values, has moved" in editor.drop("a.csv")
