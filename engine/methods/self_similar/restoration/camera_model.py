"""How the source was formed from the scene, and how to undo it.

Relative to a bicubic reduction, a camera's response at f cycles per pixel is

    K(f) = G(blur, f) (1 + halo (1 - G(1, f))),  where G(sigma, f) = exp(-2 pi² sigma² f²):

the lens blurs, and then an unsharp mask leaves halos. The mask is divided out of the source once.
The blur cannot be, since it lost the finest detail: it becomes part of every back-projection.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import kernel
from engine.jit.vectors import LANES, load, store
from engine.methods.self_similar.planes import Piece, Planes, rounded_up
from engine.methods.self_similar.restoration.convolution import convolved, designed
from engine.methods.self_similar.restoration.edge_smoothing import (
    NEIGHBOURS,
    SMOOTHING_MARGIN,
    smoothed_along_edges,
)

Floats = NDArray[np.float64]

_PREFILTER_RADIUS = 3
_TYPICAL_HALO = 1.25
_TYPICAL_BLUR = 0.8
_SMOOTHING_PER_BLUR = 0.03
_JPEG_LEVELS = (3.0, 5.0)
"""Of denoising: from a sensor's faint grain to the finest JPEG."""

_CURVATURE = 1 / 130
"""A lens blurs linear light, so bright areas spread. At value v, light is v + this v² / 2."""


def gaussian_response(sigma: float, frequency: Floats) -> Floats:
    return np.exp(-2 * (math.pi * sigma * frequency) ** 2)


def softening_response(sigma: float, frequency: Floats) -> Floats:
    """A Gaussian's at 1/3, and steeper: aliasing lies above that, and a photo's contrast below."""
    return gaussian_response(sigma, frequency * np.sqrt(3 * frequency))


def unsharp_response(amount: float, frequency: Floats) -> Floats:
    return 1 + amount * (1 - gaussian_response(1, frequency))


@dataclass(frozen=True)
class CameraModel:
    blur: float = 0.0
    """Sigma in source pixels. Below 0, the source is crisper than a bicubic reduction."""
    halo: float = 0.0
    """The unsharp mask's amount."""
    smoothing: float = 0.0
    """The strength of `smoothed_along_edges`."""
    regularisation: float = 0.0
    """How little the finest recorded detail is trusted in undoing the blur."""
    curvature: float = 0.0
    neighbours: int = len(NEIGHBOURS)
    """How many the smoothing takes."""

    @classmethod
    def of(cls, blur: float, halo: float, noise_level: float) -> "CameraModel":
        """A source that was sharpened, noisy or aliased has more false detail to distrust."""
        sharpened, noise = min(halo / _TYPICAL_HALO, 1), min(noise_level, 20) / 10
        lens = min(max(blur, 0) / _TYPICAL_BLUR, 1)
        # A camera's own cleaning spares the edges, so a JPEG is noisiest where deblurring acts.
        processed = max(sharpened, lens * float(np.interp(noise_level, _JPEG_LEVELS, (0, 1))))
        smoothing = max(
            0.1 * processed * (1 + 0.5 * noise), _SMOOTHING_PER_BLUR * blur, -0.2 * blur
        )
        regularisation = (0.015 + 0.06 * processed + 0.08 * noise) * lens
        return cls(blur, halo, smoothing, regularisation, _CURVATURE * sharpened)

    def linear(self) -> "CameraModel":
        """For planes that are not light, or that must stay in proportion to alpha."""
        return replace(self, curvature=0.0)

    def for_chroma(self) -> "CameraModel":
        """Cameras sharpen luma alone, and record chroma too coarsely for deblurring to help."""
        return CameraModel(min(self.blur, 0), smoothing=self.smoothing, neighbours=8)

    @property
    def is_ideal(self) -> bool:
        return not (self.blur or self.halo or self.smoothing)

    @property
    def has_false_detail(self) -> bool:
        """As sharpening, compression or aliasing leave, and blur alone does not."""
        return self.blur < 0 or self.smoothing > _SMOOTHING_PER_BLUR * self.blur

    @property
    def margin(self) -> int:
        """Of `undo_processing`, with room for rounding up in between."""
        return SMOOTHING_MARGIN + _PREFILTER_RADIUS + 1

    def undo_processing(self, source: Piece, rect: Rect) -> Piece:
        """What the sensor saw, before the camera sharpened it; or a crisp source, softened."""
        if self.smoothing:
            source = smoothed_along_edges(
                source, self.smoothing, self.neighbours, rect.grown(_PREFILTER_RADIUS + 1)
            )
        return convolved(source, self._prefilter, rect) if self.halo or self.blur < 0 else source

    def reach(self, rect: Rect) -> Rect:
        """What `correction` reads to fill `rect`."""
        if self.blur <= 0:
            return rect
        return rounded_up(self._residual_rect(rect).grown(len(self._lens) // 2))

    def correction(self, observed: Piece, estimate: Piece, rect: Rect) -> Piece:
        """What to add to `estimate`, in `rect`, for the lens to blur it into `observed`."""
        if self.blur <= 0:
            np.subtract(observed.part(rect), estimate.planes, out=estimate.planes)
            return estimate
        around = self._residual_rect(rect)
        predicted = convolved(self._light(estimate), self._lens, around)
        np.subtract(self._light(observed).part(around), predicted.planes, out=predicted.planes)
        correction = convolved(predicted, self._inverse, rect)
        if self.curvature:
            slope = 1 + np.float32(self.curvature) * observed.part(rect)
            np.divide(correction.planes, slope, out=correction.planes)
        return correction

    def _residual_rect(self, rect: Rect) -> Rect:
        return rounded_up(rect.grown(len(self._inverse) // 2))

    def _light(self, values: Piece) -> Piece:
        if not self.curvature:
            return values
        light = Piece.empty(len(values.planes), values.rect)
        _curve(values.planes, np.float32(self.curvature / 2), light.planes)
        return light

    @cached_property
    def _prefilter(self) -> Planes:
        softening = max(-self.blur, 0)
        return designed(
            lambda f: softening_response(softening, f) / unsharp_response(self.halo, f),
            _PREFILTER_RADIUS,
        )

    @cached_property
    def _lens(self) -> Planes:
        return designed(lambda f: gaussian_response(self.blur, f), math.ceil(1 + 2 * self.blur))

    @cached_property
    def _inverse(self) -> Planes:
        """Tikhonov's inverse of the lens, with a penalty on the gradient."""

        def response(frequency: Floats) -> Floats:
            lens = gaussian_response(self.blur, frequency)
            return lens / (lens**2 + 16 * self.regularisation * frequency**2)

        return designed(response, math.ceil(1.5 + 2.5 * self.blur))


@kernel
def _curve(values: Planes, share_of_square: np.float32, out: Planes) -> None:
    for at in range(0, values.size, LANES):
        run = load(values, at)
        store(out, at, run * (1 + share_of_square * run))
