"""What each part of `Monitor` works with."""

from dataclasses import replace

from monitor.api.docstrings import Docstring
from monitor.desk.desk import Desk


class AtDesk:
    """Something that has found its database."""

    _opened: Desk

    def __init_subclass__(cls) -> None:
        """Complete the docstring of each public method with the entries that they all share."""
        for name, method in vars(cls).items():
            if not name.startswith("_") and method.__doc__:
                docstring = Docstring(method.__doc__)
                docstring.explain_usual([*method.__annotations__])
                docstring.explain_storage_error()
                method.__doc__ = str(docstring)

    @property
    def _desk(self) -> Desk:
        """The desk for one call, which reads the config as it is now."""
        return replace(self._opened)
