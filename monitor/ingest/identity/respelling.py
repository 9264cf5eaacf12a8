"""How two series' descriptions differ, and what that says of their being one."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any

from alerts.names import folded
from monitor.reading import vocabulary
from monitor.reading.naming.names import JOINER

_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_FOOTNOTE = re.compile(r"\s*(?:[(\[]\w{1,2}[)\]]|\s\d\)|\s\d/|[*†¹²³⁴⁵⁶⁷⁸⁹]+)")
_OFFICIAL_NAME = re.compile(r"\b(?:of|the)$|\brepublic\b|^former")
_FORM_OF_STATE = re.compile(r"^(?:the )?(?:\w+ )?(?:republic|kingdom|state|principality) of (?:the )?")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_CODE = re.compile(r"[A-Z][A-Z0-9_.:@]*")


@dataclass(frozen=True)
class Respelling:
    """The parts of a key, and the title, that one has and the other lacks. A table's series often share one."""

    old: tuple[str, ...]
    new: tuple[str, ...]
    old_context: str
    new_context: str
    recoded: bool  # another code, under another label

    @classmethod
    def of(cls, old: Any, new: Any) -> "Respelling":
        """Of two entries in panels' `series`."""
        keys, labels = (_unshared(old[field], new[field]) for field in ("key", "label"))
        coded = all(keys) and all(labels) and all(key != label for key, label in zip(keys, labels, strict=True))
        return cls(*keys, old["context"], new["context"], coded)

    @cached_property
    def slight(self) -> bool:
        """Whether one only says more than the other, or they differ by a footnote or a word like `provisional`."""
        keys = not (self.old and self.new) or bare(self.old) == bare(self.new)
        old, new = (_title(context) for context in (self.old_context, self.new_context))
        # An earlier release stored titles without their numbers.
        return keys and (not (old and new) or old in (new, _title(re.sub(r"\d+", " ", self.new_context))))

    @cached_property
    def other_scope(self) -> bool:
        """As `Africa` and `Africa (GCP)`: publishers list such twins side by side."""
        old, new = bare(self.old), bare(self.new)
        if not (old and new and self.akin):
            return False
        remarks = [{re.sub(r"\d+", "", each) for each in _BRACKETS.findall(text)} for text in (old, new)]
        return any(not _OFFICIAL_NAME.search(remark) for remark in remarks[0] ^ remarks[1])

    @cached_property
    def like_codes(self) -> bool:
        """As `SAS` and `TSA`, or `Zone 1` and `Zone 2`."""
        old, new = (_YEAR.sub("", bare(parts)) for parts in (self.old, self.new))
        numbered = old != new and re.sub(r"\d+", "", old) == re.sub(r"\d+", "", new)
        return bool(old and new) and (numbered or all(map(_CODE.fullmatch, self.old + self.new)))

    @cached_property
    def akin(self) -> bool:
        """Whether the labels, as far as they differ, still read much alike."""
        old, new = (
            _YEAR.sub("", _BRACKETS.sub("", _FORM_OF_STATE.sub("", bare(parts)))) for parts in (self.old, self.new)
        )
        alike = not (old and new) or SequenceMatcher(None, old, new).ratio() >= 0.75
        return alike and not self.like_codes


def _unshared(old: str, new: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    before, after = old.split(JOINER), new.split(JOINER)
    return tuple(part for part in before if part not in after), tuple(part for part in after if part not in before)


def bare(parts: tuple[str, ...]) -> str:
    text = folded(_FOOTNOTE.sub("", JOINER.join(parts)))
    return _BRACKETS.sub(lambda match: "" if vocabulary.QUALITY_MARK.fullmatch(match[1]) else match[0], text)


def _title(context: str) -> list[str]:
    ordinals = ("st", "nd", "rd", "th")
    words = [word for word in context.split() if word not in ordinals and (len(word) > 1 or word.isdigit())]
    return [word for word in words if not vocabulary.QUALITY_MARK.fullmatch(word)]
