"""Tables as LaTeX that needs no package, and that fits the pages of a standard class however wide or long it is."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from monitor.export.typeset import letters
from monitor.export.typeset.tables import Bold, Piece, Symbol, TextTable, Typeset, Words, pieces, plain

# The narrowest and the lowest text of the standard classes, in points, with room left for a caption and a last line.
_PAGE_WIDTH = 345
_PAGE_HEIGHT = 480
# The sizes of type that are tried in turn, and the rest of the measures, in ems.
_SIZES = (9, 8, 7)
# Small type is cut wider, so an em is not its size in points.
_EM = {9: 8.7, 8: 8.0, 7: 7.5}
_LINE_HEIGHT = 1.25
_PADDING = 0.4
_NARROWEST_WRAPPED = 7
# Prose that would be wrapped narrower than this goes under its row instead.
_NARROWEST_PROSE = 14
_SPACE = 0.37
# With booktabs loaded these are its rules, and else they are plain ones.
_RULES = "".join(rf"\providecommand{{\{rule}}}{{\hline}}" for rule in ("toprule", "midrule", "bottomrule"))

# Inside a float, TeX cannot turn the page.
_CONTINUED = "\n" + r"\ifinner\else\noindent\textit{Continued on the next page.}\par\newpage\fi" + "\n"


def write(tables: Sequence[TextTable]) -> Typeset:
    """Write tables to be `\\input` into a document, each with its notes under it."""
    text = "\n\\bigskip\n".join(map(_table, tables))
    needs = letters.what_it_needs(text)
    if needs is None:
        return Typeset(text)
    return Typeset(f"% {needs}.\n{text}", [needs])


def _table(table: TextTable) -> str:
    layout = _Layout.of(table)
    size = rf"\fontsize{{{layout.size}}}{{{layout.size * _LINE_HEIGHT:g}}}\linespread{{1}}\selectfont"
    lines = [r"\begingroup", _RULES, rf"{size}\setlength{{\tabcolsep}}{{{_PADDING * _EM[layout.size]:.1f}pt}}"]
    for part in layout.parts if table.rows else ():
        lines.append(_CONTINUED.join(map(part.tabular, part.pages())))
    lines += [rf"\noindent {_words(note)}\par" for note in table.notes]
    return "\n".join([*lines, r"\endgroup", ""])


def _words(words: Words) -> str:
    return "".join(map(_piece, pieces(words)))


def _piece(piece: Piece) -> str:
    if isinstance(piece, Symbol):
        return f"${piece.latex}$"
    text = re.sub(r"(?:^|(?<=[ (]))-(?=\d)", "$-$", letters.escaped(plain(piece)))
    return rf"\textbf{{{text}}}" if isinstance(piece, Bold) else text


def _width(words: Words) -> float:
    """Estimate in ems how wide some words are set."""
    return sum(_letter_width(letter) for piece in pieces(words) for letter in _as_set(piece))


def _as_set(piece: Piece) -> str:
    """Return about as many letters as a piece has in print, where a command is one sign at most."""
    return re.sub(r"[{}_^]", "", re.sub(r"\\[a-z]+", "x", piece.latex)) if isinstance(piece, Symbol) else plain(piece)


def _letter_width(letter: str) -> float:
    if letter in "MW%@—…" or unicodedata.east_asian_width(letter) == "W":
        return 1.05
    if letter.isupper() or letter in "mw+<>≥≤=&-":
        return 0.82
    return _SPACE if letter in " .,:;'!|ijlft()[]" else 0.56


class _Line(NamedTuple):
    """One row as LaTeX, or two that stay together, and how many printed lines that takes."""

    latex: str
    height: int
    heading: str | None = None  # that of its group, which is repeated where a page begins with it
    opens_group: bool = False


@dataclass
class _Part:
    """Some of a table's columns, side by side."""

    table: TextTable
    size: int
    widths: dict[int, float]  # in ems, by column
    wrapped: set[int]
    below: int | None  # the column of prose that goes under each row

    @property
    def fits(self) -> bool:
        """Whether it is no wider than the page."""
        return sum(self.widths.values()) + _gaps(len(self.widths)) <= _PAGE_WIDTH / _EM[self.size] + 0.01

    def pages(self) -> Iterator[list[_Line]]:
        """Divide the rows among as few pages as will hold them."""
        room = _PAGE_HEIGHT / (self.size * _LINE_HEIGHT) - self._title_height() - 1
        *lines, last = self._lines()
        # The notes stay with the last row.
        notes_height = sum(_lines_taken(note, _PAGE_WIDTH / _EM[self.size]) for note in self.table.notes)
        page: list[_Line] = []
        for line in [*lines, last._replace(height=last.height + notes_height)]:
            if page and sum(each.height for each in page) + line.height > room:
                yield page
                page = []
            page.append(line)
        yield page

    def tabular(self, lines: Sequence[_Line]) -> str:
        """Write one page's rows, under the titles."""
        columns = "".join(map(self._column, self.widths))
        titles = " & ".join(map(self._title, self.widths))
        written = [rf"\noindent\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}@{{}}}}"]
        written += [r"\toprule", rf"{titles} \\"]
        for position, line in enumerate(lines):
            if line.opens_group or position == 0:
                written.append(r"\midrule")
                written += [rf"{self._across(line.heading)} \\"] if line.heading else []
            written.append(line.latex)
        return "\n".join([*written, r"\bottomrule", r"\end{tabular*}\par\smallskip"])

    def _column(self, column: int) -> str:
        """Specify a column. Those that wrap share whatever the document's line has beyond the narrowest."""
        if column not in self.wrapped:
            return "r" if self.table.is_numeric[column] else "l"
        others = sum(width for each, width in self.widths.items() if each not in self.wrapped) + _gaps(len(self.widths))
        share = self.widths[column] / sum(self.widths[each] for each in self.wrapped)
        return rf"p{{{math.floor(share * 100) / 100}\dimexpr\linewidth-{others * _EM[self.size]:.0f}pt\relax}}"

    def _title(self, column: int) -> str:
        title = self.table.titles[column]
        if not self._is_stacked(column):
            return _words(title)
        side = "r" if self.table.is_numeric[column] else "l"
        words = r"\\".join(map(_words, plain(title).split()))
        return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{words}\end{{tabular}}"

    def _is_stacked(self, column: int) -> bool:
        return _width(self.table.titles[column]) > self.widths[column] and isinstance(self.table.titles[column], str)

    def _title_height(self) -> int:
        return max(len(plain(self.table.titles[each]).split()) if self._is_stacked(each) else 1 for each in self.widths)

    def _across(self, latex: str) -> str:
        # It takes no room, or TeX would give all that the columns leave over to the last of them.
        text = rf"\rlap{{\parbox[t]{{\linewidth}}{{\raggedright {latex}\strut}}}}"
        return rf"\multicolumn{{{len(self.widths)}}}{{@{{}}l}}{{{text}}}"

    def _lines(self) -> Iterator[_Line]:
        for group in self.table.groups:
            heading = rf"\textit{{{_words(group.heading)}}}" if group.heading else None
            for position, rows in enumerate(_kept_together(group.rows)):
                written, heights = zip(*map(self._row, rows), strict=True)
                latex, height = "\n".join(written), sum(heights)
                is_first = position == 0
                heading_height = (
                    _lines_taken(group.heading, _PAGE_WIDTH / _EM[self.size]) if is_first and group.heading else 0
                )
                yield _Line(latex, height + heading_height + is_first, heading, is_first)

    def _row(self, row: Sequence[Words]) -> tuple[str, int]:
        cells = [
            _words(row[each]) if _width(row[each]) <= width else _ragged(row[each])
            for each, width in self.widths.items()
        ]
        latex = " & ".join(cells) + r" \\"
        height = max((_lines_taken(row[each], self.widths[each]) for each in self.wrapped), default=1)
        if self.below is None or not row[self.below]:
            return latex, height
        prose = self._across(rf"\leftskip=1em {_words(row[self.below])}")
        return f"{latex}\n{prose} \\\\", height + _lines_taken(row[self.below], _PAGE_WIDTH / _EM[self.size])


