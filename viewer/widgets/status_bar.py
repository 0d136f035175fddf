"""The window's bottom line: a hint, what is being waited for, and the place in the folder."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar

from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.panes import Mode
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.controls import action_button, named, tab_only
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.layouts import Growing, row_of
from viewer.work.save_queue import SaveQueue

COMPILING = "Compiling for this computer, once only…"


class StatusBar(QStatusBar):
    def __init__(self, store: Store, saves: SaveQueue, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._saves = saves
        self._activities: dict[str, str] = {}
        self._place = Inputs()
        self.hint, self.activity, self.place = ElidingLabel(), _Activity(strong=True), Label()
        self.place.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.place.setMinimumWidth(self.fontMetrics().horizontalAdvance("000 of 000"))
        self.progress = named(QProgressBar(maximum=1000), "Progress of the queue")
        self.progress.setFixedWidth(110)
        self.cancel = named(tab_only(QPushButton("Cancel")), "Cancel all that is in the queue")
        self.previous = action_button(actions["previous"], worded=True)
        self.next = action_button(actions["next"], worded=True)
        self.next.setLayoutDirection(Qt.LayoutDirection.RightToLeft)
        self._folder = row_of(self.previous, Growing(self.place), self.next)
        self._queue, *toggles = (action_button(actions[n]) for n in ("queue", "filmstrip", "info"))
        for button in (self.previous, self.next, self._queue, *toggles):
            button.setIconSize(QSize(18, 18))
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 4, 0)
        self.addWidget(self.hint, 1)
        saving = self.progress, self.cancel, self._queue
        for widget in (self.activity, *saving, self._folder, *toggles):
            self.addPermanentWidget(widget)
        # As tall as with its button showing, so that an export does not resize the panes.
        self.hint.setMinimumHeight(self.cancel.sizeHint().height())
        self.cancel.clicked.connect(saves.cancel_all)
        saves.listen(self._on_saves)
        self._on_saves()
        store.listen(self._on_state)

    def show_activity(self, kind: str, text: str) -> None:
        """Say what one kind of work is doing; nothing, once it is over."""
        self._activities[kind] = text
        texts = dict.fromkeys(filter(None, self._activities.values()))
        self.activity.setText("   ".join(texts))

    def _on_state(self, state: ViewState) -> None:
        self.hint.setText(_hint(state))
        self.show_activity("helpers", COMPILING * state.compiling)
        if self._place.changed(state.place, state.folder):
            self.place.setText(captions.place(state))
            self._folder.setVisible(state.place is not None)

    def _on_saves(self) -> None:
        saves = self._saves
        self.progress.setVisible(bool(saves.left))
        self.progress.setValue(round(1000 * saves.share))
        self.cancel.setVisible(bool(saves.left))
        self.cancel.setText("Cancel all" if saves.left > 1 else "Cancel")
        self._queue.setVisible(bool(saves.saves))
        self.show_activity("saving", _saving(saves) if saves.left else "")


class _Activity(ElidingLabel):
    """As wide as its text where there is room, but it never widens the window."""

    def sizeHint(self) -> QSize:
        return QSize(
            self.fontMetrics().horizontalAdvance(self.text()) + 8, super().sizeHint().height()
        )


def _saving(saves: SaveQueue) -> str:
    count = f" {saves.total - saves.left + 1:,} of {saves.total:,}" * (saves.total > 1)
    seconds = saves.seconds_left
    return f"Saving{count}" + ("…" if seconds is None else f", {captions.duration(seconds)} left")


def _hint(state: ViewState) -> str:
    if state.document is None:
        return "Open a photo with Ctrl+O, or drop one here."
    if state.tools.inspecting:
        x, y = state.inspected
        value = captions.value_at(state.document.source.pixels, state.inspected)
        return f"x {x:.2f}, y {y:.2f}    Source pixel ({math.floor(x)}, {math.floor(y)}):  {value}"
    if state.tools.line:
        return "Drag in a pane to draw the line; it snaps to rows and columns. Right-drag pans."
    if state.panes.mode is Mode.WIPE:
        return "Drag the divider: A is on its left, B on its right."
    if state.panes.mode is Mode.DIFFERENCE:
        return "Orange where A is brighter, blue where B is."
    if state.stop and state.can_iterate:
        return "A fractal interpolating function (FIF) is drawn by plotting random points."
    if state.panes.one_picture:
        click = "for 100%" if state.view.fitted else "to fit the photo"
        drag = "drag a box" if state.drag_zooms else "Shift+drag"
        return f"Click {click}. Scroll or {drag} to zoom. V goes back to the panes."
    if state.drag_zooms:
        return "Drag a box in a pane to zoom further in. Right-drag pans."
    return "Drag on the photo to choose what to enlarge. In a pane, scroll or Shift+drag to zoom."
