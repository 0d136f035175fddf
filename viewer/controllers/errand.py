"""Background work that the user is waiting for."""

from collections.abc import Callable
from typing import TypeVar

from engine.core.workers import Cancel
from viewer.controllers.context import Context

Result = TypeVar("Result")


class Errand:
    """The bottom line shows `activity` meanwhile, and the banner tells of a failure."""

    def __init__(
        self,
        context: Context,
        topic: str,
        activity: str,
        on_failed: Callable[[], None] = lambda: None,
    ) -> None:
        self._context, self._topic = context, topic
        self._activity, self._after_failure = activity, on_failed
        self._queue = context.queues.new(topic, self._on_failed)
        self.waiting = 0

    def start(self, work: Callable[[Cancel], Result], then: Callable[[Result], None]) -> None:
        """Do `work` after any that is waiting, and give its result to `then` on the GUI thread."""

        def on_done(result: Result) -> None:
            self._count(self.waiting - 1)
            then(result)

        self._count(self.waiting + 1)
        self._queue.append(lambda task: task.post(on_done, work(task.cancel)))

    def cancel(self) -> None:
        self._queue.cancel()
        self._count(0)

    def say(self, text: str, *, error: bool = False) -> None:
        """In place of this errand's last message."""
        self._context.banner.say(text, self._topic, error=error)

    def _on_failed(self, error: Exception) -> None:
        self._count(self.waiting - 1)
        self._context.banner.report(error, self._topic)
        self._after_failure()

    def _count(self, waiting: int) -> None:
        self.waiting = waiting
        self._context.status.show_activity(self._topic, self._activity * bool(waiting))
