import gzip
import json
import os
import time
from pathlib import Path
from threading import Thread
from urllib.parse import unquote

import pytest

import monitor
from monitor.providers import fred
from monitor.providers.rates import Rate
from monitor.providers.sdmx import SERVICES
from monitor.reading.reader import Reader
from tests.support.series import THIS_YEAR, geometric, recent, write
from tests.support.servers import configure, world_bank_reply

SDMX = "DATAFLOW,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS\nX:F(1.0),A,NA,2021,2,A\nX:F(1.0),A,NA,2020,1,A\n"
TIDY = "series,period,value\nA,2020,1\nA,2021,2\n"


def source(**table):
    configure(
        sources_s={"retry_pause": 0.01, "settle_seconds": 0} | table
        if table["kind"] in ("file", "folder", "glob")
        else {"retry_pause": 0.01} | table
    )


def stored():
    return monitor.read(db="pathsurge.db")["value"].tolist()


def failure(cli):
    cli("run", "--once", status=1)
    return cli.json("sources")[0]["last_error"]


def test_world_bank_pages(serve, cli):
    bank = serve(lambda request: world_bank_reply(geometric(10), request))
    source(kind="worldbank", indicator="ST.X", countries=["ESP", "PRT"], base_url=bank.url)
    cli("run", "--once")
    assert stored() == geometric(10).tolist()
    assert [(each.path, each.query["page"], each.query["format"]) for each in bank.requests] == [
        ("/country/ESP;PRT/indicator/ST.X", page, "json") for page in "123"
    ]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ([{"message": [{"id": "120", "key": "Invalid value", "value": "Not valid"}]}], "120 Invalid value"),
        ("<html><h1>Back soon</h1></html>", "not JSON (Back soon)"),
        ("", "the reply is empty"),
        ([{"page": 2, "pages": 0, "total": 0}, None], "not the 0 promised"),
        ({"surprise": 1, "more": 2}, "not as this kind of source expects"),
        ((500, "oops"), "500 Internal Server Error (oops); tried 4 times"),
    ],
)
def test_a_bad_page_stores_no_page_and_erases_nothing(serve, cli, reply, message):
    bank = serve(lambda request: world_bank_reply(geometric(6), request))
    source(kind="worldbank", indicator="ST.X", base_url=bank.url, replace=True)
    cli("run", "--once")
    bank.answer = lambda request: reply if request.query["page"] == "2" else world_bank_reply(geometric(10), request)
    assert message in failure(cli)
    assert stored() == geometric(6).tolist()


def test_world_bank_without_data(serve, cli):
    source(
        kind="worldbank", indicator="X", base_url=serve(lambda request: [{"page": 0, "pages": 0, "total": 0}, None]).url
    )
    assert "has no data on X" in failure(cli)


@pytest.mark.parametrize("key", ["${FRED_KEY}", "s3cr3t/key"])
def test_fred_pages_and_keeps_its_key_secret(serve, cli, monkeypatch, key):
    monkeypatch.setenv("FRED_KEY", "s3cr3t/key")
    rows = [{"date": f"{year}-01-01", "value": value} for year, value in ((2019, "1"), (2020, "."), (2021, "3"))]
    server = serve(lambda request: {"count": 3, "observations": rows[int(request.query["offset"]) :][:2]})
    source(kind="fred", series_ids="GDPA", api_key=key, base_url=server.url)
    cli("run", "--once")
    assert (stored(), cli.json("status")[0]["series"], server.requests[0].query["api_key"]) == (
        [1, 3],
        "GDPA",
        "s3cr3t/key",
    )
    server.answer = lambda request: (
        400,
        {"error_code": 400, "error_message": f"Bad key {request.query['api_key']} (s3cr3t%2Fkey)"},
    )
    said = cli("run", "--once", status=1).output + cli("check", status=1).output
    assert "Bad key" in said and "s3cr3t" not in said
    assert b"s3cr3t" not in b"".join(path.read_bytes() for path in Path().glob("pathsurge.db*") if path.is_file())


