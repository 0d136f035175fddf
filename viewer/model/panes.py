"""How the panes are arranged, and what each of them shows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Self, TypeVar

from engine.methods.table import DEFAULT_METHOD, METHODS
from viewer.model.subjects import Subject

Item = TypeVar("Item")

LAYOUTS: dict[str, tuple[str, ...]] = {
    "fractal-bilinear": ("self-similar-detail", "bilinear"),
    "linear-quadratic": ("fif-linear", "fif-quadratic"),
    "four": ("bilinear", "fif-linear", "fif-quadratic", "self-similar-detail"),
}
"""The methods that each layout starts with, pane by pane."""
GRID = "four"


class Mode(Enum):
    PANES = auto()
    WIPE = auto()
    DIFFERENCE = auto()


@dataclass(frozen=True)
class Panes:
    layout: str = GRID
    layout_methods: Mapping[str, tuple[str, ...]] = field(default_factory=LAYOUTS.copy)
    layout_guests: Mapping[tuple[str, int], Subject] = field(default_factory=dict)
    """By layout and pane: the file or model that is shown in place of the pane's method."""
    active_pane: int = len(LAYOUTS[GRID]) - 1
    one_picture: bool = False
    mode: Mode = Mode.PANES
    pair: tuple[Subject, ...] = ()
    """A and B of the wipe and the difference."""
    reference_method: str = "bilinear"
    reference_guest: Subject | None = None

    @property
    def methods(self) -> tuple[str, ...]:
        return self.layout_methods[self.layout]

    @cached_property
    def subjects(self) -> tuple[Subject, ...]:
        """Those of the layout's panes, or A and B."""
        if self.mode is not Mode.PANES:
            return self.pair
        guests, panes = self.layout_guests, enumerate(self.methods)
        return tuple(guests.get((self.layout, pane), method) for pane, method in panes)

    @property
    def shown(self) -> tuple[Subject, ...]:
        return (self.active,) if self.one_picture and self.mode is Mode.PANES else self.subjects

    @property
    def active(self) -> Subject:
        return self.subjects[self.active_pane if self.mode is Mode.PANES else 0]

    @property
    def active_method(self) -> str:
        """Where the marked pane shows a file, the default."""
        return self.active if isinstance(self.active, str) else DEFAULT_METHOD

    @property
    def reference(self) -> Subject:
        return self.reference_guest or self.reference_method

    @property
    def compared(self) -> tuple[Subject, ...]:
        """The two on show, or else the marked pane and the reference."""
        if len(self.shown) == 2:
            return self.shown
        rivals = (each for each in (self.reference, *self.subjects[::-1]) if each != self.active)
        return self.active, next(rivals, self.reference)

    def is_as_named(self, layout: str) -> bool:
        """Whether the name of that layout describes what is on show."""
        return self._shows(layout) and (layout == GRID or {*self.subjects} == {*LAYOUTS[layout]})

    def with_layout(self, layout: str) -> Self:
        """Its panes as they were left, or as it names them if it is a pair and on show already.

        That of the most advanced method becomes the active one.
        """
        panes = self
        for pane, method in enumerate(LAYOUTS[layout]):
            if self._shows(layout) and layout != GRID:
                panes = panes.with_subject(pane, method)
        methods = panes.layout_methods[layout]
        advanced = methods.index(max(methods, key=list(METHODS).index))
        return replace(
            panes, layout=layout, active_pane=advanced, one_picture=False, mode=Mode.PANES
        )

    def with_standard_methods(self) -> Self:
        return replace(self, layout_methods=LAYOUTS, layout_guests={}).with_layout(self.layout)

    def with_subject(self, position: int, subject: Subject) -> Self:
        if self.mode is not Mode.PANES:
            return replace(self, pair=_with_item(self.pair, position, subject))
        pane, panes = (self.layout, position), self
        guests = {other: guest for other, guest in self.layout_guests.items() if other != pane}
        if isinstance(old := self.layout_guests.get(pane), str) and old == self.reference:
            # Or a model that the user has put away would go on running, unseen.
            panes = replace(self, reference_guest=None if subject in METHODS else subject)
        if not (isinstance(subject, str) and subject in METHODS):
            return replace(panes, layout_guests={**guests, pane: subject})
        methods = {**self.layout_methods, self.layout: _with_item(self.methods, position, subject)}
        return replace(panes, layout_methods=methods, layout_guests=guests, active_pane=position)

    def with_reference(self, subject: Subject) -> Self:
        if isinstance(subject, str) and subject in METHODS:
            return replace(self, reference_method=subject, reference_guest=None)
        return replace(self, reference_guest=subject)

    def with_one_picture_toggled(self) -> Self:
        return replace(self, one_picture=not self.one_picture)

    def with_mode_toggled(self, mode: Mode) -> Self:
        """Into or out of the wipe or the difference, comparing what was being compared."""
        return replace(self, mode=Mode.PANES if mode is self.mode else mode, pair=self.compared)

    def with_guests(self, guests: Sequence[Subject], position: int | None = None) -> Self:
        """The first in the pane at `position`, and the rest in those that are not the active one.

        The first becomes the reference, so that the flip and the wipe show it too.
        """
        panes = self
        asked = [position] if position is not None and position < len(self.subjects) else []
        if not asked and (self.mode is Mode.PANES or len(guests) > 1):
            panes = self if len(guests) < len(self.methods) else self.with_layout(GRID)
            panes = replace(panes, one_picture=False, mode=Mode.PANES)
        active = panes.active_pane if panes.mode is Mode.PANES else 0
        spare = [pane for pane in reversed(range(len(panes.subjects))) if pane != active]
        spare.sort(key=lambda pane: panes.subjects[pane] not in METHODS)
        for pane, guest in zip(dict.fromkeys(asked + spare), guests, strict=False):
            panes = panes.with_subject(pane, guest)
        return panes.with_reference(guests[0])

    def without(self, gone: Collection[Subject]) -> Self:
        spare = (self.methods[self.active_pane], self.reference_method)
        return replace(
            self,
            layout_guests={at: each for at, each in self.layout_guests.items() if each not in gone},
            reference_guest=None if self.reference in gone else self.reference_guest,
            pair=tuple(spare[n] if old in gone else old for n, old in enumerate(self.pair)),
        )

    def _shows(self, layout: str) -> bool:
        return (self.layout, self.mode, self.one_picture) == (layout, Mode.PANES, False)


def _with_item(items: tuple[Item, ...], position: int, item: Item) -> tuple[Item, ...]:
    return (*items[:position], item, *items[position + 1 :])
