"""What each part of `Monitor` works with."""

from dataclasses import replace

from monitor.desk.desk import Desk


class AtDesk:
    """Something that has found its database."""

    _opened: Desk

    @property
    def _desk(self) -> Desk:
        """The desk for one call, which reads the config as it is now."""
        return replace(self._opened)