def _kept_together(rows: Sequence[Sequence[Words]]) -> list[list[Sequence[Words]]]:
    """Join a row without a first cell, such as one of standard errors, to the row before it."""
    kept: list[list[Sequence[Words]]] = []
    for row in rows:
        if row[0] or not kept or len(kept[-1]) > 1:
            kept.append([])
        kept[-1].append(row)
    return kept


def _ragged(words: Words) -> str:
    """Write a cell that wraps. A long code has no spaces, so it may break after any of its signs."""
    text = re.sub(r"(?<=\w)(\\_|[./])(?=[^\W\d])", r"\1\\allowbreak{}", _words(words))
    return rf"\rightskip=0pt plus 1fil\relax\hspace{{0pt}}{text}"


def _lines_taken(words: Words, width: float) -> int:
    """Count the lines that some words fill, in a column of this width."""
    lines, used = 1, 0.0
    for word in map(_width, plain(words).split()):
        if used and used + word > width:
            lines, used = lines + 1, 0
        lines += int(word // (width + _SPACE))
        used += word + _SPACE
    return lines


def _gaps(columns: int) -> float:
    return 2 * _PADDING * (columns - 1)


class _Layout(NamedTuple):
    """The size of a table's type, and its columns in as many parts as it takes."""

    size: int
    parts: list[_Part]

    @classmethod
    def of(cls, table: TextTable) -> "_Layout":
        """Take the largest type in which it fits, best without wrapping. Else its later columns follow beneath."""
        natural = _natural_widths(table)
        unwrapped = [_Part(table, size, natural, set(), None) for size in _SIZES[:-1]]
        for whole in [*unwrapped, *(_narrowed(table, size, natural) for size in _SIZES)]:
            if whole.fits:
                return cls(whole.size, [whole])
        size = _SIZES[-1]
        parts: list[_Part] = []
        for column in list(natural)[1:]:
            taken = list(parts[-1].widths) if parts else []
            wider = _narrowed(table, size, {each: natural[each] for each in [*taken, column]})
            if parts and wider.fits:
                parts[-1] = wider
            else:
                parts.append(_narrowed(table, size, {0: natural[0], column: natural[column]}))
        return cls(size, parts)


def _natural_widths(table: TextTable) -> dict[int, float]:
    """Measure each column by its widest cell, or by its title's longest word."""
    widths = {}
    for column, title in enumerate(table.titles):
        words: Sequence[Words] = title.split() if isinstance(title, str) else [title]
        cells = [*words, *(row[column] for row in table.rows)]
        widths[column] = max(map(_width, cells), default=0)
    roomy = {column: max(width, _width(table.titles[column])) for column, width in widths.items()}
    return roomy if sum(roomy.values()) + _gaps(len(roomy)) <= _PAGE_WIDTH / _EM[_SIZES[0]] else widths


def _narrowed(table: TextTable, size: int, natural: dict[int, float]) -> _Part:
    """Wrap the widest columns of text as far as the page asks and they allow."""
    part = _wrapped(table, size, natural, None)
    *others, last = natural
    is_squeezed = last in part.wrapped and part.widths[last] < _NARROWEST_PROSE and natural[last] > 2 * _NARROWEST_PROSE
    if is_squeezed and others and last == len(table.titles) - 1:
        return _wrapped(table, size, {column: natural[column] for column in others}, last)
    return part


def _wrapped(table: TextTable, size: int, natural: dict[int, float], below: int | None) -> _Part:
    part = _Part(table, size, dict(natural), set(), below)
    limit = max(natural.values(), default=0)
    while not part.fits and limit > _NARROWEST_WRAPPED:
        limit = max(0.98 * limit, _NARROWEST_WRAPPED)
        part.wrapped = {column for column, width in natural.items() if width > limit and not table.is_numeric[column]}
        part.widths.update(dict.fromkeys(part.wrapped, limit))
    return part