def test_fred_without_a_key(serve, cli):
    server = serve(lambda request: f"observation_date,{request.query['id']}\n2020-01-01,1\n2021-01-01,2\n")
    source(kind="fred", series_ids=["X", "Y"], base_url=server.url)
    cli("run", "--once")
    assert (stored(), server.requests[0].path) == ([1, 2, 1, 2], "/graph/fredgraph.csv")


def test_dbnomics_pages_and_errors(serve, cli):
    docs = [
        {"provider_code": "P", "dataset_code": "D:2026-04", "series_code": code, "period": ["2020"], "value": [n]}
        for n, code in enumerate("AB", 1)
    ]
    server = serve(
        lambda request: {"errors": None, "series": {"num_found": 2, "docs": docs[int(request.query["offset"]) :][:1]}}
    )
    source(kind="dbnomics", series_ids=["P/D:latest/A", "P/D:latest/B"], base_url=server.url)
    cli("run", "--once")
    docs = [doc | {"dataset_code": "D:2026-10"} for doc in docs]
    cli("run", "--once")
    assert stored() == [1, 2]
    server.answer = lambda request: {
        "errors": [{"message": "Could not load series"}],
        "series": {"num_found": 0, "docs": []},
    }
    assert "Could not load series" in failure(cli)


@pytest.mark.parametrize("provider", SERVICES)
def test_sdmx_services(serve, cli, provider):
    server = serve(lambda request: SDMX)
    source(kind="sdmx", provider=provider, flow="X,F,1.0", key="A.NA+ES", base_url=server.url)
    cli("run", "--once")
    (request,) = server.requests
    assert (stored(), request.path, request.query.get("format")) == (
        [1, 2],
        "/data/X,F,1.0/A.NA+ES",
        SERVICES[provider][1],
    )
    assert ("sdmx.data+csv" in request.headers["accept"]) == (provider == "imf")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((404, "NoRecordsFound"), "NoRecordsFound"),
        ((413, "<fault>EXTRACTION_TOO_BIG</fault>"), "TOO_BIG"),
        ("", "empty"),
        (SDMX.replace(",2,", ",,").replace(",1,", ",,"), "no values"),
    ],
)
def test_sdmx_errors(serve, cli, reply, message):
    server = serve(lambda request: reply)
    source(kind="sdmx", provider="oecd", flow="F", base_url=server.url)
    assert message in failure(cli)
    assert len(server.requests) == 1


@pytest.mark.parametrize("last", ["AVAILABLE", "EXPIRED"])
def test_eurostats_queue(serve, cli, last):
    statuses = iter(["SUBMITTED", "PROCESSING", last])
    replies = {
        "/sdmx/2.1/data/F": lambda: (
            "<env:Envelope><queued><id>job-1</id><status>SUBMITTED</status></queued></env:Envelope>"
        ),
        "/1.0/async/status/job-1": lambda: f"<status>{next(statuses)}</status>",
        "/1.0/async/data/job-1": lambda: gzip.compress(SDMX.encode()),
    }
    source(
        kind="sdmx",
        provider="eurostat",
        flow="F",
        base_url=serve(lambda request: replies[request.path]()).url + "/sdmx/2.1",
    )
    if last == "EXPIRED":
        assert "EXPIRED" in failure(cli)
    else:
        cli("run", "--once")
        assert stored() == [1, 2]


def test_a_url_is_fetched_only_if_changed_and_keeps_its_query(serve, cli):
    def answer(request):
        if request.path == "/old":
            return 301, "", {"location": f"/new?v={request.query['v']}"}
        return (304, "") if request.headers.get("if-none-match") == '"1"' else (200, TIDY, {"etag": '"1"'})

    server = serve(answer)
    source(kind="url", url=f"{server.url}/old?v=1")
    assert "2 new" in cli("run", "--once").stderr
    assert "not modified" in cli("run", "--once").stderr
    source(kind="url", url=f"{server.url}/old?v=1", since=2021)
    assert "nothing changed" in cli("run", "--once").stderr


