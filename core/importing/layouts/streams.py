"""Each row's site, direction, lane and kind of vehicle."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from ...arrays import pair_keys
from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.grid import each_cell
from ...tables.table import is_blank
from .._recognition.hints import hints
from ..fhwa.codes import DIRECTIONS
from ..found import Stream
from ..kinds import (
    ALL,
    NOT_MOTOR,
    UNCLASSIFIED,
    is_numbered,
    kind_described,
    kind_named,
    means_all_motor,
    named_part,
)
from .block import Block
from .columns import squeezed
from .measures import Measure, direction_named
from .stations import add_stations

_UNKNOWN = "?"


class RowStreams:
    """`distinct` has each stream that the rows' own cells name, and `of_row` indexes it."""

    def __init__(self, block: Block, *, unknown_kind: str = _UNKNOWN) -> None:
        self._block = block
        has_sites = "site" in block.roles or bool(block.column_sites)
        is_fhwa = _has_fhwa_directions(block)
        parts = [
            self._labels("site", _site, "" if has_sites else block.default_site()),
            self._labels("state", lambda text: text.zfill(2), ""),
            self._labels(
                "direction", _coded if is_fhwa else direction_named, block.title.direction or ""
            ),
            self._labels("lane", _lane, ""),
            self._labels("class", lambda text: kind_of_label(block, text, unknown_kind), ""),
            self._labels("unit", lambda text: "axle" * ("axle" in text.casefold()), ""),
        ]
        parts[2:4] = _subtotals(parts[2], parts[3])
        if "county" in block.roles:
            parts[0] = _within_counties(block, *parts[0])
        if _is_class_of_road(block, parts[0][1]):
            parts[4] = [""], np.zeros(len(block), np.int64)
            block.taken[block.header[block.roles["class"]]] = "not used"
        (sites, site), (kinds, kind) = parts[0], parts[4]
        if not block.column_sites:
            block.reject(np.array([not each for each in sites])[site], "no site")
        if NOT_MOTOR in kinds:
            block.reject(kind == kinds.index(NOT_MOTOR), NOT_MOTOR, block.use("class"))
        if _UNKNOWN in kinds:
            _refuse_unknown_classes(block, kinds, kind == kinds.index(_UNKNOWN))
        key = np.zeros(len(block), np.int64)
        for labels, codes in parts:
            if len(labels) > 1:
                key = np.unique(key * len(labels) + codes, return_inverse=True)[1]
        _, firsts, self.of_row = np.unique(key, return_index=True, return_inverse=True)
        named = ([labels[codes[row]] for labels, codes in parts] for row in firsts.tolist())
        self.distinct = [Stream(a, b, c, d, e, bool(unit)) for a, b, c, d, e, unit in named]
        self.site = site
        if any(map(is_numbered, kinds)):
            warn_of_numbered_classes(block)
        if "lat" in block.roles and "lon" in block.roles:
            add_stations(block, self.distinct, self.of_row, on_counts=True)

    def codes(self, measure: Measure | None = None, site: str = "") -> np.ndarray:
        """Each row's stream, for a column of volumes that may name more of it."""
        more = {key: value for key, value in (measure or Measure())._asdict().items() if value}
        more.update({"site": _site(site)} if site else {})
        streams = [stream._replace(**more) for stream in self.distinct]
        return self._block.found.codes(streams)[self.of_row]

    def _labels(
        self, role: str, tidy: Callable[[str], str], default: str
    ) -> tuple[list[str], np.ndarray]:
        block = self._block
        if role not in block.roles:
            return [default], np.zeros(len(block), np.int64)
        cells = block.use(role)
        texts = [tidy("" if is_blank(value) else as_text(value)) for value in cells.values]
        if role == "direction" and "+" in texts:  # a dash is then a direction, not an empty cell
            signs = {"+": tidy("pos"), "-": tidy("neg")}
            texts = [signs.get(str(value), text) for value, text in zip(cells.values, texts)]
        if any(len(text) > 200 for text in texts):
            message = tr("{name}: the column “{column}” holds long text, not a {role}.")
            column = block.header[block.roles[role]]
            raise InputError(message.format(name=block.found.name, column=column, role=role))
        labels = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        return list(labels), np.array([labels[text] for text in texts], np.int64)[cells.codes]


def warn_of_numbered_classes(block: Block) -> None:
    block.found.warn(
        tr(
            "Numbered classes are taken as FHWA's: 1-3 cars, 4-7 single-unit trucks and buses, "
            "8-13 combinations. Others count only in all vehicles."
        )
    )


