"""A result as a document's table: in the paper's layout where it has one."""

from collections.abc import Sequence

from monitor.export.typeset import articles, latex, markdown
from monitor.export.typeset.tables import TextTable, Typeset

LAYOUTS: dict[str, articles.Layout] = {
    "analyze": articles.episodes,
    "pairs": articles.pairs,
    "simulate": articles.simulations,
}
WRITERS = {"latex": latex.write, "markdown": markdown.write}


def typeset(tables: Sequence[TextTable], language: str) -> Typeset:
    """Write some tables as LaTeX or as Markdown."""
    return WRITERS[language](tables)


def for_an_article(results: Sequence[articles.Result], language: str) -> Typeset:
    """Write some results of one analysis in the layout that the paper has for it."""
    return typeset(LAYOUTS[results[0].made_with["analysis"]](results), language)
