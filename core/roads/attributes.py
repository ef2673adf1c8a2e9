"""The road layer as the engine sees it."""

from __future__ import annotations

from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np

from .._yes_or_no import yes_or_no
from ..arrays import ratio, sum_by
from ..language import tr
from ..log import Log
from ..tables.dates import read_years
from ..tables.table import Table, is_blank
from .index import LineIndex
from .lines import Lines
from .reading._classes import find_class_field, read_classes, read_urban
from .reading._columns import (
    NAMES,
    ONE_WAY_NAMES,
    ROUTES,
    SPEEDS,
    each_value,
    found_columns,
    labels,
    unpack_other_tags,
)
from .reading._marks import read_marked_roles, read_set_roles
from .reading._one_way import BACKWARD, FORWARD, TWO_WAY, UNKNOWN, read_one_way, with_implied_marks
from .reading._placeholders import read_prior_aadt, without_placeholder_ids
from .reading.lanes_and_speeds import read_lanes, read_speeds, unit_in_name
from .role import ONE_DIRECTION, Role

__all__ = [
    "BACKWARD",
    "FORWARD",
    "ONE_WAY_NAMES",
    "TWO_WAY",
    "UNKNOWN",
    "LineMarks",
    "RoadFields",
    "Roads",
    "found_columns",
    "read_marks",
    "read_one_way",
    "read_roads",
    "read_yes_or_number",
]
_UNREAD = np.empty(0)
_LAYERS = set(map(str, range(-5, 6)))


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
    facility: str = ""
    lanes: str = ""

    def names(self) -> list[str]:
        return [name for name in astuple(self) if name]


@dataclass
class Roads:
    """One entry a line. The lines that share an id are one road, and share its evidence.

    `classes` holds the layer's own labels, and `road_class` the RoadClass that each means. `urban`
    is 1 or 0, and `level` is above 0 on a bridge; like lanes and speeds, they are NaN if unknown.
    `set_role` is the Role that the analyst or the facility type states, and `marked` the one that
    the class, tags or name suggest.
    """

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
    road_class: np.ndarray = field(default_factory=_UNREAD.copy)
    set_role: np.ndarray = field(default_factory=_UNREAD.copy)
    marked: np.ndarray = field(default_factory=_UNREAD.copy)
    urban: np.ndarray = field(default_factory=_UNREAD.copy)
    lanes: np.ndarray = field(default_factory=_UNREAD.copy)
    speed_kmh: np.ndarray = field(default_factory=_UNREAD.copy)
    level: np.ndarray = field(default_factory=_UNREAD.copy)
    names: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.names = self.names or [""] * len(self)
        codes, numbers = ("road_class", "set_role", "marked"), ("urban", "lanes", "speed_kmh")
        for name in (*codes, *numbers, "level"):
            if not len(getattr(self, name)):
                setattr(self, name, np.full(len(self), 0 if name in codes else np.nan))

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> LineIndex:
        return LineIndex(self.lines)

    @cached_property
    def is_one_way(self) -> np.ndarray:
        return np.abs(self.one_way) == 1

    @cached_property
    def is_covered(self) -> np.ndarray:
        """In a tunnel or under a roof. A level below 0 alone is an open cut."""
        return _is_covered(self.table)

    @cached_property
    def stated_role(self) -> np.ndarray:
        """The Role that the fields alone give."""
        return _stated(self.set_role, self.marked)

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


@dataclass
class LineMarks:
    """What the fields say that each line is, as in Roads. `fields` has the found ones too."""

    fields: RoadFields
    road_class: np.ndarray
    set_role: np.ndarray
    marked: np.ndarray
    one_way: np.ndarray

    @property
    def role(self) -> np.ndarray:
        return _stated(self.set_role, self.marked)


def _stated(set_role: np.ndarray, marked: np.ndarray) -> np.ndarray:
    return np.where(set_role == Role.OPEN, marked, set_role)


def read_marks(table: Table, fields: RoadFields, log: Log) -> LineMarks:
    """A class, route or one-way field that is not named is looked for among found_columns."""
    unpack_other_tags(table)
    for name in fields.names():
        table.require(name)
    fields = _with_found_fields(table, fields, log)
    # A factor group such as "urban freeway" or "3R" says the class too.
    road_class = read_classes(table, fields.road_class or fields.group)
    set_role = read_set_roles(table, fields.facility)
    marked = read_marked_roles(table, road_class, fields.id, fields.route, fields.road_class)
    one_way = _read_travel(table, fields.one_way, set_role, log)
    return LineMarks(fields, road_class, set_role, marked, one_way)


