"""The budget that the patches of all photos share."""

import pytest

from engine.core.geometry import Rect
from engine.methods.self_similar import patch_cache
from engine.methods.self_similar.patch_cache import PatchCache

PATCH_BYTES = 256 * 256 * 4


@pytest.fixture(autouse=True)
def room_for_four_patches(monkeypatch):
    monkeypatch.setattr(patch_cache, "PATCHES_BYTES", 4 * PATCH_BYTES)
    monkeypatch.setattr(patch_cache, "_caches", patch_cache.WeakSet())


def use(cache, layer):
    [patch] = cache.cover(layer, Rect(0, 0, 224, 224), longest_side=224, depth=1)
    return patch


def test_the_least_recently_used_patch_of_any_photo_goes_first():
    first, second = PatchCache(), PatchCache()
    used_again, unused = use(first, "a"), use(first, "b")
    others = [use(second, "a"), use(second, "b")]
    use(first, "a")
    use(second, "c")
    assert (first.bytes, second.bytes) == (PATCH_BYTES, 3 * PATCH_BYTES)
    assert [use(first, "a"), use(second, "a"), use(second, "b")] == [used_again, *others]
    assert use(first, "b") is not unused


def test_a_photo_that_is_gone_takes_no_room():
    kept, gone = PatchCache(), PatchCache()
    use(kept, "a")
    for layer in "abc":
        use(gone, layer)
    del gone
    for layer in "bcd":
        use(kept, layer)
    assert kept.bytes == 4 * PATCH_BYTES
