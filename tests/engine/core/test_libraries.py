"""Loading libraries with the garbage collector paused."""

import gc
from importlib import import_module

import pytest

from engine.core.libraries import importing


def test_the_collector_resumes_after_a_failed_import_and_nothing_is_frozen():
    frozen = gc.get_freeze_count()
    with importing():
        assert not gc.isenabled()
    with pytest.raises(ImportError), importing():
        import_module("no_such_library")
    assert (gc.isenabled(), gc.get_freeze_count() <= frozen) == (True, True)
