"""People read names and units, and a column is of countries only as a whole."""

import json
from pathlib import Path

import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from monitor.describing.places import _REGIONAL_CODES
from monitor.series.choosing import countries
from tests.support.months import LAST, seasonal
from tests.support.series import recent, write
from tests.support.servers import configure
from tests.web.conftest import client, words

WORLD = {name: {2020: 2.0} for name in ("Belgium", "Georgia", "Grenada", "Canada", "Luxembourg", "Spain")}


def nights():
    roots = {"AL": 1.2, "ES": 1.0, "EL": 1.01, "EU27_2020": 1.3}
    return write("hotel_nights.csv", *(seasonal(8, root, name=code) * 1e4 for code, root in roots.items()))


def test_codes_are_spelled_out_with_units_for_people_and_stay_for_programs(cli):
    configure(channels_log={"kind": "file", "path": "log.jsonl"})
    cli("ingest", nights(), "--rule", "sustained")
    for command in ("status", "news", "events", "episodes", "analyze", "forecast", "read", "explain Albanie"):
        assert "Albania" in cli(*command.split()).stdout, command
    assert "4.3m nights" in cli("status").stdout
    row = cli.json("status")[0]
    assert [row[name] for name in ("series", "name", "country", "unit")] == ["AL", "Albania", "AL", "nights"]
    alert = json.loads(Path("log.jsonl").read_text("utf-8").splitlines()[0])["data"]
    assert (alert["series"], alert["title"]) == ("AL", "Boom confirmed: Albania")
    assert f"In {LAST} it stood at 4.3m nights." in alert["text"]
    for brief in (True, False):
        page = monitor.write_report(brief=brief).read_text("utf-8")
        assert (
            all(part in page for part in (">Albania<", "4.3m nights", "from hotel_nights.csv")) and ">AL<" not in page
        )
    axes = monitor.plot(series="Albania").axes[0]
    assert (axes.get_title("left"), axes.get_ylabel()) == ("Albania", "nights")


def test_any_spelling_finds_a_country_in_every_command_and_in_search(cli):
    cli("ingest", nights(), "--rule", "sustained")
    assert [row["series"] for row in cli.json("status", "--series", "Grèce", "--series", "ESP")] == ["ES", "EL"]
    assert cli.json("history", "Griechenland")[0]["series"] == "EL"
    Path("full.csv").write_text("series,capacity\nSpain,2000000\n")
    assert [row["series"] for row in cli.json("status", "--capacities", "full.csv") if row["capacity"]] == ["ES"]
    for query, found in (("Albania", "AL"), ("Spain nights", "ES"), ("españa", "ES")):
        assert [row["series"] for row in client().get("/api/status", query_string={"q": query}).json] == [found]
    cli("remove", "Greece", "--yes")
    assert "Greece" not in words(client().get("/all"))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Hong Kong Special Administrative Region, People's Republic of China", "HK"),
        ("Venezuela, República Bolivariana de", "VE"),
        ("China, P.R.: Mainland", "CN"),
        ("Taiwan, China", "TW"),
        ("États-Unis d'Amérique", "US"),
        ("Estados Unidos de América", "US"),
        ("Fédération de Russie", "RU"),
        ("República Unida de Tanzanía", "TZ"),
        ("米国", "US"),
        ("香港", "HK"),
    ],
)
def test_the_names_that_publishers_use(name, code):
    assert countries.by_name(name) == code


def test_a_country_is_found_by_the_code_beside_a_name_that_is_not_known():
    Path("a.csv").write_text("Name,Code,2020,2021\nFormosa,TWN,1,2\nJapan,JPN,3,4\nChile,CHL,5,6\n")
    assert set(monitor.read("a.csv", country="Taiwan")["series"]) == {"Formosa"}


@pytest.mark.parametrize(
    "rows",
    [
        ["Code,Name", "BE,Bern", "GE,Genève", "LU,Luzern", "SG,St. Gallen", "ZH,Zürich"],
        ["Place", "Alabama", "Florida", "Georgia", "Ohio", "Texas"],
        ["Place", "Almería", "Cádiz", "Córdoba", "Granada", "Huelva", "Jaén", "Málaga", "Sevilla"],
        ["Place", *sorted(_REGIONAL_CODES[0])],
        ["Place", "CA", "DE", "GA", "IN"],
    ],
    ids=["cantons", "states", "provinces", "codes of states", "codes that are all countries' too"],
)
def test_a_namesake_among_regions_is_no_country(rows):
    heading, *places = rows
    Path("a.csv").write_text("\n".join([f"{heading},2019,2020", *(f"{place},5,6" for place in places)]), "utf-8")
    with pytest.raises(PathsurgeError, match="no series is left"):
        monitor.read("a.csv", per=WORLD)
    stored = Monitor("x.db")
    stored.ingest("a.csv")
    status = stored.status()
    assert status["country"].isna().all() and (status["name"] == status["series"]).all()


