"""The strip under the difference map: its colour scale, its gain and its figures."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QWidget

from engine.compare.difference import COLOUR_MAP
from viewer.images import as_qimage
from viewer.model.store import Store
from viewer.model.tools import GAINS, Tools
from viewer.widgets.controls import named
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.layouts import Growing, row
from viewer.widgets.slider import Slider
from viewer.work.analysis import Analysis


class DifferenceLegend(QWidget):
    def __init__(self, store: Store, analysis: Analysis) -> None:
        super().__init__()
        self._store, self._analysis = store, analysis
        self._lowest, self._highest, self._gain_label = Label(), Label(), Label()
        self._gain_label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Gain 2560×"))
        self.figures = ElidingLabel()
        self.figures.setAlignment(Qt.AlignmentFlag.AlignRight)
        scale = named(QLabel(scaledContents=True), "Colour scale of the difference")
        scale.setPixmap(QPixmap.fromImage(as_qimage(COLOUR_MAP[None].repeat(48, axis=0)).copy()))
        scale.setFixedHeight(12)
        scale.setMinimumWidth(30)
        scale.setMaximumWidth(130)
        self.gain = Slider("Gain of the difference", 0, len(GAINS) - 1)
        self.gain.setMaximumWidth(100)

        key = Label("  A − B", strong=True), self._lowest, scale, self._highest
        parts = self._gain_label, self.gain, *key, Growing(self.figures)
        self.setLayout(row(*parts, margins=(8, 5, 8, 5)))
        store.listen(lambda _: self._refresh())
        analysis.listen(self._refresh)
        self.gain.edited.connect(lambda doublings: store.update_tools(gain=2**doublings))
        self.gain.reset.connect(partial(store.update_tools, gain=Tools.gain))

    def _refresh(self) -> None:
        gain, difference = self._store.state.tools.gain, self._analysis.difference.value
        self.gain.setValue(gain.bit_length() - 1)
        self._gain_label.setText(f"Gain {gain}×")
        self._lowest.setText(f"−{round(255 / gain)}")
        self._highest.setText(f"+{round(255 / gain)}")
        self.figures.setText(difference.figures if difference else "")
