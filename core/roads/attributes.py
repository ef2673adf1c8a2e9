"""The road layer as the engine sees it."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio, sum_by
from ..language import tr
from ..log import Log
from ..tables.dates import read_years
from ..tables.numbers import DAILY_CEILING, read_counts_of_vehicles
from ..tables.table import Table, is_blank
from .index import LineIndex
from .lines import Lines

ONE_WAY_NAMES = ("oneway", "one_way")
TWO_WAY, FORWARD, BACKWARD, UNKNOWN = 0, 1, -1, 2
_ONE_WAY_WORDS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "oneway", "one-way", "one way"), FORWARD),
    **dict.fromkeys(("-1", "tf", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "two-way", "two way"), TWO_WAY),
}


@dataclass(frozen=True)
class RoadFields:
    """The names of the fields to read; "" for one not given."""

    id: str
    group: str = ""
    route: str = ""
    aadt: str = ""
    aadt_year: str = ""
    recorder: str = ""
    one_way: str = ""
    road_class: str = ""
    signals: str = ""

    def names(self) -> list[str]:
        return [name for name in astuple(self) if name]


@dataclass
class Roads:
    """One entry a line. The lines that share an id are one road, and share its evidence."""

    table: Table
    fields: RoadFields
    lines: Lines
    ids: list[str]
    groups: list[str]
    routes: list[str]
    recorders: list[str]
    one_way: np.ndarray
    old_aadt: np.ndarray
    old_year: np.ndarray
    classes: list[str] | None = None
    signals: list[bool | None] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> LineIndex:
        return LineIndex(self.lines)

    @cached_property
    def is_one_way(self) -> np.ndarray:
        return np.abs(self.one_way) == 1

    @cached_property
    def middles(self) -> np.ndarray:
        """Each line's centre of length, as by `in_space`."""
        index = self.index
        moments = sum_by(index.line, index.middle * index.metres[:, None], len(self))
        return ratio(moments, self.lines.lengths[:, None])

    @cached_property
    def bearings(self) -> np.ndarray:
        """Each line's overall direction of travel, in degrees from north."""
        lines = self.lines
        steps = lines.end - lines.start
        steps[:, 0] *= np.cos(np.radians(lines.start[:, 1]))
        east, north = sum_by(lines.line_of_part[lines.part], steps, len(self)).T
        return np.degrees(np.arctan2(east, north)) + 180 * (self.one_way == BACKWARD)

    @cached_property
    def road_of_line(self) -> np.ndarray:
        """Each line's road, known by its first line. A line without an id is a road of its own."""
        first: dict[str, int] = {}
        return np.array(
            [first.setdefault(n, at) if n else at for at, n in enumerate(self.ids)], int
        )


def read_roads(table: Table, lines: Lines, fields: RoadFields, log: Log) -> Roads:
    for name in fields.names():
        table.require(name)
    table.id_column = fields.id
    no_length = lines.lengths == 0
    summary = tr("These roads have no geometry or zero length, so they get no VMT:")
    table.warn(log, no_length, None, summary)

    def labels(name: str) -> list[str]:
        return table.texts(name or None, lambda text: "" if is_blank(text) else text)

    nothing = np.full(len(table), np.nan)
    return Roads(
        table=table,
        fields=fields,
        lines=lines,
        ids=table.texts(fields.id),
        groups=labels(fields.group),
        routes=labels(fields.route),
        recorders=labels(fields.recorder),
        one_way=read_one_way(table, fields.one_way, log),
        old_aadt=_read_old_aadt(table, fields.aadt, log) if fields.aadt else nothing,
        old_year=read_years(table, fields.aadt_year) if fields.aadt_year else nothing,
        classes=labels(fields.road_class) if fields.road_class else None,
        signals=_read_signals(table, fields.signals) if fields.signals else None,
    )


def _read_signals(table: Table, name: str) -> list[bool | None]:
    """Yes or no, or the number of signals."""
    words = {
        "": None,
        "yes": True,
        "y": True,
        "true": True,
        "no": False,
        "n": False,
        "false": False,
    }
    texts = table.texts(name, lambda text: "" if is_blank(text) else text.casefold())
    unread = np.array([text not in words and not text.isdecimal() for text in texts], bool)
    table.refuse(unread, name, tr("Write yes, no, or the number of signals."))
    return [words[text] if text in words else int(text) > 0 for text in texts]


def _read_old_aadt(table: Table, name: str, log: Log) -> np.ndarray:
    aadt = read_counts_of_vehicles(table, [name])[:, 0]
    advice = tr("No road carries this much. If it stands for no value, leave the field empty.")
    table.refuse(aadt > DAILY_CEILING, name, advice)
    table.warn(log, aadt == 0, name, tr("An old AADT of 0 is taken as not known:"))
    return np.where(aadt == 0, np.nan, aadt)


def read_one_way(table: Table, name: str, log: Log) -> np.ndarray:
    found = name or table.find(*ONE_WAY_NAMES)
    if not found:
        return np.full(len(table), UNKNOWN)
    if not name:
        log.info(
            tr("One-way lines are read from the field {found}.").format(
                found=table.column(found).name
            )
        )
    texts = table.texts(found, lambda text: "" if is_blank(text) else text.casefold())
    # Beside B for both, F and T are OpenStreetMap extracts' directions; alone, false and true.
    letters = {"f": FORWARD, "t": BACKWARD} if "b" in texts else {"f": TWO_WAY, "t": FORWARD}
    words = {**_ONE_WAY_WORDS, **letters, "": UNKNOWN}
    unread = np.array([text not in words for text in texts])
    summary = tr("These one-way values are not understood, and are ignored. Write yes or no.")
    table.warn(log, unread, found, summary)
    return np.array([words.get(text, UNKNOWN) for text in texts], int)
