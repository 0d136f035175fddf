"""The main window: it makes the parts, joins them, and sees them stopped."""

import contextlib
import sys
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeyEvent,
)
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

import resources
from engine.core.photo import PhotoError
from engine.core.text import printable
from engine.core.workers import Cancel
from engine.jit.watching import watching_compiler
from viewer import desktop_entry
from viewer.bridge import Bridge
from viewer.controllers.context import Context
from viewer.controllers.opening import Opening
from viewer.controllers.saving import Saving
from viewer.controllers.truth import Truth
from viewer.controllers.viewing import Viewing
from viewer.dialogs import prompts
from viewer.dialogs.help import show_about, show_shortcuts
from viewer.menus import Choice, Menus
from viewer.model.navigator import Navigator
from viewer.model.preferences import THEMES, Settings
from viewer.model.state import Store, ViewState
from viewer.theme import apply_theme
from viewer.widgets.banner import Banner
from viewer.widgets.pane_area import PaneArea
from viewer.widgets.photo_view import PhotoView
from viewer.widgets.sidebar import Sidebar
from viewer.widgets.status_bar import StatusBar
from viewer.widgets.workspace import Workspace
from viewer.work.analysis import Analysis
from viewer.work.job_queue import JobQueues
from viewer.work.original import OriginalLayer
from viewer.work.pane_scheduler import PaneScheduler

_TITLE_BAR_HEIGHT = 40


class Window(QMainWindow):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        saved = settings.current
        apply_theme(saved.theme)
        first = ViewState(reference=saved.reference).with_layout(saved.layout, saved.methods)
        self.store = Store(first)
        self.navigator = Navigator(self.store)
        self._centre = QWidget()
        self.setCentralWidget(self._centre)
        self.banner = Banner(self._centre)
        self.queues = JobQueues(Bridge(self).deliver, self.banner.report)
        self.scheduler = PaneScheduler(self.store, self.queues, self.banner.report)
        self.analysis = Analysis(self.store, self.scheduler, self.queues)
        self.menus = Menus(self)
        self._build_widgets()
        self._connect_commands()

        self._closing = Cancel()
        self._watching = contextlib.ExitStack()
        self._watching.enter_context(watching_compiler(self._on_compiling, self._closing))
        self.store.listen(self._show_title)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._on_system_theme_changed)
        size, room = QSize(*saved.window_size), self.screen().availableSize()
        self.resize(size.boundedTo(room))
        if saved.maximised or size.height() > room.height() - _TITLE_BAR_HEIGHT:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _build_widgets(self) -> None:
        store = self.store
        self.photo_view = PhotoView(store, self.navigator, OriginalLayer(self.queues))
        self.pane_area = PaneArea(store, self.navigator, self.scheduler, self.analysis)
        self.sidebar = Sidebar(store, self.scheduler, self.photo_view, self.menus.actions["replay"])
        self.workspace = Workspace(store, self.analysis, self.sidebar, self.pane_area)
        self.workspace.set_photo_share(self.settings.current.photo_share)
        layout = QVBoxLayout(self._centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.workspace)
        self.status = StatusBar(store)
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(resources.APP_ICON)))
        self.setAcceptDrops(True)
        self.menus.tint_icons()
        self.photo_view.setFocus()

    def _connect_commands(self) -> None:
        context = Context(
            self, self.store, self.navigator, self.settings, self.queues, self.banner, self.status
        )
        self.opening, self.saving = Opening(context), Saving(context)
        self.truth = Truth(context, self.saving)
        self._viewing = Viewing(context, self.menus.actions, self.photo_view, self.pane_area)
        self.menus.connect(
            {
                "open": self.opening.ask,
                "reload": self.opening.reload,
                "previous": partial(self.opening.step, -1),
                "next": partial(self.opening.step, 1),
                "paste": self.opening.paste,
                "export": self.saving.ask_export,
                "save-comparison": self.saving.save_comparison,
                "copy": self.saving.copy_pane,
                "truth": self.truth.run,
                "replay": self.scheduler.replay,
                "full-screen": self._toggle_full_screen,
                "shortcuts": partial(show_shortcuts, self),
                "about": partial(show_about, self),
                "register": self._register,
                "quit": self.close,
                **self._viewing.handlers(),
            }
        )
        self.menus.actions["register"].setVisible(sys.platform.startswith("linux"))
        self.menus.offer("recent", self.opening.recent_choices)
        self.menus.offer("reference", self._viewing.reference_choices)
        self.menus.offer("theme", self._theme_choices)

    def set_theme(self, theme: str) -> None:
        self.settings.update(theme=theme)
        apply_theme(theme)
        self.menus.tint_icons()

    def shut_down(self) -> None:
        """Once the event loop has ended: save the preferences, stop all work and wait for it."""
        self._remember()
        self.hide()
        self._closing.set()
        self.queues.close()
        self._watching.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        question = "An export is still running. Quit and abandon it?"
        if self.saving.export_running and not prompts.agrees(self, question, "Quit"):
            event.ignore()
        else:
            self.truth.dialog.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.opening.can_take(event.mimeData()):
            # Never the proposed action: after a move, the sender would delete the photo.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.setAccepted(self.opening.take(event.mimeData()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.banner.isVisible():
            self.banner.hide()
        elif self.isFullScreen():
            self.menus.actions["full-screen"].trigger()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        flip_key = self.menus.actions["flip"].shortcut()[0].key()  # type: ignore[index]
        if event.key() == flip_key and not event.isAutoRepeat():
            self.store.update(flipped=False)

    def changeEvent(self, event: QEvent) -> None:
        # The flip key's release would go to whichever window has taken over.
        if event.type() == QEvent.Type.ActivationChange and not self.isActiveWindow():
            self.store.update(flipped=False)
        super().changeEvent(event)

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _register(self) -> None:
        try:
            self.banner.say(
                f"FIF Zoom is now in the desktop's menus, by {desktop_entry.install()}."
            )
        except PhotoError as error:
            self.banner.report(error)

    def _theme_choices(self) -> list[Choice]:
        chosen = self.settings.current.theme
        return [(name.title(), name == chosen, partial(self.set_theme, name)) for name in THEMES]

    def _on_system_theme_changed(self) -> None:
        self.set_theme(self.settings.current.theme)

    def _on_compiling(self, compiling: bool) -> None:
        """Called on the compiling thread."""
        notice = "Compiling for this computer and bit depth, once only…" if compiling else ""
        self.queues.deliver(partial(self.status.show_activity, "compiling", notice))

    def _show_title(self, state: ViewState) -> None:
        # Qt takes "[*]" for its own placeholder, unless it is doubled.
        name = printable(state.document.name) if state.document else ""
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} – FIF Zoom" if name else "FIF Zoom")

    def _remember(self) -> None:
        state, size = self.store.state, self.normalGeometry().size()
        self.settings.update(
            layout=state.layout,
            methods=state.methods,
            reference=state.reference,
            window_size=(size.width(), size.height()),
            maximised=self.isMaximized(),
            photo_share=self.workspace.photo_share,
        )
        # A read-only home is no reason to trouble someone who is leaving.
        with contextlib.suppress(OSError, PhotoError):
            self.settings.save()
