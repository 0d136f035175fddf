"""The panes: their arrangement, and each one's method chooser and status."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from engine.core.geometry import Size
from viewer.model import captions
from viewer.model.navigator import Navigator
from viewer.model.state import Mode, Store, ViewState
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.legend import DifferenceLegend
from viewer.widgets.method_chooser import MethodChooser
from viewer.widgets.pane_view import PaneView
from viewer.work.analysis import Analysis
from viewer.work.pane_scheduler import PaneScheduler

_MOST_PANES = 4


class MethodBar(QWidget):
    """The chooser and status of the shown method at one position."""

    def __init__(self, store: Store, scheduler: PaneScheduler, position: int) -> None:
        super().__init__()
        self._store, self._scheduler, self._position = store, scheduler, position
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._letter = Label(strong=True)
        self.chooser = MethodChooser(f"Method {position + 1}")
        self.status = ElidingLabel(quiet=True)
        self.chooser.activated.connect(self._on_chosen)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 3, 6, 3)
        row.setSpacing(8)
        row.addWidget(self._letter)
        row.addWidget(self.chooser)
        row.addWidget(self.status, 1)

    def refresh(self) -> None:
        state = self._store.state
        if self._position >= len(state.shown_methods):
            return
        method = state.shown_methods[self._position]
        self._letter.setVisible(state.mode is not Mode.PANES)
        self._letter.setText("ABCD"[self._position])
        self.chooser.show_method(method)
        active = state.mode is Mode.PANES and self._position == state.active_pane
        if active != self.property("active"):
            self.setProperty("active", active)
            self.style().polish(self)
            self.update()
        picture = self._scheduler.current(method)
        self.status.setText(captions.status(picture) if picture else "…")

    def _on_chosen(self) -> None:
        self._store.set(self._store.state.with_method(self._position, self.chooser.method))


class Pane(QWidget):
    def __init__(self, view: PaneView, bars: list[MethodBar]) -> None:
        super().__init__()
        self.view, self.bars = view, bars
        header = QHBoxLayout()
        for bar in bars:
            header.addWidget(bar, 1)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.column.addLayout(header)
        self.column.addWidget(view, 1)


class PaneArea(QWidget):
    def __init__(
        self, store: Store, navigator: Navigator, scheduler: PaneScheduler, analysis: Analysis
    ) -> None:
        super().__init__()
        self._store = store
        view = partial(PaneView, store, navigator, scheduler, analysis)
        bar = partial(MethodBar, store, scheduler)
        self._singles = [Pane(view(index), [bar(index)]) for index in range(_MOST_PANES)]
        self._paired = Pane(view(0), [bar(0), bar(1)])
        self._paired.view.setAccessibleName("Comparison pane")
        self.legend = DifferenceLegend(store, analysis)
        self._paired.column.addWidget(self.legend)
        self.panes: list[Pane] = []
        """Those on show."""
        self._arrangement: tuple[Mode, int] | None = None
        self._document = store.state.document

        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(3)
        self._grid.setVerticalSpacing(0)
        self._grid.addWidget(self._paired, 0, 0, 1, 2)
        # Views are resized one by one, and only their final sizes matter.
        self._measuring = QTimer(self, singleShot=True, interval=0)
        self._measuring.timeout.connect(self._measure)
        for index, pane in enumerate(self._singles):
            self._grid.addWidget(pane, index // 2, index % 2)
            pane.view.chosen.connect(partial(self._on_pane_chosen, index))
        for view_ in self.views:
            view_.device_resized.connect(self._measuring.start)
        store.listen(self._on_state)
        scheduler.listen(self._refresh)
        analysis.listen(self._refresh)

    @property
    def views(self) -> list[PaneView]:
        return [pane.view for pane in (*self._singles, self._paired)]

    def _on_pane_chosen(self, index: int) -> None:
        if index < len(self._store.state.methods):
            self._store.update(active_pane=index)

    def _on_state(self, state: ViewState) -> None:
        if state.document is not self._document:
            self._document = state.document
            for view in self.views:
                view.abandon_drag()
        if self._arrangement != (state.mode, len(state.methods)):
            self._arrangement = state.mode, len(state.methods)
            self._arrange(state)
        self._refresh()

    def _arrange(self, state: ViewState) -> None:
        had_focus = any(pane.view.hasFocus() for pane in self.panes)
        paired = state.mode is not Mode.PANES
        self.panes = [self._paired] if paired else self._singles[: len(state.methods)]
        self.legend.setVisible(state.mode is Mode.DIFFERENCE)
        for pane in self.panes:
            pane.show()
        if had_focus:
            self.panes[0 if paired else state.active_pane].view.setFocus()
        for pane in (*self._singles, self._paired):
            pane.setVisible(pane in self.panes)
        self._grid.activate()
        self._paired.column.activate()
        self._measure()

    def _measure(self) -> None:
        widths, heights = zip(*(pane.view.device_size for pane in self.panes), strict=True)
        self._store.update(pane_size=Size(min(widths), min(heights)))

    def _refresh(self) -> None:
        for pane in self.panes:
            pane.view.update()
            for bar in pane.bars:
                bar.refresh()
