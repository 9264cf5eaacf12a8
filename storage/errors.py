"""The errors of a database. Plain Python, so that they can be caught without loading SQLAlchemy."""


class StorageError(Exception):
    """The database cannot be used.

    It is raised if the database does not exist, cannot be reached, is locked, full or damaged, or
    belongs to another program or a newer pathsurge; and if a backup cannot go where it was asked to.
    A write that raises it is rolled back. The message is one line, with the cause and, where one is
    known, the remedy. It holds no password, so it is safe to log.

    See Also
    --------
    PathsurgeError : The error for bad input or settings. Neither is a subclass of the other.

    Examples
    --------
    >>> from monitor import Monitor, StorageError
    >>> try:
    ...     Monitor("missing.db").status()
    ... except StorageError as error:
    ...     print(error)
    missing.db: no such database; make one with `pathsurge ingest FILE`, or give --db
    """


class DamagedError(StorageError):
    """The file is not a database, or no longer a whole one."""
