"""The settings by which Sphinx makes a site of the manual."""

from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Any

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

project = "pathsurge"
release = installed_version("pathsurge")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
myst_heading_anchors = 3
highlight_language = "text"
# The docstrings give each type in words, and a single backtick in them marks code.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
default_role = "literal"
napoleon_use_ivar = True
# Curly quotes and dashes would spoil an option such as --rule.
smartquotes = False
html_theme = "furo"
html_title = f"pathsurge {release}"
html_favicon = "../monitor/web/assets/icon.svg"
html_show_copyright = False

ROOT = Path(__file__).parents[1]
# These lie outside this folder, where readers of the repository look for them. Each has an empty page here.
BORROWED = {"site/contributing": "CONTRIBUTING.md", "site/credits": "monitor/data/CREDITS.md"}


def _borrow(app: Sphinx, page: str, source: list[str]) -> None:
    """Fill an empty page from the file that it stands for, and point links to those files at their pages."""
    if page in BORROWED:
        app.env.note_dependency(ROOT / BORROWED[page])
        source[0] = (ROOT / BORROWED[page]).read_text("utf-8").replace("](docs/", "](/")
    for own_page, path in BORROWED.items():
        for link in (f"](../{path}", f"]({path}"):
            source[0] = source[0].replace(link, f"](/{own_page}.md")


def setup(app: Sphinx) -> dict[str, Any]:
    """Add what the manual needs beyond the extensions."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _borrow)
    return {"parallel_read_safe": True}
