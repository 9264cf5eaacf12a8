"""Writing a file so that a reader sees the old one or the new one, never half."""

import uuid
from pathlib import Path

from monitor.errors import PathsurgeError


def write(content: str | bytes, path: Path) -> None:
    """Write text, as UTF-8, or bytes to a path. A failure is raised as a `PathsurgeError`."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe cannot be swapped
        else:
            _swap_in(data, path.resolve())
    except OSError as error:
        raise PathsurgeError(f"{path}: cannot be written ({error.strerror}); check the folder") from None


def _swap_in(data: bytes, target: Path) -> None:
    """Write a draft beside the target, and then move it into the target's place in one step."""
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
