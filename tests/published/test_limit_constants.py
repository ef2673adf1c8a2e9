"""The limits that the manual states. Each guard is given a size at its limit, and one over."""

import zipfile
from datetime import date, timedelta
from io import BytesIO, StringIO
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from aerial_aadt.core.detection import detect, search, tiles
from aerial_aadt.core.detection.batch import archive
from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.detection.search import DetectionOptions
from aerial_aadt.core.errors import InputError
from aerial_aadt.core.estimate.snapshots import read_snapshot_columns
from aerial_aadt.core.factors import build
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.flow import events
from aerial_aadt.core.flow.density import study as density
from aerial_aadt.core.flow.od.study import _coded
from aerial_aadt.core.flow.speeds.frames import frame_pairs
from aerial_aadt.core.importing.factors import entries
from aerial_aadt.core.importing.found import FoundCounts
from aerial_aadt.core.log import Log
from aerial_aadt.core.mosaic import _search
from aerial_aadt.core.mosaic._flight_times import read_range
from aerial_aadt.core.photos.flight_log import PhotoClock
from aerial_aadt.core.reports import hpms
from aerial_aadt.core.roads import index
from aerial_aadt.core.roads.graph.splitting import _check_lengths
from aerial_aadt.core.roads.reading._placeholders import read_prior_aadt
from aerial_aadt.core.tables import archives, delimited
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.delimited import checked_lines
from aerial_aadt.core.tables.grid import refuse_too_wide
from aerial_aadt.core.tables.table import Layout, read_rows, refuse_too_many
from aerial_aadt.core.tables.workbooks import _zipped_grids
from support import engine
from support.flat_world import count, photo
from support.pins import Inline, pins, refusal

MB, GB = 2**20, 2**30


def ends_at(limit, guard, step=1, words=""):
    """Whether the guard takes the limit, and refuses a step more with these words."""
    said = [refusal(guard, size) for size in (limit, limit + step)]
    return [bool(each) and words in each for each in said] == [False, True]


@pins("tables.table", "MOST_ROWS", "HEADER_SEARCH_ROWS")
def test_a_table_has_5_million_rows_and_49_above_its_header():
    def read(above):
        rows = enumerate([["title"]] * above + [["site", "total"], ["7", "100"]], 1)
        read_rows("", rows, Layout(("site", "total"), ("site",)), "line").require("total")

    assert ends_at(5_000_000, lambda rows: refuse_too_many("", rows))
    assert ends_at(49, read)


@pins("tables.grid", "MOST_COLUMNS", "MOST_CELLS")
@pins("tables.delimited", "MOST_LINE_CHARACTERS")
def test_a_sheet_has_2000_columns_60_million_cells_and_lines_under_100000_characters():
    assert ends_at(2000, lambda columns: refuse_too_wide("", columns))
    assert ends_at(6_000_000, lambda rows: refuse_too_wide("", 10, rows))
    assert ends_at(99_999, lambda size: [*checked_lines(StringIO("x" * size), "")])


@pins("tables.archives", "MOST_FILE_BYTES", "MOST_UNPACKED_BYTES", "MOST_FILES", "MOST_NESTING")
def test_archives_hold_files_of_1_gb_and_in_all_4_gb_and_50000_files_three_deep():
    def check(size=0, unpacked=0, files=0, depth=0):
        archives.Unpacker._check(SimpleNamespace(_bytes=unpacked, _files=files), "", size, depth)

    assert ends_at(GB, check)
    assert ends_at(4 * GB, lambda size: check(unpacked=size))
    assert ends_at(50_000, lambda files: check(files=files))
    assert ends_at(3, lambda depth: check(depth=depth))


@pins("tables.workbooks", "MOST_WORKBOOK_BYTES")
def test_a_workbook_unpacks_to_500_mb():
    def read(size):
        with zipfile.ZipFile(file := BytesIO(), "w") as book:
            book.writestr("sheet", "")
            book.filelist[0].file_size = size
        _zipped_grids(file, "", Log())

    assert ends_at(500 * MB, read, words="500 MB")


