"""Enlarging many photos: from the dialog to the queue, and the word on how it went."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.dialogs.batch import BatchDialog
from viewer.model import captions
from viewer.work.batches import BatchRequest, PlannedBatch, planned
from viewer.work.job_queue import Task
from viewer.work.save_queue import Save, Status

_TOPIC = "enlarging"
_SKIP, _REPLACE = "Skip", "Replace"


class Enlarging:
    def __init__(self, context: Context, point_out: Callable[[Save], None]) -> None:
        self._context, self._point_out = context, point_out
        self._queue = context.queues.new("planning", self._on_failed)
        self.planning = 0
        """How many batches have been asked for and are not yet in the queue."""

    def ask(self) -> None:
        context = self._context
        dialog = BatchDialog(context.window, context.store.state, context.settings.current)
        dialog.finished.connect(partial(self._on_dialog_closed, dialog))
        dialog.open()

    def begin(self, request: BatchRequest) -> None:
        self._count_planning(1)
        self._context.banner.say("", _TOPIC)
        self._queue.append(partial(self._plan, request))

    def _on_dialog_closed(self, dialog: BatchDialog, accepted: int) -> None:
        self._context.settings.update(
            export=dialog.fields.choices,
            batch_folder=dialog.output.text(),
            subfolders=dialog.subfolders.isChecked(),
        )
        if accepted:
            self.begin(dialog.request)

    def _plan(self, request: BatchRequest, task: Task) -> None:
        task.post(self._on_planned, planned(request), request.output)

    def _on_planned(self, batch: PlannedBatch, output: Path) -> None:
        context = self._context
        self._count_planning(-1)
        if taken := batch.taken:
            others = f" and {captions.counted(len(taken) - 1, 'other result')}" * (len(taken) > 1)
            exist = "exist" if others else "exists"
            question = f"{taken[0].path.name}{others} already {exist} in {output}."
            answer = prompts.answer(context.window, question, _SKIP, _REPLACE)
            if answer is None:
                return
            if answer == _SKIP:
                batch.skip_taken()
        context.store.update(shows_queue=True)
        context.saves.add(batch.saves, partial(self._on_finished, output))

    def _on_finished(self, output: Path, saves: Sequence[Save]) -> None:
        counts = Counter(save.status for save in saves)
        sentences = [f"Enlarged {captions.counted(counts[Status.SAVED], 'photo')} into {output}."]
        if not counts[Status.SAVED]:
            sentences = ["No photo was enlarged."]
        unsaved = (Status.SKIPPED, Status.CANCELLED, Status.FAILED)
        sentences += [f"{each.value}: {counts[each]:,}." for each in unsaved if counts[each]]
        failure = next((save for save in saves if save.status is Status.FAILED), None)
        if failure:
            sentences.append("The queue gives each reason.")
            self._context.store.update(shows_queue=True)
            self._point_out(failure)
        elif any(save.note for save in saves if save.status is Status.SAVED):
            sentences.append("Some have a notice in the queue.")
        self._context.banner.say(" ".join(sentences), _TOPIC, error=failure is not None)

    def _on_failed(self, error: Exception) -> None:
        self._count_planning(-1)
        self._context.banner.report(error, _TOPIC)

    def _count_planning(self, change: int) -> None:
        self.planning += change
        self._context.status.show_activity(_TOPIC, "Finding the photos…" if self.planning else "")
