"""Checking a table of the config against a model, with errors that name the key and never its value."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from monitor.errors import PathsurgeError, did_you_mean

Model = TypeVar("Model", bound=BaseModel)


def model_for_kind(table: Mapping[str, Any], kinds: Mapping[str, type[Model]]) -> type[Model]:
    """Return the model that a table's `kind` names."""
    kind = str(table.get("kind", ""))
    if kind not in kinds:
        cause = f"there is no kind '{kind}'" if kind else "the key 'kind' is missing"
        raise PathsurgeError(f"{cause}; {did_you_mean(kind, kinds)}")
    return kinds[kind]


def refuse_unknown_keys(table: Mapping[str, Any], known: list[str]) -> None:
    """Raise an error for the first key that is not known, with the nearest that is."""
    for key in table:
        if key not in known:
            raise PathsurgeError(f"there is no key '{key}'; {did_you_mean(key, known)}")


def validated(model: type[Model], table: Mapping[str, Any]) -> Model:
    """Build a model from a table, or raise an error about the table's first fault."""
    refuse_unknown_keys(table, list(model.model_fields))
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise PathsurgeError(_first_fault(error)) from None


def _first_fault(error: ValidationError) -> str:
    """Put the first fault into words. Pydantic's own text would quote the value, which may be a secret."""
    fault = error.errors()[0]
    # Reading options are checked inside a field called `options`, which the config does not have.
    key = ".".join(map(str, fault["loc"])).removeprefix("options.")
    if fault["type"] == "missing":
        return f"the key '{key}' is missing; add it"
    message = fault["msg"].removeprefix("Value error, ")
    is_about_whole_table = key in ("", "options")
    return message if is_about_whole_table else f"{key}: {message}"


@contextmanager
def errors_within(place: str) -> Iterator[None]:
    """Begin the message of any error that is raised inside with the place in the config that it is about."""
    try:
        yield
    except PathsurgeError as error:
        raise PathsurgeError(f"{place}: {error}") from None
