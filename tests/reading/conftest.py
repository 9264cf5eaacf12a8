from pathlib import Path

import pytest

import monitor
from monitor.reading.formats import delimited


@pytest.fixture(params=["small", "large"])
def read(request, monkeypatch):
    """Reads text or bytes as `{series: {period: value}}`, once cell by cell and once as a large file is read."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "LARGE", 0)

    def read(content, name="data.csv", **options):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        table = monitor.read(name, **{"frequency": "native"} | options)
        read.notes = " ".join(table.attrs["notes"])
        return {
            series: dict(zip(rows["period"].astype(str), rows["value"], strict=True))
            for series, rows in table.groupby("series")
        }

    return read
