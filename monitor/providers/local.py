"""A file, a folder or a glob."""

import hashlib
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from monitor.errors import PathsurgeError
from monitor.providers import folders
from monitor.providers.base import Provider
from monitor.providers.http import Client, NotModified
from monitor.reading.reader import Reader
from monitor.reading.readings import InFolder, Reading

# Under this name a folder's validators have the tags of its files, as they were when they were last stored.
_STORED_FILES = "files"


class _FileState(NamedTuple):
    """What shows that a file has changed. Such states sort by the time of the change."""

    modified_ns: int
    path: Path
    size: int
    touched_ns: int  # a program may put a file's time of change back, but not this

    @classmethod
    def of(cls, path: Path) -> "_FileState":
        status = path.stat()
        return cls(status.st_mtime_ns, path, status.st_size, status.st_ctime_ns)

    @property
    def tag(self) -> str:
        """A digest of the state, which is to a stored file what an ETag is to a server's reply."""
        return hashlib.sha256(ascii(self).encode()).hexdigest()[:16]


class Files(Provider):
    """A source of local files."""

    is_local = True

    path: str
    settle_seconds: float = 2  # how long the files must be unchanged before they are read

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        """Read the files while none is changing. The one that changed last comes last."""
        while True:
            files = self._list_files(folder)
            newest = files[-1]
            age = time.time() - newest.modified_ns / 1e9
            if age < self.settle_seconds:
                # The age is negative for a file that is dated in the future.
                client.pause(self.settle_seconds - max(age, 0), f"{self.path} is still being written")
            if self._list_files(folder) != files:
                continue
            is_folder = not self._location(folder).is_file()
            readings = _read_folder(files, reader, client) if is_folder else [reader.file(newest.path)]
            if self._list_files(folder) != files:
                continue
            if is_folder:
                client.validators = {_STORED_FILES: " ".join(file.tag for file in files)}
            return readings

    def _location(self, folder: Path) -> Path:
        return folder / Path(self.path).expanduser()

    def _list_files(self, folder: Path) -> list[_FileState]:
        """Return the state of each of the source's files, oldest first. There is at least one."""
        paths = folders.data_files(self.path, folder)
        if not paths:
            raise PathsurgeError(f"no file at {self._location(folder)}; put one there, or correct the path")
        return sorted(_FileState.of(path) for path in paths)


def _read_folder(files: list[_FileState], reader: Reader, client: Client) -> list[Reading]:
    """Read the files that are new or changed since the folder was last stored, or all if all are needed then."""
    stored_tags = set(client.validators.get(_STORED_FILES, "").split())
    changed = [file for file in files if file.tag not in stored_tags]
    if not changed:
        raise NotModified
    wanted = files if client.needs_all_files else changed
    return [
        replace(reader.file(file.path), in_folder=InFolder(_arrival_time(file.path), len(wanted) < len(files)))
        for file in wanted
    ]


def _arrival_time(path: Path) -> float:
    """Return when a file was written or put there. A move keeps its `mtime`, but not its `ctime`."""
    status = path.stat()
    return max(status.st_mtime, status.st_ctime)
