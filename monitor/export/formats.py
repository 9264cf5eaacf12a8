"""The formats in which a result can be written, and the one that a file's name asks for."""

from pathlib import Path

from monitor.errors import PathsurgeError

FORMATS = ("table", "csv", "json", "xlsx", "markdown", "latex")
# These show the columns that people read, with their figures in words. The others have every column, unrounded.
FOR_PEOPLE = ("table", "markdown", "latex")

_FORMAT_OF_EXTENSION = {
    ".csv": "csv",
    ".json": "json",
    ".xlsx": "xlsx",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
}
# No text can pass for one of these.
_BINARY_EXTENSIONS = frozenset(
    ".xlsx .xls .xlsm .xlsb .ods .numbers .pdf .doc .docx .odt .rtf .ppt .pptx .png .jpg .jpeg .gif .svg .eps "  # noqa: SIM905
    ".parquet .feather .arrow .dta .sav .rds .zip .gz .db .sqlite".split()
)
_TEXT_EXTENSIONS = frozenset({*_FORMAT_OF_EXTENSION, ".html", ".htm", ".xml", ".tsv", ".yaml", ".yml", ".jsonl"})


def implied(path: Path | None) -> str | None:
    """Return the format that a file's name stands for, if it stands for any."""
    return _FORMAT_OF_EXTENSION.get(path.suffix.lower()) if path else None


def chosen(given: str | None, path: Path | None) -> str:
    """Return the format that was given, or else the one that the file's name implies. A name that lies is refused."""
    extension = path.suffix.lower() if path else ""
    by_name = implied(path)
    if given == "xlsx" and path is None:
        raise PathsurgeError("a workbook cannot be shown on the screen; name its file, as in --output result.xlsx")
    if given == "xlsx" and by_name != "xlsx":
        raise PathsurgeError(f"{path}: a workbook's name must end in .xlsx")
    if given and by_name == "xlsx" and given != by_name:
        raise PathsurgeError(f"{path} would not be a workbook; leave out --format {given}, or rename the file")

    is_mislabelled = extension in _BINARY_EXTENSIONS or (extension in _TEXT_EXTENSIONS and not given)
    if by_name is None and is_mislabelled:
        raise PathsurgeError(
            f"{path}: pathsurge does not write a table as {extension}; end the name in .xlsx, .csv, .json, .md, .tex "
            "or .txt"
        )
    return given or by_name or "table"


def require(path: Path, extensions: tuple[str, ...], remedy: str) -> None:
    """Refuse a name that ends in the extension of some other format than these."""
    extension = path.suffix.lower()
    if extension not in extensions and extension in _BINARY_EXTENSIONS | _TEXT_EXTENSIONS:
        raise PathsurgeError(f"{path}: this is not written as {extension}; {remedy}")
