"""The results of `analyze`, `simulate` and `pairs`, laid out as the paper's Tables 3, 1 and 2."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, NamedTuple

from monitor.export.typeset.tables import Bold, Group, Piece, Symbol, TextTable, Words, pieces
from monitor.method.constants import GATES
from monitor.method.settings import Settings
from monitor.results.plain_rows import rows_of
from monitor.results.rows import Row
from monitor.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd

NOTHING = "—"
_NC = Symbol(r"\overline{NC}", "mean NC")
_NCP, _LGS, _LL, _J = (Symbol(name, name) for name in ("NCP", "LGS", "LL", "J"))
_SCORE = Symbol(r"\tilde{S}", "S̃")
_SPEARMAN = Symbol(r"\rho_S", "ρ (Spearman)")
_KENDALL = Symbol(r"\tau_K", "τ (Kendall)")
_STILL_OPEN = Symbol(r"^\dagger", "†")
_PAPER = "Perles Ribes (2026)"
# A simulation has its own length, and chooses this to suit it.
_UNREMARKABLE = ("windows", "gate", "calibration_length", "thresholds")


class Result(NamedTuple):
    """The rows of one analysis, with what it says of itself."""

    rows: Sequence[Row]
    made_with: Mapping[str, Any]  # see `frames.with_settings`
    names: Mapping[str, str]  # for people, of the series
    title: str | None = None  # which its user gave it

    @classmethod
    def of(cls, frame: "pd.DataFrame", title: str | None = None) -> "Result":
        """Take a frame that `analyze`, `pairs` or `simulate` has returned."""
        return cls(list(rows_of(frame)), frame.attrs["made_with"], frame.attrs.get("names", {}), title)

    def name(self, series: str) -> str:
        """Return a series' name as it is printed."""
        return printable(self.names.get(series, series))

    def settings(self, dataset: str | None = None) -> Settings:
        """Return the settings by which a dataset's series, or a file's, were judged."""
        return Settings(**self.made_with["settings"][dataset or ""])


Layout = Callable[[Sequence[Result]], list[TextTable]]


