"""Find one's way in parsed XML, whatever its namespaces."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element


def _local_name(name: str) -> str:
    """Remove the namespace from `{namespace}name`."""
    return name.rpartition("}")[-1]


def tag_of(element: Element) -> str:
    """Return an element's tag."""
    return _local_name(element.tag)


def tagged(elements: Iterable[Element], *tags: str) -> Iterator[Element]:
    """Yield the elements that have one of these tags."""
    return (element for element in elements if tag_of(element) in tags)


def attributes_of(element: Element) -> dict[str, str]:
    """Return all of an element's attributes."""
    return {_local_name(name): value for name, value in element.attrib.items()}