def test_retry_after_is_heeded_within_the_time_allowed(serve, cli, monkeypatch):
    pauses, replies = [], iter([(429, "", {"retry-after": 7}), (503, ""), TIDY])
    server = serve(lambda request: next(replies))
    source(kind="url", url=server.url, timeout=30)
    with monkeypatch.context() as patch:
        patch.setattr("monitor.providers.http.Client.pause", lambda self, seconds, cause: pauses.append(seconds))
        cli("run", "--once")
    assert pauses == [7, 0.02]
    server.answer = lambda request: (429, "", {"retry-after": 3600})
    assert "waiting 3600 s more would pass the source's timeout" in failure(cli)


def test_time_and_size_are_bounded(serve, cli):
    source(
        kind="url",
        url=serve(lambda request: (200, gzip.compress(bytes(3_000_000)), {"content-encoding": "gzip"})).url,
        max_megabytes=1,
    )
    assert "over 1 MB" in failure(cli)
    source(kind="url", url=serve(lambda request: time.sleep(5) or TIDY).url, timeout=0.3)
    assert "timeout" in failure(cli)


@pytest.mark.parametrize(("kind", "path"), [("folder", "in"), ("glob", "in/*.csv")])
def test_in_a_folder_the_latest_file_wins(cli, kind, path):
    Path("in").mkdir()
    os.utime(write("in/z.csv", geometric(2)), (0, 0))
    write("in/a.csv", geometric(3).tail(2) + 1)
    Path("in/b.csv.part").write_text("half a down", encoding="utf-8")
    source(kind=kind, path=path)
    cli("run", "--once")
    assert stored() == pytest.approx([100, 121, 145])


def test_a_file_still_being_written_is_waited_for(cli):
    Path("a.csv").write_text(TIDY.strip(), encoding="utf-8")

    def finish():
        with Path("a.csv").open("a", encoding="utf-8", buffering=1) as file:
            for _ in range(3):
                time.sleep(0.3)
                file.write("0")
                file.flush()

    source(kind="file", path="a.csv", settle_seconds=1.5)
    (writer := Thread(target=finish)).start()
    cli("run", "--once")
    writer.join()
    assert stored() == [1, 2000]


@pytest.mark.parametrize("key", ["3f9a1c07be55d2e4", "Ab3_x-9Zk", "k%2Bey12345"])
def test_a_key_in_the_path_of_a_url_stays_secret(serve, cli, db, key):
    server = serve(lambda request: (403, f"no access to {request.path} or {unquote(request.path)}"))
    configure(sources_s={"kind": "url", "url": f"{server.url}/api/{key}/nights.csv"})
    said = cli("run", "--once", "--db", db, status=1).output + str(cli.json("sources", "--db", db))
    assert said.count("no access to /api/***/nights.csv") == 2
    assert key not in said and unquote(key) not in said


def test_a_key_in_a_url_stays_secret_under_any_name(serve, cli):
    server = serve(lambda request: (403, f"Unknown user {request.query['UserID']}"))
    source(kind="url", url=f"{server.url}/data?UserID=AB12-CD34&year=all")
    said = cli("run", "--once", status=1).output
    assert "Unknown user ***" in said and "AB12" not in said and b"AB12" not in Path("pathsurge.db").read_bytes()


def imf(edition, last_actual):
    head = (
        "DATAFLOW,COUNTRY,INDICATOR,FREQUENCY,PUBLICATION_DATE,LATEST_ACTUAL_ANNUAL_DATA,TIME_PERIOD,OBS_VALUE,SCALE\n"
    )
    rows = (
        f"IMF.RES:WEO({edition}.0.0),ESP,NGDP,A,2025-0{edition}-14,{last_actual},{year},{year - 2000},9\n"
        for year in range(2021, 2032)
    )
    return head + "".join(rows)


def test_the_imfs_projections_are_left_out_and_its_releases_are_one_series(serve, cli):
    server = serve(lambda request: imf(4, "FY2022/23"))
    source(kind="sdmx", provider="imf", flow="IMF.RES,WEO", base_url=server.url)
    cli("run", "--once")
    assert stored() == [21, 22]
    server.answer = lambda request: imf(9, 2023)
    said = cli("run", "--once").stderr
    assert stored() == [21, 22, 23] and "new name" not in said