def _fixed(value: float | None, digits: int, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return NOTHING
    return f"{round(value, digits) + 0.0:,.{digits}f}{unit}"  # adding zero takes the sign off a zero


def _equals(latex: str, text: str, value: str) -> Symbol:
    return Symbol(f"{latex}={value}", f"{text} = {value}")


def _number(value: float) -> str:
    """Write a setting with two decimals, or with as many more as it has."""
    return f"{value:.2f}" if round(value, 2) == value else f"{value:.10g}"


def _gate(gate: float) -> list[Piece]:
    name = next((f"{name} gate, " for name, value in GATES.items() if value == gate), "gate ")
    return [name, _equals(r"\tau_{LGS}", "τ", _number(gate))]


def _rule(name: str) -> str:
    """Name a rule for the readers of another article, to whom "the paper" would mean that."""
    return "the original rule" if name == "paper" else f"the {name} rule"


def _settings_note(used: Iterable[Settings]) -> str:
    """Name the rules, and each setting that is not the paper's."""
    paper = Settings.of(preset="paper")
    said = []
    for settings in used:
        others = [name for name in settings.differences(paper) if name not in _UNREMARKABLE]
        others += ["pace"] if settings.rule.confirms_booms and "pace" not in others else []
        changes = [f"{name} = {str(getattr(settings, name)).lower()}" for name in others]
        changes += ["the score's thresholds calibrated afresh"] if settings.thresholds else []
        changes[:0] = [_rule(settings.windows)] if settings.windows != paper.windows else []
        but = f", except for {', '.join(changes)}" if changes else ""
        said.append(f"The method's settings are those of {_PAPER}{but}.")
    return " ".join(dict.fromkeys(said))


# --- Episodes ---


def episodes(results: Sequence[Result]) -> list[TextTable]:
    """Lay out every episode, with a group for each result or dataset."""
    parts = [
        (result, dataset, list(rows))
        for result in results
        for dataset, rows in groupby(result.rows, lambda row: row.get("dataset"))
    ]
    groups = []
    for position, (result, dataset, rows) in enumerate(parts):
        letter = f"{ascii_uppercase[position % len(ascii_uppercase)]}: " if len(parts) > 1 else ""
        title = ", ".join(filter(None, [result.title, dataset])) or "All series"
        heading = [f"{letter}{printable(title)} (", *_gate(result.settings(dataset).gate), ")"]
        groups.append(Group([_episode(result, row) for row in rows], heading))

    used = [result.settings(dataset) for result, dataset, _ in parts]
    key: list[Piece] = [
        _NC,
        " is the mean normalised curvature, ",
        _NCP,
        " the share of periods in which it is positive, ",
    ]
    key += [_LGS, " the steadiness of log growth, ", _LL, " log-linearity, and ", _SCORE]
    key.append(" the score, which is given where the gate is passed. The class grades that score.")
    if any(row["status"] == "ongoing" for result in results for row in result.rows):
        key += [" A window with ", _STILL_OPEN, " has not yet closed."]
    if any(settings.rule.confirms_booms for settings in used):
        key.append(
            " Under the sustained rule each window is a boom, and the gate says whether it is also path-explosive."
        )
    titles: list[Words] = ["Series", "Window", _NC, _NCP, _LGS, _LL, "Gate", _SCORE, "Class"]
    is_numeric = [False, False, True, True, True, True, False, True, False]
    notes: list[Words] = [[*key, " ", _settings_note(used)]] if parts else ["No series has an episode."]
    return [TextTable(titles, groups, is_numeric, notes)]


def _episode(result: Result, row: Row) -> list[Words]:
    window = f"{row['start']}–{row['end']}"
    return [
        result.name(row["series"]),
        [window, _STILL_OPEN] if row["status"] == "ongoing" else window,
        *(_fixed(row[name], 3) for name in ("nc", "ncp", "lgs", "ll")),
        Bold("pass") if row["passed"] else "fail",
        _fixed(row["score"] if row["passed"] else None, 3),
        row["class"],
    ]


# --- Pairs ---


def pairs(results: Sequence[Result]) -> list[TextTable]:
    """Lay out the pairs of series, with a group for each verdict."""
    groups = []
    for result in results:
        for verdict, rows in groupby(result.rows, lambda row: row["verdict"]):
            heading = "Not co-explosive" if verdict == "no" else verdict.capitalize()
            heading = f"{printable(result.title)}: {heading.lower()}" if result.title else heading
            groups.append(Group([_pair(result, row) for row in rows], heading))
    titles: list[Words] = ["Pair", "Matched windows", "Episodes", "Matched", _J, _SPEARMAN, _KENDALL, "Concord."]
    note: list[Piece] = [_J, " is Jaccard's index of the two series' episodes. ", _SPEARMAN, ", ", _KENDALL]
    note.append(" and sign concordance compare the scores of the matched ones. ")
    if any(row["verdict"] == "borderline" for result in results for row in result.rows):
        note.append("A borderline pair has only one match, so its scores cannot be compared. ")
    for result in results:
        settings = result.settings()
        note += [_settings_note([settings]), " "]
        note += (
            ["Every boom counts. "]
            if settings.rule.confirms_booms
            else ["Episodes count if they pass the ", *_gate(settings.gate), ". "]
        )
    notes: list[Words] = [note] if groups else ["No two series have episodes that overlap."]
    return [TextTable(titles, groups, [False, False, *[True] * 6], notes)]


def _pair(result: Result, row: Row) -> list[Words]:
    return [
        f"{result.name(row['series_a'])} and {result.name(row['series_b'])}",
        f"{row['matched_a']}; {row['matched_b']}".replace(" to ", "–") if row["matched"] else NOTHING,
        f"{row['episodes_a']}, {row['episodes_b']}",
        str(row["matched"]),
        *(_fixed(row[name], 3) for name in ("jaccard", "spearman", "kendall", "concordance")),
    ]


# --- Simulations ---


class _Figure(NamedTuple):
    """One column of a simulation's table."""

    statistic: str
    title: Words
    digits: int = 1
    unit: str = "%"


_FIGURES = {
    1: (
        _Figure("detected", "Detected"),
        _Figure("episodes", "Mean wins", 2, ""),
        _Figure("no_episode", "% None", 1, ""),
        _Figure("gate_pass", "All gates"),
        *(_Figure(f"{name.lower()}_pass", name) for name in ("NC", "NCP", "LGS")),
    ),
    2: (
        _Figure("mean_jaccard", [_J, " mean"], 3, ""),
        _Figure("jaccard_pass", Symbol(r"J\geq 0.67", "J ≥ 0.67")),
        _Figure("mean_spearman", [_SPEARMAN, " mean"], 3, ""),
        _Figure("classified", "Classified"),
    ),
}
_RHO = (r"\rho", "ρ")
_REGIMES: dict[str, Words] = {
    "strong": ["Strong explosive (", _equals(*_RHO, "1.10"), ")"],
    "mild": ["Mild explosive (", _equals(*_RHO, "1.04"), ")"],
    "unit_root": ["Unit root (", _equals(*_RHO, "1.00"), ")"],
    "i2": "I(2) process",
    "pair_strong": ["Strong co-explosive (", _equals("r", "r", "0.80"), ")"],
    "pair_mild": ["Mild co-explosive (", _equals("r", "r", "0.80"), ")"],
    "pair_independent": ["Independent explosive (", _equals("r", "r", "0"), ")"],
    "pair_i2": "Spurious I(2)",
}
_CONDITIONS = ("length", "noise", "rule", "gate")


def simulations(results: Sequence[Result]) -> list[TextTable]:
    """Lay out the single series and the pairs, each figure above its standard error, and the paper's beneath."""
    return [
        _simulation(result, number, rows)
        for result in results
        for number in _FIGURES
        if (rows := [row for row in result.rows if row["table"] == number])
    ]


def _simulation(result: Result, number: int, rows: Sequence[Row]) -> TextTable:
    figures = [figure for figure in _FIGURES[number] if any(row["statistic"] == figure.statistic for row in rows)]
    by_conditions: dict[tuple[Any, ...], dict[str, dict[str, Row]]] = {}
    for row in rows:
        regimes = by_conditions.setdefault(tuple(row.get(name) for name in _CONDITIONS), {})
        regimes.setdefault(row["regime"], {})[row["statistic"]] = row
    groups = []
    for conditions, regimes in by_conditions.items():
        ours = [line for found in regimes.values() for line in _our_lines(result, found, figures)]
        groups.append(Group(ours, _conditions(*conditions) if conditions[0] else "This replication"))
    has_paper = any(row["paper"] is not None for row in rows)
    if has_paper:
        groups.append(Group([_papers_line(found, figures) for found in regimes.values()], _PAPER))
    titles = ["Regime" if number == 1 else "Scenario", *(figure.title for figure in figures)]
    note = _simulation_note(result, number, rows, has_paper)
    return TextTable(titles, groups, [False, *[True] * len(figures)], [note])


def _conditions(length: int, noise: float | None, rule: str, gate: float) -> Words:
    sigma: list[Piece] = [] if noise is None else [_equals(r"\sigma", "σ", _number(noise)), ", "]
    return [_equals("T", "T", str(length)), ", ", *sigma, f"{_rule(rule)}, ", *_gate(gate)]


def _regime(found: Mapping[str, Row]) -> Words:
    row = next(iter(found.values()))
    if row["regime"] in _REGIMES:
        return _REGIMES[row["regime"]]
    if row["rho"] is None:
        return printable(row["regime"])
    roots = ", ".join(dict.fromkeys(_number(root) for root in (row["rho"], row["rho_b"]) if root is not None))
    correlation: list[Piece] = (
        [] if row["correlation"] is None else [", ", _equals("r", "r", _number(row["correlation"]))]
    )
    return [_equals(*_RHO, roots), *correlation]


def _our_lines(result: Result, found: Mapping[str, Row], figures: Sequence[_Figure]) -> list[list[Words]]:
    values: list[Words] = []
    errors: list[Words] = []
    for figure in figures:
        row = found.get(figure.statistic, {})
        value = _fixed(row.get("value"), figure.digits, figure.unit)
        values.append(Bold(value) if row.get("reproduced") is False else value)
        if cases := _few_cases(result, row):
            errors.append(f"[n = {cases}]")
        else:
            errors.append("" if value == NOTHING else f"({_fixed(row['standard_error'], figure.digits)})")
    return [[_regime(found), *values], ["", *errors]]


def _few_cases(result: Result, row: Row) -> int | None:
    """Return how many replications a figure rests on, if they are too few to give it an error."""
    for few in result.made_with["few_cases"]:
        if all(few.get(name) == row.get(name) for name in ("regime", "statistic", *_CONDITIONS)):
            return int(few["cases"])
    return None


def _papers_line(found: Mapping[str, Row], figures: Sequence[_Figure]) -> list[Words]:
    given = [found.get(figure.statistic, {}).get("paper") for figure in figures]
    return [
        _regime(found),
        *(_fixed(value, each.digits, each.unit) for value, each in zip(given, figures, strict=True)),
    ]


def _simulation_note(result: Result, number: int, rows: Sequence[Row], has_paper: bool) -> Words:
    made_with = result.made_with
    note: list[Piece] = [
        f"Each row rests on {counted(made_with['replications'], 'replication')}, from seed {made_with['seed']}"
    ]
    note.append("; standard errors are in brackets. ")
    if any(_few_cases(result, row) for row in rows):
        note.append("A figure with [n] is defined in only so many of them, and says little. ")
    if has_paper:
        note += [
            "The conditions are ",
            *pieces(_conditions(made_with["length"], made_with["noise"], "paper", GATES["strict"])),
            ". ",
        ]
    if any(row["reproduced"] is False for row in rows):
        note.append("A figure in bold does not reproduce the paper's. ")
    if any(row["statistic"] == "detected" for row in rows):
        note.append(
            "Detected is the share of series with an episode that passes the gate or, "
            "under the sustained rule, with a boom. "
        )
    if number == 1:
        note.append(
            "Mean wins is the mean number of windows in a series, and the rates of passing are of all windows. "
        )
    if made_with["burn_in"]:
        note.append(f"The first {made_with['burn_in']} periods of an autoregression are discarded. ")
    used = [result.settings().changed({"windows": rule}) for rule in dict.fromkeys(row.get("rule") for row in rows)]
    return [*note, _settings_note(used)]
