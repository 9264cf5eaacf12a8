"""Numbers and names made fit to show. Plain Python, so that the terminal can use it too."""

from collections.abc import Sequence


def compact(value: float) -> str:
    """`1.25bn`, `48.3k`, `0.0312`: short enough for an axis or a table."""
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if 1e15 > abs(value) >= max(size * 0.99995, 1e4):
            return f"{value / size:.4g}{suffix}"
    return f"{value:,.4g}"


def printable(text: str, width: int | None = None) -> str:
    text = "".join(char if char.isprintable() or char in "\u00a0\u200d" else "\ufffd" for char in text)
    return text if width is None or len(text) <= width else text[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def some_of(texts: Sequence[str], most: int = 5) -> str:
    return "; ".join(texts[:most]) + f"; and {len(texts) - most:,} more" * (len(texts) > most)