def test_the_imfs_portal_and_its_staff_projections():
    Path("a.csv").write_text(
        "DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,INDICATOR,FREQUENCY,SCALE,PUBLICATION_DATE,LATEST_ACTUAL_ANNUAL_DATA,"
        "METHODOLOGY,2022,2023,2024\nIMF.RES:WEO(9.0.0),ESP.NGDP.A,OBS_VALUE,Spain,GDP,Annual,Billions,2025-10-14,2023,SNA,1,2,3",
        encoding="utf-8",
    )
    Path("b.csv").write_text(
        "COUNTRY,TIME_PERIOD,OBS_VALUE,DERIVATION_TYPE\nESP,2023,2,O\nESP,2024,3,SP", encoding="utf-8"
    )
    assert [monitor.read(name)["period"].max() for name in ("a.csv", "b.csv")] == [2023, 2023]
    (key,) = Reader().file("a.csv").panel.series["key"]
    assert not any(attribute in key for attribute in ("2025", "2023", "SNA"))


def test_attributes_before_the_period_are_no_part_of_a_bis_series(serve, cli):
    head = "FREQ,REF_AREA,VALUE,UNIT_MEASURE,TIME_FORMAT,COLLECTION,AVAILABILITY,DECIMALS,COMPILATION,TITLE,"
    head += "TIME_PERIOD,OBS_VALUE,OBS_STATUS\n"
    rows = (
        f"A,{area},R,628,,A,A,4,From {area},Prices in {area},{year},{year / 7},A\n"
        for area in ("ES", "PT")
        for year in (2020, 2021)
    )
    reply = head + "".join(rows)
    source(kind="sdmx", provider="bis", flow="WS_SPP", base_url=serve(lambda request: reply).url)
    cli("run", "--once")
    assert [(row["series"], row["label"]) for row in cli.json("status")] == [
        ("ES", "ES | 628 | R"),
        ("PT", "PT | 628 | R"),
    ]


def with_forecasts():
    """Flat until last year, and then taking off."""
    return "period,value\n" + "".join(f"{THIS_YEAR + n},{100 * 1.2 ** max(n + 1, 0)}\n" for n in range(-9, 7))


@pytest.mark.parametrize("kept", [False, True])
def test_a_period_that_has_not_ended_is_no_observation(serve, cli, kept):
    hook = serve()
    own = {"kind": "url", "url": serve(lambda request: with_forecasts()).url, "include_forecasts": kept}
    configure(sources_s=own, channels_hook={"kind": "webhook", "url": hook.url})
    assert f"{'kept' if kept else 'left out'} 7 values for periods that have not ended" in cli("run", "--once").stderr
    assert (len(stored()), hook.kinds) == (9 + 7 * kept, [])


def test_in_a_file_it_is_kept_raises_no_alert_and_can_be_withdrawn(serve, cli, db):
    hook = serve()
    configure(channels_hook={"kind": "webhook", "url": hook.url})
    Path("a.csv").write_text(with_forecasts(), encoding="utf-8")
    cli("ingest", "a.csv", "--until", THIS_YEAR - 1, "--db", db)
    assert "raise no alert" in cli("ingest", "a.csv", "--db", db).stderr
    cli("ingest", write("b.csv", recent(9, ends=THIS_YEAR + 1, name="real")), "--db", db)
    assert [(alert["series"], alert["period"]) for alert in hook.alerts] == [("real", str(THIS_YEAR - 1))]
    assert "9 values for periods that have not ended; `pathsurge db trim`" in cli("check", "--db", db).stdout
    assert "withdrew 9 values" in cli("db", "trim", "--db", db).stdout
    assert [row["state"] for row in cli.json("status", "--db", db)] == ["confirmed", "quiet"]
    assert "db trim" not in cli("check", "--db", db).stdout and len(hook.alerts) == 1


