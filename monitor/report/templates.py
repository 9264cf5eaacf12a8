"""The pages' templates, with the filters and the wording that they use."""

from pathlib import PureWindowsPath

import jinja2

from monitor.report import svg
from monitor.report.story import VERDICTS
from monitor.text import as_sentence, compact, printable
from monitor.wording import capacity_reasons, figures, news, sentences


def load(name: str) -> jinja2.Template:
    """Load one of the templates in `assets/`. All text that is put into it is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("monitor.report", "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals |= {
        "svg": svg,
        "sentences": sentences,
        "verdicts": VERDICTS,
        "when_full": capacity_reasons.when_full,
        "news_counts": news.counts,
    }
    environment.filters |= {
        "compact": lambda value: "" if value is None else compact(value),
        "text": printable,
        "sentence": as_sentence,
        "thousands": lambda count: f"{count:,}",
        "percent": lambda value: "" if value is None else f"{value:,.1%}",
        "share": figures.share,
        "chance": lambda value: "" if value is None else figures.chance(value),
        "file_names": _file_names,
        "words": lambda code: code.replace("_", " "),
    }
    return environment.get_template(name)


def _file_names(source: str) -> str:
    """Drop the folders from a list of paths: a page that is forwarded has no use for those of its author's machine."""
    return ", ".join(PureWindowsPath(path).name for path in source.split(", "))
