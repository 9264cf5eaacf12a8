"""Text as LaTeX takes it without any package, and the letters that it cannot."""

import re
import unicodedata

_SPECIAL = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # After the `\\` that ends a row, these would be read as its argument.
    "[": "{[}",
    "*": "{*}",
    "�": "?",
    "ʻ": "`",
    "ʼ": "'",
    "\u202f": r"\,",
    "\u2009": r"\,",
}
_MATHEMATICS = {
    **{"≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "≈": r"\approx", "−": "-", "∞": r"\infty", "√": r"\surd"},
    **{"→": r"\rightarrow", "←": r"\leftarrow", "↑": r"\uparrow", "↓": r"\downarrow", "′": "'", "″": "''"},
}
# The default fonts lack these, and LaTeX knows where else to take them from.
_IN_OTHER_FONTS = {
    **{"ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ", "ŋ": "ng", "Ŋ": "NG", '"': "textquotedbl"},
    **{"«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft", "›": "guilsinglright"},
    **{"„": "quotedblbase", "‚": "quotesinglbase"},
}
_COMMANDS = str.maketrans(
    _SPECIAL
    | {sign: f"${command}$" for sign, command in _MATHEMATICS.items()}
    | {sign: rf"\UseTextSymbol{{T1}}{{\{name}}}" for sign, name in _IN_OTHER_FONTS.items()}
    | {sign: rf"\UseTextAccent{{T1}}{{\k}}{{{letter}}}" for sign, letter in zip("ąĄęĘįĮųŲ", "aAeEiIuU", strict=True)}
    | {sign: rf"\textsubscript{{{digit}}}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {sign: rf"\textsuperscript{{{digit}}}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
# What pdfLaTeX reads as it is: the letters of most of Europe, and the usual punctuation.
_KNOWN = re.compile(r"(?![ĦħĸĿŀŉŦŧſ])[\x00-\u017f]|[ȘșȚț–—‘’“”†‡•…‰€™№]")
_MOST_SHOWN = 8


def escaped(text: str) -> str:
    """Write text so that LaTeX prints just that."""
    commands = unicodedata.normalize("NFC", text).translate(_COMMANDS)
    return re.sub("-(?=-)", "-{}", commands)  # or two hyphens would become a dash


def what_it_needs(latex: str) -> str | None:
    """Say what a file needs, if it has letters that pdfLaTeX lacks."""
    lacking = "".join(dict.fromkeys(_KNOWN.sub("", latex)))
    if not lacking:
        return None
    return (
        f"pdfLaTeX lacks some letters of this table, such as {' '.join(lacking[:_MOST_SHOWN])}; compile it with "
        r"XeLaTeX or LuaLaTeX, and name a font that has them, as in \usepackage{fontspec} \setmainfont{Noto Serif}"
    )
