"""The slider that scrubs the paper's random iteration in all FIF panes together."""

import math
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QWidget

from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.store import Store
from viewer.widgets.controls import action_button, named, tab_only
from viewer.widgets.labels import ElidingLabel, Label, tooltip
from viewer.widgets.layouts import Growing, row_of, titled_grid
from viewer.widgets.slider import Slider
from viewer.work.pane_scheduler import PaneScheduler

_STEPS_A_DECADE = 20
_FEWEST, _MOST = -3 * _STEPS_A_DECADE, 2 * _STEPS_A_DECADE
"""The slider's positions for 0.001 and 100 points per pixel. Position 0 is the paper's 1."""
_EXACT = _MOST + 1
_TIP = (
    "The FIF panes are drawn by plotting random points. Slide from a few points to the exact "
    "image. The tick is Kobes and Penner's count, 1 per pixel."
)


class IterationControls(QWidget):
    def __init__(self, store: Store, scheduler: PaneScheduler, replay: QAction) -> None:
        super().__init__()
        self._store, self._scheduler = store, scheduler
        self._shown = Inputs()
        self.slider = Slider("Where the random iteration stops", _FEWEST, _EXACT, mark=0)
        self.slider.setToolTip(tooltip(_TIP))
        self.reading = ElidingLabel(quiet=True)
        self.fill = named(tab_only(QCheckBox("Fill gaps")), "Fill the pixels that are not yet hit")
        self.fill.setToolTip(tooltip("Show the nearest source pixel where no point has landed"))

        self.title = Label("Iteration", quiet=True)
        grid = titled_grid(self, self.title, row_spacing=0)
        grid.setRowMinimumHeight(1, self.fill.sizeHint().height())
        grid.addWidget(self.slider, 0, 1)
        self.replay = action_button(replay, worded=True)
        grid.addWidget(self.replay, 0, 2)
        grid.addWidget(row_of(Growing(self.reading), self.fill), 1, 0, 1, 3)
        self.slider.grabbed.connect(store.rest)
        self.slider.edited.connect(self._on_slid)
        self.slider.reset.connect(partial(self._on_slid, _EXACT))
        self.fill.clicked.connect(self._on_fill_clicked)
        store.listen(lambda _: self._refresh())
        scheduler.listen(self._refresh)

    def _on_slid(self, position: int) -> None:
        count = float(f"{10 ** (position / _STEPS_A_DECADE):.3g}")
        marks = self._store.state.tools.mark_unhit and position != _EXACT
        self._store.update_tools(replay=None, mark_unhit=marks)
        self._store.adjust(stop_at=None if position == _EXACT else count)

    def _on_fill_clicked(self, fills: bool) -> None:
        self._store.edit(stop_at=self._store.state.stop)
        self._store.update_tools(fills_gaps=fills, mark_unhit=False)

    def _refresh(self) -> None:
        state, stop, reading = self._store.state, self._store.state.stop, self._reading()
        fills = state.tools.fills_gaps and not state.tools.mark_unhit
        if self._shown.changed(stop, reading, state.can_iterate, fills, state.tools.replay):
            self.setEnabled(state.can_iterate)
            self.slider.setValue(round(_STEPS_A_DECADE * math.log10(stop)) if stop else _EXACT)
            self.fill.setChecked(fills)
            self.fill.setVisible(stop is not None and not state.tools.replay)
            self.reading.setText(reading)

    def _reading(self) -> str:
        state, stop = self._store.state, self._store.state.stop
        if state.view.grid.shrinks:
            return "Zoom in to see it"
        if not (stop and state.can_iterate):
            return "Finished. Slide left to see FIF drawn dot by dot."
        pictures = map(self._scheduler.latest, state.panes.shown)
        count = next((each.iterated for each in pictures if each and each.iterated), None)
        hit = f", {captions.share(count.coverage)} hit" if count else ""
        return f"{float(f'{stop:.2g}'):g} per pixel" + " (the paper's)" * (stop == 1) + hit
