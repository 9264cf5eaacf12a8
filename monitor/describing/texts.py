"""Looking through many labels quickly."""

from collections.abc import Callable

_DIGITS_AS_ZERO = str.maketrans("123456789", "000000000")


def picked(texts: list[str], test: Callable[[str], object]) -> set[str]:
    """Return the texts that pass a test. For speed, of those that differ only in their digits just one is tried."""
    outlines = "\0".join(texts).translate(_DIGITS_AS_ZERO).split("\0")
    if len(outlines) != len(texts):
        return set(filter(test, texts))
    example_of = dict(zip(outlines, texts, strict=True))
    passed = {outline for outline, example in example_of.items() if test(example)}
    if not passed:
        return set()
    return {text for text, outline in zip(texts, outlines, strict=True) if outline in passed and test(text)}
