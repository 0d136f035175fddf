"""Move IPTC, PNG text and JPEG comments into XMP, for a file that has no block for them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from email.utils import parsedate_to_datetime

from engine.core.photo import TextEntry
from engine.metadata.iptc import iptc_as_xmp
from engine.metadata.text import decode_text, listed, xml_safe
from engine.metadata.xmp import ARRAY_KINDS, Packet

COMMENT = "Comment"

# The keywords that the PNG standard defines, but for "Warning", which has no counterpart.
_XMP_NAMES = {
    "title": "dc:title",
    "author": "dc:creator",
    "description": "dc:description",
    "copyright": "dc:rights",
    "creation time": "xmp:CreateDate",
    "software": "xmp:CreatorTool",
    "disclaimer": "xmpRights:UsageTerms",
    "source": "tiff:Model",
    "comment": "exif:UserComment",
}
_DEFAULT_LANGUAGE = "x-default"
_DATE = re.compile(
    r"(\d{4})[-:/](\d\d)[-:/](\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?",
    re.ASCII,
)


def comments_as_texts(comments: Iterable[bytes]) -> tuple[list[TextEntry], list[str]]:
    """The comments that are text, and a sentence if some are not."""
    decoded = [decode_text(comment.rstrip(b"\0")) for comment in comments]
    texts = [TextEntry(COMMENT, text) for text in decoded if text == xml_safe(text)]
    return texts, ["A comment that is not text is left out."] * (len(texts) < len(decoded))


def add_iptc(packet: Packet, iptc: bytes) -> list[str]:
    """Returns sentences about what is lost."""
    properties, others = iptc_as_xmp(iptc)
    differing = [name for name, values in properties.items() if not _merge(packet, name, values)]
    return _sentences("IPTC", others, differing)


def add_texts(packet: Packet, texts: Iterable[TextEntry]) -> list[str]:
    """Returns sentences about what is lost."""
    by_name: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    others = []
    for entry in texts:
        name = _XMP_NAMES.get(entry.keyword.lower())
        text = _iso_date(entry.text) if name == "xmp:CreateDate" else entry.text
        if name and text:
            language = entry.language if ARRAY_KINDS.get(name) == "Alt" else ""
            by_name[name][language or _DEFAULT_LANGUAGE].append(text)
        elif entry.text:
            others.append(f'"{entry.keyword}"')
    differing = []
    for name, by_language in by_name.items():
        default = by_language.pop(_DEFAULT_LANGUAGE, None) or next(iter(by_language.values()))
        if by_language and not packet.values(name):
            translations = ["\n".join(each) for each in (default, *by_language.values())]
            packet.put(name, translations, [_DEFAULT_LANGUAGE, *map(xml_safe, by_language)])
        elif not _merge(packet, name, default):
            differing.append(name)
    return _sentences("text", others, differing)


def _merge(packet: Packet, name: str, values: list[str]) -> bool:
    """Whether the packet now says all that `values` do. What it said before stands."""
    present = packet.values(name)
    is_list = ARRAY_KINDS.get(name) in ("Bag", "Seq")
    if not present:
        packet.put(name, values if is_list else ["\n".join(dict.fromkeys(values))])
        return True
    # IPTC cuts a value to a fixed length, and older programs join the items of a list.
    said = _comparable("; ".join(present))
    if is_list:
        items = {_comparable(each) for each in present}
        new = [value for value in values if _comparable(value) not in items | {said}]
        new = [value for value in new if len(value) < 30 or _comparable(value) not in said]
        if new:
            packet.put(name, present + new)
        return True
    if "Date" in name:  # The two often differ in the zone alone.
        values = [value[:19] for value in values]
    return all(_comparable(value) in said for value in values)


def _comparable(text: str) -> str:
    return " ".join(text.split())


def _sentences(source: str, others: list[str], differing: list[str]) -> list[str]:
    sentences = []
    if others:
        sentences.append(f"This format has no place for these {source} fields: {listed(others)}.")
    if differing:
        names = listed(name.partition(":")[2] for name in differing)
        sentences.append(f"These {source} fields are left out, as the XMP differs: {names}.")
    return sentences


def _iso_date(text: str) -> str | None:
    """PNG suggests the form of RFC 1123, and programs also use those of EXIF and ISO 8601."""
    if match := _DATE.fullmatch(text.strip()):
        time = f"T{match[4]}{match[5] or ''}" if match[4] else ""
        return f"{match[1]}-{match[2]}-{match[3]}{time}"
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(text).isoformat()
    return None
