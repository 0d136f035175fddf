"""The window's bottom line: a hint or the inspector's reading, and what is being waited for."""

import math

from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar

from viewer.model import captions
from viewer.model.state import Mode, Store, ViewState
from viewer.widgets.controls import named
from viewer.widgets.labels import ElidingLabel, Label


class StatusBar(QStatusBar):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self.hint, self.activity = ElidingLabel(), Label(strong=True)
        self.progress = named(QProgressBar(maximum=1000), "Export progress")
        self.progress.setFixedWidth(160)
        self.cancel = named(QPushButton("Cancel"), "Cancel the export")
        self._activities: dict[str, str] = {}
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.addWidget(self.hint, 1)
        for widget in (self.activity, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        # As tall as with its button showing, so that an export does not resize the panes.
        self.hint.setMinimumHeight(self.cancel.sizeHint().height())
        self.show_progress(None)
        store.listen(lambda state: self.hint.setText(_hint(state)))

    def show_activity(self, kind: str, text: str) -> None:
        """Say what one kind of work is doing; nothing, once it is over."""
        self._activities[kind] = text
        self.activity.setText("   ".join(filter(None, self._activities.values())))

    def show_progress(self, share: float | None) -> None:
        self.progress.setVisible(share is not None)
        self.cancel.setVisible(share is not None)
        self.progress.setValue(round(1000 * (share or 0)))


def _hint(state: ViewState) -> str:
    if state.document is None:
        return "Open a photo with Ctrl+O, or drop one here."
    if state.inspecting:
        x, y = state.inspected
        value = captions.value_at(state.document.source.pixels, state.inspected)
        return f"x {x:.2f}, y {y:.2f}    Source pixel ({math.floor(x)}, {math.floor(y)}):  {value}"
    if state.line:
        return "Drag in a pane to draw the line; it snaps to rows and columns. Right-drag pans."
    if state.mode is Mode.WIPE:
        return "Drag the divider: A is on its left, B on its right."
    if state.mode is Mode.DIFFERENCE:
        return "Orange where A is brighter, blue where B is."
    return "Drag on the photo to choose what to enlarge. In a pane, scroll to zoom and drag to pan."
