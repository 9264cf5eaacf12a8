"""Finding the config and the database, cheaply enough for every command."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from monitor.errors import PathsurgeError

CONFIG_NAME = "pathsurge.toml"
DATABASE_NAME = "pathsurge.db"
# An environment variable, as a config writes it: `${NAME}`. With a second dollar sign before it, it is only text.
VARIABLE = re.compile(r"(?<!\$)\$\{(\w+)\}")
_VARIABLE_OR_ESCAPE = re.compile(rf"{VARIABLE.pattern}|\$\$\{{")
# A URL's login ends at the last `@` before its path or its query. A `?` that no `key=` follows starts no query.
_LOGIN = re.compile(r"(?P<scheme>[\w+]+://)(?P<login>(?:[^/?]|\?(?![^=@/]*=))*)@(?P<rest>.*)", re.DOTALL)
# In `https://host:8080?me@office`, what looks like a login is the host and the start of a query.
_HOST_AND_QUERY = re.compile(r"[^:@]*(:\d+)?[?#]")
# Apprise and PostgreSQL also take a login from the query.
_LOGIN_IN_QUERY = re.compile(rf"(?P<key>[?&](?:user|pass|password)=)(?P<variable>{VARIABLE.pattern})")
Location = str | os.PathLike[str]


def config_path(given: Location | None) -> Path | None:
    """Return the given path, or else that of the config in the working folder, or None if there is none."""
    if given is not None:
        return Path(given)
    return Path(CONFIG_NAME) if Path(CONFIG_NAME).is_file() else None


def read_config(path: Path | None) -> dict[str, Any]:
    """Parse a config's TOML, without checking its keys. With no path the result is empty."""
    if path is None:
        return {}
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PathsurgeError(f"{path}: {error.strerror}; write one with `pathsurge init`") from None
    except ValueError as error:
        # In double quotes, a backslash starts an escape: "Unescaped '\'" and "Invalid hex value" both come of that.
        is_about_backslash = "scape" in str(error) or "hex" in str(error)
        hint = "; put Windows paths in single quotes" if is_about_backslash else ""
        raise PathsurgeError(f"{path}: not valid TOML in UTF-8: {error}{hint}") from None


def tables_in(config: Mapping[str, Any], section: str) -> list[tuple[str, Mapping[str, Any]]]:
    """Return the tables of one section of a parsed config, with their names. Whatever is no table is passed over."""
    tables = config.get(section)
    if not isinstance(tables, dict):
        return []
    return [(name, table) for name, table in tables.items() if isinstance(table, dict)]


def expanded(value: Any) -> Any:
    """Replace each `${NAME}` from the environment, in a text or in all the texts of a list or a table."""
    if isinstance(value, dict):
        return {key: expanded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [expanded(item) for item in value]
    if isinstance(value, str):
        return _VARIABLE_OR_ESCAPE.sub(lambda found: _variable_value(found) if found[1] else "${", value)
    return value


def escaped(text: str) -> str:
    """Write a text so that `expanded` gives it back as it is."""
    return text.replace("${", "$${")


def _variable_value(variable: re.Match[str]) -> str:
    """Look a `${NAME}` up in the environment. An empty one counts as not set."""
    name = variable[1]
    value = os.environ.get(name)
    if not value:
        raise PathsurgeError(
            f"the environment variable {name} is not set; set it, or remove {variable[0]} from the config"
        )
    return value


def expanded_url(text: str) -> str:
    """Expand a URL's variables, so that a user or a password may hold any sign and still lead to the right host."""
    text = _LOGIN_IN_QUERY.sub(_escaped_in_query, text)
    if parts := _LOGIN.fullmatch(text):
        login = VARIABLE.sub(lambda variable: quote(_variable_value(variable), safe=""), parts["login"])
        if ":" not in login:
            login = login.replace(quote(":"), ":", 1)  # one variable holds both the user and the password
        text = f"{parts['scheme']}{login}@{parts['rest']}"
    return str(expanded(text))


def _escaped_in_query(login: re.Match[str]) -> str:
    return login["key"] + quote(expanded(login["variable"]), safe="")


def service_url(text: str) -> str:
    """Expand the URL of a source, a channel or a proxy. Signs that would cut its login short are escaped."""
    url = expanded_url(text)
    parts = _LOGIN.fullmatch(url)
    if not parts or _HOST_AND_QUERY.match(parts["login"]):
        return url
    login = re.sub(r"[@#?]", lambda sign: quote(sign[0]), parts["login"])
    return f"{parts['scheme']}{login}@{parts['rest']}"


def host_of(address: str) -> str:
    """Return the host and the port of an address as it is written, or all of a text that is no URL."""
    after_scheme = address.split("://", 1)[-1]
    return re.split(r"[/?]", after_scheme)[0].rpartition("@")[2]


def database_location(given: Location | None, config: Location | None) -> str:
    """Return the first of: what was given, `PATHSURGE_DB`, the config's `database`, and `pathsurge.db` beside it."""
    chosen = given or os.environ.get("PATHSURGE_DB")
    if chosen:
        return os.fspath(chosen)
    path = config_path(config)
    location = expanded_url(str(read_config(path).get("database", DATABASE_NAME)))
    if "://" in location or path is None:
        return location
    return str(path.parent / Path(location).expanduser())
