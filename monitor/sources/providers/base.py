"""What every kind of source has in common."""

from abc import abstractmethod
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

from monitor.errors import PathsurgeError
from monitor.sources.formats import encoding, json_tables
from monitor.sources.providers.http import Client, Reply
from monitor.sources.reader import Reader, Reading

MOST_PAGES = 2000
# One text, or a list of them.
Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Provider(BaseModel):
    """Its fields are the keys that a source of this kind takes."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @abstractmethod
    def fetch(self, name: str, reader: Reader, client: Client, folder: Path) -> list[Reading]:
        """All that the source has now, a reading for each file. Paths are relative to `folder`."""


def document(reply: Reply, client: Client) -> Any:
    """The JSON of a reply whose status was 200, though it may yet be an outage page or an error."""
    text = encoding.decode(reply.content, None)[0]
    if not json_tables.looks_like_json(text):
        what = f"not JSON{client.gist(reply.content)}" if text.strip() else "empty"
        raise PathsurgeError(f"the reply is {what}; the provider may be down")
    parsed = json_tables.parse(text)
    if error := json_tables.provider_error(parsed):
        raise PathsurgeError(f"{error}; check the source's settings")
    return parsed


def incomplete(received: int, promised: object) -> PathsurgeError:
    return PathsurgeError(
        f"the pages hold {received:,} items, not the {promised} promised; the data may have changed meanwhile"
    )
