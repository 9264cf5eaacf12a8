"""Tables as Markdown."""

import re
from collections.abc import Sequence

from monitor.export.typeset.tables import Bold, Piece, TextTable, Typeset, Words, pieces, plain

# Every mark that can start a link, a tag, emphasis, code, mathematics, an entity or a new cell.
_MARKS = re.compile(r"[\\`*_\[\]<>|~$&#]")


def write(tables: Sequence[TextTable]) -> Typeset:
    """Write each as a pipe table, and each of its notes as a paragraph."""
    paragraphs = []
    for table in tables:
        paragraphs += [_pipe_table(table)] if table.rows else []
        paragraphs += map(_words, table.notes)
    return Typeset("\n\n".join(paragraphs) + "\n")


def _pipe_table(table: TextTable) -> str:
    lines = [list(map(_words, table.titles)), ["---:" if numeric else "---" for numeric in table.is_numeric]]
    for group in table.groups:
        if group.heading:
            lines.append([f"*{_words(group.heading)}*", *[""] * (len(table.titles) - 1)])
        lines += [list(map(_words, row)) for row in group.rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _words(words: Words) -> str:
    return "".join(map(_piece, pieces(words)))


def _piece(piece: Piece) -> str:
    text = _MARKS.sub(r"\\\g<0>", plain(piece))
    return f"**{text}**" if isinstance(piece, Bold) else text
