"""One-way marks."""

from __future__ import annotations

import numpy as np

from ..._yes_or_no import yes_or_no
from ...arrays import repeats_earlier
from ...language import tr
from ...log import Log
from ...tables.table import Table
from ._columns import DIRECTION_CODES, LINK_ENDS, ONE_WAY_NAMES, each_value, is_openstreetmap

TWO_WAY, FORWARD, BACKWARD, UNKNOWN = 0, 1, -1, 2
_WORDS = {
    **dict.fromkeys(("ft", "oneway", "one-way", "one way"), FORWARD),
    **dict.fromkeys(("-1", "tf", "reverse"), BACKWARD),
    **dict.fromkeys(("b", "both", "two-way", "two way"), TWO_WAY),
    **dict.fromkeys(("reversible", "alternating"), TWO_WAY),
    "": UNKNOWN,
}
_UNREAD = 9


def read_one_way(table: Table, name: str, log: Log) -> np.ndarray:
    """TWO_WAY, FORWARD, BACKWARD or UNKNOWN, from the field `name` or one with a usual name."""
    found = name or table.find(*ONE_WAY_NAMES) or _direction_field(table) or table.find("directed")
    if not found:
        return np.full(len(table), FORWARD if _has_directed_links(table, log) else UNKNOWN)
    if not name:
        message = tr("One-way lines are read from the field {found}.")
        log.info(message.format(found=table.column(found).name))
    # Beside B for both, F and T are Geofabrik's directions; alone, false and true.
    is_extract = table.find("fclass") or each_value(table, found, "b".__eq__).any()
    letters = {"f": FORWARD, "t": BACKWARD} if is_extract else {}
    words = {**_WORDS, **letters}
    others = {True: FORWARD, False: TWO_WAY, None: _UNREAD}
    marks = each_value(table, found, lambda text: words.get(text, others[yes_or_no(text)]))
    summary = tr("These one-way values are not understood, and are ignored. Write yes or no.")
    table.warn(log, marks == _UNREAD, found, summary)
    return np.where(marks == _UNREAD, UNKNOWN, marks)


def with_implied_marks(table: Table, one_way: np.ndarray) -> np.ndarray:
    """In OpenStreetMap, motorways and roundabouts are one-way unless marked, and the rest two-way.

    A layer that has lost its one-way field stays unknown, but for those two.
    """
    if not is_openstreetmap(table):
        return one_way
    implied = each_value(table, table.find("highway", "fclass"), "motorway".__eq__)
    implied |= is_tagged_roundabout(table)
    rest = TWO_WAY if table.find("oneway") else UNKNOWN
    return np.where(one_way == UNKNOWN, np.where(implied, FORWARD, rest), one_way)


def is_tagged_roundabout(table: Table) -> np.ndarray:
    return each_value(table, "junction", ("roundabout", "circular").__contains__)


def _direction_field(table: Table) -> str | None:
    """TransCAD's and AequilibraE's: 0 for both ways, 1 along the line and -1 against it."""
    for name in filter(table.find, DIRECTION_CODES):
        codes = set(table.texts(name)) - {""}
        if "0" in codes and codes <= {"0", "1", "-1"}:
            return name
    return None


def _has_directed_links(table: Table, log: Log) -> bool:
    """A travel model draws a two-way road as two links, with their nodes swapped."""
    for ends in (two for two in LINK_ENDS if all(map(table.find, two)) and len(table)):
        nodes = np.unique([table.texts(name) for name in ends], return_inverse=True)[1]
        links = np.unique(nodes.reshape(2, -1).T, axis=0)
        if 2 * repeats_earlier(np.sort(links, axis=1)).mean() > 0.25:
            message = tr("The lines are taken as directed links, each from node {a} to node {b}.")
            log.info(message.format(a=table.column(ends[0]).name, b=table.column(ends[1]).name))
            return True
    return False
