"""The calls into LittleCMS: through imagecodecs at any depth, and through Pillow for speed."""

import io
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from engine.core.pixels import Pixels

_SPACES = {b"GRAY": "gray", b"RGB ": "rgb", b"CMYK": "cmyk", b"Lab ": "lab"}


class ProfileError(ValueError):
    """A colour profile cannot be applied."""


def space_of(profile: bytes) -> str | None:
    """The colour space that a profile describes: "gray", "rgb", "cmyk", "lab" or None."""
    return _SPACES.get(profile[16:20])


def transform(
    colours: Pixels, source: bytes, target: bytes, dtype: DTypeLike, *, exact: bool = True
) -> Pixels:
    """Convert (rows, columns, channels) colours, with no alpha, to the profile `target`.

    The intent is perceptual, as in browsers. Float results are not clipped. Without `exact`,
    integers go through a coarse table, which is several times faster. Releases the GIL.
    """
    import imagecodecs

    try:
        return imagecodecs.cms_transform(
            colours[..., 0] if colours.shape[2] == 1 else colours,
            source,
            target,
            colorspace=space_of(source),
            planar=False,
            outcolorspace=space_of(target),
            outdtype=dtype,
            flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE if exact else None,
        )
    except (imagecodecs.CmsError, ValueError) as error:
        raise ProfileError("the colour profile is damaged or does not fit the pixels") from error


def prepare_8_bit(source: bytes, target: bytes) -> Callable[[Pixels], Pixels]:
    """A transform of uint8 RGB for many calls. imagecodecs would build its tables at each one."""
    from PIL import Image, ImageCms

    prepared = ImageCms.buildTransform(io.BytesIO(source), io.BytesIO(target), "RGB", "RGB")
    return lambda colours: np.asarray(prepared.apply(Image.fromarray(colours)))
