"""Everything that decides what the window shows, as one frozen value.

A dialog or a job keeps the state that it began with, and never looks at a later one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from engine.core.geometry import Grid, Point, Size
from engine.core.request import Iterations, Request
from viewer.model import ratios
from viewer.model.document import Document
from viewer.model.edits import Edits, History
from viewer.model.folder import Folder
from viewer.model.panes import Panes
from viewer.model.picture import PictureKey
from viewer.model.placement import Layer
from viewer.model.regions import SQUARE, line_across, rescaled
from viewer.model.subjects import ComparedFile, Subject, method_of
from viewer.model.tools import Tools
from viewer.model.view import View

ENOUGH_FOR_A_SELECTION, _ENOUGH_FOR_THE_WHEEL = 4, 2
"""The magnifications from which a drag in a pane pans. One who scrolls expects that sooner."""


@dataclass(frozen=True)
class ViewState:
    opened: Document | None = None
    """The photo as it was read. `document` is how it is shown."""
    history: History = field(default_factory=History)
    files: Mapping[ComparedFile, Document] = field(default_factory=dict)
    """Those that it is being compared with, each the same way up as `opened`."""
    models: tuple[str, ...] = ()
    """The user's own networks, by their names as methods."""
    brightens: bool = True
    """Whether a deep photo that is too dim to see is stretched for display."""
    monitor: bytes | None = None
    """The monitor's ICC profile; None for sRGB."""
    prepared: bool = False
    """Whether the kernels are ready for the photo."""
    compiling: bool = False
    """Helpers are at work, and the random iteration's kernel comes last: nothing waits for it."""

    place: Path | None = None
    """The file that the user has stepped to, even if it is still loading or would not open."""
    folder: Folder | None = None
    """That of `place`, once it is listed."""
    glimpse: Layer | None = None
    """A small picture of `place`, shown instead of the document while it loads."""

    panes: Panes = field(default_factory=Panes)
    tools: Tools = field(default_factory=Tools)
    pane_size: Size = Size(1, 1)  # noqa: RUF009 (a tuple)
    ratio_lock: str = ratios.FREE
    moving: bool = False
    """A drag or the wheel is under way, so only quick pictures are worth drawing."""
    panels: frozenset[str] = frozenset({"filmstrip"})
    """The names of those that are open. "controls" is the sidebar, which One picture hides."""
    full_screen_panels: frozenset[str] | None = None
    """The same for One picture in full screen, which begins with none. None in a window."""

    @property
    def edits(self) -> Edits:
        return self.history.present

    @cached_property
    def document(self) -> Document | None:
        return self.opened and self._presented(self.opened)

    @property
    def photo_size(self) -> Size:
        return self.document.size if self.document else Size(1, 1)

    @cached_property
    def view(self) -> View:
        pixel = self.document.pixel if self.document else SQUARE
        return View(self.edits.framing, self.pane_size, self.photo_size, pixel, self.ratio_lock)

    @property
    def guests(self) -> tuple[Subject, ...]:
        """What a pane can show besides our own methods."""
        return (*self.models, *self.files)

    @property
    def is_dim(self) -> bool:
        """Whether there is anything to brighten."""
        return any(each and each.photo.stretch for each in (self.opened, *self.files.values()))

    @property
    def drag_zooms(self) -> bool:
        """Whether a plain drag in a pane draws a band. Otherwise it pans."""
        view, framing = self.view, self.edits.framing
        if self.panes.one_picture or framing.scale == 1:
            return view.fitted
        enough = _ENOUGH_FOR_THE_WHEEL if framing.fills else ENOUGH_FOR_A_SELECTION
        return view.fitted or view.magnification < enough or framing.boxed

    @property
    def inspected(self) -> Point:
        return self.tools.inspected(self.view.region)

    @property
    def bare(self) -> bool:
        """Whether nothing but the picture is on the screen."""
        return self.panes.one_picture and self.full_screen_panels is not None

    @property
    def open_panels(self) -> frozenset[str]:
        return (self.full_screen_panels or frozenset()) if self.bare else self.panels

    @property
    def shows_original(self) -> bool:
        return not self.panes.one_picture or "controls" in self.open_panels

    @property
    def shows_verdict(self) -> bool:
        return len(self.panes.shown) > 1 and not self.bare

    @property
    def in_sight(self) -> tuple[Subject, ...]:
        """Those in the panes, or that the line under them speaks of."""
        panes = self.panes
        flipped_to = (panes.reference,) * self.tools.flipped
        return (*panes.shown, *panes.compared * self.shows_verdict, *flipped_to)

    @property
    def browses_by_arrows(self) -> bool:
        """A fitted picture has nowhere to pan to."""
        return self.panes.one_picture and self.view.fitted and self.place is not None

    @property
    def stop(self) -> float | None:
        """A settled picture has no unhit pixels, so marking them stops at the paper's count."""
        return self.tools.replay or self.edits.stop_at or (1 if self.tools.mark_unhit else None)

    @property
    def can_iterate(self) -> bool:
        has_fif = any(method_of(subject).degree for subject in self.panes.shown)
        return has_fif and self.prepared and not (self.compiling or self.view.grid.shrinks)

    def document_of(self, subject: Subject) -> Document:
        document = self.document if isinstance(subject, str) else self._shown_files[subject]
        assert document is not None
        return document

    def request(self, subject: Subject, grid: Grid | None = None) -> Request:
        """What a pane shows, or an export of it on another grid of the photo.

        Settings that the method ignores are left out, so that changing them redraws nothing.
        """
        grid, method, tools = grid or self.view.grid, method_of(subject), self.tools
        document, iterations = self.document_of(subject), None
        if method.degree and self.stop and not grid.shrinks:
            dark = bool(tools.replay) or not tools.fills_gaps
            iterations = Iterations(self.stop, mark_unhit=tools.mark_unhit, dark_unhit=dark)
        options = method.relevant(self.edits.options)
        own_grid = Grid(rescaled(grid.region, self.photo_size, document.size), grid.size)
        wrap = document.photo.wrap if self.edits.wrap == "auto" else self.edits.wrap
        return Request(document.source, own_grid, method.name, options, iterations, wrap)

    def picture_key(self, subject: Subject) -> PictureKey:
        document, request = self.document_of(subject), self.request(subject)
        return PictureKey(subject, document, request, self.view.grid, self.monitor, self.prepared)

    def with_history(self, history: History) -> Self:
        """By a jump, which would leave the profile's line out of sight."""
        state = replace(self, history=history, moving=False)
        if self.tools.line and history.present.framing != self.edits.framing:
            return state.with_tools(line=line_across(state.view.region))
        return state

    def with_tools(self, **changes: Any) -> Self:
        return replace(self, tools=replace(self.tools, **changes))

    def with_place(self, place: Path | None) -> Self:
        stays = self.folder is not None and place is not None and self.folder.path == place.parent
        return replace(self, place=place, folder=self.folder if stays else None)

    def with_panel(self, panel: str, is_open: bool = True) -> Self:
        panels = self.open_panels | {panel} if is_open else self.open_panels - {panel}
        return (
            replace(self, full_screen_panels=panels) if self.bare else replace(self, panels=panels)
        )

    def without_files(self) -> Self:
        return replace(self, files={}, panes=self.panes.without(self.files))

    @cached_property
    def _shown_files(self) -> dict[ComparedFile, Document]:
        return {file: self._presented(document) for file, document in self.files.items()}

    def _presented(self, picture: Document) -> Document:
        """The one place that turns and brightens. Two dim pictures get the photo's stretch."""
        assert self.opened is not None
        stretch = picture.photo.stretch and (self.opened.photo.stretch or picture.photo.stretch)
        return picture.presented(self.edits.turns, stretch if self.brightens else None)
