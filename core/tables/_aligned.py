"""Text lined up with spaces, in which a cell may be empty or hold several words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

import numpy as np

_WORD = re.compile(r"\S+")
_LEAST_LINES = 3


def aligned_splitter(lines: list[str]) -> Callable[[str], list[str]] | None:
    """What cuts a line into cells, from a file's first lines. None if they are not lined up, or
    if cutting at every space does as well."""
    rows = [at for at, line in enumerate(lines) if _has_figures(line)]
    widths = Counter(len(lines[at].split()) for at in rows)
    if len(rows) < _LEAST_LINES:
        return None
    usual = widths.most_common(1)[0][0]
    first = next(at for at in rows if len(lines[at].split()) == usual)
    while first - 1 in rows and abs(len(lines[first - 1].split()) - usual) < usual / 2:
        first -= 1
    body = [lines[at].rstrip() for at in rows if at >= first]
    inked = np.zeros(max(map(len, body)) + 1, int)
    for line in body:
        inked[: len(line)] += np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    spans = np.flatnonzero(np.diff(inked > 0.02 * len(body), prepend=False)).reshape(-1, 2)
    above = (line for line in reversed(lines[:first]) if len(line.split()) > 1)
    header = next((line for line in above if 2 * len(line.split()) >= len(spans)), "")
    is_even = len(widths) == 1 and len(header.split()) in (0, usual)
    if is_even or len(spans) < max(2, 0.7 * usual) or "\t" in header or '"' in body[0]:
        return None
    if header:  # what stands beyond the last heading belongs to it
        last = _nearest(spans, *list(_WORD.finditer(header))[-1].span())
        spans = np.vstack([spans[:last], [spans[last, 0], spans[-1, 1]]])
    column_of = lru_cache(maxsize=4096)(lambda start, end: _nearest(spans, start, end))
    heading_words = header.split()

    def split(line: str) -> list[str]:
        if not _has_figures(line) and (not header or line.split() != heading_words):
            return re.split(r"\t+| {2,}", line.strip())  # a title
        cells = [""] * len(spans)
        for word in _WORD.finditer(line):
            at = column_of(*word.span())
            cells[at] = f"{cells[at]} {word[0]}" if cells[at] else word[0]
        return cells

    return split


def _has_figures(line: str) -> bool:
    words = line.split()
    figures = sum(word[0].isdecimal() for word in words)
    return "\t" not in line and figures > 1 and 3 * figures > len(words) and words[0][-1] != ":"


def _nearest(spans: np.ndarray, start: int, end: int) -> int:
    """The span that overlaps a word most, or else lies closest to it."""
    return int((np.minimum(spans[:, 1], end) - np.maximum(spans[:, 0], start)).argmax())
