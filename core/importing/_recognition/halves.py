"""Half a day a row: which rows are mornings, and which afternoons."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ...arrays import known_mean, mean_by
from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ..layouts.block import Block

_MOST_LABELS = 16


def split_halves(block: Block, volumes: np.ndarray) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Which rows are afternoons; and the directions that their labels name besides, as "2=" does,
    with each row's index into those. A morning starts quiet, and an afternoon ends quiet."""
    given = block.roles.get("half")
    others = {at for role, at in block.roles.items() if role != "direction"} | set(block.hours)
    columns = [at for at in range(len(block.header)) if at not in others]
    for column in columns if given is None else [given]:
        cells = block.cells(column)
        if not 2 <= len(cells.values) <= _MOST_LABELS:
            continue
        shape = mean_by(cells.codes[block.good], volumes[block.good], len(cells.values))
        early, late = known_mean(shape[:, :5], 1), known_mean(shape[:, -5:], 1)
        morning, afternoon = early < 0.7 * late, early > late
        rests = [_without_half(as_text(value)) for value in cells.values]
        seen = np.bincount(cells.codes[block.good], minlength=len(rests)) > 0
        halves = [Counter(np.array(rests)[seen & each]) for each in (morning, afternoon)]
        is_paired = halves[0] == halves[1] and set(halves[0].values()) == {1}
        if is_paired and (morning | afternoon)[seen].all():
            if block.roles.get("direction") == column:
                del block.roles["direction"]
            block.roles["half"] = column
            block.use("half")
            return afternoon[cells.codes], rests if len(halves[0]) > 1 else [], cells.codes
    message = tr(
        "{name} has twelve numbered columns, but no column that tells mornings from afternoons."
    )
    raise InputError(message.format(name=block.found.name))


def _without_half(label: str) -> str:
    bare, marks = re.subn(r"(?i)[\s_-]*(?<![a-z])[ap]\.?m\.?", "", label)
    if marks:
        return bare.strip()
    return "" if re.fullmatch(r"[^\W\d]{4,}", label) else label[:-1].strip()
