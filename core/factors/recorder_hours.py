"""The recorders' checked hourly volumes, packed into one text for each recorder and year."""

from __future__ import annotations

import zlib
from base64 import b64decode, b64encode

import numpy as np

from ..counts.calendar import day_number
from ..counts.station_years import StationYear
from ..errors import InputError
from ..language import tr

SHAPE = (366, 25)  # from 1 January; the hours, and then the day's volume
_FLOAT = np.dtype("<f4")
_BYTES = SHAPE[0] * SHAPE[1] * _FLOAT.itemsize


def pack(year: StationYear) -> str:
    volumes = np.full(SHAPE, np.nan, _FLOAT)
    volumes[year.day - day_number(f"{year.year}-01-01")] = np.column_stack(
        [year.hours, year.volume]
    )
    # Every number's first byte, then every second byte, and so on: that packs far better.
    shuffled = volumes.view(np.uint8).reshape(-1, _FLOAT.itemsize).T
    return b64encode(zlib.compress(shuffled.tobytes(), 1)).decode()


def unpack(packed: str, site: str, year: int) -> np.ndarray:
    try:
        raw = zlib.decompressobj().decompress(b64decode(packed), _BYTES + 1)
        shuffled = np.frombuffer(raw, np.uint8).reshape(_FLOAT.itemsize, SHAPE[0] * SHAPE[1])
    except (ValueError, zlib.error):
        message = tr(
            "The table recorder_hours of the factors is damaged at station {site}, {year}. Delete "
            "that row, or make the factors again."
        )
        raise InputError(message.format(site=site, year=year)) from None
    return shuffled.T.copy().view(_FLOAT).reshape(SHAPE)
