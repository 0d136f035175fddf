"""How much the caches may keep, and how much glibc keeps of what is freed."""

import ctypes
import sys

CACHES_BYTES = 800 * 10**6
"""All that is kept beyond the photos on show. These three share it."""
PATCHES_BYTES = 200 * 10**6
THUMBNAILS_BYTES = 30 * 10**6
NEIGHBOURS_BYTES = CACHES_BYTES - PATCHES_BYTES - THUMBNAILS_BYTES

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # From malloc.h.


def share_one_heap() -> None:
    """Each thread would get a heap that keeps what it frees. Call it before any thread starts."""
    _call("mallopt", _M_ARENA_MAX, 1)


def keep_free_memory() -> None:
    """For a command, which soon ends. Each page that is given back costs a fault to get again."""
    _call("mallopt", _M_TRIM_THRESHOLD, PATCHES_BYTES)
    _call("mallopt", _M_MMAP_THRESHOLD, 32 * 2**20)  # The most allowed. It stops adapting itself.


def give_back_free_memory() -> None:
    """By itself it gives back only what lies above the last block in use."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
