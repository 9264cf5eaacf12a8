"""Writing a file so that a reader sees the old one or the new one, never half."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.errors import PathsurgeError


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
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PathsurgeError(f"{path}: cannot be written ({error.strerror}); check the folder") from None
