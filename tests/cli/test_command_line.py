"""The command as a shell meets it: real processes, pipes, terminals and signals."""

import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from rich.cells import cell_len

import monitor
from tests.support.platforms import unix_only
from tests.support.series import COMMAND, geometric, random_panel, write

ENDLESS = ["backtest", "--simulated", "--replications", "20000"]


def run(*arguments, **more):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, **more)


def test_the_demo_runs_twice_and_leaves_the_users_database_alone(cli, monkeypatch):
    cli("init")
    cli("ingest", write("mine.csv", geometric(8)))
    monkeypatch.setenv("PATHSURGE_DB", "pathsurge.db")
    monkeypatch.delenv("UV", raising=False)
    before = Path("pathsurge.db").read_bytes()
    first, second = cli("demo").stdout, cli("demo").stdout
    assert first == second
    assert Path("pathsurge.db").read_bytes() == before
    assert "India" in Path("pathsurge-demo/report.html").read_text("utf-8")

    demo = monitor.Monitor("pathsurge-demo/demo.db")
    assert (len(demo.status()), demo.status()["period"].min(), demo.verify()) == (6, 2025, [])
    story = ["Early warning", "Boom confirmed", "Capacity in sight", "Capacity reached", "Perles Ribes"]
    assert sorted(story, key=first.index) == story
    assert len(first.splitlines()) <= 24 and max(map(len, first.splitlines())) <= 80
    for advice in (
        line.split()[1:] for line in first.splitlines() if line.startswith("  pathsurge") and "--db" in line
    ):
        cli(*advice)


def test_the_demo_refuses_a_folder_that_is_not_its_own(cli):
    Path("report.html").write_text("mine", encoding="utf-8")
    assert "did not make" in cli.error("demo", "--output", ".")
    assert Path("report.html").read_text("utf-8") == "mine"


@pytest.mark.parametrize(
    "command",
    ["analyze", "status", "events", "episodes", "pairs", "leadlag", "sensitivity", "gsadf", "explain s10", "db log"],
)
def test_tables_fit_80_columns(cli, command):
    panel = random_panel(20, 30).add_suffix(", gross domestic product at constant prices, seasonally adjusted, 東京")
    monitor.Monitor("pathsurge.db").ingest(panel)
    lines = cli(*command.split()).stdout.splitlines()
    assert len(lines) > 2 or lines[0] == "No series was found to lead another."
    assert max(map(cell_len, lines)) <= 80


def test_exit_statuses():
    assert run("--version").returncode == 0
    assert [run(*wrong).returncode for wrong in (["analyse"], ["analyze", "--gate", "loose"])] == [2, 2]
    failed = run("analyze", "absent.csv")
    assert (failed.returncode, failed.stdout, len(failed.stderr.splitlines())) == (1, "", 1)


@pytest.mark.parametrize(
    ("command", "heavy"),
    [("--help", {"numpy", "pandas", "sqlalchemy", "rich"}), ("status", {"numpy", "pandas", "alembic", "pydantic"})],
)
def test_quick_commands_import_nothing_heavy(command, heavy):
    monitor.Monitor("pathsurge.db").ingest(geometric(5))
    log = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], command], capture_output=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in log.stderr.decode().splitlines()}
    assert "click" in imported
    assert imported & heavy == set()


@pytest.mark.parametrize("format", ["csv", "json", "table"])
def test_a_closed_pipe_ends_quietly(format):
    random_panel(300, 60).to_csv("big.csv", index_label="year")
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "analyze", "big.csv", "--format", format], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not line.startswith(b"Note:")] == []


@contextmanager
def on_a_terminal(*arguments):
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    # A process started in the background inherits an ignored SIGINT, but not a handled one.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    child = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=theirs, env=environment)
    signal.signal(signal.SIGINT, previous)
    os.close(theirs)

    def read_until(text):
        seen = b""
        with suppress(OSError):
            while text not in seen and select.select([ours], [], [], 60)[0] and (more := os.read(ours, 4096)):
                seen += more
        return seen

    try:
        yield child, read_until
    finally:
        child.kill()
        child.wait()
        os.close(ours)


@unix_only("pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal_and_ctrl_c_ends_it():
    with on_a_terminal(*ENDLESS) as (child, read_until):
        assert "━".encode() in read_until("━".encode())
        child.send_signal(signal.SIGINT)
        rest = read_until(b"Interrupted.")
        assert child.wait(60) == 130
    assert b"Traceback" not in rest
    assert b"\x1b[?25h" in rest  # the cursor is back


def test_a_pipe_gets_no_progress():
    assert run("backtest", "--simulated", "--replications", "100", check=True).stderr == ""


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ana", ["analyze"]), ("db ve", ["verify"]), ("status --as", ["--as-of"]), ("analyze --windows a", ["adaptive"])],
)
@unix_only("bash")
def test_bash_completes(typed, offered):
    script = """
        eval "$(_PATHSURGE_COMPLETE=bash_source pathsurge)"
        COMP_WORDS=(pathsurge "$@") COMP_CWORD=$#
        _pathsurge_completion pathsurge && echo "${COMPREPLY[@]}"
    """
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-c", script, "bash", *typed.split()], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == offered


def test_every_public_name_loads():
    assert dir(monitor) == sorted(monitor.__all__)
    assert [getattr(monitor, name).__name__ for name in monitor.__all__] == monitor.__all__
    assert not hasattr(monitor, "Study")


def test_after_uv_run_the_demo_suggests_commands_that_begin_with_it(cli, monkeypatch):
    monkeypatch.setenv("UV", "uv")
    suggested = [line for line in cli("demo").stdout.splitlines() if "pathsurge explain" in line or "--config" in line]
    assert [line.split()[:3] for line in suggested] == [["uv", "run", "pathsurge"]] * 2


def test_a_dataset_that_was_begun_by_hand_is_put_under_its_sources_rule_as_the_error_says(cli):
    cli("init")
    cli("ingest", "example.csv", "--dataset", "example")
    refusal = cli("run", "--once", status=1).output
    assert "rule is paper, not sustained" in refusal and "`pathsurge db rebuild`" in refusal
    cli("db", "rebuild")
    cli("run", "--once")
    assert {row["windows"] for row in cli.json("status")} == {"sustained"}
