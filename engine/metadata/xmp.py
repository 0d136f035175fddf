"""Parse an XMP packet within limits, and read, add and remove its properties."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.dom import XML_NAMESPACE, XMLNS_NAMESPACE, minidom
from xml.parsers import expat

from engine.metadata.text import decode_text, xml_safe

MAX_BYTES = 1 << 25
MAX_NODES = 100_000
MAX_DEPTH = 64
MAX_PROPERTIES = 5_000
"""Removing one takes time in proportion to their number."""

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
NAMESPACES = {
    "aux": "http://ns.adobe.com/exif/1.0/aux/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "exifEX": "http://cipa.jp/exif/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "xmpNote": "http://ns.adobe.com/xmp/note/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
}
"""By their usual prefixes. A packet may use others."""

_Node = minidom.Element | minidom.Attr
_SYNTAX = (None, RDF, XML_NAMESPACE, XMLNS_NAMESPACE)
ARRAY_KINDS = {
    **dict.fromkeys(("dc:title", "dc:description", "dc:rights"), "Alt"),
    **dict.fromkeys(("exif:UserComment", "xmpRights:UsageTerms"), "Alt"),
    **dict.fromkeys(("dc:subject", "photoshop:SupplementalCategories"), "Bag"),
    "Iptc4xmpCore:SubjectCode": "Bag",
    "dc:creator": "Seq",
}
"""Alt has one item a language. A property that is not listed is simple."""
_EMPTY = f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{RDF}"/></x:xmpmeta>'.encode()
_WRAPPER = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>{}<?xpacket end="w"?>'


class XmpError(ValueError):
    """Why a packet cannot be used, worded to follow "the XMP"."""


class Property(NamedTuple):
    """RDF lets a writer give one as an attribute or as an element."""

    owner: minidom.Element
    node: _Node

    @property
    def namespace(self) -> str:
        return self.node.namespaceURI or ""

    @property
    def name(self) -> str:
        return self.node.localName or ""

    def values(self) -> list[str]:
        """The text of a simple property, or of each item of an array."""
        if isinstance(self.node, minidom.Attr):
            texts = [self.node.value]
        else:
            holders = self.node.getElementsByTagNameNS(RDF, "li") or [self.node]
            texts = ["".join(part.nodeValue or "" for part in each.childNodes) for each in holders]
        return [text.strip() for text in texts if text.strip()]

    def fields(self) -> Iterator["Property"]:
        """Those of a structured value, at any depth."""
        if isinstance(self.node, minidom.Element):
            for owner in (self.node, *self.node.getElementsByTagName("*")):
                yield from _properties_of(owner)

    def size(self) -> int:
        """About how many bytes it takes."""
        node = self.node
        text = node.name + node.value if isinstance(node, minidom.Attr) else node.toxml()
        return len(text.encode())

    def replace_text(self, text: str) -> None:
        holder = self.node if isinstance(self.node, minidom.Attr) else self.node.firstChild
        if isinstance(holder, minidom.Attr | minidom.Text):
            holder.nodeValue = text

    def remove(self) -> None:
        if isinstance(self.node, minidom.Attr):
            self.owner.removeAttributeNode(self.node)
        else:
            self.owner.removeChild(self.node)


class Packet:
    """An XMP packet to read and change. Names are spelt with the prefixes of `NAMESPACES`."""

    def __init__(self, xmp: bytes | None = None) -> None:
        """Empty by default. Raises `XmpError`."""
        self._document = _parse(xmp or _EMPTY)
        self._added: minidom.Element | None = None
        self._descriptions = [
            each
            for each in self._document.getElementsByTagNameNS(RDF, "Description")
            if getattr(each.parentNode, "localName", None) == "RDF"
        ]
        roots = self._document.getElementsByTagNameNS(RDF, "RDF")
        if not roots:
            raise XmpError("is damaged")
        self._rdf = roots[0]
        if len(self._descriptions) + sum(1 for _ in self.properties()) > MAX_PROPERTIES:
            raise XmpError(f"is past the limit of {MAX_PROPERTIES:,} properties")

    def properties(self) -> Iterator[Property]:
        """The picture's own, as opposed to the fields of their values."""
        for owner in self._descriptions:
            yield from _properties_of(owner)

    def find(self, name: str) -> Property | None:
        prefix, local_name = name.split(":")
        wanted = NAMESPACES[prefix], local_name
        return next((p for p in self.properties() if (p.namespace, p.name) == wanted), None)

    def values(self, name: str) -> list[str]:
        found = self.find(name)
        return found.values() if found else []

    def put(self, name: str, values: list[str], languages: list[str] | None = None) -> None:
        """Set a property. Only an array holds more than the first value."""
        if old := self.find(name):
            old.remove()
        prefix = name.partition(":")[0]
        element = self._document.createElementNS(NAMESPACES[prefix], name)
        if kind := ARRAY_KINDS.get(name):
            array = element.appendChild(self._document.createElementNS(RDF, f"rdf:{kind}"))
            for index, value in enumerate(values):
                item = array.appendChild(self._document.createElementNS(RDF, "rdf:li"))
                if kind == "Alt":
                    item.setAttribute("xml:lang", languages[index] if languages else "x-default")
                item.appendChild(self._document.createTextNode(xml_safe(value)))
        else:
            element.appendChild(self._document.createTextNode(xml_safe(values[0])))
        self._added = self._added or self._new_description()
        _declare(self._added, prefix, NAMESPACES[prefix])
        self._added.appendChild(element)

    def absorb(self, other: "Packet") -> None:
        """Take over the descriptions of `other`, with the namespaces that they inherit."""
        for description in other._descriptions:
            ancestor = description.parentNode
            while isinstance(ancestor, minidom.Element):
                for each in ancestor.attributes.values():
                    if each.prefix == "xmlns" and not description.hasAttribute(each.name):
                        _declare(description, each.localName or "", each.value)
                ancestor = ancestor.parentNode
            self._append(self._document.importNode(description, deep=True))

    def to_bytes(self, *, wrapped: bool = True) -> bytes:
        """UTF-8, by default inside the `xpacket` instructions."""
        root = self._document.documentElement
        assert root is not None
        _forget_unused_namespaces(root)
        return (_WRAPPER.format(root.toxml()) if wrapped else root.toxml()).encode()

    def _append(self, description: minidom.Element) -> None:
        self._rdf.appendChild(description)
        self._descriptions.append(description)

    def _new_description(self) -> minidom.Element:
        subjects = (
            each.getAttributeNS(RDF, "about") or each.getAttribute("about")
            for each in self._descriptions
        )
        description = self._document.createElementNS(RDF, "rdf:Description")
        if self._rdf.prefix != "rdf":
            _declare(description, "rdf", RDF)
        description.setAttributeNS(RDF, "rdf:about", next(subjects, ""))  # All must agree.
        self._append(description)
        return description


