import pytest

from support.count_files import imported, write_text


@pytest.fixture
def read_table(tmp_path):
    return lambda rows, **options: imported(write_text(tmp_path / "7.csv", rows), **options)
