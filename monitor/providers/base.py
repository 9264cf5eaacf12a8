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

# A bound on paging, in case a server never says that it has finished.
MOST_PAGES = 2000
# How many refusals an error quotes.
_REFUSALS_SHOWN = 3

Part = TypeVar("Part")
# One text, or a list of them.
Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Provider(BaseModel):
    """A kind of source. Its fields are the keys that a source of this kind takes."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    is_local: ClassVar[bool] = False

    @abstractmethod
    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        """Return all that the source has now, as a reading for each file. Paths are relative to `folder`."""


def fetch_each(ids: Iterable[str], get: Callable[[str], Part], client: Client) -> list[Part]:
    """Fetch the part for each id that can be had.

    An id that is refused is named among the client's faults. If all are, the whole fetch is refused.
    """
    parts = []
    refusals = []
    for part_id in ids:
        try:
            parts.append(get(part_id))
        except (Refused, NoTable) as error:
            cause = str(error).removeprefix(f"{part_id}: ")
            refusals.append(f"{part_id}: {cause}")
    if not parts:
        raise Refused(some_of(refusals, _REFUSALS_SHOWN))
    client.faults += refusals
    return parts


def parse_json(reply: Reply, client: Client, allow_error: bool = False) -> Any:
    """Return the JSON of a reply with status 200, which may yet be an outage page or the provider's error.

    With `allow_error`, JSON that reports an error is returned too, since it may also have data.
    """
    text = encoding.decode(reply.content, None).text
    if not json_tables.looks_like_json(text):
        what = f"not JSON{client.gist(reply.content)}" if text.strip() else "empty"
        raise PathsurgeError(f"the reply is {what}; the provider may be down")
    parsed = json_tables.parse(text)
    if not allow_error:
        error = json_tables.provider_error(parsed)
        if error:
            raise Refused(f"{error}; check the source's settings")
    return parsed


def incomplete(received: int, promised: object) -> PathsurgeError:
    """Build the error for pages that do not add up to the total which the provider gave."""
    return PathsurgeError(
        f"the pages hold {received:,} items, not the {promised} promised; the data may have changed meanwhile"
    )
