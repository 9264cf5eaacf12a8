"""Writing a file so that a reader sees the old one or the new one, never half."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.errors import PathsurgeError

# On Windows a file cannot be replaced while it is open. A virus scanner or a browser lets go within these seconds.
_PAUSES_FOR_OPEN_FILE = (0.05, 0.1, 0.2, 0.4, 0.8)


def write(content: str | bytes, path: Path) -> None:
    """Write text, as UTF-8, or bytes to a path. A failure is raised as a `PathsurgeError`."""
    with drafted(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Yield a draft beside a path, which takes its place in one step once it is written."""
    try:
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe cannot be swapped
            return
        target = path.resolve()
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            yield draft
            _move_into_place(draft, target, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PathsurgeError(f"{path}: cannot be written ({error.strerror}); check the folder") from None


def _move_into_place(draft: Path, target: Path, path: Path) -> None:
    """Replace the target, waiting a moment for a program that has it open. `path` is the user's name for it."""
    for pause in (*_PAUSES_FOR_OPEN_FILE, 0):
        try:
            draft.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    raise PathsurgeError(
        f"{path}: cannot be replaced; if it is open in Excel or another program, close it, or else give another name"
    )
