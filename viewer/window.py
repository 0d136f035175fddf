"""The main window: it makes the parts, joins them, and sees them stopped."""

import contextlib
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal, Slot
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

import resources
from engine.core.photo import PhotoError
from engine.core.text import printable
from engine.core.workers import Cancel
from engine.jit.watching import watching_compiler
from engine.methods.models import is_model_file
from viewer import desktop_entry
from viewer.controllers.browsing import Browsing
from viewer.controllers.comparing import Comparing
from viewer.controllers.context import Context
from viewer.controllers.differing import Differing
from viewer.controllers.disk_watch import DiskWatch
from viewer.controllers.enlarging import Enlarging
from viewer.controllers.models import Models
from viewer.controllers.monitor import Monitor
from viewer.controllers.opening import Opening
from viewer.controllers.replay import Replay
from viewer.controllers.saving import Saving
from viewer.controllers.truth import Truth
from viewer.controllers.viewing import Viewing
from viewer.dialogs import prompts
from viewer.dialogs.base import room_for
from viewer.dialogs.help import show_about, show_shortcuts
from viewer.drops import accept_as_copy, dropped_paths
from viewer.keyboard import Keyboard
from viewer.menus import Choice, Menus
from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.navigator import Navigator
from viewer.model.preferences import THEMES
from viewer.model.settings import Settings
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.pacing import Pacing
from viewer.theme import apply_theme
from viewer.widgets.banner import Banner
from viewer.widgets.filmstrip import Filmstrip
from viewer.widgets.info_view import InfoView
from viewer.widgets.layouts import Growing, row, stack
from viewer.widgets.overview import Overview
from viewer.widgets.pane_area import PaneArea
from viewer.widgets.photo_view import PhotoView
from viewer.widgets.queue_view import QueueView
from viewer.widgets.side_panel import SidePanel
from viewer.widgets.sidebar import Sidebar
from viewer.widgets.status_bar import COMPILING, StatusBar
from viewer.widgets.workspace import Workspace
from viewer.work.analysis import Analysis
from viewer.work.job_queue import JobQueues
from viewer.work.kernels import Kernels
from viewer.work.pane_scheduler import PaneScheduler
from viewer.work.plain_view import PlainView
from viewer.work.save_queue import SaveQueue
from viewer.work.thumbnails import Thumbnails

_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_FIRST_SHARE_OF_SCREEN, _LEAST_FIRST_SIZE = 0.9, QSize(1280, 800)
_SQUARES_FROM = 4
"""The magnification from which the original shows its pixels as squares."""


