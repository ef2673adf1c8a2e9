"""Columns of yes and no."""

from __future__ import annotations

import numpy as np

from .._yes_or_no import yes_or_no
from .table import Table, is_blank


def read_yes_or_no(
    table: Table, name: str, advice: str, *, blank: bool = False, also_yes: str = ""
) -> np.ndarray:
    """`blank` is what an empty cell, or no such column, means. Other words get the `advice`."""
    texts = table.texts(name, str.casefold)
    meanings = {
        text: blank if is_blank(text) else text == also_yes or yes_or_no(text)
        for text in set(texts)
    }
    table.refuse(np.array([meanings[text] is None for text in texts], bool), name, advice)
    return np.array([meanings[text] for text in texts], bool)
