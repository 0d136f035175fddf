"""What is remembered between launches, and which stored values can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from engine.compare.line_profile import CHANNELS
from engine.compare.reductions import DEFAULT_REDUCTION, FACTORS, REDUCTIONS
from engine.methods.models import is_model_file, model_name
from engine.methods.table import METHODS
from viewer.model import ratios
from viewer.model.export_choices import ExportChoices
from viewer.model.panes import GRID, LAYOUTS, Panes
from viewer.model.state import ViewState
from viewer.model.stored import dict_of, list_of, number, one_of, sifted
from viewer.model.tools import GAINS, Tools

THEMES = ("system", "light", "dark")
SCREENS_OWN, SRGB = "screen", "srgb"

_KEPT_TOOLS = ("gain", "channel", "pixel_grid")
_KEPT_PANELS = ("filmstrip", "info", "controls", "restoration")
_NOT_INHERITED = ("method", "sizing", "scale", "pixels", "paper", "side")
_EARLIER_FRACTAL_PAIR = ("fif-quadratic", "bilinear")
_IS_SIZE = list_of(number(1, 2**15 - 1, whole=True), 2)
_BATCH = ExportChoices(scale=2.0)
_Layouts = Mapping[str, tuple[str, ...]]


def _is_layout(name: str, methods: object) -> bool:
    return name in LAYOUTS and list_of(one_of(METHODS), len(LAYOUTS[name]))(methods)


def _is_model(name: object) -> bool:
    return isinstance(name, str) and is_model_file(name) and model_name(name) == name


@dataclass(frozen=True)
class Preferences:
    layout: Annotated[str, one_of(LAYOUTS)] = GRID
    methods: Annotated[tuple[str, ...], list_of(one_of(METHODS))] = LAYOUTS[GRID]
    other_layouts: Annotated[_Layouts, dict_of(_is_layout)] = field(default_factory=dict)
    """The methods of the layouts that are not on show."""
    one_picture: bool = False
    reference: Annotated[str, one_of(METHODS)] = "bilinear"
    ratio_lock: Annotated[str, ratios.is_lock] = ratios.FREE
    gain: Annotated[int, one_of(GAINS)] = Tools.gain
    channel: Annotated[str, one_of(CHANNELS)] = Tools.channel
    pixel_grid: bool = False
    shows_filmstrip: bool = True
    shows_info: bool = False
    shows_controls: bool = False
    shows_restoration: bool = False
    theme: Annotated[str, one_of(THEMES)] = "system"
    monitor_profile: str = SCREENS_OWN
    """That, `SRGB`, or an ICC file's absolute path."""
    window_size: Annotated[tuple[int, ...], lambda size: size == [] or _IS_SIZE(size)] = ()
    """Empty until a window has been open."""
    maximised: bool = False
    photo_share: Annotated[float, number(0, 1)] = 0.4
    """Of the window's width, for the original photo."""
    open_folder: str = ""
    save_folder: str = ""
    batch_folder: str = ""
    subfolders: bool = False
    recent: Annotated[tuple[str, ...], list_of()] = ()
    models: Annotated[tuple[str, ...], list_of(_is_model)] = ()
    export: Annotated[ExportChoices, dict_of()] = field(default_factory=ExportChoices)
    batch: Annotated[ExportChoices, dict_of()] = field(default_factory=lambda: _BATCH)
    truth_factor: Annotated[int, one_of(FACTORS)] = FACTORS[0]
    truth_reduction: Annotated[str, one_of(REDUCTIONS)] = DEFAULT_REDUCTION

    def first_state(self) -> ViewState:
        methods = {**LAYOUTS, **self.other_layouts, self.layout: self.methods}
        panes = Panes(layout_methods=methods, reference_method=self.reference)
        return ViewState(
            panes=replace(panes.with_layout(self.layout), one_picture=self.one_picture),
            tools=Tools(**{name: getattr(self, name) for name in _KEPT_TOOLS}),
            panels=frozenset(name for name in _KEPT_PANELS if getattr(self, f"shows_{name}")),
            ratio_lock=self.ratio_lock,
            models=self.models,
        )

    def remembering(self, state: ViewState) -> "Preferences":
        panes, switches = state.panes, {name: getattr(state.tools, name) for name in _KEPT_TOOLS}
        switches |= {f"shows_{name}": name in state.panels for name in _KEPT_PANELS}
        return replace(
            self,
            layout=panes.layout,
            methods=panes.methods,
            other_layouts={k: v for k, v in panes.layout_methods.items() if k != panes.layout},
            one_picture=panes.one_picture,
            reference=panes.reference_method,
            ratio_lock=state.ratio_lock,
            models=state.models,
            **switches,
        )


def parsed(stored: Mapping[str, Any]) -> tuple[Preferences, list[str]]:
    """From JSON's values, and the names of those that are damaged and so left at their default."""
    values, damaged = sifted(stored, Preferences)
    is_earlier = "side" not in values.get("export", ())
    choices: dict[str, Any] = {}
    for dialog, usual in (("export", ExportChoices()), ("batch", _BATCH)):
        # An earlier release stored one set of choices for both, and knew only two sides.
        own = values.get(dialog, {k: v for k, v in choices.items() if k not in _NOT_INHERITED})
        if isinstance(by_width := own.get("by_width"), bool):
            own = {"side": "width" if by_width else "height", **own}
        choices, faults = sifted(own, ExportChoices)
        values[dialog] = replace(usual, **choices)
        damaged += [f"{dialog}.{name}" for name in faults]
    layouts = values.get("other_layouts", {})
    if is_earlier and layouts.get("fractal-bilinear") == _EARLIER_FRACTAL_PAIR:
        del layouts["fractal-bilinear"]  # It was the default then, and no choice of the user's.
    standard = LAYOUTS[values.get("layout", GRID)]
    if len(values.setdefault("methods", standard)) != len(standard):
        values["methods"] = standard
        damaged.append("methods")
    return Preferences(**values), damaged