def test_the_user_says_what_a_place_is():
    data = {"Georgia": {2020: 8.0}, "Tbilisi": {2020: 4.0}, "Zone 9": {2020: 12.0}}
    said = {"Georgia": "GE", "Zone 9": "total"}
    assert monitor.read(data, per=WORLD, place=said).values.tolist() == [["Georgia", 2020, 4]]
    assert set(monitor.read(data, place=said, aggregates=False)["series"]) == {"Georgia", "Tbilisi"}


def test_the_providers_codes_of_totals_are_known_among_countries():
    names = ["ES", "PT", "FR", "U2", "XM", "G001", "EA20", "Major advanced economies (G7)"]
    assert set(monitor.read({name: {2020: 1.0} for name in names}, aggregates=False)["series"]) == {"ES", "PT", "FR"}


def test_totals_never_lead_and_a_dataset_remembers_to_leave_them_out(cli):
    cli("ingest", nights(), "--rule", "sustained")
    assert [row["name"] for row in cli.json("status")[:2]] == ["Albania", "European Union (27 countries)"]
    assert "European Union" not in words(client().get("/")).partition("What is new")[2].partition("What is new")[0]
    stored = Monitor("other.db")
    stored.ingest("hotel_nights.csv", aggregates=False, until=LAST - 1)
    assert (stored.ingest("hotel_nights.csv").new_series, len(stored.status())) == (0, 3)
    assert stored.ingest("hotel_nights.csv", aggregates=True).new_series == 1


def test_the_first_page_on_solar_capacity_has_no_total_among_its_cards(reference):
    page = monitor.write_report(reference / "data/panels/solar_capacity.csv", rule="sustained", brief=True)
    assert "income" not in page.read_text("utf-8")


def test_real_prices_are_not_called_nominal_and_get_no_advice_to_deflate(cli):
    write("prices.csv", recent(8, name="Portugal | Index, 2010 = 100 | Nominal"))
    write("cpi.csv", recent(8, root=1.02, name="CPI"))
    sources = {
        f"sources_{name}": {"kind": "file", "path": f"{name}.csv", "settle_seconds": 0} for name in ("prices", "cpi")
    }
    configure(**sources, datasets_real={"of": "prices", "deflate": "cpi"})
    assert "--deflate" not in cli("run", "--once").output + cli("status").output
    explained = cli("explain", "Portugal", "--dataset", "real").output
    assert f"Portugal (in {LAST} prices) is confirmed" in explained and "Nominal" not in explained


def test_a_document_names_the_unit_the_measure_and_the_sheet():
    with pd.ExcelWriter("pink.xlsx") as workbook:
        for sheet, words_ in (("Nominal", "nominal US dollars"), ("Real", "real 2010 US dollars")):
            pd.DataFrame([[f"Commodity prices, {words_}"]]).to_excel(
                workbook, sheet_name=sheet, header=False, index=False
            )
            table = recent(8, name="Bananas ($/kg)").to_frame() / 1000
            table.to_excel(workbook, sheet_name=sheet, startrow=2, index_label="Year")
    for sheet, prices in (("Nominal", "current"), ("Real", "constant")):
        page = monitor.write_report("pink.xlsx", sheet=sheet, brief=True).read_text("utf-8")
        wanted = ["0.3583 $/kg", "“Commodity prices, ", f"in {prices} prices", "from pink.xlsx", f"the sheet “{sheet}”"]
        assert [part for part in wanted if part not in page] == []
        assert f"the sheet “{sheet}”" in monitor.plot("pink.xlsx", sheet=sheet).axes[-1].get_xlabel().replace("\n", " ")


def test_a_series_with_a_gap_is_too_short_and_is_counted_apart(cli):
    cli("ingest", write("a.csv", recent(9, root=1.01, name="Kosovo").drop(LAST - 3), recent(9, root=1.0, name="Malta")))
    assert [(row["state"], row["not_judged"]) for row in cli.json("status")] == [
        ("quiet", None),
        ("quiet", "too short"),
    ]
    assert "1 quiet, 1 not judged" in cli("status").stdout
    assert "Kosovo is not judged" in cli("explain", "Kosovo").stdout
    assert "Kosovo not judged" in words(client().get("/all?state=not_judged"))
    assert 'pathsurge_series{dataset="default",state="not_judged"} 1.0' in client().get("/metrics").text


def test_a_hostile_unit_stays_text(cli):
    hostile = "<script>$x$ [b]"
    cli("ingest", write("a.csv", recent(8)), "--unit", hostile, "--measures", hostile)
    assert hostile in cli("explain", "A").stdout
    pages = [monitor.write_report(brief=brief).read_text("utf-8") for brief in (True, False)]
    pages += [client().get(address).text for address in ("/", "/all", "/news", "/series?name=A")]
    assert all("&lt;script&gt;$x$" in page and "<script>$x$" not in page for page in pages)
    cli("plot", "A", "--output", "a.png")
