"""Getting pictures out of the window: export, the comparison sheet and the clipboard."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from engine.compare.figure import Panel, save_figure
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels
from engine.core.workers import Cancel
from engine.files.atomic import check_destination
from engine.files.export import export
from engine.files.export_plan import ExportPlan, plan_export
from engine.formats.table import WRITABLE, WritableFormat, format_of, with_suffix
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.dialogs.export import ExportDialog
from viewer.images import as_qimage
from viewer.model.document import Document
from viewer.work import snapshots
from viewer.work.job_queue import Task


class Saving:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._exporting = context.queues.new("export", self._on_export_failed)
        self._writing_sheet = context.queues.new("sheet")
        self._copying = context.queues.new("copy")
        self.dialog: ExportDialog | None = None
        self.export_running = False
        context.status.cancel.clicked.connect(self.cancel_export)

    def ask_export(self) -> None:
        if self.export_running:
            self._context.banner.say("An export is running. Wait for it, or cancel it first.")
            return
        if self.dialog is None:
            self.dialog = ExportDialog(self._context.window, self._context.store)
            self.dialog.accepted.connect(self._on_export_chosen)
        self.dialog.begin()

    def cancel_export(self) -> None:
        self._exporting.cancel()
        self._show_export(None)
        self._context.banner.say("The export was cancelled.")

    def save_comparison(self) -> None:
        state = self._context.store.state
        assert state.document is not None
        self.save_figure(state.document, "comparison", partial(snapshots.comparison_of, state))

    def save_figure(self, document: Document, kind: str, draw: Callable[[Cancel], Pixels]) -> None:
        if destination := self._destination(document, kind, WRITABLE["PNG"], strict=True):
            self._writing_sheet.follow(partial(self._write_sheet, document, draw, *destination))

    def copy_pane(self) -> None:
        state = self._context.store.state

        def draw(task: Task) -> None:
            task.post(self._on_copy_drawn, snapshots.active_panel(state, task.cancel))

        self._copying.restart(draw)

    def _on_copy_drawn(self, panel: Panel) -> None:
        QGuiApplication.clipboard().setImage(as_qimage(panel.pixels).copy())
        self._context.banner.say(f"Copied the pane: {panel.label}.")

    def _on_export_chosen(self) -> None:
        document, dialog = self._context.store.state.document, self.dialog
        assert document is not None
        assert dialog is not None
        request, options = dialog.request, dialog.options
        destination = self._destination(document, "zoom", dialog.chosen_format, strict=False)
        if destination is None:
            return
        path, replace = destination
        try:
            plan = plan_export(document.photo, request, path, options)
        except PhotoError as refusal:
            self._context.banner.report(refusal)
            return
        self._context.banner.hide()
        self._show_export(0.0)
        self._exporting.restart(partial(self._export, plan, replace))

    def _destination(
        self, document: Document, kind: str, format: WritableFormat, *, strict: bool
    ) -> tuple[Path, bool] | None:
        """Ask where to write. Unless `strict`, a typed extension outranks `format`."""
        source, settings = document.photo.path, self._context.settings
        folder = settings.current.save_folder or (source.parent if source else Path.home())
        stem = source.stem if source else document.name
        patterns = " ".join(f"*{suffix}" for suffix in format.suffixes)

        def complete(path: Path) -> Path:
            path = with_suffix(path, format if strict else format_of(path) or format)
            check_destination(path, source=source, replace=True)
            return path

        suggestion = Path(folder, f"{stem} {kind}{format.suffixes[0]}")
        try:
            chosen = prompts.file_to_write(
                self._context.window, suggestion, f"{format.name} ({patterns})", complete
            )
        except PhotoError as refusal:
            self._context.banner.report(refusal)
            return None
        if chosen:
            settings.update(save_folder=str(chosen[0].parent))
        return chosen

    def _export(self, plan: ExportPlan, replace: bool, task: Task) -> None:
        progress = task.progress_to(self._show_export)
        export(plan, replace=replace, cancel=task.cancel, progress=progress)
        task.post(self._show_export, None)
        task.post(self._context.banner.say, " ".join((f"Saved {plan.path}.", *plan.notices)))

    def _write_sheet(
        self,
        document: Document,
        draw: Callable[[Cancel], Pixels],
        path: Path,
        replace: bool,
        task: Task,
    ) -> None:
        save_figure(draw(task.cancel), path, source=document.photo.path, replace=replace)
        task.post(self._context.banner.say, f"Saved {path}.")

    def _show_export(self, share: float | None) -> None:
        self.export_running = share is not None
        self._context.status.show_activity("export", "Exporting" if self.export_running else "")
        self._context.status.show_progress(share)

    def _on_export_failed(self, error: Exception) -> None:
        self._show_export(None)
        self._context.banner.report(error)
