"""Getting pictures out of the window: export, comparison figures and the clipboard."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from engine.compare.figure import Panel, save_figure
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels
from engine.core.request import Request
from engine.core.workers import Cancel, Progress
from engine.files.atomic import check_destination
from engine.files.export import export
from engine.files.export_plan import plan_export
from engine.formats.table import WRITABLE, WritableFormat, format_of, with_suffix
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.dialogs.export import ExportDialog
from viewer.images import as_qimage
from viewer.model.document import Document
from viewer.model.export_choices import ExportChoices
from viewer.model.state import ViewState
from viewer.work import panels
from viewer.work.save_queue import Save, Status, Write

_TOPIC = "saving"


class Saving:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._copying = context.queues.new("copy")
        self._previewing = context.queues.new("export-preview")

    def ask_export(self) -> None:
        context = self._context
        choices = context.settings.current.export
        dialog = ExportDialog(context.window, self._still_state, choices, self._previewing)
        dialog.finished.connect(partial(self._on_export_dialog_closed, dialog))
        dialog.open()

    def save_comparison(self) -> None:
        state = self._still_state
        assert state.document is not None
        self.save_figure(state.document, "comparison", partial(panels.comparison_of, state))

    def save_figure(self, document: Document, kind: str, draw: Callable[[Cancel], Pixels]) -> None:
        if destination := self._destination(document, kind, WRITABLE["PNG"], strict=True):
            path, replace = destination

            def write(cancel: Cancel, _progress: Progress) -> Sequence[str]:
                save_figure(
                    draw(cancel), path, source=document.path, replace=replace, cancel=cancel
                )
                return ()

            self._enqueue(path, write)

    def copy_pane(self) -> None:
        draw = partial(panels.active_panel, self._still_state)
        self._copying.restart(lambda task: task.post(self._on_copy_drawn, draw(task.cancel)))

    @property
    def _still_state(self) -> ViewState:
        """What is saved is never a moment of a replay."""
        return self._context.store.state.with_tools(replay=None)

    def _on_copy_drawn(self, panel: Panel) -> None:
        QGuiApplication.clipboard().setImage(as_qimage(panel.pixels).copy())
        self._context.banner.say(f"Copied the pane: {panel.label}.")

    def _on_export_dialog_closed(self, dialog: ExportDialog, accepted: int) -> None:
        self._previewing.cancel()
        self._context.settings.update(export=dialog.choices)
        edits = dialog.store.state.edits
        self._context.navigator.edit(
            dialog.document.identity, options=edits.options, wrap=edits.wrap
        )
        if accepted:
            self._export(dialog.document, dialog.request, dialog.choices)

    def _export(self, document: Document, request: Request, choices: ExportChoices) -> None:
        if destination := self._destination(
            document, "zoom", WRITABLE[choices.format], strict=False
        ):
            path, replace = destination
            options = choices.options_for(format_of(path), request.wrap)

            def write(cancel: Cancel, progress: Progress) -> Sequence[str]:
                plan = plan_export(document.photo, request, path, options)
                export(plan, replace=replace, cancel=cancel, progress=progress)
                return plan.notices

            self._enqueue(path, write)

    def _destination(
        self, document: Document, kind: str, format: WritableFormat, *, strict: bool
    ) -> tuple[Path, bool] | None:
        """Ask where to write. Unless `strict`, a typed extension outranks `format`."""
        context, source = self._context, document.path
        folder = context.settings.current.save_folder or (source.parent if source else Path.home())
        stem = source.stem if source else document.name
        patterns = " ".join(f"*{suffix}" for suffix in format.suffixes)

        def complete(path: Path) -> Path:
            path = with_suffix(path, format if strict else format_of(path) or format)
            check_destination(path, source=source, replace=True)
            return path

        suggestion = Path(folder, f"{stem} {kind}{format.suffixes[0]}")
        name_filter = f"{format.name} ({patterns})"
        try:
            chosen = prompts.file_to_write(
                context.window, suggestion, name_filter, complete, context.saves.will_write
            )
        except PhotoError as refusal:
            context.banner.report(refusal, _TOPIC)
            return None
        if chosen:
            context.settings.update(save_folder=str(chosen[0].parent))
        return chosen

    def _enqueue(self, path: Path, write: Write) -> None:
        self._context.banner.say("", _TOPIC)
        self._context.saves.add([Save(path, write)], self._on_finished)

    def _on_finished(self, saves: Sequence[Save]) -> None:
        (save,), banner = saves, self._context.banner
        if save.status is Status.FAILED:
            # A topic of its own, or the next file's success would hide it.
            banner.say(f"{save.path.name} was not saved. {save.note}", "failed save", error=True)
        elif save.status is Status.SAVED:
            banner.say(f"Saved {save.path}. {save.note}".strip(), _TOPIC)
        else:
            banner.say(f"Saving {save.path.name} was cancelled.", _TOPIC)
