"""The column that holds the original photo, the selection's figures and the methods' settings."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from engine.core.options import Setting
from engine.methods.self_similar import MAX_DENOISE
from engine.methods.table import METHODS
from viewer.menus import dress_button
from viewer.model import captions
from viewer.model.state import Store, ViewState
from viewer.widgets.controls import named, slider
from viewer.widgets.labels import ElidingLabel, Label, tooltip
from viewer.widgets.photo_view import PhotoView
from viewer.work.pane_scheduler import PaneScheduler

_STOPS = (0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100)


class IterationControls(QWidget):
    def __init__(self, store: Store, replay: QAction) -> None:
        super().__init__()
        self._store = store
        self.stop = named(QComboBox(), "Where the random iteration stops")
        self.stop.setMaxVisibleItems(len(_STOPS) + 1)
        self.stop.setToolTip(
            tooltip(
                "The FIF panes are drawn by plotting random points. Let them settle on the exact "
                "image, or stop at a count to compare them on equal terms. The paper stops at 1."
            )
        )
        self.stop.addItem("Settle on the exact image", None)
        for count in _STOPS:
            self.stop.addItem(f"Stop at {count:g} per pixel" + " (paper)" * (count == 1), count)
        self.mark = named(QCheckBox("Mark unhit pixels"), "Mark pixels not yet hit")
        self.mark.setToolTip(tooltip("Show the pixels that no point has landed on yet (M)"))
        button = QToolButton()
        button.setDefaultAction(replay)
        dress_button(button, "replay")
        for control in (self.stop, self.mark, button):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.addWidget(self.stop, 0, 0, 1, 2)
        grid.addWidget(self.mark, 1, 0)
        grid.addWidget(button, 1, 1, Qt.AlignmentFlag.AlignRight)
        self.stop.activated.connect(self._on_stop_chosen)
        self.mark.clicked.connect(self._on_mark_clicked)
        store.listen(self._on_state)

    def _on_stop_chosen(self) -> None:
        self._store.set(self._store.state.with_stop(self.stop.currentData()))

    def _on_mark_clicked(self) -> None:
        self._store.set(self._store.state.with_marks_toggled())

    def _on_state(self, state: ViewState) -> None:
        self.setEnabled(any(METHODS[method].degree for method in state.shown_methods))
        self.stop.setCurrentIndex((None, *_STOPS).index(state.stop))
        self.mark.setChecked(state.mark_unhit)


class DenoiseControls(QWidget):
    def __init__(self, store: Store, scheduler: PaneScheduler) -> None:
        super().__init__()
        self._store, self._scheduler = store, scheduler
        self._document = store.state.document
        self.slider = slider("Denoise level", highest=round(MAX_DENOISE), page=5)
        self.slider.setToolTip(
            tooltip("How hard the self-similar methods clean noise and JPEG artefacts. 0 is off.")
        )
        self.level = Label()
        self.level.setMinimumWidth(self.fontMetrics().horizontalAdvance("00.0"))
        self.auto = named(QCheckBox("Auto"), "Estimate the denoise level from the photo")
        self.auto.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.slider, 1)
        row.addWidget(self.level)
        row.addWidget(self.auto)
        self.slider.actionTriggered.connect(self._on_slid)
        self.auto.clicked.connect(self._on_auto_clicked)
        store.listen(lambda _: self._refresh())
        scheduler.listen(self._refresh)

    def _on_slid(self) -> None:
        self._set(self.slider.sliderPosition())

    def _on_auto_clicked(self, automatic: bool) -> None:
        self._set("auto" if automatic else self.slider.value())

    def _set(self, level: Setting) -> None:
        self._store.update(options=replace(self._store.state.options, denoise=level))

    def _refresh(self) -> None:
        state = self._store.state
        cleaning = [method for method in state.shown_methods if METHODS[method].restores]
        self.setEnabled(bool(cleaning))
        self.auto.setChecked(state.options.denoise == "auto")
        pictures = filter(None, map(self._scheduler.finished, cleaning))
        estimated = next((each.options.denoise for each in pictures if each.options), None)
        level = estimated if state.options.denoise == "auto" else state.options.denoise
        if isinstance(level, float):
            self.slider.setValue(round(level))
            self.level.setText(captions.number(level, 1) if level else "off")
        elif state.document is not self._document:
            self.slider.setValue(0)
            self.level.clear()
        self._document = state.document


class Sidebar(QWidget):
    def __init__(
        self, store: Store, scheduler: PaneScheduler, photo: PhotoView, replay: QAction
    ) -> None:
        super().__init__()
        self._store, self._photo = store, photo
        self._facts, self.zoom = ElidingLabel(quiet=True), Label(quiet=True)
        self.selection, self.magnification = ElidingLabel(), Label(strong=True)
        self.iteration = IterationControls(store, replay)
        self.denoise = DenoiseControls(store, scheduler)

        title = Label("Original", strong=True)
        title.setMinimumHeight(self.iteration.stop.sizeHint().height())
        header = QHBoxLayout()
        header.setContentsMargins(10, 3, 10, 3)
        header.setSpacing(8)
        header.addWidget(title)
        header.addWidget(self._facts, 1)
        header.addWidget(self.zoom)
        figures = QHBoxLayout()
        figures.addWidget(self.selection, 1)
        figures.addWidget(self.magnification)
        settings = QGridLayout()
        settings.setContentsMargins(10, 10, 10, 10)
        settings.setSpacing(8)
        for row, name in enumerate(("Selection", "Iteration", "Denoise")):
            label = Label(name, quiet=True)
            label.setMinimumHeight(title.minimumHeight())
            settings.addWidget(label, row, 0, Qt.AlignmentFlag.AlignTop)
        settings.addLayout(figures, 0, 1)
        settings.addWidget(self.iteration, 1, 1)
        settings.addWidget(self.denoise, 2, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(header)
        column.addWidget(photo, 1)
        column.addLayout(settings)
        photo.viewport_changed.connect(self._refresh)
        store.listen(lambda _: self._refresh())

    def _refresh(self) -> None:
        state = self._store.state
        if state.document:
            self._facts.setText(captions.photo_facts(state.document))
            self.zoom.setText(f"{captions.number(100 * self._photo.viewport.scale, 1)}%")
            self.selection.setText(captions.selection(state.region))
            self.magnification.setText(captions.magnification(state.magnification))
