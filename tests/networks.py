"""Tiny ncnn models that tests write for themselves. A test that writes one skips without ncnn."""

import numpy as np
import pytest
from PIL import Image

from engine.core.pixels import converted

TINT = 0.04
"""What a written model adds to every value, which tells its result from any method's."""

# A tile's mean shifts all of it, so no two tiles agree, as with a large network.
FAR_SIGHTED = (
    "Split fork 1 2 out near whole",
    "Pooling mean 1 1 whole mean 0=1 4=1",
    "BinaryOp weigh 1 1 mean shift 0=2 1=1 2=0.2",
    "BinaryOp add 2 1 near shift shifted 0=0",
)


def write_model(path, scale=2, *, tint=TINT, channels=3, trims=False, then=()):
    """A bilinear enlargement, plus `tint`. The layers `then` go on from the blob "out"."""
    pytest.importorskip("ncnn")
    offsets = (np.arange(scale) + 0.5) / scale - 0.5
    taps = np.maximum(1 - np.abs(offsets[:, np.newaxis] - (-1, 0, 1)), 0)
    weights = np.einsum("oi,yv,xu->oyxivu", np.eye(channels, 3), taps, taps).astype("<f4")
    count, pad = channels * scale**2, int(not trims)
    layers = [
        "Input in 0 1 in",
        f"Padding pad 1 1 in padded 0={pad} 1={pad} 2={pad} 3={pad} 4=1",
        f"Convolution blend 1 1 padded phases 0={count} 1=3 5=1 6={weights.size}",
        f"PixelShuffle spread 1 1 phases out 0={scale}",
        *then,
    ]
    blobs = sum(int(layer.split()[3]) for layer in layers)
    path.write_text("\n".join(["7767517", f"{len(layers)} {blobs}", *layers, ""]))
    is_float32 = bytes(4)
    biases = np.full(count, tint, "<f4")
    path.with_suffix(".bin").write_bytes(is_float32 + weights.tobytes() + biases.tobytes())
    return path


def as_the_model_draws(pixels, scale):
    """What a written model makes of a picture without alpha, by Pillow, from 0 to 1."""
    planes = np.atleast_3d(converted(pixels, np.float32)).transpose(2, 0, 1)
    size = scale * pixels.shape[1], scale * pixels.shape[0]
    planes = [Image.fromarray(plane).resize(size, Image.Resampling.BILINEAR) for plane in planes]
    return (np.dstack(planes) + TINT).clip(0, 1)


def bare_ncnn(path, threads=1):
    """A function that runs a model on a whole RGB picture at once, with none of our code."""
    ncnn = pytest.importorskip("ncnn")
    net = ncnn.Net()
    net.opt.num_threads = threads
    assert net.load_param(str(path)) == net.load_model(str(path.with_suffix(".bin"))) == 0

    def enlarged(pixels):
        planes = np.ascontiguousarray(converted(pixels, np.float32).transpose(2, 0, 1))
        with net.create_extractor() as extractor:
            extractor.input(net.input_names()[0], ncnn.Mat(planes).clone())
            result = np.array(extractor.extract(net.output_names()[0])[1])
        return converted(result.transpose(1, 2, 0), pixels.dtype)

    return enlarged
