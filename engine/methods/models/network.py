"""A model's two files, loaded into ncnn and run. Bad files can crash the process that does so."""

import codecs
import ctypes
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.workers import Cancel
from engine.methods.models import WEIGHTS, ModelError, partner

Planes = NDArray[np.float32]
"""Red, green and blue, as (3, rows, columns), from 0 to 1."""

TILE = 112
"""The greatest side of what a network is given at a time, in source pixels."""

_MAGIC = "7767517"
_MAX_TEXT_BYTES = 2**23
_LAYERS_BETWEEN_CHECKS = 8

_address_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class Traits(NamedTuple):
    """What only running a network tells."""

    scale: int
    trim: int
    """The source pixels that it cuts off each side, as waifu2x does."""
    takes_any_size: bool = False


class Network:
    def __init__(self, path: Path) -> None:
        import ncnn

        self._mat, self._net = ncnn.Mat, ncnn.Net()
        self._net.opt.num_threads = 1  # Tiles are spread over the cores, as for any method.
        # Without a pool of our own, ncnn copies each blob that it hands out. Its aligned blocks
        # then fragment glibc's heap, by some 200 MB in an export.
        self._pool = ncnn.PoolAllocator()
        if self._net.load_param_mem(_text_of(path)):
            raise ModelError("ncnn cannot read its layers.")
        inputs, outputs = self._net.input_names(), self._net.output_names()
        if len(inputs) != 1 or not outputs:
            raise ModelError(f"It is no RGB upscaler: it takes {len(inputs)} inputs.")
        self._load_weights(partner(path, WEIGHTS))
        self._input, self._output = inputs[0], outputs[-1]
        layers = self._net.layers()[_LAYERS_BETWEEN_CHECKS::_LAYERS_BETWEEN_CHECKS]
        self._stops = [top for layer in layers for top in layer.tops[:1]]

    def run(self, planes: Planes, cancel: Cancel) -> Planes:
        """Threads call this at once. The result may have any shape."""
        planes = np.ascontiguousarray(planes)  # A `Mat` would not keep a temporary array alive.
        with self._net.create_extractor() as extractor:
            extractor.set_blob_allocator(self._pool)
            extractor.input(self._input, self._mat(planes).clone(self._pool))
            # ncnn cannot be interrupted, but it goes on from the last blob that it was asked for.
            for blob in self._stops:
                cancel.check()
                extractor.extract(blob, self._mat(), type=1)  # As stored, with no conversion.
            if extractor.extract(self._output, result := self._mat()) or result.empty():
                raise ModelError("It is no RGB upscaler: ncnn cannot run it on a picture.")
            return np.array(result)

    def enlarged(self, planes: Planes, traits: Traits, cancel: Cancel) -> Planes:
        """At most a tile, at exactly the model's scale, and within 0 to 1."""
        (scale, trim, takes_any_size), (_, *sides) = traits, planes.shape
        padding = [(trim, trim + (0 if takes_any_size else TILE - side)) for side in sides]
        padded = np.pad(planes, [(0, 0), *padding], "symmetric")
        result = self.run(padded, cancel)
        if result.shape != (3, *(scale * (side - 2 * trim) for side in padded.shape[1:])):
            raise ModelError("It is no RGB upscaler: its scale changes with the picture's size.")
        if not np.isfinite(result).all():
            raise ModelError("Its output is not finite: it holds NaN or infinity.")
        return result[:, : scale * sides[0], : scale * sides[1]].clip(0, 1)

    def _load_weights(self, path: Path) -> None:
        """Through a reader, as ncnn does not say if it left bytes over, and would hold the GIL."""
        import ncnn

        with path.open("rb") as file:

            class Reader(ncnn.DataReader):  # type: ignore[misc]
                def read(self, capsule: object, count: int) -> int:
                    data = file.read(count)
                    ctypes.memmove(_address_in(capsule, None), data, len(data))
                    return len(data)

            if self._net.load_model(Reader()):
                raise ModelError(f"{path.name} is cut off, or belongs to another model.")
            if file.read(1):
                raise ModelError(f"{path.name} is too long, so it belongs to another model.")


def _text_of(path: Path) -> str:
    """In the one form that ncnn reads, however an editor saved it."""
    with path.open("rb") as file:
        data = file.read(_MAX_TEXT_BYTES)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    if text.split(maxsplit=1)[:1] != [_MAGIC]:
        raise ModelError(f"It is not an ncnn model, whose text begins with {_MAGIC}.")
    return "".join(" ".join(line.split()) + "\n" for line in text.splitlines())
