"""Export in one call, and read the result with libraries other than the engine."""

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from engine.core.photo import Photo
from engine.core.pixels import with_channel_axis
from engine.core.request import Source
from engine.files.export import export
from engine.files.export_plan import ExportOptions, plan_export
from engine.scaling.arguments import make_request

SUFFIXES = ["png", "tif", "jpg", "webp", "avif"]

_DECODERS = {
    ".png": imagecodecs.png_decode,
    ".avif": imagecodecs.avif_decode,
    ".jxl": imagecodecs.jpegxl_decode,
}


def planned(photo, path, scale=2, *, region=None, method="bicubic", **options):
    photo = photo if isinstance(photo, Photo) else Photo(photo)
    request = make_request(Source(photo.pixels), scale, region=region, method=method)
    return plan_export(photo, request, path, ExportOptions(**options))


def exported(*arguments, **options):
    plan = planned(*arguments, **options)
    export(plan, replace=True)
    return plan


def read(path):
    """The stored samples at their full depth, as (rows, columns, channels)."""
    if decode := _DECODERS.get(path.suffix):
        return with_channel_axis(decode(path.read_bytes()))
    if path.suffix == ".tif":
        return with_channel_axis(tifffile.imread(path))
    with Image.open(path) as image:
        return with_channel_axis(np.asarray(image))
