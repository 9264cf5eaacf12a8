"""What the disk under a SQLite file allows."""

import errno
import uuid
from pathlib import Path, PurePath

_NO_WRITING = (errno.EACCES, errno.EPERM, errno.EROFS)
# File systems that are served by another machine, as Linux and macOS name them.
_SHARED_FILE_SYSTEMS = frozenset({"nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "fuse.sshfs"})


def is_frozen(path: Path) -> bool:
    """Say whether a SQLite file is in a read-only folder, with no log of writes beside it.

    SQLite reads through files that it makes beside the database, unless told that nobody can be writing.
    """
    return path.is_file() and not Path(f"{path}-wal").exists() and _refuses_files(path.resolve().parent)


def _refuses_files(folder: Path) -> bool:
    """Try to make a file in a folder. Asking would not do, since Windows calls every folder writable."""
    probe = folder / f".{uuid.uuid4().hex}.tmp"
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        return error.errno in _NO_WRITING
    return False


def is_on_share(path: PurePath) -> bool:
    """Say whether a resolved path is on a network drive."""
    if path.drive:
        # On Windows, resolving has turned a mapped drive's letter into \\server\share.
        return not path.drive.endswith(":")
    import psutil

    above = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    nearest = max(above, key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype in _SHARED_FILE_SYSTEMS
