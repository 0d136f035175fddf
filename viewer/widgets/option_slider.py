"""The slider of one of the engine's options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from engine.core.options import Option, Setting
from viewer.model import captions
from viewer.model.changes import Inputs
from viewer.model.store import Store
from viewer.widgets.controls import named, tab_only
from viewer.widgets.labels import Label, tooltip
from viewer.widgets.layouts import FLUSH, Growing, row
from viewer.widgets.slider import Slider


class OptionSlider(QWidget):
    """Under Auto, it shows the setting that was chosen for the photo."""

    def __init__(self, option: Option, store: Store) -> None:
        super().__init__()
        self.option, self._store = option, store
        self._photo, self._shown = Inputs(), Inputs()
        self._automatic: float | None = None
        lowest, highest = (round(limit * option.steps_per_unit) for limit in option.slider_limits)
        mark = None if option.default == "auto" else round(option.default * option.steps_per_unit)
        self.slider = Slider(option.label, lowest, highest, mark)
        self.slider.setToolTip(tooltip(f"{option.help} Double-click to reset it."))
        self.title, self.level = Label(option.label, quiet=True), Label()
        self.level.setMinimumWidth(self.fontMetrics().horizontalAdvance("-0.00"))
        self.auto = named(
            tab_only(QCheckBox("Auto")), f"{option.label}: estimate it from the photo"
        )
        self.setLayout(row(Growing(self.slider), self.level, self.auto, margins=FLUSH))
        self.auto.setVisible(option.has_auto)
        self.slider.grabbed.connect(store.rest)
        self.slider.edited.connect(lambda position: self._set(position / option.steps_per_unit))
        self.slider.reset.connect(lambda: self._set(option.default))
        self.auto.clicked.connect(self._on_auto_clicked)
        store.listen(lambda _: self.show_automatic({}))

    def show_automatic(self, chosen: Mapping[str, float]) -> None:
        """Given what was chosen for a picture of the present state."""
        state, option = self._store.state, self.option
        if self._photo.changed(state.document):
            self._automatic = None
        self._automatic = chosen.get(option.name, self._automatic)
        setting = getattr(state.edits.options, option.name)
        value = self._automatic if setting == "auto" else setting
        if self._shown.changed(setting, value):
            self.auto.setChecked(setting == "auto")
            self.slider.setValue(round((value or 0) * option.steps_per_unit))
            decimals = 1 if option.steps_per_unit <= 10 else 2
            shown = captions.number(value, decimals) if value else "off"
            self.level.setText("" if value is None else shown)

    def _on_auto_clicked(self, automatic: bool) -> None:
        self._store.rest()
        self._set("auto" if automatic else self._automatic or 0)

    def _set(self, setting: Setting) -> None:
        change: dict[str, Any] = {self.option.name: setting}
        self._store.adjust(options=replace(self._store.state.edits.options, **change))
