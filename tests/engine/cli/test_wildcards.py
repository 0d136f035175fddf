"""Arguments that are URLs. test_batch.py has the patterns."""

import sys

import pytest

from engine.cli.wildcards import without_url


@pytest.mark.parametrize(
    ("system", "word", "path"),
    [
        ("linux", "file:///a%20b/%E7%8C%AB%23.jpg", "/a b/猫#.jpg"),
        ("linux", "FILE://localhost/a #1?.jpg", "/a #1?.jpg"),
        ("linux", "file:/folder/", "/folder/"),
        ("linux", "file://server/a.jpg", "file://server/a.jpg"),
        ("linux", "file:a%20b.jpg", "file:a%20b.jpg"),
        ("win32", "file:///C:/a%20b.jpg", "C:/a b.jpg"),
        ("win32", "file://server/share/a.jpg", "//server/share/a.jpg"),
    ],
)
def test_a_file_url_becomes_the_systems_path(monkeypatch, system, word, path):
    monkeypatch.setattr(sys, "platform", system)
    assert without_url(word) == path
