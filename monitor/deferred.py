"""Modules that are imported at their first use, so that a command which never uses them starts fast."""

from importlib import import_module
from typing import Any


class Deferred:
    """A stand-in for a module, which imports it when one of its names is first asked for."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        value = getattr(import_module(self._module), name)
        setattr(self, name, value)  # later look-ups find it without coming here
        return value
