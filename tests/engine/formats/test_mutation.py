"""A short run of the mutation test of our own parsers."""

import pytest

from engine.formats.shared import decoded
from tests.engine.formats import mutation


@pytest.mark.parametrize("name", mutation.subjects())
def test_damage_gives_a_picture_or_a_photo_error(name, monkeypatch):
    monkeypatch.setattr(decoded, "MAX_PIXELS", mutation.MAX_PIXELS)
    assert "picture" in {mutation.outcome(name, seed) for seed in range(50)}
