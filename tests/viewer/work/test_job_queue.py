"""Races are staged with events, and the GUI thread is a list that the test empties."""

import gc
import threading
import weakref
from concurrent.futures import Future
from queue import SimpleQueue

import pytest

from engine.core.workers import Cancelled
from viewer.work import job_queue
from viewer.work.job_queue import JobQueues


class Stage:
    def __init__(self):
        self.posted, self.heard, self.errors = [], [], []
        self.queues = JobQueues(self.posted.append, self.errors.append)
        self.queue = self.queues.new("test")
        self.started, self.release = threading.Event(), threading.Event()

    def held(self, task):
        task.post(self.heard.append, "early")
        self.started.set()
        self.release.wait(30)
        task.post(self.heard.append, "late")

    def saying(self, word):
        return lambda task: task.post(self.heard.append, word)

    def hold(self):
        self.queue.follow(self.held)
        assert self.started.wait(30)

    def finish(self):
        self.release.set()
        self.queue.close()
        self.queue.join()
        for call in self.posted:
            call()
        assert not self.queues.busy


@pytest.fixture
def stage():
    return Stage()


def test_restart_drops_even_what_was_already_posted(stage):
    stage.hold()
    stage.queue.restart(stage.saying("new"))
    stage.finish()
    assert stage.heard == ["new"]


def test_follow_lets_the_running_job_finish_and_keeps_only_the_newest(stage):
    stage.hold()
    for word in ("skipped", "newest"):
        stage.queue.follow(stage.saying(word))
    stage.finish()
    assert stage.heard == ["early", "late", "newest"]


def test_an_error_is_delivered(stage):
    stage.queue.follow(lambda task: 1 / 0)
    stage.finish()
    assert [type(error) for error in stage.errors] == [ZeroDivisionError]


def test_closing_cancels_waits_and_silences(stage):
    stage.queue.follow(lambda task: (task.post(stage.heard.append, "x"), task.cancel.wait(30)))
    stage.queues.close()
    stage.finish()
    assert stage.heard == []


def test_append_drops_nothing(stage):
    stage.hold()
    for word in "abc":
        stage.queue.append(stage.saying(word))
    stage.finish()
    assert stage.heard == ["early", "late", *"abc"]


def test_a_cancelled_job_lets_go_of_its_photo_at_once(stage):
    def job(task):
        photo, outcome = threading.Event(), Future()
        weakref.finalize(photo, stage.heard.append, "freed")
        outcome.set_exception(Cancelled())
        outcome.result()

    gc.disable()
    try:
        stage.queue.follow(job)
        stage.finish()
    finally:
        gc.enable()
    assert stage.heard == ["freed"]


def test_memory_is_given_back_only_once_every_queue_rests(stage, monkeypatch):
    posted = SimpleQueue()
    monkeypatch.setattr(job_queue, "_REST_SECONDS", 0)
    monkeypatch.setattr(job_queue, "give_back_free_memory", lambda: stage.heard.append("tidied"))
    queues = JobQueues(posted.put, stage.errors.append)
    queues.new("slow").follow(lambda _: stage.release.wait(30))
    queues.new("quick").follow(lambda _: None)
    posted.get(timeout=30)()
    assert stage.heard == []
    stage.release.set()
    posted.get(timeout=30)()
    assert stage.heard == ["tidied"]
    queues.close()


def test_a_queue_rests_again_after_a_job_that_was_cancelled_before_it_began(stage, monkeypatch):
    posted = SimpleQueue()
    monkeypatch.setattr(job_queue, "_REST_SECONDS", 0)
    queues = JobQueues(posted.put, stage.errors.append)
    queue = queues.new("test")
    queue.follow(lambda _: None)
    posted.get(timeout=30)
    with queue._changed:  # The thread cannot wake in between.
        queue.follow(lambda _: None)
        queue.cancel()
    posted.get(timeout=5)
    assert queue.rests
    queues.close()
