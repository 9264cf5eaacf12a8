"""A file, a folder or a glob."""

import time
from pathlib import Path

from monitor.errors import PathsurgeError
from monitor.providers.base import Provider
from monitor.providers.http import Client
from monitor.reading.reader import Reader, Reading

_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp", ".lock", "~")
_NOT_DATA = (".md", ".pdf", ".doc", ".docx", ".ini", ".db")


class Files(Provider):
    is_local = True

    path: str
    settle_seconds: float = 2

    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        """The one changed last comes last. They are read only while none is changing."""
        while True:
            seen = self._look(folder)
            age = time.time() - max(changed for changed, _, _ in seen) / 1e9
            if age < self.settle_seconds:
                client.pause(min(self.settle_seconds - age, self.settle_seconds), f"{self.path} is still being written")
            if seen == self._look(folder):
                readings = [reader.file(path) for _, path, _ in seen]
                if not (folder / Path(self.path).expanduser()).is_file():
                    for reading, (_, path, _) in zip(readings, seen, strict=True):
                        reading.changed_at = max((status := path.stat()).st_mtime, status.st_ctime)
                if seen == self._look(folder):
                    return readings

    def _look(self, folder: Path) -> list[tuple[int, Path, int]]:
        place = folder / Path(self.path).expanduser()
        if place.is_file():
            found = [place]
        else:
            root = Path(place.anchor) if Path(self.path).expanduser().is_absolute() else folder
            every = place.iterdir() if place.is_dir() else root.glob(str(place.relative_to(root)))
            found = [
                each
                for each in every
                if each.is_file()
                and each.name[0] not in ".~"
                and not each.name.lower().endswith(_UNFINISHED + _NOT_DATA)
            ]
        if not found:
            raise PathsurgeError(f"no file at {place}; put one there, or correct the path")
        return sorted((status.st_mtime_ns, path, status.st_size) for path in found if (status := path.stat()))
