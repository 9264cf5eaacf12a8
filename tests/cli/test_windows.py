"""What differs on Windows. It is imitated elsewhere, so that every run checks it."""

import errno
import os
import pickle
import platform
import subprocess
import sys
import time
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from monitor import Monitor, files
from monitor.cli import paths
from monitor.cli.main import _is_closed_pipe
from storage import disks
from tests.support.platforms import windows_only
from tests.support.series import COMMAND, geometric, write


@pytest.fixture
def two_files(monkeypatch):
    monkeypatch.setattr(paths, "ON_WINDOWS", True)
    write("Spain arrivals.csv", geometric(8, name="Spain arrivals"))
    write("GDP [real].csv", geometric(9, 1.1, name="Peru"))


def test_a_pattern_for_series_stays_one_beside_a_file_that_fits_it(cli, two_files):
    cli("ingest", "Spain arrivals.csv", "GDP [real].csv")
    # As real processes, since it is `main` that tells click to leave the arguments alone.
    printed = subprocess.check_output([*COMMAND, "status", "--series", "Spain*", "--format", "csv"], text=True)
    assert [line.split(",")[0] for line in printed.splitlines()] == ["series", "Spain arrivals"]
    subprocess.check_output([*COMMAND, "alerts", "silence", "Spain*", "--for", "1d"])
    assert [silence["pattern"] for silence in cli.json("alerts", "silence")] == ["Spain*"]


@pytest.mark.parametrize(
    ("arguments", "series"),
    [
        (["analyze", "*.csv"], {"Spain arrivals", "Peru"}),
        (["analyze", "GDP [real].*"], {"Peru"}),
        (["analyze", "*.csv", "--series", "Spain*"], {"Spain arrivals"}),
        (["forecast", "*.csv"], {"Spain arrivals", "Peru"}),
        (["forecast", "Spain*", "*.csv"], {"Spain arrivals"}),
        (["forecast", "*.csv", "Peru"], {"Peru"}),
    ],
)
def test_a_pattern_for_files_is_expanded(cli, two_files, arguments, series):
    assert {row["series"] for row in cli.json(*arguments)} == series


def test_a_pattern_that_fits_no_file_is_named(cli, two_files):
    assert "*.xlsx: no such file" in cli.error("analyze", "*.xlsx")


def test_the_home_folder_and_variables_are_expanded_in_paths(cli, two_files, monkeypatch):
    Path("home").mkdir()
    for variable in ("HOME", "USERPROFILE", "FOLDER"):
        monkeypatch.setenv(variable, str(Path("home").resolve()))
    write("home/a.csv", geometric(8))
    cli("ingest", "~/a.csv", "--db", "~/my.db")
    cli("status", "--db", "$FOLDER/my.db", "--output", "~/status.csv")
    assert Path("home/status.csv").is_file()


def test_it_runs_without_a_console():
    write("a.csv", geometric(8))
    script = "import sys; sys.stdin = sys.stdout = sys.stderr = None; import monitor.__main__"
    subprocess.run([sys.executable, "-c", script, "ingest", "a.csv"], check=True)
    assert len(Monitor("pathsurge.db").status()) == 1


def test_an_invalid_argument_is_a_closed_pipe_only_on_windows_and_without_a_file(monkeypatch):
    of_pipe, of_file = OSError(errno.EINVAL, "Invalid argument"), OSError(errno.EINVAL, "Invalid argument", "a?.csv")
    for on_windows in (True, False):
        monkeypatch.setattr(paths, "ON_WINDOWS", on_windows)
        assert (_is_closed_pipe(of_pipe), _is_closed_pipe(of_file)) == (on_windows, False)


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_is_open_is_waited_for_briefly(cli, monkeypatch, refusals):
    write("a.csv", geometric(8))
    Path("out.csv").write_text("old", encoding="utf-8")
    replace, tries = Path.replace, iter(range(99))

    def unless_open(draft, target):
        if next(tries) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: None))
    if refusals == 2:
        cli("analyze", "a.csv", "--output", "out.csv")
    else:
        assert "open in Excel or another program, close it" in cli.error("analyze", "a.csv", "--output", "out.csv")
    assert (Path("out.csv").read_text("utf-8") == "old") == (refusals == 99)
    assert sorted(path.name for path in Path().iterdir()) == ["a.csv", "out.csv"]


@windows_only
def test_a_file_that_is_really_open_is_left_as_it_was(cli):
    write("a.csv", geometric(8))
    with write("out.csv", geometric(2)).open():
        assert "close it" in cli.error("analyze", "a.csv", "--output", "out.csv")


def test_a_folder_is_read_only_if_a_write_fails_whatever_the_system_claims(monkeypatch):
    Monitor("x.db").ingest(geometric(8))
    assert not disks.is_frozen(Path("x.db"))
    assert [path.name for path in Path().iterdir()] == ["x.db"]

    def refuse(path):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    assert disks.is_frozen(Path("x.db"))
    assert len(Monitor("x.db").status()) == 1


@pytest.mark.parametrize(
    ("path", "is_shared"),
    [
        (PureWindowsPath(r"\\server\planning\x.db"), True),
        (PureWindowsPath(r"C:\planning\x.db"), False),
        (PureWindowsPath(r"\\?\C:\planning\x.db"), False),
        (PurePosixPath("/Volumes/planning/x.db"), True),
        (PurePosixPath("/Volumes/planning/disk/x.db"), False),
        (PurePosixPath("/Volumes/planning2/x.db"), False),
    ],
    ids=str,
)
def test_a_network_drive_is_known(monkeypatch, path, is_shared):
    mounts = {"/": "apfs", "/Volumes/planning": "smbfs", "/Volumes/planning/disk": "apfs"}
    listed = [SimpleNamespace(mountpoint=point, fstype=kind) for point, kind in mounts.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: listed)
    assert disks.is_on_share(path) == is_shared


def test_two_computers_take_turns_with_a_store_in_a_shared_folder(cli, monkeypatch):
    Path("OneDrive - Planning").mkdir()
    shared, own = "OneDrive - Planning/x.db", "x.db"
    for db in (shared, own):
        cli("ingest", write("a.csv", geometric(8)), "--db", db)
    first = platform.node()
    monkeypatch.setattr(platform, "node", lambda: "laptop")
    cli("status", "--db", own)
    for command in (["status"], ["ingest", "a.csv"]):
        assert f"is in use on the computer '{first}'" in cli.error(*command, "--db", shared)
    idle_since = time.time() - 31 * 60
    os.utime(f"{shared}-computer", (idle_since, idle_since))
    cli("status", "--db", shared)
    monkeypatch.setattr(platform, "node", lambda: first)
    assert "'laptop'" in cli.error("status", "--db", shared)


def test_a_monitor_can_be_handed_to_another_process():
    """Windows and macOS start a worker afresh, and pickle what it is given."""
    stored = Monitor("x.db")
    stored.ingest(geometric(8))
    assert len(pickle.loads(pickle.dumps(stored)).status()) == 1


def test_lines_that_a_script_ended_twice_are_no_empty_rows(cli):
    Path("a.csv").write_bytes(b"country,2025\r\r\nSpain,288.4\r\r\nPeru,67.5\r\r\n")
    assert [(row["series"], row["value"]) for row in cli.json("read", "a.csv")] == [("Spain", 288.4), ("Peru", 67.5)]
