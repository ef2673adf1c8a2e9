"""What an estimate settled about each line, read back from its output."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..tables.numbers import read_column
from ..tables.table import Table
from .reading._columns import each_value
from .role import ROLE_WORDS, Role

STORED_COLUMNS = ("role", "road_share")


def stored_roles(results: Table) -> np.ndarray | None:
    """Each line's Role, and OPEN where it has none. None for a layer that stores no roles."""
    if not all(map(results.find, STORED_COLUMNS)):
        return None
    codes = {word: code for code, word in enumerate(ROLE_WORDS)}
    return each_value(results, "role", lambda word: codes.get(word, Role.OPEN.value))


def stored_shares(results: Table) -> np.ndarray:
    """Each line's share of its road's two-way traffic, and 1 where that is empty."""
    share = read_column(results, "road_share", plausible=(0, 1))
    advice = tr("A line's share of its road lies between 0 and 1.")
    results.refuse((share < 0) | (share > 1), "road_share", advice)
    return np.where(share > 0, share, 1.0)