def read_roads(table: Table, lines: Lines, fields: RoadFields, log: Log) -> Roads:
    table.id_column = fields.id and table.require(fields.id)
    marks = read_marks(table, fields, log)
    fields = marks.fields
    summary = tr(
        "These roads have no geometry or zero length, so they get no VMT. Draw or delete them:"
    )
    table.warn(log, lines.lengths == 0, None, summary)
    ids = without_placeholder_ids(table, lines, table.texts(fields.id or None), log)
    names = labels(table, table.find(*NAMES))
    routes = labels(table, fields.route)
    if fields.route in ("", "ref"):
        routes = [route or name for route, name in zip(routes, names)]
    nothing = np.full(len(table), np.nan)
    return Roads(
        table=table,
        fields=fields,
        lines=lines,
        ids=ids,
        groups=labels(table, fields.group),
        routes=routes,
        recorders=labels(table, fields.recorder),
        one_way=marks.one_way,
        old_aadt=read_prior_aadt(table, fields.aadt, ids, log) if fields.aadt else nothing,
        old_year=read_years(table, fields.aadt_year) if fields.aadt_year else nothing,
        classes=labels(table, fields.road_class) if fields.road_class else None,
        signals=read_yes_or_number(table, fields.signals) if fields.signals else None,
        road_class=marks.road_class,
        set_role=marks.set_role,
        marked=marks.marked,
        urban=read_urban(table, fields.road_class, fields.group),
        lanes=read_lanes(table, fields.lanes or "lanes"),
        speed_kmh=_read_speed_limits(table),
        level=_read_level(table),
        names=names,
    )


def _with_found_fields(table: Table, fields: RoadFields, log: Log) -> RoadFields:
    if not fields.road_class and (found := find_class_field(table)):
        log.info(tr("Road classes are read from the field {found}.").format(found=found))
        fields = replace(fields, road_class=found)
    if not fields.route and (route := table.find(*ROUTES)):
        log.info(tr("Routes are read from the field {found}.").format(found=route))
        fields = replace(fields, route=route)
    return fields


def _read_travel(table: Table, name: str, set_role: np.ndarray, log: Log) -> np.ndarray:
    """A stated one-way role makes a line one-way: along its drawing, unless marked otherwise."""
    one_way = with_implied_marks(table, read_one_way(table, name, log))
    stated = np.isin(set_role, ONE_DIRECTION) & (np.abs(one_way) != 1)
    return np.where(stated, FORWARD, one_way)


def _read_speed_limits(table: Table) -> np.ndarray:
    name = table.find(*SPEEDS)
    if name is None:
        return np.full(len(table), np.nan)
    # Nobody asked for this field, so values such as "signals" are passed over in silence.
    return read_speeds(table, name, unit_in_name(name) or 1, Log())


def _is_tagged(table: Table, name: str) -> np.ndarray:
    return each_value(table, name, lambda text: bool(text) and yes_or_no(text) is not False)


def _is_covered(table: Table) -> np.ndarray:
    return _is_tagged(table, "tunnel") | _is_tagged(table, "covered")


def _read_level(table: Table) -> np.ndarray:
    if not table.find("bridge", "tunnel", "covered"):
        return np.full(len(table), np.nan)
    bridge, tunnel = _is_tagged(table, "bridge"), _is_covered(table)
    layer = each_value(table, "layer", lambda text: int(text) if text in _LAYERS else 0)
    return np.where(layer == 0, bridge.astype(float) - tunnel, layer)


def read_yes_or_number(table: Table, name: str) -> list[bool | None]:
    """Yes or no, or a number, such as of signals. None where it is empty."""
    texts = table.texts(name, lambda text: "" if is_blank(text) else text)
    meanings = {text: int(text) > 0 if text.isdecimal() else yes_or_no(text) for text in set(texts)}
    unread = np.array([bool(text) and meanings[text] is None for text in texts], bool)
    table.refuse(unread, name, tr("Write yes, no, or the number of signals."))
    return [meanings[text] for text in texts]
