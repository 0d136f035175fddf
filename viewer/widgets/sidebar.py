"""The column that holds the original photo, the selection's figures and the methods' settings."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from viewer.model import captions, ratios
from viewer.model.navigator import Navigator
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.subjects import method_of
from viewer.widgets.controls import action_button, combo, named, row_of
from viewer.widgets.labels import ElidingLabel, Label, tooltip
from viewer.widgets.option_sliders import OPTIONS, OptionSlider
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
        self.mark = named(QCheckBox("Mark unhit"), "Mark pixels not yet hit")
        self.mark.setToolTip(tooltip("Show the pixels that no point has landed on yet (M)"))
        button = action_button(replay, worded=True)
        for control in (self.stop, self.mark):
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
        self.setEnabled(any(method_of(subject).degree for subject in state.shown))
        self.stop.setCurrentIndex((None, *_STOPS).index(state.stop))
        self.mark.setChecked(state.mark_unhit)


class SelectionControls(QWidget):
    def __init__(self, store: Store, navigator: Navigator, type_in: QAction) -> None:
        super().__init__()
        self._store, self._navigator, self._type_in = store, navigator, type_in
        self.figures, self.magnification = ElidingLabel(), Label(strong=True)
        locks = {lock: lock for lock in ratios.OFFERED} | {ratios.FREE: "Any shape", "": "Other…"}
        self.shape = combo("The shape that selections are locked to", locks)
        self.shape.setToolTip(tooltip("Lock selections to a ratio of width to height"))
        self.shape.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button = action_button(type_in)
        self.magnification.setToolTip("The magnification in the panes")
        self.magnification.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.magnification.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.000×"))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.figures)
        column.addWidget(row_of(self.shape, button, self.magnification, stretching=self.shape))
        self.figures.setMinimumHeight(self.shape.sizeHint().height())
        self.shape.activated.connect(self._on_shape_chosen)
        store.listen(self._on_state)

    def _on_shape_chosen(self) -> None:
        if lock := self.shape.currentData():
            self._navigator.lock_ratio(lock)
        else:
            self._on_state(self._store.state)
            self._type_in.trigger()

    def _on_state(self, state: ViewState) -> None:
        if self.shape.findData(state.ratio_lock) < 0:
            self.shape.insertItem(self.shape.count() - 1, state.ratio_lock, state.ratio_lock)
        self.shape.setCurrentIndex(self.shape.findData(state.ratio_lock))
        if state.document:
            self.figures.setText(captions.selection(state.region))
            self.magnification.setText(captions.magnification(state.magnification))


class Sidebar(QWidget):
    def __init__(
        self, photo: PhotoView, scheduler: PaneScheduler, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        store = photo.store
        self._store, self._photo = store, photo
        self._facts, self.zoom = ElidingLabel(quiet=True), Label(quiet=True)
        self.selection = SelectionControls(store, photo.navigator, actions["type-selection"])
        self.iteration = IterationControls(store, actions["replay"])
        self.options = {each.name: OptionSlider(each, store, scheduler) for each in OPTIONS}

        title = Label("Original", strong=True)
        title.setMinimumHeight(self.iteration.stop.sizeHint().height())
        header = QHBoxLayout()
        header.setContentsMargins(10, 3, 10, 3)
        header.setSpacing(8)
        header.addWidget(title)
        header.addWidget(self._facts, 1)
        header.addWidget(self.zoom)
        settings = QGridLayout()
        settings.setContentsMargins(10, 4, 10, 8)
        settings.setHorizontalSpacing(8)
        settings.setVerticalSpacing(4)
        settings.setColumnStretch(1, 1)
        for row, (name, controls) in enumerate(
            (("Selection", self.selection), ("Iteration", self.iteration))
        ):
            label = Label(name, quiet=True)
            label.setMinimumHeight(title.minimumHeight())
            settings.addWidget(label, row, 0, Qt.AlignmentFlag.AlignTop)
            settings.addWidget(controls, row, 1)
        for row, option in enumerate(OPTIONS, 2):
            settings.addWidget(Label(option.label, quiet=True), row, 0)
            settings.addWidget(self.options[option.name], row, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(header)
        column.addWidget(photo, 1)
        column.addLayout(settings)
        photo.viewport_changed.connect(self._refresh)
        store.listen(lambda _: self._refresh())

    def _refresh(self) -> None:
        if document := self._store.state.document:
            self._facts.setText(f"{captions.size(document)}, {captions.depth(document)}")
            self.zoom.setText(captions.percentage(self._photo.viewport.scale))
