"""Running the truth test for its window."""

from dataclasses import replace
from functools import partial

from engine.compare.truth import truth_test
from engine.compare.truth_figure import truth_figure
from engine.core.geometry import Grid, Region
from engine.methods.table import METHODS
from viewer.controllers.context import Context
from viewer.controllers.saving import Saving
from viewer.dialogs.truth import TruthDialog, TruthResults
from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.placement import Layer
from viewer.model.state import ViewState
from viewer.work.job_queue import Task

_ONLY_IN_A_PANE = "A model is tested only if it is in a pane."


class Truth:
    def __init__(self, context: Context, saving: Saving) -> None:
        self._context, self._saving = context, saving
        self._queue = context.queues.new("truth", self._on_failed)
        self._photo = Inputs()
        saved = context.settings.current
        dialog = TruthDialog(context.window, saved.truth_factor, saved.truth_reduction)
        self.dialog = dialog
        for signal in (dialog.run.clicked, dialog.factor.activated, dialog.reduction.activated):
            signal.connect(self.run)
        for signal in (dialog.finished, dialog.cancel.clicked):
            signal.connect(lambda: self._stop("Stopped."))
        dialog.save.clicked.connect(self._save)
        context.store.listen(self._on_state)

    def run(self) -> None:
        self.dialog.show_message("Testing…", running=True)
        self.dialog.show()
        self.dialog.raise_()
        factor, reduction = self.dialog.factor.currentData(), self.dialog.reduction.currentData()
        self._context.settings.update(truth_factor=factor, truth_reduction=reduction)
        self._queue.restart(partial(self._test, self._context.store.state, factor, reduction))

    def _test(self, state: ViewState, factor: int, reduction: str, task: Task) -> None:
        document = state.document
        assert document is not None
        # Not all that were added, since a folder of large models would take many minutes.
        in_panes = (*state.panes.subjects, state.panes.reference)
        models = [each for each in state.models if each in in_panes]
        test = truth_test(
            document.photo.pixels,
            state.view.region,
            factor,
            [*METHODS, *models],
            reduce=reduction,
            options=state.edits.options,
            cancel=task.cancel,
            progress=task.progress_to(self.dialog.show_progress),
        )
        if len(models) < len(state.models):
            test = replace(test, notices=(*test.notices, _ONLY_IN_A_PANE))
        grid = Grid(Region(*test.area), test.area.size)
        pictures = (test.truth, *(result.pixels for result in test.results))
        truth, *results = (
            Layer(grid, document.displayed(pixels, state.monitor)) for pixels in pictures
        )
        task.post(self.dialog.show_results, TruthResults(document, test, truth, results))

    def _save(self) -> None:
        if verdict := self.dialog.verdict:
            document = verdict.document
            self._saving.save_figure(
                document, "truth test", lambda _cancel: truth_figure(document.photo, verdict.test)
            )

    def _stop(self, message: str) -> None:
        self._queue.cancel()
        self.dialog.show_message(message)

    def _on_state(self, state: ViewState) -> None:
        if self._photo.changed(state.document):
            self._stop("The photo has changed.")

    def _on_failed(self, error: Exception) -> None:
        self._stop(str(error) if isinstance(error, ValueError) else captions.explanation(error))
