"""Paths on the command line. Windows' shells leave `~`, variables and wildcards in them for the program to expand."""

import glob
import os
import sys
from collections.abc import Iterable
from typing import Any

import click

ON_WINDOWS = sys.platform == "win32"


class ShellPath(click.Path):
    """The type of an option that names one file or folder."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Expand the path, and then check it as click does."""
        return super().convert(_expanded(value) if isinstance(value, str) else value, param, ctx)


def matching_files(arguments: Iterable[str]) -> tuple[str, ...]:
    """Put the files that fit each pattern in its place. One that fits none stays, for the reader to complain of."""
    if not ON_WINDOWS:
        return tuple(arguments)
    files = []
    for argument in map(_expanded, arguments):
        # Brackets are text, as in `GDP [real].csv`.
        pattern = argument.replace("[", "[[]")
        files += sorted(glob.glob(pattern, recursive=True)) or [argument]  # noqa: PTH207
    return tuple(files)


def _expanded(path: str) -> str:
    """Expand `~` and variables, unless a shell has done so, or the text is a URL or the name of a file as it stands."""
    if not ON_WINDOWS or "://" in path or os.path.lexists(path):
        return path
    return os.path.expandvars(os.path.expanduser(path))  # noqa: PTH111
