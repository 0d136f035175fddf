"""What "auto" stands for on a photo, and the restoration that a set of options asks for."""

from dataclasses import replace
from typing import NamedTuple

from engine.core.options import ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Source
from engine.methods.self_similar.restoration.camera_model import CameraModel
from engine.methods.self_similar.restoration.denoise import Denoiser
from engine.methods.self_similar.restoration.fitted_model import Blur, judged
from engine.methods.self_similar.restoration.grain import has_screen
from engine.methods.self_similar.restoration.noise_estimate import Noise, measure_noise
from engine.methods.self_similar.restoration.sharpness import detailed_tiles, measure_sharpness
from engine.methods.self_similar.used_range import UsedRange

_FLATTENING_LEVEL = 1e4  # No coefficient is this large.
_FAINT_LEVEL = 2.0
_CHANGE_PER_QUANTISER_STEP = 0.3
"""Half a step is the most that a JPEG's rounding moved a coefficient. This is near its RMS."""


class Estimates(NamedTuple):
    used_range: UsedRange
    noise: Noise
    blur: Blur = Blur()
    has_screen: bool = False


def estimates(pixels: Pixels) -> Estimates:
    """From a bounded sample of the pixels. `Source.keep` works them out once."""
    used = UsedRange.of(pixels)
    (noise, measures), tiles = measure_noise(pixels, used), detailed_tiles(pixels, used)
    if tiles is None:
        return Estimates(used, noise)
    noise, blur = judged(noise, measures | measure_sharpness(tiles), pixels[:, :, 0].size)
    return Estimates(used, noise, blur, has_screen(tiles))


def resolved_options(source: Source, options: ZoomOptions) -> ZoomOptions:
    """`options` with each "auto" replaced by its number."""
    level, blur, halo = _numbers(source, options)
    return replace(options, denoise=level, deblur=blur, dehalo=halo)


def denoiser_for(source: Source, options: ZoomOptions) -> Denoiser | None:
    """The pyramid never sees the noise that was found. A lower level puts it back as grain."""
    noise = source.keep(estimates).noise
    level = min(_cleaning_level(source, options), _FLATTENING_LEVEL)
    if not level:
        return None
    if not noise.quantisation:
        return Denoiser(level)
    # Noise that the JPEG kept may be removed too, and so may whatever the user asks for beyond.
    grid, step = noise.quantisation
    beyond = level - noise.level + noise.hidden
    return Denoiser(level, grid, _CHANGE_PER_QUANTISER_STEP * step + noise.sigma + beyond)


def noise_kept(source: Source, options: ZoomOptions) -> float:
    """The share of what the denoiser removes that the user asks to keep."""
    cleaning, (asked, _, _) = _cleaning_level(source, options), _numbers(source, options)
    return 1 - asked / cleaning if cleaning else 0.0


def grain_welcome(source: Source, options: ZoomOptions) -> float:
    """1, or less once the user asks for more cleaning than was found necessary."""
    found = source.keep(estimates).noise.level
    return (found + _FAINT_LEVEL) / (_cleaning_level(source, options) + _FAINT_LEVEL)


def camera_for(source: Source, options: ZoomOptions) -> CameraModel:
    _, blur, halo = _numbers(source, options)
    return CameraModel.of(blur, halo, _cleaning_level(source, options))


def _cleaning_level(source: Source, options: ZoomOptions) -> float:
    return max(_numbers(source, options)[0], source.keep(estimates).noise.level)


def _numbers(source: Source, options: ZoomOptions) -> tuple[float, float, float]:
    found = source.keep(estimates)
    return (
        found.noise.level if options.denoise == "auto" else options.denoise,
        found.blur.blur if options.deblur == "auto" else options.deblur,
        found.blur.halo if options.dehalo == "auto" else options.dehalo,
    )
