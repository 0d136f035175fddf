"""The panes: their arrangement, and each one's method chooser and status."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QWidget

from engine.core.geometry import Size
from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.navigator import Navigator
from viewer.model.panes import Mode
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.subjects import Subject
from viewer.widgets.controls import action_button
from viewer.widgets.labels import ElidingLabel, Label, paragraph, tooltip
from viewer.widgets.layouts import Growing, row, stack
from viewer.widgets.legend import DifferenceLegend
from viewer.widgets.method_chooser import SubjectChooser
from viewer.widgets.overview import Overview
from viewer.widgets.pane_view import PaneView
from viewer.work.analysis import Analysis
from viewer.work.pane_scheduler import PaneScheduler

_MOST_PANES = 4
_GAP = 3
_ROOMY_CHARACTERS = 135
"""The width from which two lines hold the longest verdict beside its buttons."""


class MethodBar(QWidget):
    """The chooser and status of the subject at one position."""

    def __init__(
        self, store: Store, scheduler: PaneScheduler, controls: QAction, position: int
    ) -> None:
        super().__init__()
        self._store, self._scheduler, self.position = store, scheduler, position
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        # Whatever it holds, so that the panes stay equally wide.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._letter, self.zoom = Label(strong=True), Label(quiet=True)
        self.chooser = SubjectChooser(f"Method {position + 1}")
        self.status = ElidingLabel(quiet=True)
        self.controls = action_button(controls, worded=True)
        self.controls.setMaximumHeight(self.chooser.sizeHint().height())
        self._arrangement = Inputs()
        self.chooser.chosen.connect(self._on_chosen)
        parts = self._letter, self.chooser, Growing(self.status), self.zoom, self.controls
        self.setLayout(row(*parts, margins=(6, 3, 6, 3), spacing=8))

    def refresh(self) -> None:
        state = self._store.state
        if self.position >= len(state.panes.subjects):
            return
        subject, paired = state.panes.subjects[self.position], state.panes.mode is not Mode.PANES
        has_rivals = not (paired or state.panes.one_picture)
        active = has_rivals and self.position == state.panes.active_pane
        is_last_alone = state.panes.one_picture and (not paired or self.position == 1)
        if self._arrangement.changed(subject, state.guests, paired, active, is_last_alone):
            self._letter.setVisible(paired)
            self._letter.setText("ABCD"[self.position])
            self.chooser.show_subject(subject, state.guests)
            self.zoom.setVisible(is_last_alone)
            self.controls.setVisible(is_last_alone)
            self.setProperty("active", active)
            self.style().polish(self)
            self.update()
        if is_last_alone:
            self.zoom.setText(captions.percentage(state.view.magnification))
        # While the view or the iteration moves, the last caption stays rather than flicker.
        if picture := self._scheduler.current(subject):
            self.status.setText(captions.status(picture, state))
        elif not (state.moving or state.stop):
            self.status.setText("…")

    def _on_chosen(self, subject: Subject) -> None:
        self._store.update(panes=self._store.state.panes.with_subject(self.position, subject))


class Pane(QWidget):
    def __init__(self, view: PaneView, bars: list[MethodBar]) -> None:
        super().__init__()
        self.view, self.bars = view, bars
        self.column = stack(row(*map(Growing, bars)), Growing(view))
        self.setLayout(self.column)


class _HoldButton(QToolButton):
    """It looks like its action, but a click does not toggle that."""

    def nextCheckState(self) -> None:
        pass


class VerdictBar(QWidget):
    """Says how the compared two differ, beside the button that finds where they differ most."""

    def __init__(self, store: Store, analysis: Analysis, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._verdict = analysis.verdict
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.button, self.line = action_button(actions["differing"], worded=True), paragraph()
        self.swap = action_button(actions["swap"], worded=True, kind=_HoldButton)
        self.swap.pressed.connect(partial(store.update_tools, swapped=True))
        self.swap.released.connect(partial(store.update_tools, swapped=False))
        # Whatever it says, so that the panes keep their size.
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        parts = self.button, self.swap, Growing(self.line)
        self.setLayout(row(*parts, margins=(6, 2, 6, 1), spacing=6))
        analysis.verdict.listen(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics = self.fontMetrics()
        is_narrow = self.width() < _ROOMY_CHARACTERS * metrics.averageCharWidth()
        self.setFixedHeight((3 if is_narrow else 2) * metrics.lineSpacing() + 8)

    def _refresh(self) -> None:
        text = self._verdict.value or ""
        self.line.setText(text)
        self.line.setToolTip(tooltip(text) if text else "")


class PaneArea(QWidget):
    file_asked = Signal(int)
    """For the subject at this position."""

    def __init__(
        self,
        store: Store,
        navigator: Navigator,
        scheduler: PaneScheduler,
        analysis: Analysis,
        overview: Overview,
        actions: Mapping[str, QAction],
    ) -> None:
        super().__init__()
        self._store = store
        view = partial(PaneView, store, navigator, scheduler, analysis, overview)
        bar = partial(MethodBar, store, scheduler, actions["controls"])
        self._singles = [Pane(view(index), [bar(index)]) for index in range(_MOST_PANES)]
        self._paired = Pane(view(0), [bar(0), bar(1)])
        self._paired.view.setAccessibleName("Comparison pane")
        self._every = (*self._singles, self._paired)
        self.legend = DifferenceLegend(store, analysis)
        self._paired.column.addWidget(self.legend)
        self.panes: list[Pane] = []
        """Those on show."""
        self._arrangement, self._photo = Inputs(), Inputs()

        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(0)
        self._grid.addWidget(self._paired, 0, 0, 1, 2)
        self.verdict = VerdictBar(store, analysis, actions)
        # Views are resized one by one, and only their final sizes matter.
        self._measuring = QTimer(self, singleShot=True, interval=0)
        self._measuring.timeout.connect(self._measure)
        for index, pane in enumerate(self._singles):
            self._grid.addWidget(pane, index // 2, index % 2)
            pane.view.chosen.connect(partial(self._on_pane_chosen, index))
        self._grid.addWidget(self.verdict, 2, 0, 1, 2)
        for pane in self._every:
            pane.view.device_resized.connect(self._measuring.start)
            for each in pane.bars:
                each.chooser.file_asked.connect(partial(self.file_asked.emit, each.position))
        store.listen(self._on_state)
        for source in (scheduler, analysis, overview.picture):
            source.listen(self._refresh)

    @property
    def views(self) -> list[PaneView]:
        return [pane.view for pane in self._every]

    def _on_pane_chosen(self, index: int) -> None:
        panes = self._store.state.panes
        if index < len(panes.methods):
            self._store.update(panes=replace(panes, active_pane=index))

    def _on_state(self, state: ViewState) -> None:
        if self._photo.changed(state.document):
            for view in self.views:
                view.abandon_drag()
        if state.panes.mode is not Mode.PANES:
            panes = [self._paired]
        elif state.panes.one_picture:
            panes = [self._singles[state.panes.active_pane]]
        else:
            panes = self._singles[: len(state.panes.methods)]
        if self._arrangement.changed(panes, state.panes.mode, state.panes.one_picture, state.bare):
            self._arrange(state, panes)
        self._refresh()

    def _arrange(self, state: ViewState, panes: list[Pane]) -> None:
        takes_focus = state.panes.one_picture or any(pane.view.hasFocus() for pane in self.panes)
        self.panes = panes
        self.verdict.setVisible(state.shows_verdict)
        self.legend.setVisible(state.panes.mode is Mode.DIFFERENCE and not state.bare)
        for pane in panes:
            pane.show()
            for bar in pane.bars:
                bar.setVisible(not state.bare)
        if takes_focus:
            panes[state.panes.active_pane if len(panes) > 1 else 0].view.setFocus()
        for pane in self._every:
            pane.setVisible(pane in panes)
        self._grid.setHorizontalSpacing(_GAP if len(panes) > 1 else 0)
        self._grid.activate()
        for pane in panes:
            pane.column.activate()
        self._measure()

    def _measure(self) -> None:
        widths, heights = zip(*(pane.view.device_size for pane in self.panes), strict=True)
        self._store.update(pane_size=Size(min(widths), min(heights)))

    def _refresh(self) -> None:
        for pane in self.panes:
            pane.view.refresh()
            for bar in pane.bars:
                bar.refresh()