@pins("importing.found", "MOST_DAYS", "MOST_BINS")
def test_an_import_has_5_million_daily_records_and_30_million_shorter_ones():
    def check(days=0, bins=0):
        FoundCounts._check_size(SimpleNamespace(day_count=days, bin_count=bins, name=""))

    assert ends_at(5_000_000, check)
    assert ends_at(30_000_000, lambda bins: check(bins=bins))


@pins("estimate.snapshots", ("LENGTH_RANGE_M", 0), ("LENGTH_RANGE_M", 1))
@pins("estimate.snapshots", ("SPEED_RANGE_KMH", 0), ("SPEED_RANGE_KMH", 1))
@pins("estimate.snapshots", Inline("_read_options", 2), Inline("read_snapshot_columns", 100))
def test_the_ranges_of_a_photo_counts_columns():
    for name, limit, step in (
        ("length_m", 5, -0.1),
        ("length_m", 100_000, 1),
        ("speed_kmh", 1, -0.1),
        ("speed_kmh", 250, 1),
        ("count_cv", 2, 0.1),
        ("false_km", 100, 1),
    ):

        def read(value, name=name):
            read_snapshot_columns(engine.table([photo(**{name: value})]), DateOrder.DETECT, Log())

        assert ends_at(limit, read, step)


@pins("roads.reading._placeholders", Inline("_stands_out", 3))
def test_all_nines_is_a_placeholder_at_over_three_times_the_other_aadts():
    for other, read in ((3300, False), (3400, True)):
        aadt = read_prior_aadt(engine.column(9999, other), "x", ["a", "b"], Log())
        assert (aadt[0] == 9999) == read


@pins("roads.graph.splitting", "MOST_KILOMETRES")
def test_streets_are_routed_up_to_250000_km():
    roads = SimpleNamespace(table=engine.column(1), left_out=None)
    assert ends_at(250_000, lambda km: _check_lengths(roads, np.array([1000.0 * km]), Log()))


@pins("detection.photo", "COARSEST_M")
@pins("detection.detect", "MOST_REPEATS")
@pins("detection.batch.archive", "MOST_TILT_DEGREES")
def test_a_photo_has_pixels_of_up_to_70_centimeters_60_repeats_and_in_a_batch_a_tilt_of_30():
    def open_photo(meters):
        Photo._require_countable(SimpleNamespace(pixel_m=meters, _pixel=np.array(meters), name=""))

    def place(tilt):
        camera = SimpleNamespace(tilt=tilt)
        with patch.multiple(archive, read_camera=lambda _: camera, from_camera=str):
            archive._by_camera(None)

    assert ends_at(0.7, open_photo, 0.01)
    assert ends_at(60, lambda n: detect._check(None, None, None, range(n), DetectionOptions()))
    assert ends_at(30, place)


@pins("flow.od.study", "MOST_PLACES")
@pins("flow.speeds.frames", "MOST_IN_A_PHOTO")
def test_a_study_has_50_origins_and_3000_vehicles_in_a_photo():
    def pair(vehicles):
        seen, photos = SimpleNamespace(photo=np.zeros(vehicles)), SimpleNamespace(in_order=list)
        frame_pairs(seen, photos, np.arange(vehicles), 6, Log())

    assert ends_at(50, lambda places: _coded([*map(str, range(places))]))
    assert ends_at(3000, pair, words="Select fewer")


def stopped_at(owner, name):
    """The work that follows a guard is not done, as it would take minutes at these sizes."""
    return patch.object(owner, name, side_effect=InputError(""))


@pins("tables.delimited", "MOST_BYTES")
@pins("importing.factors.entries", "MOST_FIGURES")
def test_a_text_table_has_2_gb_and_a_sheet_of_factors_500000_cells():
    def read_text(size):
        file = SimpleNamespace(stat=lambda: SimpleNamespace(st_size=size), open=None)
        delimited.read_delimited(file, "", None, Log())

    def read_sheet(cells):
        entries._read_sheet(SimpleNamespace(codes=np.empty(cells, bool)), "", None, None, Log())

    with stopped_at(delimited, "encoding_of"), stopped_at(entries, "_find_header"):
        assert ends_at(2 * GB, read_text)
        assert ends_at(500_000, read_sheet)


