"""What an estimate rests on, as maps and reports show it. It is read from `aadt_src`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..language import tr
from ..units import percent_text
from .fill.sources import PREFIX


class SourceKind(NamedTuple):
    """Any of `marks` shows it in `aadt_src`, before the first semicolon, if `also` is there too.

    ^ stands for the start of the text.
    """

    label: str
    marks: tuple[str, ...]
    color: str
    also: str = "^"


# From the most evidence to the least. The first that matches counts.
# Okabe and Ito's colors, which color-blind readers can tell apart.
SOURCE_KINDS = (
    SourceKind(tr("Continuous count station"), ("^recorder ", " recorders of "), "#000000"),
    SourceKind(tr("Short-duration count"), ("-hour count", " counts of "), "#0072b2"),
    SourceKind(tr("Prior-year AADT and photo"), (" photo",), "#cc79a7", "old AADT"),
    SourceKind(tr("Photo count"), (" photo",), "#d55e00"),
    SourceKind(tr("Prior-year AADT"), ("old AADT",), "#009e73"),
    SourceKind(tr("Modeled, with no count"), (f"^{PREFIX}",), "#e9b44c"),
    SourceKind(tr("Other source"), ("^",), "#7f6a55"),
)
STATION, SHORT_COUNT, PRIOR_AND_PHOTO, PHOTO, PRIOR, MODELED, OTHER = range(len(SOURCE_KINDS))
# `aadt_src` keeps the words that it was released with.
_ANALYSTS_WORDS = {
    "recorder": tr("continuous count station"),
    "old AADT": tr("prior-year AADT"),
    "carriageway": tr("roadway"),
    "snapshot": tr("photo count"),
}
_RELEASED_WORDS = re.compile(rf"\b({'|'.join(_ANALYSTS_WORDS)})(?=s?\b)")


def source_kinds(sources: Sequence[str]) -> np.ndarray:
    """The place in SOURCE_KINDS of each `aadt_src`."""
    kinds = {text: _kind_of("^" + text.partition(";")[0]) for text in set(sources)}
    return np.array([kinds[text] for text in sources], int)


def source_shares(kinds: np.ndarray, lengths: np.ndarray) -> str:
    """Like "Short-duration count: 62%. Photo count: 38%.", the most road first."""
    shares = np.bincount(kinds, lengths, len(SOURCE_KINDS)) / lengths.sum()
    texts = (f"{SOURCE_KINDS[at].label}: {percent_text(shares[at])}." for at in np.argsort(-shares))
    return " ".join(islice(texts, np.count_nonzero(shares)))


def _kind_of(start: str) -> int:
    fits = [kind.also in start and any(x in start for x in kind.marks) for kind in SOURCE_KINDS]
    return fits.index(True)


def in_analysts_words(source: str) -> str:
    """An `aadt_src`, or a part of one, for display."""
    return _RELEASED_WORDS.sub(lambda found: _ANALYSTS_WORDS[found[0]], source)
