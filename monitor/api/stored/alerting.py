"""The methods for the alerts that were queued."""

from collections.abc import Sequence

import pandas as pd

from monitor.api.stored.base import AtDesk
from monitor.desk import outbox
from monitor.errors import warn
from monitor.results import frames
from monitor.series.choosing.choice import texts


class Alerting(AtDesk):
    """The outbox, test messages and silences."""

    def alerts(self, *, status: str | Sequence[str] = (), channel: str | None = None) -> pd.DataFrame:
        """List each alert, and whether it was delivered.

        Parameters
        ----------
        status : str or sequence of str, optional
            Only the alerts that are "pending", "sent", "parked" or "silenced".

        Returns
        -------
        DataFrame
            A row for each alert and channel, the oldest first.

        Raises
        ------
        PathsurgeError
            If there is no such status.

        Examples
        --------
        >>> import monitor
        >>> set(monitor.demo().alerts()["status"])
        {'sent'}
        """
        return frames.to_frame(outbox.listed(self._desk, texts(status), channel))

    def send_alerts(self, *, channel: str | None = None) -> int:
        """Send the alerts that are due. Each failure gives a `PathsurgeWarning`.

        Returns
        -------
        int
            How many were sent.

        Raises
        ------
        PathsurgeError
            If there is no config, or no such channel.

        Examples
        --------
        >>> import monitor
        >>> monitor.demo().send_alerts()
        0
        """
        result, _ = outbox.send(self._desk, channel)
        warn(result.errors)
        return result.sent

    def retry_alerts(self, *, channel: str | None = None) -> int:
        """Make every undelivered alert due now, also those that were given up on.

        Returns
        -------
        int
            How many are now due.

        Examples
        --------
        >>> import monitor
        >>> monitor.demo().retry_alerts()
        0
        """
        return outbox.retry(self._desk, channel)

    def move_alerts(self, old: str, new: str) -> int:
        """Give a renamed channel what it was told under its old name, and what waits for it.

        Parameters
        ----------
        old : str
            The name that the channel had.
        new : str
            Its name in the config now.

        Returns
        -------
        int
            How many waiting alerts it got.

        Raises
        ------
        PathsurgeError
            If the config has no channel `new`, or no alert was ever for `old`.

        Examples
        --------
        >>> import monitor
        >>> monitor.Monitor().move_alerts("mail", "planners")  # doctest: +SKIP
        """
        return outbox.move(self._desk, old, new)

    def drop_alerts(self, channel: str) -> int:
        """Discard the alerts that wait for a channel.

        Parameters
        ----------
        channel : str
            The name of the channel, which the config need no longer have.

        Returns
        -------
        int
            How many were discarded.

        Raises
        ------
        PathsurgeError
            If no alert was ever for that channel.

        Examples
        --------
        >>> import monitor
        >>> monitor.demo().drop_alerts("log")
        0
        """
        return outbox.drop(self._desk, channel)

    def test_alerts(self, *, channel: str | None = None) -> dict[str, str | None]:
        """Send a test message to each channel.

        Returns
        -------
        dict
            By the name of each channel, why it failed, or None if it did not.

        Raises
        ------
        PathsurgeError
            If there is no config, or no such channel.

        Examples
        --------
        >>> import monitor
        >>> monitor.demo().test_alerts()
        {'log': None}
        """
        return dict(outbox.test(self._desk, channel))

    def silence(
        self,
        pattern: str | None = None,
        *,
        length: str = "30d",
        dataset: str | None = None,
        comment: str = "",
        remove: int | None = None,
    ) -> pd.DataFrame:
        """Silence some series or sources for a while, end a silence, or only list them.

        Parameters
        ----------
        pattern : str, optional
            A whole name, or a pattern in which `*` stands for any text.
        length : str, default "30d"
            For how long, such as "12h", "90d" or "2y".
        comment : str, optional
            Why, for whoever finds it.
        remove : int, optional
            The `id` of a silence to end now.

        Returns
        -------
        DataFrame
            A row for each silence that is then in force.

        Raises
        ------
        PathsurgeError
            If `length` is no duration, or there is no such silence.

        Examples
        --------
        >>> import monitor
        >>> monitor.demo().silence("India", length="90d")["pattern"].tolist()
        ['India']
        """
        desk = self._desk
        if remove is not None:
            outbox.end_silence(desk, remove)
        if pattern:
            outbox.silence(desk, pattern, dataset, length, comment)
        return frames.to_frame(outbox.silences(desk))
