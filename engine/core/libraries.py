"""Loading large libraries, and what to tell a user whose installation lacks one."""

import contextlib
import gc
import sys
from collections.abc import Iterator

_VISUAL_CPP = (
    "Install the Microsoft Visual C++ Redistributable from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe and start FIF Zoom again."
)
REINSTALL = "Install FIF Zoom again, in a new virtual environment. See docs/installing.md."
_SYSTEM_LIBRARIES = "See docs/installing.md for the system libraries that it needs."


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector off what the block imports, which lasts as long as the process."""
    was_enabled, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        if was_enabled:
            gc.enable()


def why_not_loaded(error: Exception) -> str:
    """The cause and the remedy of an error from importing a library, in one line."""
    if isinstance(error, ModuleNotFoundError):
        remedy = REINSTALL
    elif sys.platform == "win32":
        remedy = f"{_VISUAL_CPP} If that does not help: {REINSTALL}"
    else:
        remedy = _SYSTEM_LIBRARIES if "shared object" in str(error) else REINSTALL
    return f"A library cannot be loaded ({' '.join(str(error).split())}). {remedy}"
