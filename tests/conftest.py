import gc

import pytest
from hypothesis import settings
from qgis.core import QgsProject

from support.headless import load_plugin

# isort: split
from aerial_aadt.core.units import METRIC, US, use_units  # `support` registers the package

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app):
    yield load_plugin()
    gc.collect()  # a layer that is freed after QGIS has closed crashes the exit


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()


@pytest.fixture(autouse=True)
def us_units():
    """Every test starts in miles, whatever the locale, and whatever the last test chose."""
    use_units(US)


@pytest.fixture
def metric(us_units):
    use_units(METRIC)
