"""When a drone's video starts, from the .SRT subtitles that the drone wrote beside it."""

from __future__ import annotations

import codecs
import re
from datetime import datetime, timedelta, timezone
from pathlib import Path

from .clock import FIRST_DIGITAL_YEAR, read_offset

_FIRST_BYTES = 2**18
_CUE = re.compile(r"(\d{1,3}):(\d\d):(\d\d)[,.](\d{1,3}) *-->")
_CLOCK = re.compile(
    r"(\d{4})[-./](\d\d?)[-./](\d\d?)[ T]+(\d\d?):(\d\d):(\d\d)(?:[.,:](\d{1,6})(?:,\d+)?)?"
    r"(Z|[+-]\d\d:\d\d)?"
)


def video_start(video: Path) -> datetime | None:
    """By the drone's clock, with a zone only if it names one. None if no subtitles tell."""
    for suffix in (".SRT", ".srt", ".Srt"):
        try:
            with video.with_suffix(suffix).open("rb") as file:
                content = file.read(_FIRST_BYTES)
        except (OSError, ValueError):
            continue
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return _start(content.decode("utf-16" if is_wide else "utf-8", "replace"))
    return None


def _start(text: str) -> datetime | None:
    """The first cue with a clock that is set, less that cue's place in the video."""
    parts = _CUE.split(text)[1:]
    for hours, minutes, seconds, fraction, words in zip(*(parts[at::5] for at in range(5))):
        found = _CLOCK.search(words)
        if not found or not FIRST_DIGITAL_YEAR <= int(found[1]) <= 2100:
            continue
        zone: timezone | None = read_offset(found[8] or "")
        year, month, day, hour, minute, second = map(int, found.groups()[:6])
        try:
            clock = datetime(year, month, day, hour, minute, second, tzinfo=zone)
        except ValueError:
            continue
        played = 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")
        return clock + timedelta(seconds=round(float(f"0.{found[7] or 0}") - played, 3))
    return None
