from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from aerial_aadt.core.counting._photo_dates import taken_from_text, taken_text
from aerial_aadt.core.counting.chain import Chain
from aerial_aadt.core.errors import InputError
from aerial_aadt.core.imagery.crs import Plane
from aerial_aadt.core.log import Log
from aerial_aadt.core.mosaic._flight_times import read_range
from aerial_aadt.core.mosaic._sections import cut_sections
from aerial_aadt.core.photos.flight_log import PhotoClock

DAYS = st.dates(date(1990, 1, 1), date(2020, 1, 1))


@given(st.integers(0, 10**6))
def test_sections_cover_a_winding_road_once_and_are_nearly_straight(seed):
    random, plane = np.random.default_rng(seed), Plane(-80, 35)
    steps = random.choice([2, 20, 700], 30) * np.exp(1j * np.cumsum(random.normal(0, 0.3, 30)))
    chain = Chain(plane.to_degrees(np.cumsum([steps.real, steps.imag], axis=1).T))
    _, starts, ends = np.array(cut_sections(0, chain)).T
    assert [*starts, chain.length] == pytest.approx([0, *ends]) and (ends - starts).max() <= 256
    for start, end in zip(starts, ends):
        points = plane.to_metres(chain.between(start, end))
        assert max(LineString(points[[0, -1]]).distance(Point(each)) for each in points) <= 6


@given(DAYS | st.datetimes(datetime(1990, 1, 1), datetime(2020, 1, 1)))
def test_a_day_and_a_time_survive_being_stored(taken):
    taken = taken.replace(microsecond=0) if isinstance(taken, datetime) else taken
    assert taken_from_text(taken_text(taken)) == taken


@given(DAYS, st.integers(1, 366), st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d %b %Y", "%d.%m.%Y"]))
def test_a_range_is_read_in_any_spelling(first, days, form):
    last = first + timedelta(days)
    for between in (" to ", " - ", "–"):
        typed = f"{first:{form}}{between}{last:{form}}"
        assert read_range(typed, "", PhotoClock(), Log()) == (first, last)


@given(st.text("0123456789-/:. toTZ", max_size=24))
def test_any_text_is_a_date_or_a_clear_error(text):
    with suppress(InputError):
        first, _ = read_range(text, "", PhotoClock(), Log())
        assert first is not None or not any(map(str.isdigit, text))
