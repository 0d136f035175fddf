"""The picture as an encoder sees it: a description, and pixels that are drawn on demand."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from engine.files.photo import Metadata, PhotoError
from engine.geometry import Rect, Size
from engine.pixels import Pixels
from engine.workers import Cancel, for_each

Item = TypeVar("Item")

BLOCK = 256
"""Areas on this lattice are the cheapest to render."""

LOSSLESS = 100
"""The quality at which a format that is able to keeps every value."""

_BAND_PIXELS = 4_000_000
_CANCEL_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Picture:
    size: Size
    channels: int
    dtype: np.dtype[Any]
    icc_profile: bytes | None
    metadata: Metadata
    quality: int
    draw: Callable[[Rect], Pixels]
    """Renders an area as (rows, columns, channels), in a type and layout that the format takes."""
    cancel: Cancel

    def bands(self) -> Iterator[tuple[Rect, Pixels]]:
        """Draw from top to bottom, in full-width bands of whole blocks."""
        rows = max(_BAND_PIXELS // (self.size.width * BLOCK), 1) * BLOCK
        for band in Rect.whole(self.size).tiles(self.size.width, rows):
            yield band, self.draw(band)

    def encode_each(self, items: list[Item], encode: Callable[[Item], bytes]) -> list[bytes]:
        """Encode small pieces on all cores."""
        encoded = [b""] * len(items)

        def work(index: int) -> None:
            encoded[index] = encode(items[index])

        for_each(range(len(items)), work, self.cancel)
        return encoded

    def encode_aside(self, encode: Callable[[], bytes]) -> bytes:
        """Wait for a codec that cannot be interrupted, and walk away from it on a cancel.

        `encode` must release the GIL and touch no file, for it may be left to finish alone.
        """
        outcome: Future[bytes] = Future()

        def work() -> None:
            try:
                outcome.set_result(encode())
            except Exception as error:
                outcome.set_exception(error)

        self.cancel.check()
        threading.Thread(target=work, name="fifzoom-encoder", daemon=True).start()
        while not wait([outcome], _CANCEL_POLL_SECONDS).done:
            self.cancel.check()
        try:
            return outcome.result()
        except RuntimeError as error:  # The base of every error of imagecodecs.
            raise PhotoError(
                f"The encoder gave up ({error}). Try a lower quality or another format."
            ) from error


def padded(pixels: Pixels, size: Size) -> Pixels:
    """A contiguous array of `size`, filled out by repeating the last row and column."""
    rows, columns = size.height - pixels.shape[0], size.width - pixels.shape[1]
    if rows or columns:
        pixels = np.pad(pixels, ((0, rows), (0, columns), (0, 0)), mode="edge")
    return np.ascontiguousarray(pixels)
