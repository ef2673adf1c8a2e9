"""From study format 1 to 2: all of it or none, with whatever users have added."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsLineSymbol, QgsProject, QgsVectorLayer

from aerial_aadt.core.errors import InputError
from aerial_aadt.ui.layers.styles.parts import set_rules
from aerial_aadt.ui.study.schema import TABLES, create_study
from aerial_aadt.ui.study.upgrade import bring_up_to_date
from support import ROOT


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", tmp_path))


def change(path, script):
    with closing(sqlite3.connect(path)) as file:
        file.executescript(script)


def contents(path, tables=(*TABLES, "about")):
    with closing(sqlite3.connect(path)) as file:
        file.row_factory = sqlite3.Row
        return {name: list(map(dict, file.execute(f"SELECT * FROM {name}"))) for name in tables}


def columns(path):
    with closing(sqlite3.connect(path)) as file:
        return {
            name: {row[1:3] for row in file.execute(f"PRAGMA table_info({name})")}
            for name in TABLES
        }


def test_an_upgraded_study_has_the_fields_of_a_new_one(old, tmp_path):
    bring_up_to_date(old, QgsProject.instance())
    create_study(tmp_path / "new.gpkg")
    assert columns(old) == columns(tmp_path / "new.gpkg")


def test_every_value_is_kept_with_the_users_own_fields_and_tables(old):
    change(
        old,
        """ALTER TABLE vehicles ADD color TEXT; UPDATE vehicles SET color = 'red';
        ALTER TABLE stretches ADD CNT_STATE MEDIUMINT; UPDATE stretches SET CNT_STATE = 30;
        CREATE TABLE diary (day TEXT); INSERT INTO diary VALUES ('Monday');""",
    )
    tables = (*TABLES, "about", "diary")
    expected = contents(old, tables)
    bring_up_to_date(old, QgsProject.instance())
    (stretch,), (photo,) = expected["stretches"], expected["photos"]
    stretch.update(cnt_state_1=stretch.pop("CNT_STATE"))
    stretch.update(cnt_state="done", cnt_part=None, false_km=None)
    photo.update(false_km=None)
    expected["about"][1]["value"] = "2"
    assert contents(old, tables) == expected
    upgraded = old.read_bytes()
    bring_up_to_date(old, QgsProject.instance())
    assert old.read_bytes() == upgraded


def test_the_detectors_false_vehicles_move_to_their_photo(old):
    change(old, "INSERT INTO settings (key, value) SELECT 'false_km:' || photo, '0.4' FROM photos")
    bring_up_to_date(old, QgsProject.instance())
    now = contents(old)
    assert now["photos"][0]["false_km"] == 0.4
    assert not any(row["key"].startswith("false_km") for row in now["settings"])


def test_an_upgrade_that_fails_at_its_last_step_changes_nothing(old):
    change(old, "CREATE TRIGGER stop BEFORE UPDATE ON about BEGIN SELECT RAISE(ABORT, 'full'); END")
    before = contents(old), columns(old)
    with pytest.raises(InputError, match=r"could not be upgraded .*full.* left as it is"):
        bring_up_to_date(old, QgsProject.instance())
    assert (contents(old), columns(old)) == before


def test_a_read_only_study_is_left_alone_with_advice(old):
    locked = bytearray(old.read_bytes())
    locked[18] = 3  # SQLite then only reads it, even for root, whom permissions do not stop
    old.write_bytes(locked)
    with pytest.raises(InputError, match="open a copy that you can write to"):
        bring_up_to_date(old, QgsProject.instance())
    assert old.read_bytes() == locked


def test_a_project_that_shows_the_old_study_gets_the_new_fields_and_style(desk, old):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{old}|layername=stretches", "mine"))
    photo = "(coalesce(@aadt_photo, '') = '' OR \"photo\" = @aadt_photo) AND "
    released = {"Two-way": "coalesce(\"oneway\", '') <> 'yes'", "One-way": "\"oneway\" = 'yes'"}
    set_rules(layer, [(name, photo + rule, QgsLineSymbol()) for name, rule in released.items()])
    layer.startEditing()
    desk.choose_file("Open study", old)
    assert "Stop editing" in desk.said.pop()
    layer.rollBack()
    desk.choose_file("Open study", old)
    assert desk.bench.study.layers["stretches"] is layer
    assert [each["cnt_state"] for each in layer.getFeatures()] == ["done"]
    assert "Done" in [each.label() for each in layer.renderer().legendSymbolItems()]
