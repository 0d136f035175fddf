"""The clock is the test's own, and a wait is only noted."""

import threading
from types import SimpleNamespace

import pytest

from engine.core import right_of_way
from engine.core.right_of_way import LONGEST_WAIT_SECONDS, release_right_of_way, take_right_of_way
from engine.core.workers import Cancel, started


@pytest.fixture
def world(monkeypatch):
    world, is_free = SimpleNamespace(now=100.0, waits=[]), threading.Event()
    is_free.set()
    is_free.wait = world.waits.append
    monkeypatch.setattr(right_of_way, "time", SimpleNamespace(monotonic=lambda: world.now))
    for name, value in (("_is_free", is_free), ("_deadline", 0.0), ("_released_at", 0.0)):
        monkeypatch.setattr(right_of_way, name, value)
    return world


def check_on_a_worker():
    started(Cancel().check).result(30)


def test_a_worker_waits_only_during_a_turn_and_the_holder_never(world):
    check_on_a_worker()
    take_right_of_way()
    Cancel().check()
    assert not world.waits
    world.now += 0.01
    take_right_of_way()
    check_on_a_worker()
    release_right_of_way()
    check_on_a_worker()
    assert world.waits == pytest.approx([LONGEST_WAIT_SECONDS - 0.01])


@pytest.mark.parametrize(("rest", "held"), [(0.002, 0.002), (0.01, 0.01), (0.03, 0.02)])
def test_workers_keep_half_the_time_of_a_window_that_hardly_rests(world, rest, held):
    for _ in range(20):
        take_right_of_way()
        check_on_a_worker()
        world.now += 0.02
        release_right_of_way()
        world.now += rest
    assert min(world.waits[-1], 0.02) == pytest.approx(held)
