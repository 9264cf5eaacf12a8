"""Writing a figure to a file."""

import io
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from monitor import files
from monitor.errors import PathsurgeError

# Every picture's file says this of itself, by which it is known as ours to replace.
SIGNATURE = "Drawn by pathsurge"
FORMATS = ("png", "svg", "pdf")
# The dots an inch of a PNG: for a screen, and for a figure that is so narrow as to be meant for print.
_SCREEN_DPI, _PRINT_DPI = 160, 400
_FOR_PRINT = 7


def save(figure: Figure, path: Path) -> list[str]:
    """Write a figure in the format that the file's name ends in. Return a note if some letters had no font."""
    file_format = path.suffix.lower().lstrip(".")
    if file_format not in FORMATS:
        raise PathsurgeError(f"{path}: the name must end in .png, .svg or .pdf")
    dpi = _PRINT_DPI if figure.get_figwidth() < _FOR_PRINT else _SCREEN_DPI
    buffer = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer, format=file_format, dpi=dpi, metadata={"Creator": SIGNATURE})
    files.write(buffer.getvalue(), path)

    lacks_letters = any("missing from" in str(warning.message) for warning in caught)
    if lacks_letters and file_format != "svg":  # an SVG's text is drawn with its reader's fonts
        return ["no installed font has some of the letters; install Noto Sans CJK, or write an SVG"]
    return []
