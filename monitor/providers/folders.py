"""Which files a source's path stands for. Plain Python, so that any command can ask before it writes."""

from pathlib import Path

# Files with these endings are passed over: downloads in progress, and documents that lie beside the data.
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp", ".lock", "~")
_NOT_DATA = (".md", ".pdf", ".doc", ".docx", ".ini", ".db")


def data_files(written: str, folder: Path) -> list[Path]:
    """List the files that a source reads. Its path names a file, a folder or a glob, relative to `folder`."""
    path = Path(written).expanduser()
    location = folder / path
    if location.is_file():
        return [location]
    if location.is_dir():
        candidates = location.iterdir()
    else:
        # A glob's pattern must be relative to the folder that is searched.
        root = Path(location.anchor) if path.is_absolute() else folder
        candidates = root.glob(str(location.relative_to(root)))
    return [candidate for candidate in candidates if candidate.is_file() and _is_named_as_data(candidate)]


def would_read(written: str, folder: Path, file: Path) -> bool:
    """Say whether a source would read this file, which need not exist yet."""
    location = (folder / Path(written).expanduser()).resolve()
    file = file.resolve()
    if file == location:
        return True
    if location.is_file() or not _is_named_as_data(file):
        return False
    if location.is_dir():
        return file.parent == location
    if "**" in location.parts:
        above = Path(*location.parts[: location.parts.index("**")])
        return file.is_relative_to(above) and file.match(location.name)
    return file.match(str(location))


def _is_named_as_data(path: Path) -> bool:
    """Say whether a file is neither hidden, unfinished nor a document."""
    is_hidden = path.name.startswith((".", "~"))
    return not is_hidden and not path.name.lower().endswith(_UNFINISHED + _NOT_DATA)
