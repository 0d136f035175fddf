"""The line profile's plot. Importing it loads pyqtgraph, so that waits until it is opened."""

import html

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from engine.compare.line_profile import CHANNELS, Line, Series
from engine.core.pixels import channels_of
from viewer.model.store import Store
from viewer.model.subjects import Subject, label_of
from viewer.widgets.controls import combo
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.layouts import Growing, row, stack
from viewer.work.analysis import Analysis, LineProfile

_METHOD_COLOURS = ("#3d8ef0", "#e8842c", "#2fae78", "#d45fb0")
_MOST_MARKED_SAMPLES = 400
_LONGEST_LABEL = 24
_FEWEST_LEVELS = 4
"""That the plot's height spans, so that it never magnifies the rounding noise of a flat area."""


class ProfilePlot(QWidget):
    def __init__(self, store: Store, analysis: Analysis) -> None:
        super().__init__()
        self._store, self._analysis = store, analysis
        self._shown: LineProfile | None = None
        self.plot = pg.PlotWidget(enableMenu=False)
        self.plot.setAccessibleName("Plot of the values along the line")
        self.plot.setMinimumHeight(90)
        self._curve = pg.ScatterPlotItem(pen=None, size=1.3)
        self._samples = pg.ScatterPlotItem(pen=None)
        self._lines = [
            pg.PlotCurveItem(pen=pg.mkPen(colour, width=1.6), antialias=True)
            for colour in _METHOD_COLOURS
        ]
        for item in (self._curve, *self._lines, self._samples):
            self.plot.addItem(item)
        self._legend = QLabel(textFormat=Qt.TextFormat.RichText, margin=8)
        self._legend.setBackgroundRole(QPalette.ColorRole.Base)
        self._legend.setAutoFillBackground(True)

        self._where = ElidingLabel(quiet=True)
        self.channel = combo("Channel to plot", {name: name for name in CHANNELS})
        self.channel.textActivated.connect(lambda name: store.update_tools(channel=name))
        title = Label("Line profile", strong=True)
        header = row(title, Growing(self._where), self.channel, margins=(10, 3, 6, 3), spacing=8)
        self.setLayout(stack(header, Growing(row(Growing(self.plot), self._legend))))
        self._tint()
        analysis.listen(self._refresh)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._tint()

    def _tint(self) -> None:
        palette = QApplication.palette()
        self.plot.setBackground(palette.base().color())
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(palette.mid().color())
            self.plot.getAxis(side).setTextPen(palette.placeholderText().color())
        self._curve.setBrush(palette.placeholderText().color())
        self._samples.setBrush(palette.text().color())
        self._shown = None
        self._refresh()

    def _refresh(self) -> None:
        profile, document = self._analysis.line_profile.value, self._store.state.document
        if profile is None or profile is self._shown or document is None:
            return
        level = 1 / 65_535 if document.photo.pixels.dtype.kind == "f" else 1
        self.plot.setLimits(minYRange=_FEWEST_LEVELS * level)
        if self._shown is None or self._shown.line != profile.line:
            self.plot.enableAutoRange()
        self._shown = profile
        self.channel.setCurrentText(self._store.state.tools.channel)
        self.channel.setEnabled(channels_of(document.photo.pixels) >= 3)
        self._where.setText(_where(profile.line))
        nothing = Series(profile.samples.positions[:0], profile.samples.values[:0])
        few = len(profile.samples.positions) <= _MOST_MARKED_SAMPLES
        self._samples.setSize(5 if few else 2)
        self._samples.setData(*profile.samples)
        self._curve.setData(*(profile.curve or nothing))
        series = list(profile.panes.values())
        for index, line in enumerate(self._lines):
            line.setData(*(series[index] if index < len(series) else nothing))
        self._legend.setText(_legend(profile))


def _legend(profile: LineProfile) -> str:
    rows = [
        f'<span style="color: {colour}">▬</span> {_short_label(subject)}'
        for subject, colour in zip(profile.panes, _METHOD_COLOURS, strict=False)
    ]
    if profile.curve:
        rows.append(f"⋯ Curve points, degree {profile.curve_degree}")
    return "<br>".join(["● Source pixels", *rows])


def _short_label(subject: Subject) -> str:
    label = label_of(subject)
    return html.escape(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…")


def _where(line: Line) -> str:
    if line.is_row:
        return f"row {int(line.start.y)}, against x. Scroll to zoom the plot."
    if line.is_column:
        return f"column {int(line.start.x)}, against y. Scroll to zoom the plot."
    return "against the distance along the line, in source pixels"
