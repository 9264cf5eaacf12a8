"""The manual is true: its examples run, and it leaves nothing out."""

import doctest
import inspect
import json
import plistlib
import re
import shlex
import shutil
import tomllib
from dataclasses import fields
from pathlib import Path

import click
import pandas as pd
import pytest

import monitor
from monitor.api import analyses, articles, comparisons, keywords, live, pictures, trials
from monitor.api.stored import asking, correcting, deciding, keeping
from monitor.cli.main import pathsurge
from monitor.config import loading
from monitor.config.channels import CHANNEL_KINDS
from monitor.desk import outbox
from monitor.desk.desk import Desk
from monitor.desk.inputs import divisors
from monitor.method import settings
from monitor.reading import options
from tests.support.series import geometric, write
from tests.web.conftest import client

ROOT = Path(__file__).parents[2]
FILES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/*.md"), *ROOT.glob("docs/guides/*.md")]
PAGES = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in FILES}
MANUAL = "\n".join(PAGES.values())


def blocks(text):
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', text, re.MULTILINE | re.DOTALL)


def commands(group=pathsurge, prefix=""):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


COMMANDS = dict(commands())


def assert_shown(expected, printed):
    lines = iter(line.rstrip() for line in printed.splitlines())
    for line in (line for line in expected.splitlines() if line != "…"):
        pattern = ".*".join(map(re.escape, line.split("…")))
        assert any(re.fullmatch(pattern, each) for each in lines), f"no line {line!r} in:\n{printed}"


@pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(PAGES[page])))
def test_the_examples_run(page, cli):
    if page == "docs/handing-over.md":  # which begins with a monitor at work
        cli("init")
        cli("run", "--once")
    for language, title, text in blocks(PAGES[page]):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "toml":
            Path("example.toml").write_text(text, "utf-8")
            loaded = loading.load("example.toml")
            assert all(
                list(getattr(loaded, name)) == list(tomllib.loads(text).get(name, ()))
                for name in ("channels", "sources")
            )
        elif language == "console":
            for command, expected in re.findall(r"^\$ pathsurge (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                assert expected.strip("…\n"), f"`{command}` shows none of its output"
                status = int(command.endswith("# exits with 1"))
                assert_shown(expected, cli(*shlex.split(command, comments=True), status=status).output)


def test_the_python_examples_run():
    pages = [page for page, text in PAGES.items() if "```pycon" in text]
    results = [doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8") for page in pages]
    results.append(doctest.testmod(articles))
    results += [
        doctest.testmod(module, extraglobs={"pd": pd})
        for module in (analyses, comparisons, trials, pictures, live, asking, correcting, deciding, keeping, settings)
    ]
    assert all(result.attempted and not result.failed for result in results)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_every_command_and_option_and_leads_with_a_few(cli, name):
    command = COMMANDS[name]
    assert command.help
    assert [each.name for each in command.params if isinstance(each, click.Option) and not each.help] == []
    group, _, last = name.rpartition(" ")
    assert re.search(rf"^  {last} +\w", cli(*group.split(), "--help").stdout, re.MULTILINE)
    shown = cli(*name.split(), "--help").stdout
    flags = [each.opts[0] for each in command.params if isinstance(each, click.Option)]
    assert [flag for flag in flags if not re.search(rf"^  (-\w, )?{flag}\b", shown, re.MULTILINE)] == []
    first_section = shown.partition("\nOptions:\n")[2].partition("\n\n")[0]
    assert len(re.findall("^  -", first_section, re.MULTILINE)) <= 18


def test_the_options_in_the_manual_exist():
    declared = [each for command in COMMANDS.values() for each in command.params if isinstance(each, click.Option)]
    real = {name for each in declared for name in (*each.opts, *each.secondary_opts) if name != "-o"} - {"-n", "-y"}
    written = set(re.findall(r"(?<![\w#-])--[a-z][a-z-]*", MANUAL))
    assert written - real <= {"--help", "--now", "--unseen", "--extra", "--reinstall"}


def test_every_setting_key_and_public_name_is_in_the_manual():
    models = [
        loading.General,
        loading.Polling,
        loading.CapacityConfig,
        loading.DerivedConfig,
        *loading.SOURCE_KINDS.values(),
        *CHANNEL_KINDS.values(),
    ]
    names = {key for model in models for key in model.model_fields} | {*loading.SOURCE_KINDS, *CHANNEL_KINDS}
    names |= {field.name for field in fields(monitor.Settings)} | set(monitor.__all__)
    assert [name for name in sorted(names) if not re.search(rf"`(--)?{name}\b", MANUAL)] == []


def test_the_columns_are_as_documented(cli):
    cli("init")
    Path("pathsurge.toml").write_text(
        Path("pathsurge.toml").read_text("utf-8").replace('\nrule = "sustained"', ""), encoding="utf-8"
    )
    cli("run", "--once")
    arguments = {
        "read": ["example.csv"],
        "analyze": ["example.csv"],
        "history": ["china"],
        "project": ["china"],
        "forecast": ["example.csv"],
        "scorecard": ["example.csv"],
    }
    table = re.findall(r"^\| `([\w ]+)` \| `(\w+,[\w,]+)`", PAGES["docs/commands.md"], re.MULTILINE)
    assert len(table) > 15
    for command, columns in table:
        printed = cli(*command.split(), *arguments.get(command, []), "--format", "csv").stdout
        assert (command, printed.splitlines()[0]) == (command, columns)


def test_the_payload_is_as_documented(cli):
    (shown,) = (json.loads(text) for language, _, text in blocks(PAGES["docs/alerts.md"]) if language == "json")
    cli("init")
    Path("pathsurge.toml").write_text('[channels.log]\nkind = "file"\npath = "alerts.jsonl"\n', encoding="utf-8")
    for year in (1999, 2000):
        cli("ingest", "example.csv", "--dataset", "example", "--until", year)
    sent = json.loads(Path("alerts.jsonl").read_text("utf-8"))
    assert (sent.keys(), sent["type"], sent["version"]) == (shown.keys(), shown["type"], shown["version"])
    varying = dict.fromkeys(["thread", "text", "lately", "forecast", "former_names", "former_datasets"])
    assert sent["data"] | varying == pytest.approx(shown["data"] | varying, abs=1e-3)
    assert sent["data"].keys() == shown["data"].keys()


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    assert page == "README.md" or f"({page})" in PAGES["README.md"]
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", [name for name in monitor.__all__ if name.islower()])
def test_help_shows_real_keywords_and_an_example(name):
    function = getattr(monitor, name)
    parameters = inspect.signature(function).parameters
    assert ">>>" in function.__doc__
    assert all(each.kind != each.VAR_KEYWORD and each.annotation is not each.empty for each in parameters.values())
    fewer = {
        "simulate": {"windows", "gate"},
        "plot_power": {"ax"},
        "write_table": {"output"},
        "demo": {"output"},
        "init": {"config"},
        "explain_reading": {"sheet", "layout"},
    }
    assert fewer.get(name, {"windows", "gate", "sheet", "db", "series"}) <= parameters.keys()


def test_the_declared_keywords_are_those_that_are_taken():
    assert set(keywords.SettingKeywords.__annotations__) == {"settings", *settings.KEYWORDS}
    assert set(keywords.ReadingKeywords.__annotations__) | {"afresh"} == set(options.NAMES)  # only `ingest` has that
    assert set(keywords.TermsKeywords.__annotations__) == set(divisors.NAMES)


def test_the_readmes_commands_are_those_that_the_workflow_and_ci_call():
    demo, tests = re.findall(r"^(uv run .*?) +#", PAGES["README.md"], re.MULTILINE)
    workflow = (ROOT / ".github/workflows/ci.yml").read_text("utf-8")
    assert demo in workflow and tests in workflow and tests in (ROOT / ".ci/run").read_text("utf-8")


def test_the_launchd_job_is_a_property_list_whose_command_runs(cli):
    (text,) = (text for language, _, text in blocks(PAGES["docs/operation.md"]) if language == "xml")
    cli("init")
    assert "12 series" in cli(*plistlib.loads(text.encode())["ProgramArguments"][1:]).stderr


def test_the_addresses_for_machines_answer_and_each_gauge_has_its_help(cli):
    cli("init")
    cli("run", "--once")
    pages = client()
    metrics = pages.get("/metrics").text
    gauges = re.findall(r"^# TYPE (\w+)", metrics, re.MULTILINE)
    assert len(gauges) > 10 and gauges == re.findall(r"^# HELP (\w+) \w", metrics, re.MULTILINE)
    addresses = re.findall(r"^\| `(/.*?)`", PAGES["docs/browser.md"], re.MULTILINE)
    filled_in = [each.replace("dataset=…&name=…", "dataset=example&name=China GDP") for each in addresses]
    assert [pages.get(address).status_code for address in filled_in] == [200] * 5


def test_the_mail_channel_of_the_manual_leads_to_its_server(monkeypatch):
    monkeypatch.setenv("MAIL_PASSWORD", "p@ss")
    monkeypatch.setenv("MAIL_SECRET", "s~cret")
    text, of_microsoft = (text for _, _, text in blocks(PAGES["docs/alerts.md"]) if text.startswith("mail_server"))
    Path("pathsurge.toml").write_text(text, "utf-8")
    channel = outbox.channels(Desk.open())["planning"]
    mail = channel.service.plugin
    assert (mail.smtp_host, mail.password, mail.secure) == ("mail.example.org", "p@ss", True)
    assert channel.addresses == ["planning@example.org"]

    Path("pathsurge.toml").write_text(f"{of_microsoft}\n{text.partition(chr(10))[2]}", "utf-8")
    mail = outbox.channels(Desk.open())["planning"].service.plugin
    assert (mail.source, mail.tenant, mail.client_id, mail.secret) == (
        "monitor@example.org",
        "TENANT",
        "CLIENT-ID",
        "s~cret",
    )


def test_a_monitor_that_is_handed_over_tells_nobody_anything_again(cli, monkeypatch):
    Path("pathsurge.toml").write_text(
        'stale_after_years = 100\n[channels.log]\nkind = "file"\npath = "log.jsonl"', "utf-8"
    )
    cli("ingest", write("a.csv", geometric(8)))
    cli("db", "backup", "handover.db")
    assert Path("log.jsonl").exists()
    Path("colleague").mkdir()
    for name in ("handover.db", "pathsurge.toml"):
        shutil.copy(name, "colleague")
    before = cli.json("status")
    monkeypatch.chdir("colleague")
    for command in ("db restore handover.db", "check", "run --once"):
        cli(*command.split())
    assert cli.json("status") == before and not Path("log.jsonl").exists()


def test_the_citation_is_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_papers_gold_row_comes_out_as_the_guide_says(cli, reference):
    (command,) = re.findall(r"^pathsurge (analyze CMO.*)", PAGES["docs/guides/paper.md"], re.MULTILINE)
    shutil.copy(next((reference / "data/published/pink_sheet").glob("*.xlsx")), "CMO-Historical-Data-Annual.xlsx")
    cli(*shlex.split(command))
    first = pd.read_csv("gold.csv").iloc[0]
    assert (first["start"], first["end"], first["passed"]) == (1975, 1987, False)
    assert first["nc"] == pytest.approx(0.098, abs=0.002)


def test_the_readmes_figures_are_those_of_the_unseen_data():
    def rows(page):
        return re.findall(r"((?: \d+% \|){4})$", PAGES[page], re.MULTILINE)[:4]

    assert len(rows("README.md")) == 4 and rows("README.md") == rows("docs/quality.md")
    assert "| unseen | sustained |" + rows("README.md")[0] in PAGES["docs/quality.md"]