def _properties_of(owner: minidom.Element) -> Iterator[Property]:
    for node in (*owner.attributes.values(), *owner.childNodes):
        if isinstance(node, _Node) and node.namespaceURI not in _SYNTAX:
            yield Property(owner, node)


def _parse(xmp: bytes) -> minidom.Document:
    if len(xmp) > MAX_BYTES:
        raise XmpError(f"is past the limit of {MAX_BYTES >> 20} MB")
    if not xmp.startswith((b"\xff\xfe", b"\xfe\xff", b"<\0", b"\0<")):  # Not UTF-16.
        xmp = xmp[: xmp.rfind(b">") + 1].lstrip(b"\0 \t\r\n")
        if b"encoding=" not in xmp[:60]:  # Some programs paste in legacy text or control codes.
            xmp = xml_safe(decode_text(xmp)).encode()
    try:
        _check_limits(xmp)
        return minidom.parseString(xmp)
    except XmpError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise XmpError("is damaged") from error


def _check_limits(xmp: bytes) -> None:
    """A pass that builds nothing: a tree is slow to make, and is walked by recursion."""
    depth = nodes = 0

    def count(more: int) -> None:
        nonlocal nodes
        nodes += more
        if nodes > MAX_NODES:
            raise XmpError(f"is past the limit of {MAX_NODES:,} elements and attributes")

    def enter(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        count(1 + len(attributes))
        if depth > MAX_DEPTH:
            raise XmpError(f"is nested past the limit of {MAX_DEPTH} levels")

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_document_type(*_: object) -> None:
        raise XmpError("declares a document type")  # Its entities can expand without bound.

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CommentHandler = lambda _: count(1)
    parser.ProcessingInstructionHandler = lambda *_: count(1)
    parser.StartCdataSectionHandler = lambda: count(1)
    parser.StartDoctypeDeclHandler = refuse_document_type
    parser.Parse(xmp, True)


def _declare(element: minidom.Element, prefix: str, namespace: str) -> None:
    element.setAttributeNS(XMLNS_NAMESPACE, f"xmlns:{prefix}", namespace)


def _forget_unused_namespaces(root: minidom.Element) -> None:
    """Some readers take the mere name of a namespace as a sign of a gain map or a video."""
    elements = [root, *root.getElementsByTagName("*")]
    attributes = [(owner, each) for owner in elements for each in owner.attributes.values()]
    used = {each.namespaceURI for each in (*elements, *(each for _, each in attributes))}
    for owner, each in attributes:
        if each.prefix == "xmlns" and each.value not in used:
            owner.removeAttributeNode(each)
