"""A database that the last release wrote, with the answers that it gave."""

import gzip
import json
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
}


@pytest.fixture
def released(reference):
    Path("pathsurge.db").write_bytes(gzip.decompress((reference / "released/fea8678.db.gz").read_bytes()))
    return json.loads(gzip.decompress((reference / "released/fea8678.json.gz").read_bytes()))


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def assert_same_answers(cli, answers):
    for command, expected in answers.items():
        found = cli.csv(*command.split())
        assert len(found) == len(expected), command
        for row, wanted in zip(found, expected, strict=True):
            ours, theirs = ({name: number_or_text(each[name]) for name in wanted} for each in (row, wanted))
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
    for dataset, path in FILES.items():
        names = stored.status(dataset=dataset)["series"].tolist() if dataset in ("debt", "air") else None
        receipt = stored.ingest(reference / "data" / path, dataset=dataset, series=names)
        assert (dataset, receipt.new_series, receipt.changed, receipt.alerts) == (dataset, 0, False, 0)
    assert not Path("alerts.jsonl").exists() and stored.verify() == []
