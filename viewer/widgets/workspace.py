"""The window's middle: the sidebar beside the panes, and the profile under them when it is open."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.work.analysis import Analysis

_PROFILE_SHARE = 0.38


class Workspace(QSplitter):
    def __init__(
        self, store: Store, analysis: Analysis, sidebar: QWidget, panes: QWidget, photo_share: float
    ) -> None:
        super().__init__(handleWidth=3, childrenCollapsible=False)
        self._store, self._analysis = store, analysis
        self._right = QSplitter(Qt.Orientation.Vertical, handleWidth=3, childrenCollapsible=False)
        self._right.addWidget(panes)
        self.addWidget(sidebar)
        self.addWidget(self._right)
        self._sidebar = sidebar
        self.profile: QWidget | None = None
        self.photo_share = photo_share
        """Of the width, as the user last set it."""
        _divide(self, photo_share)
        self.splitterMoved.connect(self._on_divided)
        store.listen(self._on_state)

    def _on_divided(self) -> None:
        self.photo_share = self.sizes()[0] / max(sum(self.sizes()), 1)

    def _on_state(self, state: ViewState) -> None:
        self._sidebar.setHidden(not state.shows_original)
        if state.tools.line and self.profile is None:
            from viewer.widgets.profile_plot import ProfilePlot

            self.profile = ProfilePlot(self._store, self._analysis)
            self._right.addWidget(self.profile)
            _divide(self._right, 1 - _PROFILE_SHARE)
        if self.profile:
            self.profile.setVisible(state.tools.line is not None)


def _divide(splitter: QSplitter, first_share: float) -> None:
    # Sizes beyond the splitter's own are taken as proportions.
    splitter.setSizes([round(100_000 * share) for share in (first_share, 1 - first_share)])
