from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.log import Log
from aerial_aadt.core.photos.clock import read_zone, time_from_tags, time_from_text, time_text
from aerial_aadt.core.photos.flight_log import FLIGHT_LOG_LAYOUT, PhotoClock, times_of_photos
from aerial_aadt.core.photos.subtitles import video_start
from aerial_aadt.core.photos.tags import Tags
from aerial_aadt.core.tables.delimited import read_delimited

NOON = datetime(2016, 5, 17, 12, 30)
IN_CAROLINA = {
    "GPSLatitude": "(34) (0) (0)",
    "GPSLongitude": "(81) (0) (0)",
    "GPSLongitudeRef": "W",
}
GPS = {"GPSDateStamp": "2016:05:17", "GPSTimeStamp": "(16) (29) (10)"}


@pytest.mark.parametrize(
    ("clock", "tags", "without_zone"),
    [
        ("12:30", {}, NOON),
        ("12:30", GPS, NOON),
        ("12:30", {"OffsetTimeOriginal": "-04:00"}, NOON),
        ("16:30", GPS, None),
        ("16:30", {"OffsetTimeOriginal": "+00:00"}, None),
        ("18:30", {"OffsetTimeOriginal": "+02:00"}, None),
    ],
)
def test_a_cameras_clock_is_local_only_if_nothing_shows_otherwise(clock, tags, without_zone):
    tags = Tags({"DateTimeOriginal": f"2016:05:17 {clock}:00", **IN_CAROLINA, **tags})
    assert time_from_tags(tags, None).local == without_zone
    assert time_from_tags(tags, read_zone("America/New_York")).local == NOON


@pytest.mark.parametrize("text", ["", "0000:00:00 00:00:00", "2000:01:01 00:03:10", "    :  :  "])
def test_a_clock_that_was_never_set_gives_no_time(text):
    assert time_from_tags(Tags({"DateTimeOriginal": text}), None).local is None


@pytest.mark.parametrize("name", ["DateTimeOriginal", "DateTimeDigitized", "DateTime"])
@pytest.mark.parametrize("sign", [{"Make": "Skydio"}, {"OffsetTime": "+00:00"}])
def test_a_clock_on_utc_is_found_in_any_of_the_three_tags(name, sign):
    tags = Tags({name: "2016:05:17 16:30:00", **IN_CAROLINA, **sign})
    assert time_from_tags(tags, None).local is None
    assert time_from_tags(tags, read_zone("America/New_York")).local == NOON


@pytest.mark.parametrize("utc", ["2016-05-17T16:30:17.7", "2016:05:17 16:30:17.725671"])
def test_djis_own_utc_corrects_a_clock_left_on_another_zone(utc):
    tags = Tags({"DateTimeOriginal": "2016:05:17 09:30:00", "UTCAtExposure": utc, **IN_CAROLINA})
    assert time_from_tags(tags, read_zone("America/New_York")).local == NOON


def test_djis_misspelled_longitude_is_read():
    assert Tags({"GpsLatitude": "34.5", "GpsLongtitude": "-81.25"}).lon_lat() == (-81.25, 34.5)


@pytest.mark.parametrize("more", [{}, {**IN_CAROLINA, "Software": "GIMP 2.10"}])
def test_the_time_of_a_scan_or_an_edit_is_not_the_photos(more):
    assert time_from_tags(Tags({"DateTime": "2016:05:17 16:30:00", **more}), None).local is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("cue", "start"),
    [
        ("00:00:00,000 --> 00:00:00,033\nFrameCnt: 1\n2024-06-11 12:00:00.123", "12:00:00.123"),
        ("00:00:00,033 --> 00:00:00,066\r\n2024-06-11 12:00:00,085,332\r\n", "12:00:00.052"),
        ("00:00:01,000 --> 00:00:02,000\nHOME(9.0,-20.2) 2024.6.11 12:00:00", "11:59:59"),
        ("00:00:00,000 --> 00:00:01,000\n2024-06-11T12:00:00Z", "12:00:00+00:00"),
        ("00:00:00,000 --> 00:00:01,000\n1970-01-01 00:00:07", None),
        ("00:00:00,000 --> 00:00:01,000\nF/2.8, SS 320, GPS (8.1, 47.2, 19)", None),
    ],
)
def test_a_video_starts_by_the_clock_in_its_subtitles(tmp_path, cue, start, encoding):
    (tmp_path / "DJI_1.srt").write_bytes(f"1\n{cue}".encode(encoding))
    found = time_text(video_start(tmp_path / "DJI_1.MP4"))
    assert found == (start and f"2024-06-11 {start}")


def logged(folder, text, photos=("DJI_0007",), **clock):
    (folder / "log.csv").write_text(text)
    table = read_delimited(folder / "log.csv", "log", FLIGHT_LOG_LAYOUT, Log())
    return times_of_photos(table, photos, PhotoClock(**clock), Log())


@pytest.mark.parametrize(
    "text",
    [
        "photo,time\nDJI_0007,2016-05-17 12:30",
        "Flight 3\n\nFile Name;Date;Time\nC:\\dcim\\dji_0007.JPG;17.05.2016;12:30:00",
        "frame,time_utc\n7,2016-05-17 16:30",
        "Image,Date (UTC),Time\n7,2016-05-17,16:30",
        "Image,Date,Time,Zone\n7,2016-05-17,16:30,UTC",
        "Image,Date,Time,AM/PM,Zone\n7,2016-05-17,4:30,PM,GMT",
        "frame,date,UTC\n7,2016-05-17,16:30",
        "image,timestamp\nDJI_0007.jpg,2016-05-17T16:30:00Z",
        "image,timestamp\nDJI_0007.jpg,2016-05-17T18:30:00+02:00",
        "photo,time_utc,local time\nDJI_0007,2016-05-17 16:30,2016-05-17 12:30",
    ],
)
def test_a_flight_log_in_any_form_gives_the_local_time(tmp_path, text):
    assert logged(tmp_path, text, zone=read_zone("UTC-4")) == {"DJI_0007": NOON}


def test_utc_can_fall_on_the_day_before_and_fractions_are_kept(tmp_path):
    times = logged(
        tmp_path,
        "photo,time\nDJI_0007,2016-05-18 01:00:00.25",
        zone=read_zone("America/Los_Angeles"),
        is_utc=True,
    )
    assert times["DJI_0007"] == datetime(2016, 5, 17, 18, 0, 0, 250_000)


def test_a_photo_with_two_times_is_refused_and_frame_numbers_must_be_unique(tmp_path):
    with pytest.raises(InputError, match="two times"):
        logged(tmp_path, "photo,time\na,2016-05-17 12:30\na.jpg,2016-05-17 12:40")
    assert logged(tmp_path, "frame,time\n7,2016-05-17 12:30", ("north_7", "south_7")) == {}


@pytest.mark.parametrize("name", ["Eastern", "../../etc/passwd", "UTC+25", "America"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="is not known"):
        read_zone(name)


@given(st.datetimes(datetime(1950, 1, 1), datetime(2099, 1, 1)))
def test_a_stored_time_reads_back(time):
    time = time.replace(microsecond=time.microsecond // 1000 * 1000)
    assert time_from_text(time_text(time)) == time


@given(
    st.dictionaries(
        st.sampled_from(
            [*IN_CAROLINA, *GPS, "DateTimeOriginal", "OffsetTimeOriginal", "SubSecTimeOriginal"]
        ),
        st.text("0123456789:() +-/.eW", max_size=22),
    )
)
def test_damaged_tags_give_a_time_or_a_reason(values):
    assert time_from_tags(Tags(values), read_zone("UTC+3")).source
