"""Enlarging many photos: from the dialog to the queue, and the word on how it went."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from viewer.controllers.context import Context
from viewer.controllers.errand import Errand
from viewer.dialogs import prompts
from viewer.dialogs.batch import BatchDialog
from viewer.model import captions
from viewer.work.batches import BatchRequest, PlannedBatch, planned, skip
from viewer.work.save_queue import Save, Status

_SKIP, _REPLACE, _SHRINK = "Skip", "Replace", "Shrink"


class Enlarging:
    def __init__(self, context: Context, point_out: Callable[[Save], None]) -> None:
        self._context, self._point_out = context, point_out
        self.planning = Errand(context, "enlarging", "Finding the photos…")
        self._forecasting = context.queues.new("forecast")

    def ask(self) -> None:
        context = self._context
        dialog = BatchDialog(
            context.window, context.store.state, context.settings.current, self._forecasting
        )
        dialog.finished.connect(partial(self._on_dialog_closed, dialog))
        dialog.open()

    def begin(self, request: BatchRequest) -> None:
        self.planning.say("")
        self.planning.start(partial(planned, request), partial(self._on_planned, request.output))

    def _on_dialog_closed(self, dialog: BatchDialog, accepted: int) -> None:
        self._forecasting.cancel()
        self._context.settings.update(
            batch=dialog.fields.choices,
            batch_folder=dialog.output.text(),
            subfolders=dialog.subfolders.isChecked(),
        )
        if accepted:
            self.begin(dialog.request)

    def _on_planned(self, output: Path, batch: PlannedBatch) -> None:
        context = self._context
        total = sum(save.write is not None for save in batch.saves)
        if shrinking := batch.shrinking:
            question = (
                f"{len(shrinking):,} of {captions.counted(total, 'photo')} would shrink, since the "
                "size that you chose is smaller."
            )
            if not self._agreed(question, _SHRINK, shrinking, "It would shrink."):
                return
        if taken := [save for save in batch.taken if save.write]:
            others = f" and {captions.counted(len(taken) - 1, 'other result')}" * (len(taken) > 1)
            exist = "exist" if others else "exists"
            question = f"{taken[0].path.name}{others} already {exist} in {output}."
            if not self._agreed(question, _REPLACE, taken, "It exists already."):
                return
        context.store.set(context.store.state.with_panel("queue"))
        context.saves.add(batch.saves, partial(self._on_finished, output, set(shrinking)))

    def _agreed(self, question: str, verb: str, saves: list[Save], why_skipped: str) -> bool:
        """Whether to go on, with those `saves` or without them."""
        answer = prompts.answer(self._context.window, question, _SKIP, verb)
        if answer == _SKIP:
            skip(saves, why_skipped)
        return answer is not None

    def _on_finished(self, output: Path, shrinking: set[Save], saves: Sequence[Save]) -> None:
        counts = Counter(save.status for save in saves)
        shrunk = sum(save.status is Status.SAVED for save in shrinking)
        done = {"enlarged": counts[Status.SAVED] - shrunk, "shrank": shrunk}
        parts = [f"{verb} {captions.counted(n, 'photo')}" for verb, n in done.items() if n]
        summary = f"{' and '.join(parts).capitalize()} into {output}."
        sentences = [summary if parts else "No photo was enlarged."]
        unsaved = (Status.SKIPPED, Status.CANCELLED, Status.FAILED)
        sentences += [f"{each.value}: {counts[each]:,}." for each in unsaved if counts[each]]
        failure = next((save for save in saves if save.status is Status.FAILED), None)
        if failure:
            sentences.append("The queue gives each reason.")
            self._context.store.set(self._context.store.state.with_panel("queue"))
            self._point_out(failure)
        elif any(save.note for save in saves if save.status is Status.SAVED):
            sentences.append("Some have a notice in the queue.")
        self.planning.say(" ".join(sentences), error=failure is not None)