@pins("factors.build", "MOST_GROUPS")
def test_factors_have_200_groups():
    def group(size):
        counts = engine.counts([count(100, site=str(at))[0] for at in range(size)])
        build.check_recorders(counts, {str(at): Station(str(at)) for at in range(size)}, "", Log())

    with stopped_at(build, "clean_counts"):
        assert ends_at(200, group)


@pins("roads.index", "MOST_KILOMETRES")
@pins("mosaic._search", "MOST_KILOMETRES")
def test_a_layer_has_2_million_km_of_road_and_an_orthophoto_50000():
    def lines(km):
        first, ends = np.zeros(1, int), dict.fromkeys(("start", "end"), np.zeros((1, 2)))
        return SimpleNamespace(metres=np.array([1e3 * km]), part=first, line_of_part=first, **ends)

    def search_along(km):
        roads = SimpleNamespace(lines=lines(km))
        counted = SimpleNamespace(roads=roads, widths_m=np.ones(1), is_counted=np.ones(1, bool))
        next(_search._sections_near(np.zeros((1, 2)), counted, Log()))

    with patch.object(index, "PIECE_M", 1e9), stopped_at(index, "in_space"):
        assert ends_at(2_000_000, lambda km: index.LineIndex(lines(km)))
    with stopped_at(Log, "progress"):
        assert ends_at(50_000, search_along)


@pins("detection.search", "MOST_TILES")
def test_a_search_covers_8000_square_kilometers():
    def search_over(km2):
        side = round(4000 * km2**0.5)
        photo = SimpleNamespace(whole=SimpleNamespace(columns=side, rows=side), name="")
        search.Search(photo, Log(), DetectionOptions(), None).vehicles()

    with stopped_at(tiles, "all_tiles"):
        assert ends_at(8000, search_over, 250)


@pins("mosaic._flight_times", "LONGEST_RANGE_DAYS")
def test_a_flight_lasts_up_to_a_year():
    def read(days):
        clock = PhotoClock()
        read_range("2016-01-01", str(date(2016, 1, 1) + timedelta(days)), clock, Log())

    assert ends_at(366, read)


@pins("flow.events", "MOST_EVENTS")
@pins("flow.speeds.frames", "MOST_SIGHTINGS")
def test_a_study_has_200000_events_or_sightings():
    def read(size):
        with patch.object(events, "read_choice", return_value=["depart"] * size):
            events.of_kinds(engine.table([{"event": "depart"}]), ("depart",))

    def pair(size):
        seen = SimpleNamespace(photo=np.arange(size) // 2000)
        frame_pairs(seen, SimpleNamespace(in_order=lambda _: []), np.arange(size), 6, Log())

    with stopped_at(events, "subset"):
        assert ends_at(200_000, read)
    assert ends_at(200_000, pair, words="Select fewer")


@pins("flow.density.study", "MOST_SECTIONS")
def test_a_density_study_has_a_million_sections():
    def add(sections):
        stretch = SimpleNamespace(length_m=20 * sections, visible=[(0, 20)])
        result = SimpleNamespace(sections=SimpleNamespace(rows=[]))
        cars = SimpleNamespace(kind=np.zeros(0, int), length_m=np.zeros(0))
        each = SimpleNamespace(stretch=stretch, vehicles=[], along=[])
        density._add_stretch(result, each, {}, cars, SimpleNamespace(section_m=20, pcu=np.ones(5)))

    with stopped_at(density, "share_out"):
        assert ends_at(1_000_000, add)


def test_a_forecast_for_hpms_is_18_to_25_years_on():
    def write(years):
        hpms.write_hpms(None, None, None, SimpleNamespace(future_years=years, state=45), Log())

    with stopped_at(hpms, "_sections_and_items"):
        assert ends_at(18, write, -1)
        assert ends_at(25, write)
