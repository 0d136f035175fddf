"""The survey: at each source pixel, what kind of detail belongs there, and how much.

The constants were chosen by eye: see docs/quality.md. Windows are Gaussians' sigmas in source
pixels, and contrasts are in levels of 255.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.methods.self_similar.local import blurred, ramp, slopes
from engine.methods.self_similar.planes import Planes

SURVEY_MARGIN = 16

GRAIN, EDGE, BAND, SCALING = slice(0, 1), slice(1, 4), slice(4, 5), slice(5, 6)
GAINS = slice(6, 9), slice(9, 12)
"""The survey's planes.

GRAIN: what restoring took from luma, and is to be given back.
EDGE: 1 on a clear edge, and that times the cosine and the sine of twice the angle of its normal.
BAND: the photo's top octave at about unit strength, which is the texture to copy.
SCALING: the vertical scaling factor of that texture.
GAINS: for each column of the pyramid, how hard to steepen as an outline and as a surface, and how
    much to calm.
"""

_SPOT, _NEAR, _EDGE_WINDOW, _SURROUNDINGS = 0.6, 1.1, 1.6, 3.6
"""Windows. The widest reaches from the middle of a line of print to the paper beside it."""
_SILENCE = 0.01
"""A power that is too faint to matter, and keeps ratios finite."""
_NEGLIGIBLE = (0.03, 1)
"""Fainter shares become exactly 0, so flat stays flat and the kernels can skip it."""

_EDGE_COHERENCE = (0.55, 0.92)
_EDGE_SLOPE, _CORNER_SLOPE, _COLOUR_SLOPE = 5.5, 9.0, (2.0, 5.0)
"""In levels per pixel. An edge and a corner count half there, and chroma comes in over the last."""
_CORNER_GAIN = 0.7
_STRAIGHTNESS = 0.93
"""Scales the edge's direction. The further under 1, the shorter the average along it."""
_ON_SLOPE = (0.1, 0.7)
"""A spot's squared slope over its window's. Under this, it lies in an edge's ripples."""
_IN_FOCUS = (0.13, 0.27)
"""The top octave's power over the squared slope. Under this, it is shading, out of focus or smooth
data, and is left as it is."""
_LENS_BLUR, _LENS_ALLOWANCE = (0, 0.6), (1, 3.5)
"""Through a lens that blurs so much, the top octave has so many times less power."""

_ROUGHNESS, _RINGING = 2.3, 0.075
"""A surface must be this rough, and among strong slopes this share of theirs as well."""
_GRAIN_SLOPE = 0.7
"""White noise has about this squared slope for its top octave's power. Only more is roughness."""
_STEP_WEIGHT = 6.0
"""Of the squared steps between neighbouring pixels, against the top octave's power."""
_STRONG_RELIEF = 17.0
"""A surface of this contrast is steepened half as hard. More would look crunchy."""
_CRISP, _CRISP_SPARED = (0.35, 0.8), 0.8
"""A surface that is this fine already is spared that share, or it would turn into worms."""
_PRINT_POWER = 1200.0
"""At this squared slope, each level of compression adds as much ringing again."""
_MOSQUITO_CALM = 1.4
"""For that ringing, where it lies beside the slopes."""

_GRAIN_KEPT = 0.82
_GRAIN_PER_ARTEFACT = 0.07
"""A JPEG's blocks are smooth inside, so they stay under this roughness, and grain does not."""
_MOTTLE = 3.5
"""The pyramid sharpens grain and pores into a mottle. Under this contrast, that is calmed."""
_SKIN_SATURATION, _SKIN_RELIEF = (0.03, 0.09), 15.0
"""Skin is calmed up to a higher contrast. Its roughness is that of rock, so only colour tells."""
_SKIN_SPARED = 0.45
"""The share of its texture. Its steepening is spared that twice over."""


class _Slopes(NamedTuple):
    """The structure tensor of all planes, so that an outline in colour or alpha alone counts."""

    squared: Planes
    """Of each plane, at each pixel."""
    power: Planes
    cosine: Planes
    sine: Planes
    """Those two give twice the angle of the slopes, as a vector whose length is at most `power`."""

    @classmethod
    def of(cls, planes: Planes) -> "_Slopes":
        x, y = slopes(planes)
        xx, yy = x * x, y * y
        squared = xx + yy
        parts = (blurred(part.sum(axis=0), _EDGE_WINDOW) for part in (squared, xx - yy, 2 * x * y))
        return cls(squared, *parts)


