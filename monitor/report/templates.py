"""The pages' templates, with the filters and the wording that they use."""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import PureWindowsPath

import jinja2

from monitor.capacities import sentences as capacity_reasons
from monitor.method.rules import Rule
from monitor.report import svg
from monitor.report.story import VERDICTS
from monitor.results import figures
from monitor.text import as_sentence, compact, in_full, printable, without_paths
from monitor.wording import board, news, sentences


def load(name: str) -> jinja2.Template:
    """Load one of the templates in `assets/`."""
    return environment().get_template(name)


def about_rules(rules_in_use: Iterable[Rule]) -> dict[str, bool]:
    """Return the variables by which a template explains only the rules that are in use."""
    rules = set(rules_in_use)
    return {
        "has_gate_rule": any(not rule.confirms_booms for rule in rules),
        "has_boom_rule": any(rule.confirms_booms for rule in rules),
    }


@cache
def environment(*further_packages: str) -> jinja2.Environment:
    """Return the templates of the report, and of any further packages. All text that is put into them is escaped."""
    packages = (*further_packages, "monitor.report")
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package, "assets") for package in packages]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals |= {
        "svg": svg,
        "sentences": sentences,
        "board_words": board,
        "verdicts": VERDICTS,
        "when_full": capacity_reasons.when_full,
        "news_counts": news.counts,
    }
    environment.filters |= {
        "compact": lambda value: "" if value is None else compact(value),
        "in_full": in_full,
        "text": printable,
        "without_paths": without_paths,
        "sentence": as_sentence,
        "thousands": lambda count: f"{count:,}",
        "percent": lambda value: "" if value is None else f"{value:,.1%}",
        "share": figures.share,
        "chance": lambda value: "" if value is None else figures.chance(value),
        "file_names": _file_names,
        "words": lambda code: code.replace("_", " "),
    }
    environment.tests["finite"] = lambda value: value is not None and math.isfinite(value)
    return environment


def _file_names(source: str) -> str:
    """Drop the folders from a list of paths: a page that is forwarded has no use for those of its author's machine."""
    return ", ".join(PureWindowsPath(path).name for path in source.split(", "))
