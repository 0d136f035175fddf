"""Everything that decides what the window shows, as one frozen value, and the store of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from engine.compare.line_profile import Line
from engine.core.geometry import Grid, Point, Region, Size
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.request import Iterations, Request
from engine.methods.table import METHODS
from viewer.model.document import Document
from viewer.model.layouts import FIRST_LAYOUT, GRID_LAYOUT, LAYOUTS
from viewer.model.placement import MAX_MAGNIFICATION, grid_at
from viewer.model.regions import fitting_scale, line_across, nearest_inside, pixel_centre

_DIVIDER_STEP = 0.02


class Mode(Enum):
    PANES = auto()
    WIPE = auto()
    DIFFERENCE = auto()


class Framing(NamedTuple):
    """What the panes show: one step of the history."""

    region: Region
    scale_limit: float = MAX_MAGNIFICATION
    """The region fills the pane, up to this many device pixels per source pixel."""


@dataclass(frozen=True)
class ViewState:
    document: Document | None = None
    prepared: bool = False
    """Whether the kernels are ready for the document."""

    framing: Framing = Framing(Region(0, 0, 1, 1))  # noqa: RUF009 (a tuple)
    pane_size: Size = Size(1, 1)  # noqa: RUF009
    """In device pixels; all panes have the same."""
    moving: bool = False
    """A drag or the wheel is under way, so only quick pictures are worth drawing."""
    animated: bool = True
    """Whether the FIF panes reach this view by random iteration, as after a selection."""

    layout: str = FIRST_LAYOUT
    methods: tuple[str, ...] = LAYOUTS[FIRST_LAYOUT]
    grid_methods: tuple[str, ...] = LAYOUTS[GRID_LAYOUT]
    """Those that the grid showed when it was last left."""
    active_pane: int = len(LAYOUTS[FIRST_LAYOUT]) - 1
    mode: Mode = Mode.PANES
    pair: tuple[str, ...] = ()
    """A and B of the wipe and the difference."""
    reference: str = "bilinear"
    flipped: bool = False

    stop_at: float | None = None
    """Iterations per pixel; None to settle on the exact image."""
    mark_unhit: bool = False
    options: ZoomOptions = AUTOMATIC

    divider: float = 0.5
    gain: int = 16
    inspecting: bool = False
    crosshair: Point = Point(-1, -1)  # noqa: RUF009
    pixel_grid: bool = False
    line: Line | None = None
    """That of the profile; None when the profile is closed."""
    channel: str = "Luma"

    @property
    def region(self) -> Region:
        return self.framing.region

    @property
    def magnification(self) -> float:
        return min(fitting_scale(self.region, self.pane_size), self.framing.scale_limit)

    @cached_property
    def grid(self) -> Grid:
        return grid_at(self.region, self.magnification)

    @property
    def stop(self) -> float | None:
        """A settled picture has no unhit pixels, so marking them stops at the paper's count."""
        return self.stop_at or (1 if self.mark_unhit else None)

    @property
    def shown_methods(self) -> tuple[str, ...]:
        return self.methods if self.mode is Mode.PANES else self.pair

    @property
    def active_method(self) -> str:
        return self.methods[self.active_pane] if self.mode is Mode.PANES else self.pair[0]

    @property
    def inspected(self) -> Point:
        """The crosshair, or the region's centre once the crosshair is left behind."""
        return self.crosshair if self.region.contains(self.crosshair) else self.region.centre

    def request(self, method: str, grid: Grid | None = None) -> Request:
        """What a pane of this method shows, or an export of it on another grid.

        Settings that the method ignores are left out, so that changing them redraws nothing.
        """
        assert self.document is not None
        grid, row = grid or self.grid, METHODS[method]
        iterations = None
        if row.degree and self.stop and not grid.shrinks:
            iterations = Iterations(self.stop, mark_unhit=self.mark_unhit)
        options = self.options if row.restores else AUTOMATIC
        return Request(self.document.source, grid, method, options, iterations)

    def with_layout(self, layout: str, methods: tuple[str, ...] | None = None) -> "ViewState":
        """The active pane becomes that of the most advanced method.

        A pair is named for its methods and always shows them. The grid keeps those chosen for it.
        """
        grid_methods = self.methods if self.layout == GRID_LAYOUT else self.grid_methods
        methods = methods or (grid_methods if layout == GRID_LAYOUT else LAYOUTS[layout])
        fractal = max(range(len(methods)), key=lambda pane: list(METHODS).index(methods[pane]))
        return replace(
            self,
            layout=layout,
            methods=methods,
            grid_methods=grid_methods,
            active_pane=fractal,
            mode=Mode.PANES,
            animated=True,
        )

    def with_method(self, position: int, method: str) -> "ViewState":
        shown = (*self.shown_methods[:position], method, *self.shown_methods[position + 1 :])
        if self.mode is Mode.PANES:
            return replace(self, methods=shown, active_pane=position, animated=True)
        return replace(self, pair=shown, animated=True)

    def with_marks_toggled(self) -> "ViewState":
        return replace(self, mark_unhit=not self.mark_unhit, animated=True)

    def with_stop(self, stop_at: float | None) -> "ViewState":
        marks = self.mark_unhit and stop_at is not None
        return replace(self, stop_at=stop_at, mark_unhit=marks, animated=True)

    def with_tool_moved(self, dx: int, dy: int) -> "ViewState":
        """A step of the crosshair, or else of the profile's line, or else of the divider."""

        def stepped(point: Point) -> Point:
            return nearest_inside(pixel_centre(Point(point.x + dx, point.y + dy)), self.region)

        if self.inspecting:
            return replace(self, crosshair=stepped(self.inspected))
        if self.line:
            # Up and down step through the rows, left and right through the columns.
            through = stepped(Region(*self.line.start, *self.line.end).centre)
            return replace(self, line=line_across(self.region, through, vertical=bool(dx)))
        return replace(self, divider=min(max(self.divider + dx * _DIVIDER_STEP, 0.0), 1.0))

    def with_mode_toggled(self, mode: Mode) -> "ViewState":
        """Into or out of the wipe or the difference, comparing what was being compared."""
        pair = self.pair
        if self.mode is Mode.PANES and len(self.methods) == 2:
            pair = self.methods
        elif self.mode is Mode.PANES:
            rivals = (m for m in (self.reference, *self.methods[::-1]) if m != self.active_method)
            pair = (self.active_method, next(rivals, self.reference))
        mode = Mode.PANES if mode is self.mode else mode
        return replace(self, mode=mode, pair=pair, animated=False)


class Store:
    """Holds the state and tells listeners of each new one. For the GUI thread only."""

    def __init__(self, state: ViewState) -> None:
        self.state = state
        self._listeners: list[Callable[[ViewState], None]] = []

    def listen(self, listener: Callable[[ViewState], None]) -> None:
        """Call `listener` now, and after every change."""
        self._listeners.append(listener)
        listener(self.state)

    def set(self, state: ViewState) -> None:
        if state != self.state:
            self.state = state
            for listener in self._listeners:
                listener(self.state)  # An earlier listener may have changed it again.

    def update(self, **changes: Any) -> None:
        self.set(replace(self.state, **changes))
