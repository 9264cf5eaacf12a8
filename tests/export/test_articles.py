"""Tables for an article, as pdfLaTeX really sets them."""

import io
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import monitor
from monitor import PathsurgeError, PathsurgeWarning
from monitor.export.typeset import letters
from tests.docs.test_manual import PAGES, blocks
from tests.support.series import AWKWARD_NAMES, from_rates, geometric, random_panel, tidy, write
from tests.support.servers import configure


@pytest.fixture
def compiled():
    """Compiles a document, sees that nothing runs over an edge, and gives the text of each page."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")

    def compile_(*inputs, options="a4paper"):
        if inputs:
            body = "".join(rf"\input{{{each}}}\clearpage" for each in inputs)
            Path("article.tex").write_text(
                rf"\documentclass[{options}]{{article}}\begin{{document}}{body}\end{{document}}"
            )
        done = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "article"], capture_output=True
        )
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-1500:]
        assert re.findall(r"Overfull.*|.*too large.*", log) == []
        text = subprocess.run(["pdftotext", "-layout", "article.pdf", "-"], capture_output=True, check=True).stdout
        return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]

    return compile_


def cells(markdown):
    return [
        [cell.strip() for cell in line[2:-2].split(" | ")] for line in markdown.splitlines() if line.startswith("| ")
    ]


def test_the_guides_article_compiles_with_every_row_and_both_figures(cli, compiled):
    for language, title, text in blocks(PAGES["docs/guides/paper.md"]):
        if title:
            Path(title).write_text(text, "utf-8")
        for command in re.findall(r"^\$ pathsurge (.*)", text, re.MULTILINE) if language == "console" else ():
            cli(*shlex.split(command))
    text = " ".join(compiled())
    assert all(name in text for name in ("Table 1", "Table 2", "Table 3", "Series detected (%)", "Episode that passed"))
    episodes = monitor.analyze("example.csv", series="*GDP", preset="paper", gate="empirical")
    assert len(episodes) > 5
    for row in episodes.itertuples():
        assert re.search(rf"{row.series} {row.start}–{row.end}\s?†? {row.nc:.3f} {row.ncp:.3f} {row.lgs:.3f}", text)
    # Each regime is there twice: with our figures, and with the paper's, reproduced or not.
    assert all(
        text.count(name) == 2 for name in ("Strong explosive", "Unit root", "Mild co-explosive", "Spurious I(2)")
    )
    assert "I(2) process 1.46 12.8 29.8% 90.9% 100.0% 32.6%" in text


@pytest.mark.parametrize("options", ["a4paper", "letterpaper,12pt"])
def test_a_long_table_has_every_row_on_its_pages_with_the_titles_on_each(cli, compiled, options):
    data = random_panel(180, 40).rename(
        columns=lambda name: name + " of a province with a long name" * (int(name[1:]) % 4)
    )
    data.to_csv("a.csv", index_label="year")
    cli("analyze", "a.csv", "-o", "episodes.tex")
    cli("pairs", "a.csv", "--series", "s1*", "-o", "pairs.tex")
    pages = compiled("episodes", options=options)
    episodes = monitor.analyze("a.csv")
    windows = re.findall(r"(\d{4})–(\d{4})", " ".join(pages))
    assert len(episodes) > 150 and windows == list(
        zip(episodes["start"].astype(str), episodes["end"].astype(str), strict=True)
    )
    assert [page.count("Series Window") for page in pages] == [1] * len(pages)
    assert ["Continued on the next page" in page for page in pages] == [True] * (len(pages) - 1) + [False]
    pairs = monitor.pairs("a.csv", series="s1*")
    assert len(re.findall(r"\d, \d \d \d\.\d{3}", " ".join(compiled("pairs", options=options)))) == len(pairs) > 50


@pytest.mark.long
def test_every_commands_table_fits_the_page(cli, compiled):
    cli("init")
    cli("run", "--once")
    configure("[datasets.example]\ncapacities = { 'China GDP' = 9e12 }")
    commands = ["status", "news", "events", "episodes", "history china", "db log", "alerts list", "read", "forecast"]
    commands += ["scorecard", "sensitivity", "leadlag", "backtest", "explain china", "gsadf -n 100", "project china"]
    commands += ["simulate -n 20", "simulate -n 20 --rho 1,1.05 --length 30,60 --rule sustained,paper"]
    for number, command in enumerate(commands):
        cli(*command.split(), "-o", f"table{number}.tex")
    assert len(compiled(*(f"table{number}" for number in range(len(commands))))) >= len(commands)


def test_every_letter_compiles_unless_the_file_says_what_it_needs(compiled):
    tried = [chr(code) for code in [*range(0x20, 0x7F), *range(0xA0, 0x220), *range(0x2010, 0x2270)]]
    accepted = [letters.escaped(letter) for letter in tried if not letters.what_it_needs(letters.escaped(letter))]
    assert len(accepted) > 350
    Path("letters.tex").write_text(r"\raggedright " + " ".join(accepted), "utf-8")
    compiled("letters")


def test_names_stay_text(cli, compiled):
    names = [*AWKWARD_NAMES[:3], "CO₂ ≥ 5", "Świętokrzyskie", "Ísafjörður", r"\input{x} ~^_#&", "[a] *b --c"]
    cli("analyze", write("a.csv", *(geometric(8, name=name) for name in names)), "-o", "a.tex")
    (page,) = compiled("a")
    assert page.count("2000–2007") == len(names)
    assert all(name in page for name in ("</script><b>x", "US$ 5% of US$", r"\input{x}", "[a] *b --c"))
    html = MarkdownIt().enable("table").render(cli("analyze", "a.csv", "--format", "markdown").stdout)
    assert "&lt;/script&gt;&lt;b&gt;x" in html and "[a] *b --c" in html


def test_another_alphabet_is_named_in_the_file_and_to_the_user(cli):
    result = cli("analyze", write("a.csv", geometric(8, name="Αθήνα")), "-o", "a.tex")
    assert (
        Path("a.tex").read_text("utf-8").startswith("% pdfLaTeX lacks some letters of this table, such as Α θ ή ν α;")
    )
    assert "XeLaTeX or LuaLaTeX" in result.stderr
    with pytest.warns(PathsurgeWarning, match="XeLaTeX"):
        monitor.write_table(monitor.analyze("a.csv"), "b.tex")
    assert Path("b.tex").read_text("utf-8") == Path("a.tex").read_text("utf-8")


def test_episodes_are_grouped_by_dataset_each_with_its_gate_and_only_one_that_passes_has_a_score(cli):
    stored = monitor.Monitor()
    stored.ingest(geometric(8, name="Steady"), dataset="nights")
    stored.ingest(
        from_rates([0.01, 0.02, 0.05, 0.1, 0.3, 0.6, 0, -0.5, -2], name="Wild"), dataset="prices", gate="empirical"
    )
    text = cli("analyze", "--format", "markdown").stdout
    titles, _, first, steady, second, wild = cells(text)
    assert titles == ["Series", "Window", "mean NC", "NCP", "LGS", "LL", "Gate", "S̃", "Class"]
    assert (first[0], second[0]) == ("*A: nights (strict gate, τ = 0.70)*", "*B: prices (empirical gate, τ = 0.35)*")
    assert (
        steady[:7] == ["Steady", "2000–2007†", "0.040", "1.000", "1.000", "1.000", "**pass**"] and float(steady[7]) >= 0
    )
    assert wild[6:] == ["fail", "—", "None"]
    assert r"require\_growth = true" in text


def test_golds_row_is_the_papers(cli, reference):
    given = ["--series", "gold", "--since", "1970", "--preset", "paper", "--gate", "empirical", "--format", "markdown"]
    text = cli("analyze", reference / "data/panels/commodities.csv", *given).stdout
    assert cells(text)[3][1:] == ["1975–1987", "0.098", "0.818", "0.000", "0.686", "fail", "—", "None"]
    assert text.rstrip().endswith("The method's settings are those of Perles Ribes (2026).")


def test_a_simulations_table_marks_what_is_not_reproduced_and_gives_both_figures(cli):
    rows = cells(cli("simulate", "--table", "1", "--format", "markdown").stdout)
    ours = pd.read_csv(io.StringIO(cli("simulate", "--format", "csv").stdout)).set_index(["regime", "statistic"])
    value, error = ours.loc[("i2", "ncp_pass"), ["value", "standard_error"]]
    (at, papers) = (position for position, row in enumerate(rows) if row[0] == "I(2) process")
    assert (rows[at][5], rows[at + 1][5], rows[papers][5]) == (f"**{value:.1f}%**", f"({error:.1f})", "100.0%")


def test_a_figure_of_few_cases_has_their_number_in_place_of_an_error(cli):
    text = cli("simulate", "--table", "2", "--format", "markdown").stdout
    strong, errors = cells(text)[3:5]
    assert (strong[3], errors[3], errors[4]) == ("1.000", r"\[n = 5\]", "(1.5)")
    assert "is defined in only so many" in text


def test_a_figure_that_is_saved_from_python_has_the_fonts_that_journals_take():
    monitor.plot(geometric(8), width="column").savefig("a.pdf")
    saved = Path("a.pdf").read_bytes()
    assert b"/CIDFontType2" in saved and b"/Type3" not in saved


def test_python_groups_results_of_which_some_rows_were_kept():
    data = tidy(geometric(8, name="A"), geometric(9, name="B"))
    found = monitor.analyze(data)
    path = monitor.write_table({"One": found[found["series"] == "B"], "Two": monitor.analyze(data, gate=0.5)}, "a.md")
    assert [row[0] for row in cells(path.read_text("utf-8"))[2:]] == [
        *("*A: One (strict gate, τ = 0.70)*", "B", "*B: Two (gate τ = 0.50)*", "A", "B")
    ]
    for result, name, fault in [
        (monitor.forecast(data), "a.tex", "no result of `analyze`"),
        (found[["series"]], "a.tex", "lacks the column|no result of"),
        ({"a": found, "b": monitor.pairs(data)}, "a.tex", "of one analysis"),
        (found, "a.pdf", "must end in .tex or .md"),
    ]:
        with pytest.raises(PathsurgeError, match=fault):
            monitor.write_table(result, name)
