"""The column that holds the original photo, the selection's figures and the methods' settings."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from engine.core.options import OPTIONS
from viewer.model import captions, ratios
from viewer.model.changes import Inputs
from viewer.model.navigator import Navigator
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.subjects import method_of
from viewer.widgets.controls import Fold, action_button, combo, tab_only
from viewer.widgets.iteration_controls import IterationControls
from viewer.widgets.labels import ElidingLabel, Label, tooltip
from viewer.widgets.layouts import GAP, Growing, row_of, stack, titled_grid
from viewer.widgets.option_slider import OptionSlider
from viewer.widgets.photo_view import PhotoView
from viewer.work.pane_scheduler import PaneScheduler


class SelectionControls(QWidget):
    def __init__(self, store: Store, navigator: Navigator, type_in: QAction) -> None:
        super().__init__()
        self._store, self._navigator, self._type_in = store, navigator, type_in
        self.figures, self.magnification = ElidingLabel(), Label(strong=True)
        locks = {lock: ratios.either_way(lock) for lock in ratios.OFFERED}
        locks |= {ratios.FREE: "Any shape", "": "Other…"}
        self.shape = tab_only(combo("The shape that selections are locked to", locks))
        self.shape.setToolTip(tooltip("Lock selections to a ratio. A tall drag turns it upright"))
        button = action_button(type_in)
        self.magnification.setToolTip("The magnification in the panes")
        self.title = Label("Selection", quiet=True)
        grid = titled_grid(self, self.title, row_spacing=2)
        grid.addWidget(row_of(Growing(self.figures), self.magnification), 0, 1)
        grid.addWidget(row_of(Growing(self.shape), button), 1, 1)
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
            self.figures.setText(captions.selection(state.view.region))
            self.magnification.setText(captions.magnification(state.view.magnification))


class Sidebar(QWidget):
    """It holds only the controls that act on the panes in sight."""

    def __init__(
        self, photo: PhotoView, scheduler: PaneScheduler, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        store = photo.store
        self._store, self._photo, self._scheduler, self._rows = store, photo, scheduler, Inputs()
        self._facts, self.zoom = ElidingLabel(quiet=True), Label(quiet=True)
        self.selection = SelectionControls(store, photo.navigator, actions["type-selection"])
        rows = sorted(OPTIONS.values(), key=lambda option: option.restores)
        self.options = {option.name: OptionSlider(option, store) for option in rows}
        self.fold = Fold("Restoration")
        self.iteration = IterationControls(store, scheduler, actions["replay"])
        self.brighten = tab_only(QCheckBox("Brighten this dim photo on screen"))

        title = Label("Original", strong=True)
        title.setMinimumHeight(self.selection.shape.sizeHint().height())
        header = row_of(title, Growing(self._facts), self.zoom)
        header.setContentsMargins(10, 3, 10, 3)
        self._form = form = QFormLayout()
        form.setContentsMargins(10, 6, 10, 6)
        form.setHorizontalSpacing(GAP)
        form.setVerticalSpacing(5)
        form.addRow(self.selection)
        form.addRow(self.brighten)
        for slider in self.options.values():
            if slider.option.restores and form.indexOf(self.fold) < 0:
                form.addRow(self.fold)
            form.addRow(slider.title, slider)
        form.addRow(self.iteration)
        for label in (self.selection.title, self.iteration.title, self.options[rows[0].name].title):
            label.setMinimumWidth(self.selection.title.sizeHint().width())
        self.setLayout(stack(header, Growing(photo), form))
        self.fold.clicked.connect(lambda: store.toggle_panel("restoration"))
        self.brighten.clicked.connect(actions["brighten"].trigger)
        photo.view_changed.connect(self._refresh)
        store.listen(self._on_state)
        scheduler.listen(self._on_pictures)

    def _on_pictures(self) -> None:
        state = self._store.state
        if not state.view.grid.enlarges:
            return  # Auto does nothing here, but "off" would be untrue of an export.
        for picture in filter(None, map(self._scheduler.finished, state.panes.shown)):
            for slider in self.options.values():
                slider.show_automatic(picture.automatic)

    def _on_state(self, state: ViewState) -> None:
        methods = [method_of(subject) for subject in state.panes.shown]
        unfolded = "restoration" in state.open_panels
        rows: dict[QWidget, bool] = {
            self.brighten: state.is_dim,
            self.fold: any(method.restores for method in methods),
            self.iteration: any(method.degree for method in methods),
        }
        for slider in self.options.values():
            is_used = any(method.uses(slider.option) for method in methods)
            rows[slider] = is_used and (unfolded or not slider.option.restores)
        if self._rows.changed(rows, state.edits.options, state.brightens):
            for widget, is_shown in rows.items():
                self._form.setRowVisible(widget, is_shown)
            by_hand = any(
                row.restores and getattr(state.edits.options, name) != "auto"
                for name, row in OPTIONS.items()
            )
            self.fold.show_as(unfolded, "set by hand" if by_hand else "automatic")
            self.brighten.setChecked(state.brightens)
        self._refresh()

    def _refresh(self) -> None:
        if document := self._store.state.document:
            self._facts.setText(captions.size(document))
            self.zoom.setText(captions.percentage(self._photo.view.magnification))
