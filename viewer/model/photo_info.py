"""What Photo info says of a photo."""

from engine.colour.profiles import describe_profile
from engine.core.text import printable
from engine.metadata.summary import summarise
from viewer.model import captions
from viewer.model.document import Document

BRIGHTENED = (
    "{} is too dim to see, so it is brightened on screen. Values and exports keep the real "
    "samples. Press B to switch that off."
)


def photo_info(document: Document) -> dict[str, str]:
    """Plain text under each heading. What the file does not say is left out."""
    photo, summary = document.photo, summarise(document.photo.metadata)
    profile = "None: taken as sRGB"
    if photo.icc_profile:
        profile = describe_profile(photo.icc_profile) or "Embedded, with no name"
    rows = {
        "File": printable(document.name) + _file_size(document),
        "Size": captions.dimensions(document.size),
        "Depth": captions.depth(document),
        "Colour profile": profile,
        "Camera": summary.camera,
        "Lens": summary.lens,
        "Exposure": summary.exposure,
        "Date": summary.date,
        "Author": summary.author,
        "Copyright": summary.copyright,
        "Notes": " ".join(
            (*photo.notices, *[BRIGHTENED.format("This photo")] * bool(document.stretch))
        ),
        "Folder": printable(str(photo.path.parent)) if photo.path else "",
    }
    return {heading: text for heading, text in rows.items() if text}


def _file_size(document: Document) -> str:
    if document.stamp is None:
        return ""
    size = document.stamp.size
    return f", {size / 1e6:.1f} MB" if size >= 1e6 else f", {max(round(size / 1e3), 1)} kB"
