"""A photo's EXIF and XMP tags, by their bare names.

Where bare names recur, an XMP tag is also found as "Prefix:Name", and as "Parent/Name".
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from .._gdal import gdal

_XMP_TAG = re.compile(r"""[<\s][\w-]{1,40}:(\w{1,60})(?:\s?=\s?["']([^"']*)["']|>([^<]+)<)""")
_ELEMENT = re.compile(r"<(/?)([\w-]{1,40}):(\w{1,60})([^<>]*)>([^<]*)")
_ATTRIBUTE = re.compile(r"""\s([\w-]{1,40}):(\w{1,60})\s?=\s?["']([^"']*)["']""")
# A camera writes its firmware's version in the same tag.
_EDITOR = re.compile(
    r"(?i)photo|viewer|editor|adobe|lightroom|gimp|paint|irfan|xnview|faststone|picasa|preview|"
    r"acdsee|darktable|therapee|snapseed|shotwell|gthumb|magick|capture one|digikam|luminar|pixel"
)
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d{1,2})?")
_FRACTION = re.compile(r"([+-]?\d{1,12})/([1-9]\d{0,11})")


@dataclass
class Tags:
    values: dict[str, str]

    @classmethod
    def of(cls, image: gdal.Dataset) -> Tags:
        """XMP is searched as text, so that no entity in it is ever expanded."""
        packet = "".join(image.GetMetadata_List("xml:XMP") or [])
        values = {name: inline or nested for name, inline, nested in _XMP_TAG.findall(packet)}
        values.update(_qualified(packet))
        for domain in ("", "EXIF"):
            for name, value in (image.GetMetadata(domain) or {}).items():
                if isinstance(name, str) and isinstance(value, str) and name.startswith("EXIF_"):
                    values[name[5:]] = value
        return cls(values)

    def text(self, *names: str) -> str:
        """The first of these tags that the photo has, or ""."""
        return next(filter(None, (self.values.get(name, "").strip() for name in names)), "")

    def numbers(self, *names: str) -> list[float]:
        text = self.text(*names)
        if fraction := _FRACTION.fullmatch(text):
            return [int(fraction[1]) / int(fraction[2])]
        return [float(each) for each in _NUMBER.findall(text)]

    def number(self, *names: str) -> float | None:
        return next(iter(self.numbers(*names)), None)

    def editor(self) -> str:
        """The viewer or editor that saved the photo last, or "" if none is known to have."""
        return next(filter(_EDITOR.search, map(self.text, ("Software", "CreatorTool"))), "")

    def lon_lat(self) -> tuple[float, float] | None:
        """None too for 0, 0, which cameras write before they have a fix."""
        place = []
        for name, negative in (("Longitude", "W"), ("Latitude", "S")):
            misspelled = name.replace("gitude", "gtitude")  # by DJI
            parts = self.numbers(f"GPS{name}", f"Gps{name}", f"Gps{misspelled}")[:3]
            if not parts:
                return None
            side = self.text(f"GPS{name}Ref") or self.text(f"GPS{name}")[-1:]
            degrees = sum(part / 60**at for at, part in enumerate(parts))
            place.append(-abs(degrees) if side.upper() == negative else degrees)
        lon, lat = place
        return (lon, lat) if (lon or lat) and abs(lon) <= 180 and abs(lat) <= 90 else None


def _qualified(packet: str) -> Iterator[tuple[str, str]]:
    parents = [""]
    for closes, prefix, name, inside, text in _ELEMENT.findall(packet):
        is_own = prefix != "rdf"  # RDF's elements only wrap the others
        if closes:
            del parents[max(len(parents) - is_own, 1) :]
            continue
        holder = name if is_own else parents[-1]
        found = [(holder, *each) for each in _ATTRIBUTE.findall(inside)]
        for parent, own_prefix, own_name, value in [(parents[-1], prefix, name, text), *found]:
            if value.strip():
                yield f"{own_prefix.capitalize()}:{own_name}", value
                yield f"{parent}/{own_name}", value
        if is_own and not inside.endswith("/"):
            parents.append(name)
