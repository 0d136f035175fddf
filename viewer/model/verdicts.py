"""Saying how two pictures differ, by what was measured."""

from engine.compare.difference import Difference
from viewer.model.captions import number
from viewer.model.picture import Picture
from viewer.model.subjects import Subject, label_of

INVISIBLE = 1e-3
"""Levels of 255; below one step of 16 bits."""
_FAINT = 1.0
"""The RMS difference, in levels, under which two panes look alike side by side."""
_LINEAR = {"fif-linear", "bilinear"}
_WHY_CURVES_DIFFER = "Linear FIF joins pixels by straight pieces, quadratic by parabolas. "
_SEE_THE_MAP = " Press D to see it."


def verdict(difference: Difference, a: Picture, b: Picture, *, map_shown: bool) -> str:
    """For two finished pictures."""
    if reason := why_no_difference(difference, a, b):
        return reason
    rms, largest = number(difference.rms, 1 if difference.rms >= 0.1 else 3), difference.largest
    amount = f"differ by about {rms} levels of 255, at most {largest:.3g}"
    black, white = a.key.document.stretch or (0, 1)
    if a.iterated or b.iterated:
        return f"The iteration is unfinished, so its random noise counts too. They {amount}."
    pair = a.key.subject, b.key.subject
    why = _WHY_CURVES_DIFFER * ({*pair} == {"fif-linear", "fif-quadratic"})
    names = "They" if why else " and ".join(f"“{label_of(subject)}”" for subject in pair)
    if difference.rms < _FAINT * (white - black):
        return f"{why}{names} look alike here, and {amount}." + _SEE_THE_MAP * (not map_shown)
    return f"{why}{names} {amount}."


def why_no_difference(difference: Difference, a: Picture, b: Picture) -> str:
    """For equal pictures, the reason; otherwise nothing."""
    if difference.largest > INVISIBLE or not (a.finished and b.finished):
        return ""
    if not a.key.grid.enlarges and a.key.document is b.key.document:
        return "Methods differ only when they enlarge. Drag a smaller box to compare them."
    return why_the_same(a.key.subject, b.key.subject) or "The two are the same in this region."


def why_the_same(a: Subject, b: Subject) -> str:
    """For two that are the same picture in every photo, the reason; otherwise nothing."""
    if a == b:
        return "These are the same picture: choose another method for one of them."
    if {a, b} == _LINEAR:
        return (
            "These are the same picture: linear FIF converges to bilinear exactly. "
            "They differ only while the iteration is unfinished."
        )
    return ""