def survey(
    recorded: Planes, *columns: Planes, artefacts: float, blur: float, grain: float
) -> Planes:
    """From all planes of the source, and from the same once restored.

    `artefacts` is the level of denoising that compression calls for, `blur` is the sigma of the
    lens, and `grain` scales GRAIN.
    """
    restored = np.concatenate(columns)
    means, (squared, power, cosine, sine) = blurred(restored, _NEAR), _Slopes.of(restored)
    luma, octaves, over_power = restored[0], restored - means, 1 / (power + _SILENCE)
    top_power = blurred(np.square(octaves[0]), _NEAR)
    nearby = power + blurred(power, _SURROUNDINGS)
    mosquitoes = np.asarray(artefacts * (nearby / _PRINT_POWER) ** 2, np.float32)
    ringing = np.asarray(_RINGING**2 * nearby * (1 + mosquitoes), np.float32)
    fineness = blurred(np.square(octaves).sum(axis=0), _EDGE_WINDOW) * over_power
    allowance = float(np.interp(blur, _LENS_BLUR, _LENS_ALLOWANCE))
    in_focus = ramp(fineness * allowance, _IN_FOCUS)
    rough = _rough(luma, top_power, power, _ROUGHNESS**2 / allowance + ringing) * in_focus**2

    directed = np.sqrt(cosine * cosine + sine * sine) + 1e-6
    edge = ramp(directed * over_power, _EDGE_COHERENCE) * _saturating(power, _EDGE_SLOPE**2)
    edge = ramp(edge * (1 - 0.8 * rough), _NEGLIGIBLE)  # Fur and grass keep their ragged edges.
    elsewhere = 1 - edge
    outline = edge + elsewhere * _saturating(power, _CORNER_SLOPE**2) * (1 - rough) * _CORNER_GAIN
    on_slope = ramp(blurred(squared.sum(axis=0), _SPOT) * over_power, _ON_SLOPE)
    outline *= on_slope * in_focus

    rough, relief = ramp(rough * elsewhere, _NEGLIGIBLE), np.sqrt(top_power)
    skin = _skin(means) * ramp(relief, (_SKIN_RELIEF, 0))
    spared = 1 - _SKIN_SPARED * skin
    rough *= spared
    surface = rough * spared * (1 - _saturating(top_power, _STRONG_RELIEF**2))
    surface *= 1 - _CRISP_SPARED * ramp(fineness, _CRISP)
    pores = skin * ramp(relief, (0, _MOTTLE / 2)) * ramp(fineness, (0, _GRAIN_SLOPE))
    calm = np.maximum(pores, ramp(relief, (_MOTTLE, 0)) * 0.6 * in_focus) * elsewhere
    ripples = _saturating(mosquitoes, 4) * (1 - on_slope) * (1 - rough)
    calm = np.maximum(calm, _MOSQUITO_CALM * ripples)
    gains = [ramp(outline, _NEGLIGIBLE), surface, calm]
    if len(columns) > 1:
        coloured = ramp(np.sqrt(blurred(squared[1] + squared[2], _SPOT)), _COLOUR_SLOPE)
        gains += [gain * coloured for gain in gains]

    floor = (_GRAIN_PER_ARTEFACT * artefacts) ** 2 + ringing
    lost = _lost_grain(recorded[0], luma, top_power, floor)
    lost *= elsewhere * grain  # Along an edge, restoring took halo, ringing or aliasing.
    if len(restored) % 2 == 0:  # Where alpha varies, premultiplied colour must stay in proportion.
        even = ramp(blurred(squared[-1], _EDGE_WINDOW), (1, 0))
        lost, rough = lost * even, rough * even
    edge *= in_focus
    along = edge * _STRAIGHTNESS / directed
    band = octaves[0] * elsewhere / np.sqrt(top_power + _SILENCE)  # A copied edge is a scratch.
    return np.stack([lost, edge, along * cosine, along * sine, band, rough, *gains])


def _skin(means: Planes) -> Planes:
    """Near 1 on the hue that skin has in every tone, from the palest to the darkest."""
    if len(means) < 3:
        return np.zeros(means.shape[1:], np.float32)
    luma, blue, red = means[:3]
    along, across = 0.8 * red - 0.6 * blue, 0.6 * red + 0.8 * blue
    return ramp((along - 2 * np.abs(across)) / (np.abs(luma) + 40), _SKIN_SATURATION)


def _rough(luma: Planes, top_power: Planes, power: Planes, floor: Planes) -> Planes:
    """Near 1 where the photo is rough all around. Skin, paint, sky and print have quiet spots."""
    activity = np.clip(power - _GRAIN_SLOPE * top_power, 0.3 * power, top_power)
    # The octave's filter is wide, so only single steps show the paper between letters as flat.
    steps = sum(np.square(luma - np.roll(luma, 1, axis)) for axis in (0, 1))
    activity = np.minimum(activity, _STEP_WEIGHT * (steps + 1 / 12))  # Rounding hides that much.
    return np.square(_saturating(_quiet_mean(activity, _SURROUNDINGS), floor))


def _lost_grain(recorded: Planes, restored: Planes, top_power: Planes, floor: Planes) -> Planes:
    """As much of what restoring took as brings the top octave back to its share."""
    spot_power = blurred(np.square(recorded - blurred(recorded, _NEAR)), _SPOT)
    left = np.sqrt(top_power / (blurred(spot_power, _NEAR) + _SILENCE))
    share = 1 - (1 - _GRAIN_KEPT) / np.maximum(1 - left, 1 - _GRAIN_KEPT)
    share *= np.square(_saturating(_quiet_mean(spot_power, _EDGE_WINDOW), floor))
    return np.asarray((recorded - restored) * share)


def _quiet_mean(powers: Planes, window: float) -> Planes:
    """The local harmonic mean, which any quiet spot pulls down."""
    return np.reciprocal(blurred(np.reciprocal(powers + _SILENCE), window))


def _saturating(values: Planes, half: ArrayLike) -> Planes:
    """From 0 toward 1, passing one half at `half`."""
    return np.asarray(values / np.add(values, half))
