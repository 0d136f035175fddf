"""The table of formats, and what must agree with it."""

import configparser
from importlib import import_module, resources
from pathlib import Path

import pytest

from engine.formats.table import PHOTO_SUFFIXES, READABLE, WRITABLE, format_of


def test_the_desktop_entry_lists_the_tables_media_types():
    entry = configparser.ConfigParser(interpolation=None)
    entry.read_string((resources.files("resources") / "fifzoom.desktop").read_text())
    listed = entry["Desktop Entry"]["MimeType"].removesuffix(";").split(";")
    assert sorted(listed) == sorted(each for row in READABLE for each in row.media_types)


@pytest.mark.parametrize("format", READABLE, ids=lambda format: format.name)
def test_a_row_names_codecs_that_exist(format):
    assert callable(import_module(f"engine.formats.{format.reader}").read)
    if format.name in WRITABLE:
        assert callable(import_module(f"engine.formats.{format.writer}").write)


def test_no_two_formats_share_a_suffix():
    assert len(set(PHOTO_SUFFIXES)) == len(PHOTO_SUFFIXES)


@pytest.mark.parametrize("name", ["a.mpo", "a.apng", "a.avifs", "a.gif"])
def test_no_file_is_written_under_a_suffix_that_is_only_read(name):
    assert Path(name).suffix in PHOTO_SUFFIXES
    assert format_of(Path(name)) is None
