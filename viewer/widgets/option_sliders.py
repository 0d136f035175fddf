"""The sliders of the self-similar zoom's options, each with Auto."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from engine.core.options import RANGES, Setting
from engine.methods.self_similar import MAX_DENOISE
from viewer.model import captions
from viewer.model.store import Store
from viewer.model.subjects import method_of
from viewer.widgets.controls import named, slider
from viewer.widgets.labels import Label, tooltip
from viewer.work.pane_scheduler import PaneScheduler


class Option(NamedTuple):
    name: str
    """Its field of `ZoomOptions`."""
    label: str
    limits: tuple[float, float]
    steps_per_unit: int
    tip: str


OPTIONS = (
    Option(
        "denoise",
        "Denoise",
        (0, MAX_DENOISE),
        1,
        "How hard the self-similar methods clean noise and JPEG artefacts. Too much looks waxy.",
    ),
    Option(
        "deblur",
        "Sharpen",
        RANGES["deblur"],
        20,
        "How much lens blur the self-similar methods undo, as a radius in the photo's pixels. "
        "Below 0 they soften instead, which calms the jagged edges of a very crisp picture.",
    ),
    Option(
        "dehalo",
        "Remove halos",
        RANGES["dehalo"],
        10,
        "How much of the camera's own sharpening the self-similar methods take out. It shows as "
        "light and dark rims along edges.",
    ),
)


class OptionSlider(QWidget):
    """Under Auto, it shows what was found in the photo."""

    def __init__(self, option: Option, store: Store, scheduler: PaneScheduler) -> None:
        super().__init__()
        self._option, self._store, self._scheduler = option, store, scheduler
        self._document = store.state.document
        self._value: float | None = None
        lowest, highest = (round(limit * option.steps_per_unit) for limit in option.limits)
        self.slider = slider(option.label, highest=highest, page=5)
        self.slider.setMinimum(lowest)
        self.slider.setToolTip(tooltip(option.tip))
        self.level = Label()
        self.level.setMinimumWidth(self.fontMetrics().horizontalAdvance("-0.00"))
        self.auto = named(QCheckBox("Auto"), f"{option.label}: estimate it from the photo")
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
        self._set(self.slider.sliderPosition() / self._option.steps_per_unit)

    def _on_auto_clicked(self, automatic: bool) -> None:
        self._set("auto" if automatic else self._value or 0)

    def _set(self, setting: Setting) -> None:
        options = replace(self._store.state.options, **{self._option.name: setting})
        self._store.update(options=options)

    def _refresh(self) -> None:
        state, name = self._store.state, self._option.name
        restoring = [subject for subject in state.shown if method_of(subject).restores]
        setting = getattr(state.options, name)
        self.setEnabled(bool(restoring))
        self.auto.setChecked(setting == "auto")
        if state.document is not self._document:
            self._document, self._value = state.document, None
        if setting != "auto":
            self._value = setting
        for picture in map(self._scheduler.finished, restoring):
            if picture and picture.options and picture.key.request.options == state.options:
                self._value = getattr(picture.options, name)
        self.slider.setValue(round((self._value or 0) * self._option.steps_per_unit))
        decimals = 1 if self._option.steps_per_unit <= 10 else 2
        shown = captions.number(self._value, decimals) if self._value else "off"
        self.level.setText("" if self._value is None else shown)
