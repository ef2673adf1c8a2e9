import pytest
from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QLocale

import aerial_aadt
from aerial_aadt.core.units import METRIC, US, units, use_units
from aerial_aadt.ui.layers.units import remembered_units, set_units, units_changed


@pytest.fixture(autouse=True)
def nothing_chosen():
    locale = QLocale()
    QgsSettings().remove("aerial_aadt/units")
    yield
    QgsSettings().remove("aerial_aadt/units")
    QLocale.setDefault(locale)


@pytest.mark.parametrize(
    ("locale", "expected"), [("en_US", US), ("en_GB", US), ("en_CA", METRIC), ("de_DE", METRIC)]
)
def test_the_first_choice_is_the_locales(locale, expected):
    QLocale.setDefault(QLocale(locale))
    assert remembered_units() is expected


def test_a_choice_is_announced_once_and_holds_at_the_next_start():
    QLocale.setDefault(QLocale("en_US"))
    heard = []
    connection = units_changed.connect(lambda: heard.append(units()))
    set_units(METRIC)
    set_units(METRIC)
    units_changed.disconnect(connection)
    assert heard == [METRIC]
    use_units(US)
    aerial_aadt.classFactory(None)
    assert units() is METRIC
