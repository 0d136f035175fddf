"""Everything that decides what the window shows, as one frozen value.

A dialog or a job keeps the state that it began with, and never looks at a later one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

from engine.compare.line_profile import Line
from engine.core.geometry import Grid, Point, Region, Size
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.request import Iterations, Request
from engine.methods.table import DEFAULT_METHOD, METHODS
from viewer.model import ratios
from viewer.model.document import Document
from viewer.model.folder import Folder
from viewer.model.framing import Framing, view_around
from viewer.model.layouts import FIRST_LAYOUT, GRID_LAYOUT, LAYOUTS
from viewer.model.picture import PictureKey
from viewer.model.placement import Placement
from viewer.model.regions import line_across, nearest_inside, pixel_centre, rescaled
from viewer.model.subjects import Subject, method_of

Item = TypeVar("Item")

_DIVIDER_STEP = 0.02


class Mode(Enum):
    PANES = auto()
    WIPE = auto()
    DIFFERENCE = auto()


@dataclass(frozen=True)
class ViewState:
    document: Document | None = None
    prepared: bool = False
    """Whether the kernels are ready for the document."""
    compiling: bool = False
    """Helpers are at work, and the random iteration's kernel comes last: nothing waits for it."""
    place: Path | None = None
    """The file that the user has stepped to, even if it is still loading or would not open."""
    folder: Folder | None = None
    """That of `place`, once it is listed."""

    framing: Framing = Framing(Region(0, 0, 1, 1))  # noqa: RUF009 (a tuple)
    ratio_lock: str = ratios.FREE
    pane_size: Size = Size(1, 1)  # noqa: RUF009
    """In device pixels; all panes have the same."""
    moving: bool = False
    """A drag or the wheel is under way, so only quick pictures are worth drawing."""
    animated: bool = True
    """Whether the FIF panes reach this view by random iteration, as after a selection."""

    layout: str = FIRST_LAYOUT
    layout_methods: Mapping[str, tuple[str, ...]] = field(default_factory=LAYOUTS.copy)
    active_pane: int = len(LAYOUTS[FIRST_LAYOUT]) - 1
    one_picture: bool = False
    mode: Mode = Mode.PANES
    pair: tuple[Subject, ...] = ()
    """A and B of the wipe and the difference."""
    reference_method: str = "bilinear"
    flipped: bool = False

    files: tuple[Document, ...] = ()
    """Those that the photo is being compared with."""
    pane_files: Mapping[tuple[str, int], Document] = field(default_factory=dict)
    """By layout and pane: the file that is shown in place of the pane's method."""
    reference_file: Document | None = None

    stop_at: float | None = None
    """Iterations per pixel; None to settle on the exact image."""
    mark_unhit: bool = False
    options: ZoomOptions = AUTOMATIC
    monitor: bytes | None = None
    """The monitor's ICC profile; None for sRGB."""

    divider: float = 0.5
    gain: int = 16
    inspecting: bool = False
    crosshair: Point = Point(-1, -1)  # noqa: RUF009
    pixel_grid: bool = False
    line: Line | None = None
    """That of the line profile; None when the plot is closed."""
    channel: str = "Luma"

    shows_filmstrip: bool = True
    shows_info: bool = False
    shows_queue: bool = False
    full_screen: bool = False

    @property
    def photo_size(self) -> Size:
        return self.document.size if self.document else Size(1, 1)

    @cached_property
    def placement(self) -> Placement:
        """Where `region` lies in a pane."""
        return self.framing.placement(self.pane_size, self.photo_size)

    @property
    def grid(self) -> Grid:
        return self.placement.grid

    @property
    def region(self) -> Region:
        """What the methods draw, and what is exported and tested."""
        return self.grid.region

    @cached_property
    def view(self) -> Grid:
        """All that a pane shows: `grid`, and the dimmed picture around a selection."""
        return view_around(self.placement, self.pane_size, self.photo_size)

    @property
    def magnification(self) -> float:
        return self.framing.magnification(self.pane_size)

    @property
    def fitted(self) -> bool:
        return self.document is not None and self.framing == Framing(Region.whole(self.photo_size))

    @property
    def aspect_ratio(self) -> float | None:
        """The width over the height that selections are held to."""
        return ratios.aspect_ratio(self.ratio_lock, self.pane_size, self.photo_size)

    @property
    def bare(self) -> bool:
        """Whether nothing but the picture is on the screen."""
        return self.one_picture and self.full_screen

    @property
    def browses_by_arrows(self) -> bool:
        """A fitted picture has nowhere to pan to."""
        return self.one_picture and self.fitted and self.place is not None

    @property
    def stop(self) -> float | None:
        """A settled picture has no unhit pixels, so marking them stops at the paper's count."""
        return self.stop_at or (1 if self.mark_unhit else None)

    @property
    def methods(self) -> tuple[str, ...]:
        return self.layout_methods[self.layout]

    @cached_property
    def subjects(self) -> tuple[Subject, ...]:
        """Those of the layout's panes, or A and B."""
        if self.mode is not Mode.PANES:
            return self.pair
        files, panes = self.pane_files, enumerate(self.methods)
        return tuple(files.get((self.layout, pane), method) for pane, method in panes)

    @property
    def shown(self) -> tuple[Subject, ...]:
        alone = self.one_picture and self.mode is Mode.PANES
        return (self.active,) if alone else self.subjects

    @property
    def active(self) -> Subject:
        return self.subjects[self.active_pane if self.mode is Mode.PANES else 0]

    @property
    def active_method(self) -> str:
        """Where the marked pane shows a file, the default."""
        return self.active if isinstance(self.active, str) else DEFAULT_METHOD

    @property
    def reference(self) -> Subject:
        return self.reference_file or self.reference_method

    @property
    def inspected(self) -> Point:
        """The crosshair, or the region's centre once the crosshair is left behind."""
        return self.crosshair if self.region.contains(self.crosshair) else self.region.centre

    def document_of(self, subject: Subject) -> Document:
        document = self.document if isinstance(subject, str) else subject
        assert document is not None
        return document

    def request(self, subject: Subject, grid: Grid | None = None) -> Request:
        """What a pane shows, or an export of it on another grid of the photo.

        Settings that the method ignores are left out, so that changing them redraws nothing.
        """
        grid, method, document = grid or self.grid, method_of(subject), self.document_of(subject)
        iterations = None
        if method.degree and self.stop and not grid.shrinks:
            iterations = Iterations(self.stop, mark_unhit=self.mark_unhit)
        options = self.options if method.restores else AUTOMATIC
        own_grid = Grid(rescaled(grid.region, self.photo_size, document.size), grid.size)
        return Request(document.source, own_grid, method.name, options, iterations)

    def picture_key(self, subject: Subject) -> PictureKey:
        document, request = self.document_of(subject), self.request(subject)
        return PictureKey(subject, document, request, self.grid, self.monitor, self.prepared)

    def with_place(self, place: Path | None) -> Self:
        stays = self.folder is not None and place is not None and self.folder.path == place.parent
        return replace(self, place=place, folder=self.folder if stays else None)

    def with_layout(self, layout: str) -> Self:
        """Its panes as they were left. That of the most advanced method becomes the active one."""
        methods = self.layout_methods[layout]
        advanced = max(range(len(methods)), key=lambda pane: list(METHODS).index(methods[pane]))
        return replace(
            self,
            layout=layout,
            active_pane=advanced,
            one_picture=False,
            mode=Mode.PANES,
            animated=True,
        )

    def with_standard_methods(self) -> Self:
        return replace(self, layout_methods=LAYOUTS, pane_files={}).with_layout(self.layout)

    def with_subject(self, position: int, subject: Subject) -> Self:
        if self.mode is not Mode.PANES:
            return replace(self, pair=_with_item(self.pair, position, subject), animated=True)
        pane, methods = (self.layout, position), self.methods
        files = {other: file for other, file in self.pane_files.items() if other != pane}
        if isinstance(subject, str):
            methods = _with_item(methods, position, subject)
        else:
            files[pane] = subject
        return replace(
            self,
            layout_methods={**self.layout_methods, self.layout: methods},
            pane_files=files,
            active_pane=position if isinstance(subject, str) else self.active_pane,
            animated=True,
        )

    def with_reference(self, subject: Subject) -> Self:
        if isinstance(subject, str):
            return replace(self, reference_method=subject, reference_file=None)
        return replace(self, reference_file=subject) if subject in self.files else self

    def with_files(self, files: Sequence[Document], position: int | None = None) -> Self:
        """The first in the pane at `position`, and the rest in those that are not the active one.

        The first becomes the reference, so that the flip and the wipe show it too.
        """
        state = self
        for file in files:
            state = state.with_file_renewed(file)
            state = state if file in state.files else replace(state, files=(*state.files, file))
        if position is None or position >= len(state.subjects):
            if state.mode is Mode.PANES or len(files) > 1:
                roomy = state.layout if len(files) < len(state.methods) else GRID_LAYOUT
                keeps = roomy == state.layout and state.mode is Mode.PANES
                state = replace(state, one_picture=False) if keeps else state.with_layout(roomy)
            panes = state._spare_panes()
        else:
            panes = [position, *(pane for pane in state._spare_panes() if pane != position)]
        for pane, file in zip(panes, files, strict=False):
            state = state.with_subject(pane, file)
        return state.with_reference(files[0])

    def with_file_renewed(self, file: Document) -> Self:
        """With `file` wherever an earlier reading of its path is shown."""

        def renewed(old: Document) -> Document:
            return file if old.path == file.path else old

        return replace(
            self,
            files=tuple(map(renewed, self.files)),
            pane_files={pane: renewed(old) for pane, old in self.pane_files.items()},
            reference_file=self.reference_file and renewed(self.reference_file),
            pair=tuple(each if isinstance(each, str) else renewed(each) for each in self.pair),
        )

    def without_files(self) -> Self:
        spare = (self.methods[self.active_pane], self.reference_method)
        pair = tuple(
            each if isinstance(each, str) else spare[n] for n, each in enumerate(self.pair)
        )
        return replace(self, files=(), pane_files={}, reference_file=None, pair=pair)

    def with_one_picture_toggled(self) -> Self:
        return replace(self, one_picture=not self.one_picture, animated=False)

    def with_marks_toggled(self) -> Self:
        return replace(self, mark_unhit=not self.mark_unhit, animated=True)

    def with_stop(self, stop_at: float | None) -> Self:
        marks = self.mark_unhit and stop_at is not None
        return replace(self, stop_at=stop_at, mark_unhit=marks, animated=True)

    def with_tool_moved(self, dx: int, dy: int) -> Self:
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

    def with_mode_toggled(self, mode: Mode) -> Self:
        """Into or out of the wipe or the difference, comparing what was being compared."""
        pair = self.pair
        if self.mode is Mode.PANES and len(self.shown) == 2:
            pair = self.shown
        elif self.mode is Mode.PANES:
            rivals = (
                each for each in (self.reference, *self.subjects[::-1]) if each != self.active
            )
            pair = (self.active, next(rivals, self.reference))
        mode = Mode.PANES if mode is self.mode else mode
        return replace(self, mode=mode, pair=pair, animated=False)

    def _spare_panes(self) -> list[int]:
        """All but the active one: those with no file first, and the last first."""
        active = self.active_pane if self.mode is Mode.PANES else 0
        panes = [pane for pane in reversed(range(len(self.subjects))) if pane != active]
        return sorted(panes, key=lambda pane: not isinstance(self.subjects[pane], str))


def _with_item(items: tuple[Item, ...], position: int, item: Item) -> tuple[Item, ...]:
    return (*items[:position], item, *items[position + 1 :])
