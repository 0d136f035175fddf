"""The one call into LittleCMS, which unlike Pillow's binding works at every depth."""

from numpy.typing import DTypeLike

from engine.pixels import Pixels

_SPACES = {b"GRAY": "gray", b"RGB ": "rgb", b"CMYK": "cmyk", b"Lab ": "lab"}


class ProfileError(ValueError):
    """A colour profile cannot be applied."""


def space_of(profile: bytes) -> str | None:
    """The colour space that a profile describes: "gray", "rgb", "cmyk", "lab" or None."""
    return _SPACES.get(profile[16:20])


def transform(
    colours: Pixels, source: bytes, target: bytes, dtype: DTypeLike, *, exact: bool = True
) -> Pixels:
    """Convert (rows, columns, channels) colours, with no alpha, to the RGB profile `target`.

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
            outcolorspace="rgb",
            outdtype=dtype,
            flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE if exact else None,
        )
    except (imagecodecs.CmsError, ValueError) as error:
        raise ProfileError("the colour profile is damaged or does not fit the pixels") from error