class Window(QMainWindow):
    _posted = Signal(object)
    """The one crossing from worker threads: a function to call on the GUI thread."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._pacing = Pacing(self, self._paint)
        self.settings = settings
        saved = settings.current
        apply_theme(saved.theme)
        self.store = Store(saved.first_state())
        self.store.listen(lambda _: self._pacing.take_turn())
        self.navigator = Navigator(self.store)
        self._frame = Inputs()
        self._centre = QWidget()
        self.setCentralWidget(self._centre)
        self._stage = QWidget(self._centre)
        """Holds the pictures, and the banner over them."""
        self.banner = Banner(self._stage)
        self._posted.connect(self._on_posted, Qt.ConnectionType.QueuedConnection)
        self.queues = JobQueues(self._posted.emit, self.banner.report)
        self.saves = SaveQueue(self.queues)
        self.scheduler = PaneScheduler(self.store, self.queues, self.banner.report)
        self.analysis = Analysis(self.store, self.scheduler, self.queues)
        self.menus = Menus(self)
        self._keyboard = Keyboard(self.store, self.menus.actions)
        self._build_widgets()
        self._build_controllers()
        self._connect_commands()

        self._closing = Cancel()
        self._watching = contextlib.ExitStack()
        self._watching.enter_context(watching_compiler(self._on_compiling, self._closing))
        self.store.listen(self._on_state)
        QApplication.styleHints().colorSchemeChanged.connect(self._on_system_theme_changed)
        screen = self.screen().availableSize()
        first = (screen * _FIRST_SHARE_OF_SCREEN).expandedTo(_LEAST_FIRST_SIZE)
        size = QSize(*saved.window_size) if saved.window_size else first
        self.resize(size.boundedTo(screen))
        if saved.maximised or size.height() > room_for(self).height():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.banner.say(settings.notice, "settings", error=True)

    def _build_widgets(self) -> None:
        store, actions, queues = self.store, self.menus.actions, self.queues
        original = PlainView(queues.new("original"), squares_from=_SQUARES_FROM)
        self.photo_view = PhotoView(store, self.navigator, original)
        self.overview = Overview(store, PlainView(queues.new("overview")))
        self.pane_area = PaneArea(
            store, self.navigator, self.scheduler, self.analysis, self.overview, actions
        )
        self.sidebar = Sidebar(self.photo_view, self.scheduler, actions)
        share = self.settings.current.photo_share
        self.workspace = Workspace(store, self.analysis, self.sidebar, self.pane_area, share)
        self.info, self.queue_view = InfoView(store), QueueView(self.saves)
        self.thumbnails = Thumbnails(queues)
        centre = self._centre
        self.filmstrip = Filmstrip(centre, store, self.navigator, self.thumbnails)
        self._stage.setLayout(stack(self.workspace))
        info, queue = ("Photo info", self.info), ("Queue", self.queue_view)
        side = SidePanel(centre, store, info=info, queue=queue)
        centre.setLayout(stack(row(Growing(self._stage), side), self.filmstrip))
        self.status = StatusBar(store, self.saves, actions)
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(resources.APP_ICON)))
        self.setAcceptDrops(True)
        self.menus.tint_icons()
        first = self.pane_area.panes[0].view if store.state.panes.one_picture else self.photo_view
        first.setFocus()

    def _build_controllers(self) -> None:
        kernels = Kernels(self.queues, self._on_helpers_compiling)
        QTimer.singleShot(0, self, kernels.begin)  # Once the window is up, as it needs the GIL.
        context = Context(
            window=self,
            store=self.store,
            navigator=self.navigator,
            settings=self.settings,
            queues=self.queues,
            kernels=kernels,
            saves=self.saves,
            banner=self.banner,
            status=self.status,
        )
        self.models = Models(context)
        self.opening, self.comparing = Opening(context), Comparing(context, self.models)
        self.browsing = Browsing(context, self.opening, self.thumbnails)
        self.differing, self.replay = Differing(context), Replay(context)
        self._disk_watch = DiskWatch(context, self.opening, self.comparing, self._on_folder_changed)
        self.saving = Saving(context)
        self.enlarging = Enlarging(context, self.queue_view.point_out)
        self.truth = Truth(context, self.saving)
        self.monitor = Monitor(context)
        self._viewing = Viewing(context, self.menus.actions, self.photo_view, self.pane_area)
        self.filmstrip.chosen.connect(self.browsing.visit)
        self.pane_area.file_asked.connect(self.comparing.ask)
        for view in self.pane_area.views:
            view.files_dropped.connect(self.comparing.add)
        for canvas in (self.photo_view, *self.pane_area.views):
            canvas.menu_asked.connect(self.menus.context.popup)

    def _connect_commands(self) -> None:
        self.menus.connect(
            {
                "open": self.opening.ask,
                "reload": self._reload,
                "previous": lambda: self.browsing.step(-1, held=self._keyboard.repeats),
                "next": lambda: self.browsing.step(1, held=self._keyboard.repeats),
                "first": partial(self.browsing.go_to_end, -1),
                "last": partial(self.browsing.go_to_end, 1),
                "paste": self.opening.paste,
                "export": self.saving.ask_export,
                "enlarge-photos": self.enlarging.ask,
                "save-comparison": self.saving.save_comparison,
                "copy": self.saving.copy_pane,
                "compare-file": self.comparing.ask,
                "close-files": self.comparing.close_files,
                "models": self.models.ask,
                "truth": self.truth.run,
                "differing": self.differing.show_next,
                "replay": self.replay.start,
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
        self.menus.fill_on_opening("reference", self._viewing.fill_reference_menu)
        self.menus.offer("monitor", self.monitor.choices)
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
        self._disk_watch.stop()
        self.saves.cancel_all()
        self.queues.close()
        self._watching.close()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            self._keyboard.note(event)
        elif event.type() == QEvent.Type.UpdateRequest:
            self._pacing.paint_soon()
            return True
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        left = self.saves.left
        unsaved = captions.counted(left, "file") if left else "the photos"
        question = f"Saving is not finished. Quit, and abandon {unsaved} in the queue?"
        if (left or self.enlarging.planning.waiting) and not prompts.answer(self, question, "Quit"):
            event.ignore()
        else:
            self.truth.dialog.close()

    def showEvent(self, event: QShowEvent) -> None:
        once = Qt.ConnectionType.UniqueConnection
        self.windowHandle().screenChanged.connect(self._on_screen_changed, once)
        self.monitor.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.opening.can_take(event.mimeData()):
            accept_as_copy(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if models := list(filter(is_model_file, dropped_paths(event.mimeData()))):
            self.models.add(models)
        if models or self.opening.take(event.mimeData()):
            accept_as_copy(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS and self.store.state.browses_by_arrows:
            self.browsing.step(_STEPS[event.key()], held=self._keyboard.repeats)
        elif event.key() != Qt.Key.Key_Escape:
            self._keyboard.trigger_by_place(event)
        elif self.banner.isVisible():
            self.banner.dismiss()
        elif self.isFullScreen():
            self._toggle_full_screen()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.WindowStateChange:
            self.store.update(full_screen_panels=frozenset() if self.isFullScreen() else None)
        elif event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._disk_watch.check()
            self.monitor.refresh()
        elif event.type() == QEvent.Type.ActivationChange:
            # A held key's release would go to whichever window has taken over.
            self.store.update_tools(flipped=False, swapped=False)
        super().changeEvent(event)

    def _paint(self) -> None:
        """All the widgets that need it."""
        super().event(QEvent(QEvent.Type.UpdateRequest))

    @Slot(object)
    def _on_posted(self, call: Callable[[], None]) -> None:
        self._pacing.take_turn()
        call()

    def _reload(self) -> None:
        self.opening.reload()
        self._disk_watch.check()  # On a memory card, nothing else may tell of a new file.

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _register(self) -> None:
        try:
            entry = desktop_entry.install()
            self.banner.say(f"FIF Zoom is now in the desktop's menus, by {entry}.")
        except PhotoError as error:
            self.banner.report(error)

    def _theme_choices(self) -> list[Choice]:
        chosen = self.settings.current.theme
        return [(name.title(), name == chosen, partial(self.set_theme, name)) for name in THEMES]

    def _on_system_theme_changed(self) -> None:
        self.set_theme(self.settings.current.theme)

    def _on_screen_changed(self) -> None:
        self.monitor.refresh()
        self.filmstrip.renew()

    def _on_folder_changed(self) -> None:
        self.browsing.list_again()
        self.filmstrip.renew()

    def _on_compiling(self, compiling: bool) -> None:
        """Called on a worker."""
        self.queues.deliver(partial(self.status.show_activity, "compiling", COMPILING * compiling))

    def _on_helpers_compiling(self, compiling: bool) -> None:
        """Called on a worker."""
        self.queues.deliver(partial(self.store.update, compiling=compiling))

    def _on_state(self, state: ViewState) -> None:
        name = printable(state.document.name) if state.document else ""
        if not self._frame.changed(name, state.bare):
            return
        # Qt takes "[*]" for its own placeholder, unless it is doubled.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} – FIF Zoom" if name else "FIF Zoom")
        for bar in (self.menuBar(), self.menus.toolbar, self.status):
            bar.setHidden(state.bare)

    def _remember(self) -> None:
        size = self.normalGeometry().size()
        self.settings.current = self.settings.current.remembering(self.store.state)
        self.settings.update(maximised=self.isMaximized(), photo_share=self.workspace.photo_share)
        if not size.isEmpty():
            self.settings.update(window_size=(size.width(), size.height()))
        # A read-only home is no reason to trouble someone who is leaving.
        with contextlib.suppress(OSError, PhotoError):
            self.settings.save()
