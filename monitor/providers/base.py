"""What every kind of source has in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from monitor.errors import PathsurgeError
from monitor.providers.http import Client, Refused, Reply
from monitor.reading.formats import encoding, json_tables
from monitor.reading.reader import Reader, Reading
from monitor.reading.sheet import NoTable
from monitor.text import some_of

MOST_PAGES = 2000
Part = TypeVar("Part")
# One text, or a list of them.
Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Provider(BaseModel):
    """Its fields are the keys that a source of this kind takes."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    is_local: ClassVar[bool] = False

    @abstractmethod
    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        """All that the source has now, a reading for each file. Paths are relative to `folder`."""


def each_of(ids: Iterable[str], get: Callable[[str], Part], client: Client) -> list[Part]:
    """What can be had. An id that is refused is named among the client's faults, unless all are."""
    found, faults = [], []
    for own in ids:
        try:
            found.append(get(own))
        except (Refused, NoTable) as error:
            faults.append(f"{own}: {str(error).removeprefix(f'{own}: ')}")
    if not found:
        raise Refused(some_of(faults, 3))
    client.faults += faults
    return found


def document(reply: Reply, client: Client, partly: bool = False) -> Any:
    """The JSON of a reply with status 200, which may yet be an outage page or an error; or `partly` an error."""
    text = encoding.decode(reply.content, None)[0]
    if not json_tables.looks_like_json(text):
        what = f"not JSON{client.gist(reply.content)}" if text.strip() else "empty"
        raise PathsurgeError(f"the reply is {what}; the provider may be down")
    parsed = json_tables.parse(text)
    if not partly and (error := json_tables.provider_error(parsed)):
        raise Refused(f"{error}; check the source's settings")
    return parsed


def incomplete(received: int, promised: object) -> PathsurgeError:
    return PathsurgeError(
        f"the pages hold {received:,} items, not the {promised} promised; the data may have changed meanwhile"
    )
