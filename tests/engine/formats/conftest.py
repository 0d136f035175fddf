"""Opening bytes as a file, and holding every test here to silence."""

import warnings

import pytest

from engine.files.opening import open_photo


@pytest.fixture
def opened(tmp_path):
    """Opens bytes from a file whose extension tells nothing."""

    def open_bytes(data):
        (tmp_path / "photo.dat").write_bytes(data)
        return open_photo(tmp_path / "photo.dat")

    return open_bytes


@pytest.fixture(autouse=True)
def _nothing_reaches_standard_error(capfd, caplog):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield
    assert capfd.readouterr().err == ""
    assert caplog.get_records("call") == []
