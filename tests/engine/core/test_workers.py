import threading

import pytest

from engine.core.workers import THREADS, Cancel, Cancelled, for_each


def test_every_item_is_worked_once_even_when_calls_nest():
    done, cancel = [], Cancel()
    for_each(range(8), lambda i: for_each(range(8), lambda j: done.append((i, j)), cancel), cancel)
    assert sorted(done) == [(i, j) for i in range(8) for j in range(8)]


def test_all_cores_work_at_once():
    everyone = threading.Barrier(THREADS, timeout=30)
    for_each(range(THREADS), lambda _: everyone.wait(), Cancel())
    assert not everyone.broken


def test_an_error_on_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        for_each(range(-50, 50), lambda i: 1 / i, Cancel())


def test_a_cancel_stops_the_items_not_yet_started():
    cancel, done = Cancel(), []
    with pytest.raises(Cancelled):
        for_each(range(1000), lambda i: (cancel.set(), done.append(i)), cancel)
    assert len(done) <= THREADS
