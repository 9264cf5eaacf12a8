import html
import re
from contextlib import ExitStack

import pandas as pd
import pytest

from monitor import Monitor
from monitor.desk.browsing.site import Site
from monitor.desk.desk import Desk
from monitor.web import app
from monitor.web.guards import Guard
from tests.support.processes import logged, started
from tests.support.series import THIS_YEAR, ending, recent
from tests.support.servers import configure, eventually

LAST = THIS_YEAR - 1
LOG = {"kind": "file", "path": "log.jsonl"}


def client(db=None, **guard):
    """A client of the pages for the config and the database in the working folder."""
    site = Site(Desk.open(db))
    return app.create(site, Guard(base_url=site.config.base_url, **guard)).test_client()


def words(response):
    """A page's text, without its tags."""

    assert response.mimetype == "text/html"
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def office(db=None):
    """Nights, nominal and real prices, a capacity, a slump, a revision, and one series that is held back."""
    configure(
        'base_url = "http://localhost:8642"\n[datasets.nights]\ncapacities = { Spain = 900 }',
        datasets_real={"of": "prices", "inflation": "cpi"},
        channels_log=LOG,
    )
    stored = Monitor(db, config="pathsurge.toml")
    slumped = ending([100, 103, 105, 108, 110, 113, 115, 118, 120, 123, 40, 70], name="Türkiye")
    nights = pd.concat([recent(10, name="Spain"), recent(4, name="Málaga") + 1, slumped], axis=1)
    nights["World"] = ending([1000 + 7 * (-1) ** n + n for n in range(12)])
    stored.ingest(nights.sort_index(), dataset="nights", vintage="2024-01-01")
    stored.ingest({"Spain": {LAST: 517}}, dataset="nights", vintage="2024-06-01")
    stored.ingest(ending([10 + n % 2 for n in range(10)], name="ESP"), dataset="cpi")
    stored.ingest(recent(10, root=1.1, name="ESP"), dataset="prices")
    held = {"World": {LAST - 1: 1017, LAST: 3e9}, "Spain": {LAST: 517}}
    assert list(stored.ingest(held, dataset="nights").held) == ["World"]
    return stored


@pytest.fixture
def served():
    """Starts `pathsurge serve` as a process, gives its address, and sees that it stops cleanly."""
    processes = []
    with ExitStack() as stack:

        def start(*options):
            processes.append(stack.enter_context(started("serve", "--port", "0", *options)))
            return eventually(lambda: re.search(r"Open (\S+)/(?:\?key=\S+)? in", logged()))[1]

        yield start
        for process in processes:
            process.ask_to_stop()
            assert process.wait(30) == 0
        assert not processes or "Traceback" not in logged()
