"""Writing a file so that a reader sees the old one or the new one, never half."""

import uuid
from pathlib import Path

from monitor.errors import PathsurgeError


def write(content: str | bytes, path: Path) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe cannot be swapped
            return
        target = path.resolve()
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PathsurgeError(f"{path}: cannot be written ({error.strerror}); check the folder") from None
