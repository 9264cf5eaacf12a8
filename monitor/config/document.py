"""`pathsurge.toml` as it is written, to be changed as a person would, with all of its comments kept."""

import tomllib
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Comment, Table, Whitespace

from monitor import files
from monitor.config import loading, locations
from monitor.config.loading import Config
from monitor.errors import PathsurgeError

_OPENING = "# The config of this monitor. Its pages write here, and so may you; `pathsurge check` tries it.\n"
# This marks the heading of a table that is to go. The library would take the comments below it along.
_DOOMED = "to be taken out by pathsurge"


class Document:
    """A config that is being changed. It need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._found = self._on_disk()
        self.is_new = self._found is None
        if not self.is_new:
            locations.read_config(path)  # only to word any fault
        self._original = _OPENING if self.is_new else path.read_text("utf-8-sig")
        self._toml = tomlkit.parse(self._original)

    def _on_disk(self) -> bytes | None:
        return self.path.read_bytes() if self.path.exists() else None

    def checked(self) -> Config:
        """Return the config that it now says, or raise the error that the next reader would meet."""
        return loading.of_tables(self.path, tomllib.loads(self._toml.as_string()))

    def table(self, section: str, name: str) -> MutableMapping[str, Any]:
        """Return a table such as `[datasets.NAME]`. One that is lacking is added at the end."""
        if name not in self._toml.get(section, {}):
            heading = tomlkit.key([section, name]).as_string()
            text = f"{self._toml.as_string().rstrip()}\n\n[{heading}]\n"
            try:
                tomllib.loads(text)
            except tomllib.TOMLDecodeError:  # the section is written on one line, and takes no table of its own
                self._toml[section][name] = {}
            else:
                self._toml = tomlkit.parse(text)
        table: MutableMapping[str, Any] = self._toml[section][name]
        return table

    def update(self, section: str, name: str, values: Mapping[str, Any]) -> None:
        """Set some keys of a table. None takes a key out."""
        assign(self.table(section, name), values)

    def set_brief(self, values: Mapping[str, Any]) -> None:
        """Set the keys of `[brief]`. None takes a key out."""
        if "brief" not in self._toml:
            self._toml = tomlkit.parse(f"{self._toml.as_string().rstrip()}\n\n[brief]\n")
        assign(self._toml["brief"], values)

    def set_database(self, location: str) -> None:
        """Name the database at the top."""
        self._toml["database"] = locations.escaped(location)

    def remove(self, section: str, name: str) -> None:
        """Take a table out, if it is there."""
        if name in self._toml.get(section, {}):
            _empty(self._toml[section], name)
            lines = self._toml.as_string().splitlines(keepends=True)
            self._toml = tomlkit.parse("".join(line for line in lines if not line.rstrip().endswith(_DOOMED)))

    def save(self) -> None:
        """Write it if it has changed, with the line ends that it had."""
        text = self._toml.as_string()
        if text == self._original:
            return
        if self._on_disk() != self._found:
            raise PathsurgeError("someone has just changed the config by hand, so nothing was changed; try again")
        files.write(text.replace("\n", "\r\n") if b"\r\n" in (self._found or b"") else text, self.path)


def assign(table: MutableMapping[str, Any], values: Mapping[str, Any]) -> None:
    """Set some keys, above any comments that belong to the next table. None takes a key out."""
    body = table.value.body if isinstance(table, Table) else []
    below: list[Any] = []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        below.insert(0, body.pop())
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif isinstance(value, Mapping):
            table[key] = tomlkit.inline_table()
            table[key].update(value)
        elif table.get(key) != value:
            table[key] = value
    body += below


def _empty(parent: MutableMapping[str, Any], key: str) -> None:
    """Take out a key. Of a table with a heading, leave the comments, and mark the heading."""
    table = parent[key]
    if not isinstance(table, Table):
        del parent[key]
        return
    for inner in list(table):
        _empty(table, inner)
    table.comment(_DOOMED)
