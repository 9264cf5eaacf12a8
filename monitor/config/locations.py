"""Finding the config and the database, cheaply enough for every command."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from monitor.errors import PathsurgeError

if TYPE_CHECKING:
    from storage.database import Database

CONFIG_NAME, DATABASE_NAME = "pathsurge.toml", "pathsurge.db"
VARIABLE = re.compile(r"\$\{(\w+)\}")
Location = str | os.PathLike[str]


def config_path(given: Location | None) -> Path | None:
    if given is not None:
        return Path(given)
    return Path(CONFIG_NAME) if Path(CONFIG_NAME).is_file() else None


def read_config(path: Path | None) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig")) if path else {}
    except OSError as error:
        raise PathsurgeError(f"{path}: {error.strerror}; write one with `pathsurge init`") from None
    except ValueError as error:
        hint = "; put Windows paths in single quotes" if "scape" in str(error) or "hex" in str(error) else ""
        raise PathsurgeError(f"{path}: not valid TOML in UTF-8: {error}{hint}") from None


def each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: each_text(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [each_text(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def expanded(value: Any) -> Any:
    """With each `${NAME}` replaced from the environment."""

    def variable(match: re.Match[str]) -> str:
        if not os.environ.get(match[1]):
            raise PathsurgeError(
                f"the environment variable {match[1]} is not set; set it, or remove {match[0]} from the config"
            )
        return os.environ[match[1]]

    return each_text(value, lambda text: VARIABLE.sub(variable, text))


def expanded_url(text: str) -> str:
    """A variable that stands for a user or a password is taken letter for letter, whatever signs it has."""
    if login := re.match(r"(\w+://)([^/]*@)(.*)", text, re.DOTALL):
        escaped = VARIABLE.sub(lambda match: quote(expanded(match[0]), safe=""), login[2])
        return f"{login[1]}{escaped}{expanded(login[3])}"
    return str(expanded(text))


def _database_location(given: Location | None, config: Location | None) -> str:
    """The first of: what was given, `PATHSURGE_DB`, the config's `database`, and `pathsurge.db` beside the config."""
    if chosen := given or os.environ.get("PATHSURGE_DB"):
        return os.fspath(chosen)
    path = config_path(config)
    location = expanded_url(str(read_config(path).get("database", DATABASE_NAME)))
    return location if "://" in location or path is None else str(path.parent / Path(location).expanduser())


def database_of(options: Mapping[str, Any]) -> "Database":
    """The database that the `db` and `config` options lead to."""
    from storage.database import Database  # `--help` and the file commands need no SQLAlchemy

    return Database(_database_location(options.get("db"), options.get("config")))
