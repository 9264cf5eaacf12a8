"""The databases that earlier releases wrote, with the answers that they gave."""

import gzip
import json
from operator import itemgetter
from pathlib import Path

import pytest

from monitor import Monitor
from tests.support.servers import configure

FILES = {
    "debt": "panels/public_debt.csv",
    "wb_api": "published/wb_api/NY.GDP.MKTP.CD_FRA.json",
    "fred_csv": "published/fred_csv/GDPC1_observation_date.csv",
    "eurostat_sdmx_csv": "published/eurostat_sdmx_csv/sdg_11_60_page_linear_2_0.csv",
    "ine": "published/ine/poblacion_provincia_anual.csv",
    "ons": "published/ons/ABMI.csv",
    "owid": "published/owid/installed-solar-pv-capacity.csv",
    "wb_databank": "published/wb_databank/internet_default_years_Data.csv",
    "eurostat_tsv": "published/eurostat_tsv/sdg_08_10.tsv",
    "oecd": "published/oecd/sdmx_csv_AV_AN_WAGE.csv",
    "air": "panels/air_passengers.csv",
    "phones": "panels/mobile_subscriptions.csv",
    "nights": "slump/monthly/eurostat_nights_country.csv",
    "people": "panels/population.csv",
}

OF_ANY_SERIES = {"series", "dataset", "label", "period", "state", "value", "observations", "frequency", "terms"}
UNTIL = {"phones": 2008}
# The forecast now sees slumps and counted months, and the chance of a boom was fitted again.
FORECASTS = {"chance_half_again", "provisional_value", "provisional_state"}
# The end of a surge is no longer a slump, so a slump may be gone, or begin later.
OF_A_SLUMP = {"slump_peak", "share_of_peak", "slump"}
OF_A_BOOM = {"boom_growth", "hint"}
OF_A_SPAN = {"growth", "annual_growth", "doubling_years", "why"}


@pytest.fixture(params=["fea8678", "242c522", "8b11442"])
def released(reference, request):
    Path("pathsurge.db").write_bytes(gzip.decompress((reference / f"released/{request.param}.db.gz").read_bytes()))
    return json.loads(gzip.decompress((reference / f"released/{request.param}.json.gz").read_bytes()))


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def corrected(row):
    """The columns of a row that may differ from those of an earlier release."""
    columns = set(FORECASTS)
    if row.get("boom_measured_from") != row.get("boom_start"):
        columns |= OF_A_BOOM
    if row.get("hint"):
        columns.add("hint")  # it gives both years of the boom
    if "zero or negative" in row.get("why", ""):
        columns.add("why")
    if row.get("measure") == "rate of change":
        columns |= set(row) - OF_ANY_SERIES  # it is no longer judged
    if row.get("windows") == "sustained":
        if row.get("why", "").startswith("a sustained boom"):
            columns.add("why")  # it no longer quotes the paper's statistics
        if row.get("measured_from", row["start"]) != row["start"]:
            columns |= OF_A_SPAN
        if "hint" in row:
            columns |= {"probability", "why"} if row["slump"] or row["hidden_rise"] else {"probability"}
    return columns


def assert_same_answers(cli, answers):
    for command, expected in answers.items():
        found = cli.csv(*command.split())
        if command.startswith("status"):
            # Earlier releases listed the series as they were stored, and not the most urgent first.
            found, expected = (sorted(rows, key=itemgetter("dataset", "series")) for rows in (found, expected))
        assert len(found) == len(expected), command
        for row, wanted in zip(found, expected, strict=True):
            assert "hint" not in wanted or bool(row["hint"]) == bool(wanted["hint"]) or row["not_judged"]
            names = wanted.keys() - corrected(row)
            if wanted.get("slump_peak") and (row["slump_peak"] or "never") > wanted["slump_peak"]:
                names -= OF_A_SLUMP
            ours, theirs = ({name: number_or_text(each[name]) for name in names} for each in (row, wanted))
            if "passed" in row and row.get("windows") == "sustained":
                assert all(ours.pop(name) <= theirs.pop(name) * (1 + 1e-9) for name in ("growth", "implied_root"))
            assert ours == pytest.approx(theirs, abs=1e-9), command


def test_reading_commands_give_the_same_answers_and_leave_it_untouched(cli, released):
    before = Path("pathsurge.db").read_bytes()
    assert_same_answers(cli, released["answers"])
    for command in ("db verify", "db state Greece --dataset debt", "explain Greece --dataset debt", "alerts silence"):
        cli(*command.split())
    cli("report", "--dataset", "air")
    assert Path("pathsurge.db").read_bytes() == before
    old = cli.csv("status")
    cli("db", "upgrade")
    assert cli.csv("status") == old and any(row["hint"] for row in old)
    assert_same_answers(cli, released["answers"])


def test_its_series_match_their_files_and_no_alert_is_sent_again(reference, released):
    configure(channels_log={"kind": "file", "path": "alerts.jsonl"})
    stored = Monitor(config="pathsurge.toml")
    for dataset in set(stored.status()["dataset"]) - {"phones_per_head"}:
        path = FILES[dataset]
        names = stored.status(dataset=dataset)["series"].tolist() if not path.startswith("published/") else None
        receipt = stored.ingest(reference / "data" / path, dataset=dataset, series=names, until=UNTIL.get(dataset))
        assert (dataset, receipt.new_series, receipt.changed, receipt.alerts) == (dataset, 0, False, 0)
    assert not Path("alerts.jsonl").exists() and stored.verify() == []
