"""Fixed-width records. Each line's type and length tell its layout, so a file may mix them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...language import tr
from ..found import FoundCounts, ImportedStation
from .codes import degrees
from .fields import SPACE
from .volumes import read_class_records, read_volume_records

_MOST_CLASSES = 40
# Each field's width in order, from the second column on.
_VOLUME = "state 2 f_system 2 station 6 direction 1 lane 1 year {} month 2 day 2 weekday 1 "
_CLASS = "state 2 station 6 direction 1 lane 1 year {} month 2 day 2 hour 2 "
_LAYOUTS = {
    "volume 2001": _VOLUME.format(2) + "hours 120 restriction 1",
    "volume 2013": _VOLUME.format(4) + "hours 120 restriction 1",
    "class 2001": _CLASS.format(2) + f"total 5 classes {5 * _MOST_CLASSES}",
    "class 2013": _CLASS.format(4) + f"part 1 total 5 restriction 1 classes {5 * _MOST_CLASSES}",
}
_VOLUME_LAYOUTS = {140: "volume 2001", 141: "volume 2001", 142: "volume 2013", 143: "volume 2013"}
# Where a station's functional class, latitude and location start, counting from 0.
_STATION_LAYOUTS = {"station 2001": (13, 51, 117), "station 2013": (15, 101, 163)}
_RECORD = re.compile(
    r"3[ \d]\d[ \d][\dRUru][\w -]{6}\d{3}[ \d-]{60}|[CS][ \d]\d[\w -]{6}\d{4}[ \d]\w"
)
_VOLUME_WIDTH = 143


def is_fixed_width(lines: Iterable[str]) -> bool:
    return any(_RECORD.match(line.lstrip('"').upper()) and "|" not in line[:20] for line in lines)


def read_fixed(blocks: Iterable[tuple[int, str]], found: FoundCounts) -> None:
    for first, block in blocks:
        texts = block.split("\n")[:-1]
        if '"' in block:  # saved from a spreadsheet's single column
            texts = [re.sub(r'^"(.*)"\s*$', r"\1", text) for text in texts]
        rows_of = defaultdict(list)
        for row, text in enumerate(texts):
            rows_of[_layout(text)].append(row)
        rows_of.pop("empty", None)
        for layout, rows in rows_of.items():
            lines, some = np.array(rows) + first, [texts[row] for row in rows]
            if layout in _STATION_LAYOUTS:
                _read_stations(some, lines, _STATION_LAYOUTS[layout], found)
            elif layout in _LAYOUTS:
                read = read_volume_records if layout[0] == "v" else read_class_records
                read(_fields(some, _LAYOUTS[layout]), lines, found)
            else:
                found.reject(lines, layout)


def _layout(text: str) -> str:
    """A layout's name, or else what is wrong. Blanks at the end may have been cut or added."""
    kind, length = text[:1], len(text.rstrip())
    if kind == "3":
        layout = _VOLUME_LAYOUTS.get(length) or _VOLUME_LAYOUTS.get(len(text))
        return layout or "a volume record is 141 or 143 characters long, and this is not"
    if kind in ("C", "c"):
        if 24 <= length <= 24 + 5 * _MOST_CLASSES and length % 5 == 4:
            return "class 2001"
        if length == 27 or (28 <= length <= 28 + 5 * _MOST_CLASSES and length % 5 == 3):
            return "class 2013"
        return "not the length of a classification record"
    if kind in ("S", "s") and 68 <= length <= 213:
        is_newer = length > 167 or (len(text) != 167 and re.fullmatch(r"20\d\d\d[RU]", text[11:17]))
        return "station 2013" if is_newer else "station 2001"
    return "not a volume, classification or station record" if length else "empty"


def _fields(texts: list[str], layout: str) -> dict[str, np.ndarray]:
    # Only as many classes as these records have, since most have far fewer than they may.
    before_classes = 1 + sum(map(int, layout.split()[1:-2:2]))
    widest = _VOLUME_WIDTH
    if "classes" in layout:
        widest = max(before_classes + 5, *(len(text.rstrip()) for text in texts))
    joined = "".join([text[:widest].ljust(widest) for text in texts]).encode("ascii", "replace")
    characters = np.frombuffer(joined, np.uint8).reshape(-1, widest)
    characters = np.maximum(characters, SPACE)
    fields, at, words = {}, 1, layout.split()
    for name, width in zip(words[::2], map(int, words[1::2])):
        field = characters[:, at : at + width]
        fields[name] = field.reshape(len(texts), -1, 5) if name in ("hours", "classes") else field
        at += width
    return fields


def _read_stations(
    texts: list[str], lines: np.ndarray, starts: tuple[int, int, int], found: FoundCounts
) -> None:
    f_system, position, location = starts
    for text, line in zip(texts, lines.tolist()):
        state, site = text[1:3].strip().zfill(2), text[3:9].strip()
        if not site or not state.isdecimal():
            found.reject([line], "no site")
            continue
        written = (text[position + 8 : position + 17], text[position : position + 8])
        x, y = (float(each) if re.fullmatch(r" *-?\d+", each) else np.nan for each in written)
        lon, lat = map(float, degrees(np.array(x), np.array(y), np.array(state)))
        if not (abs(lon) <= 180 and 0 < lat <= 90):
            lon = lat = np.nan
        about = (text[f_system : f_system + 2].strip().upper(), text[location:].strip())
        found.stations.append(ImportedStation(site, state, lon, lat, *about))
    found.tell(tr("FHWA station records."))
