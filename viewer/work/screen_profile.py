"""Reading a monitor's ICC profile, from a file or from the desktop. Runs on workers."""

import ctypes
from ctypes import POINTER, byref, c_char_p, c_int, c_long, c_ulong, c_void_p
from pathlib import Path
from typing import Any

from engine.colour.lcms import ProfileError
from engine.colour.monitor import MAX_PROFILE_BYTES, check_monitor_profile
from engine.core.photo import PhotoError


def from_file(path: Path) -> bytes:
    """Raises PhotoError."""
    try:
        if path.exists() and not path.is_file():  # Opening a pipe would wait for ever.
            raise PhotoError(f"{path}: This is not a file.")
        with path.open("rb") as file:
            return checked(file.read(MAX_PROFILE_BYTES + 1), str(path))
    except OSError as error:
        raise PhotoError(f"{path}: {error.strerror}.") from error


def checked(profile: bytes, name: str) -> bytes:
    """Raises PhotoError."""
    try:
        check_monitor_profile(profile)
    except ProfileError as error:
        raise PhotoError(f"{name}: {error}.") from error
    return profile


def from_x11(screen: int) -> bytes | None:
    """The root window's property for the n-th monitor, as "ICC Profiles in X" names it."""
    try:
        x11 = _xlib()
    except OSError:
        return None
    if not (display := x11.XOpenDisplay(None)):
        return None
    try:
        name = f"_ICC_PROFILE_{screen}" if screen else "_ICC_PROFILE"
        if not (atom := x11.XInternAtom(display, name.encode(), True)):
            return None
        kind, bits, count, rest, data = c_ulong(), c_int(), c_ulong(), c_ulong(), c_void_p()
        answers = map(byref, (kind, bits, count, rest, data))
        root, words = x11.XDefaultRootWindow(display), MAX_PROFILE_BYTES // 4
        if x11.XGetWindowProperty(display, root, atom, 0, words, False, 0, *answers) or not data:
            return None
        profile = ctypes.string_at(data, count.value) if bits.value == 8 else None
        x11.XFree(data)
        return profile or None
    finally:
        x11.XCloseDisplay(display)


def _xlib() -> ctypes.CDLL:
    x11 = ctypes.CDLL("libX11.so.6")
    request = (c_void_p, c_ulong, c_ulong, c_long, c_long, c_int, c_ulong)
    answers = map(POINTER, (c_ulong, c_int, c_ulong, c_ulong, c_void_p))
    signatures: tuple[tuple[Any, Any, Any], ...] = (
        (x11.XOpenDisplay, c_void_p, (c_char_p,)),
        (x11.XInternAtom, c_ulong, (c_void_p, c_char_p, c_int)),
        (x11.XDefaultRootWindow, c_ulong, (c_void_p,)),
        (x11.XGetWindowProperty, c_int, (*request, *answers)),
        (x11.XFree, c_int, (c_void_p,)),
        (x11.XCloseDisplay, c_int, (c_void_p,)),
    )
    for function, result, arguments in signatures:
        function.restype, function.argtypes = result, arguments
    return x11
