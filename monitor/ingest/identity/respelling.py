"""How two series' descriptions differ: by a footnote, a word, a code, or altogether."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from alerts.names import folded
from monitor.reading import vocabulary
from monitor.series.choosing import countries
from monitor.series.panel import Panel
from monitor.series.place import JOINER

# Labels read much alike if this share of their letters match, as those of `Viet Nam` and `Vietnam` do.
AKIN = 0.75

_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_FOOTNOTE = re.compile(r"\s*(?:[(\[]\w{1,2}[)\]]|\s\d\)|\s\d/|[*†¹²³⁴⁵⁶⁷⁸⁹]+)")
_OFFICIAL_NAME = re.compile(r"\b(?:of|the)$|\brepublic\b|^former")
_FORM_OF_STATE = re.compile(r"^(?:the )?(?:\w+ )?(?:republic|kingdom|state|principality) of (?:the )?")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_DATE_IN_FILE_NAME = re.compile(r"[-_ ]*(19|20)\d\d([-_ ]?[QM]?\d\d?){0,2}")
_CODE = re.compile(r"[A-Z][A-Z0-9_.:@]*")
_CODE_OR_NUMBER = re.compile(r"[A-Z0-9_.:@-]+")
_DIGITS = re.compile(r"\d+")
_WORD = re.compile(r"[^\W_]+")
_ORDINAL_ENDINGS = ("st", "nd", "rd", "th")

Parts = tuple[str, ...]


class Description(NamedTuple):
    """What a release or the store calls one series."""

    name: str
    label: str
    key: str
    context: str
    frequency: int

    @property
    def words(self) -> list[str]:
        """The words of its label, in lower case."""
        return _WORD.findall(self.label.casefold())

    @property
    def with_country_codes(self) -> Parts:
        """The parts of its label, in which the name of a country is replaced by its code."""
        return tuple(countries.by_name(part) or part for part in self.label.split(JOINER))


def descriptions(panel: Panel) -> list[Description]:
    """Return the description of each of a panel's series."""
    return list(map(Description, *(panel.series[field].tolist() for field in Description._fields)))


@dataclass(slots=True)
class Respelling:
    """The description of a stored series, and that of a new one which may be the same."""

    old: Description
    new: Description

    @property
    def key_parts(self) -> tuple[Parts, Parts]:
        """The parts of the old key that the new one lacks, and the reverse."""
        return unshared(self.old.key, self.new.key)

    @property
    def label_parts(self) -> tuple[Parts, Parts]:
        """The parts of the old label that the new one lacks, and the reverse."""
        return unshared(self.old.label, self.new.label)

    @property
    def same_label(self) -> bool:
        """Whether both have the same label, in the same table."""
        return self.old.label == self.new.label and self.old.context == self.new.context

    @property
    def one_is_uncoded(self) -> bool:
        """Whether, where the keys differ, one of them only repeats the label."""
        label_parts = folded(self.new.label).split(JOINER)
        return any(all(folded(part) in label_parts for part in parts) for parts in self.key_parts)

    @property
    def added_code(self) -> str | None:
        """The code that one label has besides all of the other, in the same table, if that is all their difference."""
        old_parts, new_parts = self.label_parts
        extra = old_parts + new_parts
        if len(extra) == 1 and self.old.context == self.new.context and _CODE_OR_NUMBER.fullmatch(extra[0]):
            return extra[0]
        return None

    @property
    def recoded(self) -> bool:
        """Whether each has a code of its own, under a label of its own."""
        if self.old.key == self.old.label:
            return False
        sides = zip(self.key_parts, self.label_parts, strict=True)
        return all(codes and labels and codes != labels for codes, labels in sides)

    @property
    def slight(self) -> bool:
        """Whether one only says more than the other, or they differ by a footnote or a word like `provisional`."""
        old_parts, new_parts = self.key_parts
        if old_parts and new_parts and bare(old_parts) != bare(new_parts):
            return False
        old_title = _title_words(self.old.context)
        new_title = _title_words(self.new.context)
        # Version 0.1 stored titles without their numbers.
        without_numbers = _title_words(_DIGITS.sub(" ", self.new.context))
        return not (old_title and new_title) or old_title in (new_title, without_numbers)

    @property
    def same_country(self) -> bool:
        """Whether the labels differ only as two names of one country do, in the same table."""
        old = self.old
        new = self.new
        return (
            old.label != new.label and old.context == new.context and old.with_country_codes == new.with_country_codes
        )

    @property
    def akin(self) -> bool:
        """Whether the keys, as far as they differ, still read much alike."""
        old, new = (_plain_name(parts) for parts in self.key_parts)
        read_alike = not (old and new) or SequenceMatcher(None, old, new).ratio() >= AKIN
        return read_alike and not self.like_codes

    @property
    def qualified(self) -> bool:
        """Whether one has a word more than the other, as `Upper middle income` has, which may make it a part."""
        old, new = (set(_plain_name(parts).split()) for parts in self.key_parts)
        return bool(old and new) and (old < new or new < old)

    @property
    def other_scope(self) -> bool:
        """Whether they differ as `Africa` and `Africa (GCP)` do, which publishers list side by side."""
        old, new = map(bare, self.key_parts)
        if not (old and new and self.akin):
            return False
        unshared_remarks = _remarks(old) ^ _remarks(new)
        return any(not _OFFICIAL_NAME.search(remark) for remark in unshared_remarks)

    @property
    def like_codes(self) -> bool:
        """Whether they differ as `SAS` and `TSA` do, or as `Zone 1` and `Zone 2`."""
        old_parts, new_parts = self.key_parts
        old = _YEAR.sub("", bare(old_parts))
        new = _YEAR.sub("", bare(new_parts))
        if not (old and new):
            return False
        differ_in_number = old != new and _DIGITS.sub("", old) == _DIGITS.sub("", new)
        return differ_in_number or all(_CODE.fullmatch(part) for part in old_parts + new_parts)


def unshared(old: str, new: str) -> tuple[Parts, Parts]:
    """Return the parts of one key or label that another lacks, and the reverse."""
    before = old.split(JOINER)
    after = new.split(JOINER)
    return tuple(part for part in before if part not in after), tuple(part for part in after if part not in before)


def bare(parts: Parts) -> str:
    """Join some parts in lower case, without their footnotes and marks such as `(provisional)`."""
    text = folded(_FOOTNOTE.sub("", JOINER.join(parts)))
    return _BRACKETS.sub(lambda match: "" if vocabulary.QUALITY_MARK.fullmatch(match[1]) else match[0], text)


def undated(file_name: str) -> str:
    """Return a file's name without the date in it."""
    return _DATE_IN_FILE_NAME.sub("", file_name)


def _plain_name(parts: Parts) -> str:
    """Return some parts without years, remarks in brackets, or an opening such as `Republic of`."""
    return _YEAR.sub("", _BRACKETS.sub("", _FORM_OF_STATE.sub("", bare(parts))))


def _remarks(text: str) -> set[str]:
    return {_DIGITS.sub("", remark) for remark in _BRACKETS.findall(text)}


def _title_words(context: str) -> list[str]:
    words = [word for word in context.split() if word not in _ORDINAL_ENDINGS and (len(word) > 1 or word.isdigit())]
    return [word for word in words if not vocabulary.QUALITY_MARK.fullmatch(word)]