def _refuse_unknown_classes(block: Block, kinds: list[str], unknown: np.ndarray) -> None:
    """Without a total, the classes that are known would pass for all the traffic."""
    cells = block.use("class")
    rows = np.bincount(cells.codes[unknown & block.good], minlength=len(cells.values))
    names = [as_text(cells.values[at]) for at in np.flatnonzero(rows > 2).tolist()]
    if names and ALL not in kinds:
        message = tr("{name}: these vehicle classes are not known: {classes}. Map them.")
        raise InputError(message.format(name=block.found.name, classes=", ".join(names[:20])))
    block.reject(unknown, "unknown vehicle class", cells)


def _subtotals(
    ways: tuple[list[str], np.ndarray], lanes: tuple[list[str], np.ndarray]
) -> list[tuple[list[str], np.ndarray]]:
    """A lane "Total northbound" is all the lanes of a direction."""
    (way_names, way), (lane_names, lane) = ways, lanes
    way_names, lane_names = list(way_names), list(lane_names)
    for at, name in enumerate(lane_names):
        if hints(name, "total"):
            rest = " ".join(word for word in name.split() if not hints(word, "total"))
            way_names.append(direction_named(rest))
            is_open = np.array([not each for each in way_names])[way]
            way = np.where((lane == at) & is_open, len(way_names) - 1, way)
            lane_names[at] = ""
    return [(way_names, way), (lane_names, lane)]


def _within_counties(
    block: Block, sites: list[str], site: np.ndarray
) -> tuple[list[str], np.ndarray]:
    """Some states number their sites anew in each county."""
    cells = block.cells(block.roles["county"])
    counties, county = np.unique(each_cell(cells, _county, str), return_inverse=True)
    pairs, of_row = np.unique(pair_keys(site, county, len(counties)), return_inverse=True)
    named = [(counties[each % len(counties)], sites[each // len(counties)]) for each in pairs]
    uses = Counter(name for its_county, name in named if its_county and name)
    if max(uses.values(), default=0) < 2 or "site" in block.found.options.columns:
        return sites, site
    block.found.warn(tr("Several counties use the same ids, so each has its county in front."))
    return [name and f"{its_county}-{name}" for its_county, name in named], of_row


def _county(value: object) -> str:
    return as_text(value)[:40].upper()


def _is_class_of_road(block: Block, site: np.ndarray) -> bool:
    """A column "Class" with one number or unknown word for each site is not about vehicles."""
    if "class" not in block.roles or "class" in block.found.options.columns or block.is_fixed:
        return False
    cells = block.cells(block.roles["class"])
    kinds = [kind_named(as_text(value)) for value in cells.values]
    pairs = np.unique(pair_keys(site, cells.codes, len(kinds))[block.good])
    return (
        squeezed(block.header[block.roles["class"]]) in ("class", "classification")
        and len(pairs) == len(np.unique(site[block.good]))
        and all(not kind or is_numbered(kind) for kind in kinds)
        and NOT_MOTOR not in (kind_described(as_text(value)) for value in cells.values)
    )


def _has_fhwa_directions(block: Block) -> bool:
    """Elsewhere 1 and 2 are just the two ways, not north and north-east."""
    if "direction" not in block.roles:
        return False
    heading = squeezed(block.header[block.roles["direction"]])
    used = set(map(as_text, block.cells(block.roles["direction"]).values))
    may_be = bool(re.search("travel|federal|fhwa", heading)) and not used <= {"0", "1", "2"}
    return heading == "traveldir" or may_be


def _coded(text: str) -> str:
    return DIRECTIONS[int(text)] if re.fullmatch(r"\d", text) else direction_named(text)


def _site(text: str) -> str:
    """A program that read the ids as numbers writes 7.0. Spaces of any kind look alike."""
    text = re.sub(r"[^\S ]", " ", re.sub("[\u200b\ufeff]", "", text)).strip()
    return re.sub(r"^(\d+)[.,]0$", r"\1", text)


def _lane(text: str) -> str:
    lane = re.sub(r"^lane\s*|[.,]0+$", "", text.casefold()).lstrip("0")
    return "" if lane in ("all", "total", "all lanes", "combined", "sum") else lane


def kind_of_label(block: Block, text: str, unknown: str = _UNKNOWN) -> str:
    """The kind of vehicle that a cell of the class column names, by the profile or its words."""
    mapped = block.found.options.profile.classes.get(text, block.classes.get(text))
    if mapped is not None:
        return mapped if mapped in (ALL, NOT_MOTOR) else named_part(mapped, text)
    if not text and unknown == UNCLASSIFIED:
        return unknown
    kind = kind_named(text)
    if kind is not None:
        return kind
    kind = kind_described(text)
    if kind is None:
        return ALL if means_all_motor(text) or hints(text, "total") else unknown
    return kind if kind == NOT_MOTOR else named_part(kind, text)
