"""Make a photo's XMP true for a new picture."""

from collections.abc import Iterator
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from engine.core.geometry import Grid, Region, Size

Property = minidom.Element | minidom.Attr

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_PANORAMA = "http://ns.google.com/photos/1.0/panorama/"
_PACKET = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>{}<?xpacket end="w"?>'

# Beginnings of namespaces that speak only of the old pixels or of other pictures in the old file.
_STALE_NAMESPACES = (
    "http://ns.adobe.com/camera-raw",  # An editor would apply these edits a second time.
    "http://darktable.sf.net/",
    "http://ns.adobe.com/hdr-gain-map/",
    "http://ns.adobe.com/xmp/note/",  # Points to an extension of this packet.
    "http://ns.apple.com/HDRGainMap/",
    "http://ns.apple.com/pixeldatainfo/",
    "http://ns.apple.com/depthData/",
    "http://ns.google.com/photos/1.0/audio/",
    "http://ns.google.com/photos/1.0/camera/",  # Motion photos
    "http://ns.google.com/photos/1.0/container/",
    "http://ns.google.com/photos/1.0/depthmap/",
    "http://ns.google.com/photos/1.0/focus/",
    "http://ns.google.com/photos/1.0/image/",
    "http://ns.google.com/photos/dd/",
    "http://ns.microsoft.com/photo/1.2/",  # Faces
    "http://www.metadataworkinggroup.com/schemas/regions/",
)
_STALE_NAMES = {
    "http://ns.adobe.com/tiff/1.0/": """
        ImageWidth ImageLength Orientation XResolution YResolution ResolutionUnit BitsPerSample
        Compression PhotometricInterpretation SamplesPerPixel PlanarConfiguration WhitePoint
        PrimaryChromaticities TransferFunction ReferenceBlackWhite YCbCrCoefficients
        YCbCrPositioning YCbCrSubSampling NativeDigest""",
    "http://ns.adobe.com/exif/1.0/": """
        PixelXDimension PixelYDimension ColorSpace ComponentsConfiguration CompressedBitsPerPixel
        SubjectArea SubjectLocation FocalPlaneXResolution FocalPlaneYResolution
        FocalPlaneResolutionUnit CFAPattern ImageUniqueID MakerNote NativeDigest""",
    "http://cipa.jp/exif/1.0/": "Gamma InteroperabilityIndex",
    "http://ns.adobe.com/photoshop/1.0/": "ColorMode ICCProfile LegacyIPTCDigest",
    "http://ns.adobe.com/xap/1.0/": "Thumbnails PageInfo",
    "http://ns.adobe.com/xap/1.0/mm/": "InstanceID",
    "http://iptc.org/std/Iptc4xmpExt/2008-02-29/": "ImageRegion",
    "http://purl.org/dc/elements/1.1/": "format",
}


def xmp_for(xmp: bytes, source_size: Size, grid: Grid) -> bytes:
    """`xmp` for the picture that `grid` lays over the source. Raises ValueError if damaged."""
    root = _parse(xmp)
    is_cropped = grid.region != Region.whole(source_size)
    for owner, each in list(_properties(root)):
        if _is_stale(each) or (each.namespaceURI == _PANORAMA and is_cropped):
            _remove(owner, each)
        elif each.namespaceURI == _PANORAMA:
            _rescale_panorama(each, source_size, grid.size)
    return _serialise(root)


def xmp_within(xmp: bytes, max_bytes: int) -> bytes | None:
    """`xmp` less as many of its longest properties as it takes to fit, if that is enough."""
    root = _parse(xmp)
    excess = len(xmp) - max_bytes
    for owner, each in sorted(_properties(root), key=lambda pair: -_length(pair[1])):
        if excess > 0:
            excess -= _length(each)
            _remove(owner, each)
    return _serialise(root) if excess <= 0 else None


def _parse(xmp: bytes) -> minidom.Element:
    if b"<!DOCTYPE" in xmp:  # XMP has none, and its entities can expand without bound.
        raise ValueError("the XMP declares a document type")
    try:
        root = minidom.parseString(xmp.strip(b"\0 \t\r\n")).documentElement
    except (ExpatError, LookupError) as error:
        raise ValueError(f"the XMP is damaged: {error}") from error
    assert root is not None
    return root


def _serialise(root: minidom.Element) -> bytes:
    _forget_stale_namespaces(root)
    return _PACKET.format(root.toxml()).encode()


def _forget_stale_namespaces(root: minidom.Element) -> None:
    """Some readers take the mere name of a namespace as a sign of a gain map or a video."""
    elements = [root, *root.getElementsByTagName("*")]
    attributes = [(owner, each) for owner in elements for each in owner.attributes.values()]
    used = {each.namespaceURI for each in (*elements, *(each for _, each in attributes))}
    for owner, each in attributes:
        if each.prefix == "xmlns" and each.value not in used:
            _remove(owner, each)


def _properties(root: minidom.Element) -> Iterator[tuple[minidom.Element, Property]]:
    """The picture's own properties, which RDF lets a writer give as attributes or as elements."""
    for owner in root.getElementsByTagNameNS(_RDF, "Description"):
        if getattr(owner.parentNode, "localName", None) == "RDF":
            for each in (*owner.attributes.values(), *owner.childNodes):
                if isinstance(each, Property) and each.prefix not in ("xmlns", "rdf"):
                    yield owner, each


def _is_stale(each: Property) -> bool:
    namespace = each.namespaceURI or ""
    stale_names = _STALE_NAMES.get(namespace, "").split()
    return namespace.startswith(_STALE_NAMESPACES) or each.localName in stale_names


def _remove(owner: minidom.Element, each: Property) -> None:
    if isinstance(each, minidom.Attr):
        owner.removeAttributeNode(each)
    else:
        owner.removeChild(each)


def _length(each: Property) -> int:
    return len(
        (each.name + each.value if isinstance(each, minidom.Attr) else each.toxml()).encode()
    )


def _rescale_panorama(each: Property, old: Size, new: Size) -> None:
    """Keep a photo sphere one, by scaling the fields that place it in pixels."""
    name = each.localName or ""
    holder = each if isinstance(each, minidom.Attr) else each.firstChild
    if holder and name.startswith(("Cropped", "FullPano")) and holder.nodeValue:
        is_across = name.endswith(("WidthPixels", "LeftPixels"))
        scale = new.width / old.width if is_across else new.height / old.height
        if holder.nodeValue.strip().isdecimal():
            holder.nodeValue = str(round(int(holder.nodeValue) * scale))
