"""The finder of each rule in `rules.py`."""

from monitor.method.settings import Settings
from monitor.method.windows.adaptive import AdaptiveFinder
from monitor.method.windows.finder import Finder
from monitor.method.windows.paper import PaperFinder
from monitor.method.windows.sustained import BoomFinder

FINDERS: dict[str, Finder] = {"paper": PaperFinder(), "adaptive": AdaptiveFinder(), "sustained": BoomFinder()}


def finder_of(settings: Settings) -> Finder:
    """Return the finder of the rule that these settings name."""
    return FINDERS[settings.windows]
