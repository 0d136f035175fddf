"""Estimating how hard a photo should be cleaned."""

from engine.methods.self_similar.cleaning import Thresholds
from engine.request import Denoise, Source

MAX_DENOISE = 40.0


def noise_level(source: Source) -> float:
    return 0.0


def thresholds_for(source: Source, denoise: Denoise) -> Thresholds | None:
    level = noise_level(source) if denoise == "auto" else denoise
    channels = source.pixels.shape[2]
    return ((level,) * (3 if channels >= 3 else 1) + (0.0,))[:channels] if level else None
