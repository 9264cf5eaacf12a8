"""What the disk under a SQLite file allows."""

import errno
import platform
import time
import uuid
from contextlib import suppress
from pathlib import Path, PurePath

_NO_WRITING = (errno.EACCES, errno.EPERM, errno.EROFS)
# File systems that are served by another machine, as Linux and macOS name them.
_SHARED_FILE_SYSTEMS = frozenset({"nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "fuse.sshfs"})
# Folders that a service copies between computers begin with these names.
_COPIED_FOLDERS = ("OneDrive", "Dropbox", "Google Drive", "GoogleDrive", "Mobile Documents")
# A computer keeps a shared file to itself for this long after it last opened it, which is longer than any write takes.
LEASE_MINUTES = 30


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
    """Say whether a resolved path is on a network drive, or in a folder that is copied to other computers."""
    if any(part.startswith(_COPIED_FOLDERS) for part in path.parts[:-1]):
        return True
    if path.drive:
        # On Windows, resolving has turned a mapped drive's letter into \\server\share.
        return not path.drive.endswith(":")
    import psutil

    above = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    nearest = max(above, key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype in _SHARED_FILE_SYSTEMS


def share(path: Path) -> None:
    """Have computers take turns with a SQLite file from now on. It is damaged if two of them use it at once."""
    with suppress(OSError):
        _lease_of(path).open("x").close()


def take_lease(path: Path) -> str | None:
    """Keep a shared file for this computer, or else return the name of the one that has it."""
    lease = _lease_of(path)
    # A file that is not shared has no lease, and in a read-only folder nothing can be damaged.
    with suppress(OSError):
        holder = lease.read_text("utf-8")
        is_in_use = time.time() - lease.stat().st_mtime < LEASE_MINUTES * 60
        if is_in_use and holder not in ("", platform.node()):
            return holder
        lease.write_text(platform.node(), "utf-8")
    return None


def _lease_of(path: Path) -> Path:
    return Path(f"{path}-computer")
