"""Marks for the tests that only some systems can run."""

import sys

import pytest

ON_WINDOWS = sys.platform == "win32"


def unix_only(what):
    return pytest.mark.skipif(ON_WINDOWS, reason=f"Windows has no {what}")


windows_only = pytest.mark.skipif(not ON_WINDOWS, reason="only Windows behaves so")
