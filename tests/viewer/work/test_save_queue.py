import itertools
import threading
from pathlib import Path
from queue import SimpleQueue
from types import SimpleNamespace

import pytest

from engine.core import workers
from engine.core.workers import Cancel
from viewer.work import job_queue, save_queue
from viewer.work.job_queue import JobQueues
from viewer.work.save_queue import Save, SaveQueue


def test_the_time_left_goes_by_the_pace_so_far_and_one_file_overtakes_a_batch(monkeypatch):
    posted, written, estimates = SimpleQueue(), [], []
    monkeypatch.setattr(save_queue, "time", SimpleNamespace(monotonic=lambda: 10 * len(written)))
    queues = JobQueues(posted.put, pytest.fail)
    queue = SaveQueue(queues)

    def save(name):
        return Save(Path(name), lambda _cancel, _progress: written.append(name) or ())

    queue.add([save(name) for name in "abc"], lambda _: None)
    queue.add([save("single")], lambda _: None)
    while queue.left:
        with monkeypatch.context() as held:
            # The next file is not begun until the estimate has been read.
            begun = []
            held.setattr(queue._queue, "follow", begun.append)
            posted.get(timeout=30)()
            estimates.append(queue.seconds_left)
        for job in begun:
            queue._queue.follow(job)
    queues.close()
    assert written == ["a", "single", "b", "c"]
    assert estimates == [30, 20, 10, None]


@pytest.mark.parametrize(
    ("files", "awaited", "seconds_since", "defers"),
    [(2, True, 0, True), (1, True, 0, False), (2, False, 0, False), (2, True, 2, False)],
)
def test_only_a_batch_stands_still_and_only_for_what_the_user_has_just_asked(
    monkeypatch, files, awaited, seconds_since, defers
):
    release, outcomes = threading.Event(), SimpleQueue()
    clock = SimpleNamespace(monotonic=lambda: 10)
    polls = itertools.count(1)
    monkeypatch.setattr(Cancel, "wait", lambda *_: next(polls) >= 3 and release.set())
    monkeypatch.setattr(job_queue, "time", clock)
    queues = JobQueues(lambda _: None, pytest.fail)
    queues.new("other", awaited=awaited).follow(lambda _: release.wait(30))
    clock.monotonic = lambda: 10 + seconds_since

    def write(_cancel, _progress):
        outcomes.put(release.is_set())
        return ()

    SaveQueue(queues).add([Save(Path(str(n)), write) for n in range(files)], lambda _: None)
    assert outcomes.get(timeout=30) == defers
    release.set()
    queues.close()


def test_a_batch_that_stands_still_leaves_the_panes_their_helpers(monkeypatch):
    monkeypatch.setattr(workers, "THREADS", 2)
    queues, both = JobQueues(lambda _: None, pytest.fail), threading.Barrier(2)
    helpers = []

    def note(_):
        both.wait(30)
        helpers.append(threading.current_thread())

    for cancel in (save_queue._Deferring(queues), Cancel()):
        workers.for_each(range(2), note, cancel)
    pools = {each.name.rpartition("_")[0] for each in set(helpers) - {threading.current_thread()}}
    assert len(pools) == 2