def test_fred_is_asked_at_its_rate_and_a_bad_id_stops_no_other(serve, cli, monkeypatch):
    monkeypatch.setattr(fred, "RATE", Rate(4, 0.3))
    moments = []

    def answer(request):
        moments.append(time.monotonic())
        name = request.query["id"]
        return (404, "No such series") if name == "S5" else f"observation_date,{name}\n2020-01-01,1\n2021-01-01,2\n"

    source(kind="fred", series_ids=[f"S{n}" for n in range(10)], base_url=(server := serve(answer)).url)
    assert failure(cli).startswith("S5: 127.0.0.1 answered 404") and len(cli.json("status")) == 9
    assert moments[8] - moments[0] > 0.3  # never sooner, however slow the machine
    assert "python-httpx" in server.requests[0].headers["user-agent"]
    assert "S5" in cli("check", status=1).stdout


@pytest.mark.parametrize("fluke", [(400, "<html>Request Error</html>"), "<html>Service unavailable</html>"])
def test_the_world_bank_is_asked_again_after_a_fluke(serve, cli, fluke):
    bank = serve(lambda request: world_bank_reply(geometric(3), request) if bank.requests else fluke)
    source(kind="worldbank", indicator="ST.X", base_url=bank.url)
    cli("run", "--once")
    assert len(stored()) == 3


def test_the_world_banks_bad_country_or_indicator_is_named(serve, cli):
    invalid = [
        {"message": [{"id": "120", "key": "Invalid value", "value": "The provided parameter value is not valid"}]}
    ]
    bank = serve(lambda request: invalid if "XX" in request.path else world_bank_reply(geometric(3), request))
    source(kind="worldbank", indicator=["ST.X", "NO.XX"], countries=["ESP", "XXA"], base_url=bank.url)
    cause = failure(cli)
    assert cause.startswith("XXA: the World Bank replied") and "NO.XX" in cause and len(stored()) == 3


def test_dbnomics_stores_the_series_that_it_has(serve, cli):
    doc = {"provider_code": "P", "dataset_code": "D", "series_code": "A", "period": ["2020"], "value": [1]}
    reply = {
        "errors": [{"message": "Could not load series", "series_code": "GONE"}],
        "series": {"num_found": 1, "docs": [doc]},
    }
    source(kind="dbnomics", series_ids=["P/D/A", "P/D/GONE"], base_url=serve(lambda request: reply).url)
    assert "GONE" in failure(cli) and stored() == [1]


def fred_csv(request, values=("1", "2")):
    rows = "".join(f"{2000 + year}-01-01,{value}\n" for year, value in enumerate(values))
    return f"observation_date,{request.query['id']}\n{rows}"


@pytest.mark.parametrize("bad", [(500, "oops"), "observation_date,X\n2020-01-01,1\n2020-01-01,2\n", ""])
def test_an_id_that_keeps_failing_is_named_and_stops_no_other(serve, cli, bad):
    server = serve(lambda request: bad if request.query["id"] in "BCE" else fred_csv(request))
    source(kind="fred", series_ids=list("ABCDEF"), base_url=server.url, retries=1)
    cause = failure(cli)
    assert [name for name in "ABCDEF" if f"{name}: " in cause] == ["B", "C", "E"]
    assert [row["series"] for row in cli.json("status")] == ["A", "D", "F"]


def test_a_provider_that_is_down_is_not_asked_for_every_id(serve, cli):
    server = serve(lambda request: fred_csv(request) if request.query["id"] == "A" else (503, ""))
    source(kind="fred", series_ids=list("ABCDEFG"), base_url=server.url, retries=0)
    assert failure(cli).startswith("3 ids in a row failed, so 3 were not asked for; B: 127.0.0.1 answered 503")
    assert ([request.query["id"] for request in server.requests], stored()) == (list("ABCD"), [1, 2])


def test_ids_that_are_only_unknown_are_no_outage(serve, cli):
    server = serve(lambda request: fred_csv(request) if request.query["id"] == "E" else (404, ""))
    source(kind="fred", series_ids=list("ABCDE"), base_url=server.url)
    assert "not asked" not in failure(cli) and stored() == [1, 2]


