from pathlib import Path
from queue import SimpleQueue
from types import SimpleNamespace

import pytest

from viewer.work import save_queue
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