def test_a_world_bank_indicator_that_keeps_failing_stops_no_other(serve, cli):
    bank = serve(lambda request: (500, "") if "BAD" in request.path else world_bank_reply(geometric(3), request))
    source(kind="worldbank", indicator=["BAD", "ST.X"], base_url=bank.url)
    assert failure(cli).startswith("BAD: 127.0.0.1 answered 500") and len(stored()) == 3


@pytest.mark.parametrize("years", [2, 40])
def test_a_dbnomics_series_with_strange_periods_stops_no_other(serve, cli, years):
    def doc(code, periods):
        values = list(range(1, len(periods) + 1))
        return {"provider_code": "P", "dataset_code": "D", "series_code": code, "period": periods, "value": values}

    usual = [str(1980 + year) for year in range(years)]
    docs = [doc("A", usual), doc("ODD", ["2020-B1", "2020-B2"]), doc("C", usual)]
    server = serve(lambda request: {"series": {"num_found": len(docs), "docs": docs}})
    source(kind="dbnomics", series_ids=["P/D/A", "P/D/ODD", "P/D/C"], base_url=server.url)
    assert failure(cli).startswith("P/D/ODD: ") and len(stored()) == 2 * years
    del docs[1]
    assert "nothing changed" in cli("run", "--once").stderr


@pytest.mark.parametrize("last", ["133", "400"])
@pytest.mark.parametrize("kind", ["fred", "fred with a key", "sdmx", "dbnomics", "file"])
def test_a_providers_decimal_point_is_never_guessed_at(serve, cli, kind, last):
    texts = [f"{whole}.125" for whole in range(1, 22)] + [last] * 30
    years = [str(1960 + position) for position in range(len(texts))]
    observations = [{"date": f"{year}-01-01", "value": text} for year, text in zip(years, texts, strict=True)]
    of_fred = {"realtime_start": "2026-01-01", "count": len(texts), "observations": observations}
    doc = {"provider_code": "P", "dataset_code": "D", "series_code": "A", "period": years, "value": texts}
    of_sdmx = "REF_AREA,TIME_PERIOD,OBS_VALUE\n" + "".join(f"ES,{y},{t}\n" for y, t in zip(years, texts, strict=True))
    Path("saved.json").write_text(json.dumps(of_fred), encoding="utf-8")
    table, answer = {
        "fred": ({"series_ids": "A"}, lambda request: fred_csv(request, texts).replace("\n20", "\n19")),
        "fred with a key": ({"series_ids": "A", "api_key": "secret"}, lambda request: of_fred),
        "sdmx": ({"flow": "F"}, lambda request: of_sdmx),
        "dbnomics": ({"series_ids": "P/D/A"}, lambda request: {"series": {"num_found": 1, "docs": [doc]}}),
        "file": ({"path": "saved.json"}, None),
    }[kind]
    source(kind=kind.split()[0], **table, **({"base_url": serve(answer).url} if answer else {}))
    assert "--decimal" not in cli("run", "--once").stderr
    assert stored() == list(map(float, texts))


def test_an_sdmx_service_may_answer_with_decimal_commas(serve, cli):
    reply = "REF_AREA;TIME_PERIOD;OBS_VALUE\nES;2020;1,125\nES;2021;2,125\n"
    source(kind="sdmx", flow="F", base_url=serve(lambda request: reply).url)
    cli("run", "--once")
    assert stored() == [1.125, 2.125]


def test_a_cookie_lasts_for_one_fetch_and_stays_with_its_host(serve, cli):
    def answer(request):
        if request.path == "/share":
            return 302, "", {"location": "/file", "set-cookie": "FedAuth=1; Path=/"}
        if request.path == "/file" and request.headers.get("cookie") == "FedAuth=1":
            return 302, "", {"location": server.url.replace("127.0.0.1", "localhost") + "/elsewhere"}
        return TIDY if request.path == "/elsewhere" else (403, "")

    server = serve(answer)
    source(kind="url", url=f"{server.url}/share")
    cli("run", "--once")
    cli("run", "--once")
    assert stored() == [1, 2]
    assert [request.headers.get("cookie") for request in server.requests] == [None, "FedAuth=1", None] * 2
