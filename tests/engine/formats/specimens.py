"""Files, as bytes, of the formats and variants that Pillow does not write."""

import base64
import struct
import zlib

import imagecodecs
import numpy as np

# 8 x 8 pixels of (200, 60, 30), by libjxl's own program: imagecodecs writes no colour space.
JXL_BY_CJXL = {
    "lossy with a profile": base64.b64decode(
        "/wpBQApXGQMSZgJQzSg5Ozalr9vu93JBkDLvzmGhRTykJYS59SG7TwZdlHGG00Yk7DxkO48Qo7UjGY1GW5dbCefP"
        "lyMBCJsxbWYC8BX3qhmyw4MVtgES8O8iZSq+5TCMm4lFliPliCCImDpp2NC2pHH5dP1NzodXyHKcvIKMeQMnj5w0"
        "Z9DQMkHqzCkFMSOnTBk2OdReKwegUxtnGAFu9fbff+cWuHcC7RfSf//dN9R//+1XBM9yocC40E5ZkKGw/vvvvxUw"
        "1AHD4FBfZvCWA331Clvvz9D5qoTvWwHgcIDzXgDOe+G8FwIUkGK6s7O1uLi5u7y8vb6/bxAoDA6HxGGxWDQejUf0"
        "i8qkUqlcLplLZpPZdDabT+fTCX1Cn1FoNBr/F3SQMWjktLw830tnTgjTJjidnzPH78/rsE0AEogA2AC/yigBAFCh"
        "Msq4wcu5ni8/dFhM27jO0FbbFpYkioxjk3QChySxDmxcgNkwAICZuX6ADBSrkgQ="
    ),
    "Display P3": base64.b64decode("/wpBQEAmNwIIAgEAXABLGIsVwkmC5QUiABjyizgAAAAAAAAAAA=="),
    "PQ": base64.b64decode("/wpBBBCQR484HAAAAAACCAIBAFwASxiLFcJJguUFIgAY8os4AAAAAAAAAAA="),
    "BT.709": base64.b64decode("/wpBQEApAggCAQBcAEsYixXCSYLlBSIAGPKLOAAAAAAAAAAA"),
    "custom primaries and gamma": base64.b64decode(
        "/wpBQECCAIgTiIQARbPgqgX4JAGmTg6xIggIAgEAXABLGIsVwkmC5QUiABjyizgAAAAAAAAAAA=="
    ),
}


def bmp(rows, width, bits, *, masks=(), palette=b"", compression=None, header_bytes=40):
    """`rows` are bytes, from the top down."""
    if compression is None:
        compression = {0: 0, 3: 3, 4: 6 if header_bytes == 40 else 3}[len(masks)]
    header = struct.pack("<IiiHHI20x", header_bytes, width, len(rows), 1, bits, compression)
    header = (header + struct.pack(f"<{len(masks)}I", *masks)).ljust(header_bytes, b"\0") + palette
    body = b"".join(row + bytes(-len(row) % 4) for row in reversed(rows))
    return struct.pack("<2s8xI", b"BM", 14 + len(header)) + header + body


def tga(body, size, kind, bits, flags=0x20, *, palette=b"", entry_bits=0, first=0, alpha_kind=None):
    entries = len(palette) // ((entry_bits + 7) // 8 or 1)
    header = struct.pack("<BBBHHB4x", 2, bool(palette), kind, first, entries, entry_bits)
    data = header + struct.pack("<HHBB", *size, bits, flags) + b"id" + palette + body
    if alpha_kind is None:
        return data
    extension = struct.pack("<H492xB", 495, alpha_kind)
    return data + extension + struct.pack("<I4x", len(data)) + b"TRUEVISION-XFILE.\0"


def pcx(body, size, bits, planes, plane_bytes, *, palette=b"", coded=True, version=5):
    corners = (10, 20, 9 + size[0], 19 + size[1])
    fields = (10, version, coded, bits, *corners, 300, 150, palette, planes, plane_bytes)
    return struct.pack("<4B6H48sxBH60x", *fields) + body


def dds(body, size, code=b"", *, flags=4, bits=0, masks=(0, 0, 0, 0), layers=1):
    """`code` is four letters, or a DXGI number."""
    extension = struct.pack("<5I", code, 3, 0, layers, 0) if isinstance(code, int) else b""
    fields = (32, flags, b"DX10" if extension else code, bits, *masks)
    start = struct.pack("<4s4I56x", b"DDS ", 124, 0x1007, size[1], size[0])
    return start + struct.pack("<II4s5I20x", *fields) + extension + body


def psd(samples, mode, *, compression=1, version=1, resources=None, layers=0, palette=b""):
    """`samples` are (rows, columns, channels) as stored; booleans make a 1-bit document."""
    height, width, channels = samples.shape
    planes = samples.transpose(2, 0, 1).reshape(-1, width)
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    planes = np.packbits(planes, axis=1) if bits == 1 else planes
    planes = np.ascontiguousarray(planes, planes.dtype.newbyteorder(">"))
    if compression == 3:
        if bits == 32:
            planes = planes.view("u1").reshape(len(planes), -1, 4).swapaxes(1, 2)
            planes = planes.reshape(len(planes), -1)
        planes = np.diff(planes, axis=1, prepend=0).astype(planes.dtype)
    rows = [row.tobytes() for row in planes]
    if compression == 1:
        rows = [imagecodecs.packbits_encode(row) for row in rows]
        rows = [len(row).to_bytes(2 * version) for row in rows] + rows
    body = zlib.compress(b"".join(rows)) if compression > 1 else b"".join(rows)

    def sized(content, length=4):
        return len(content).to_bytes(length) + content

    blocks = b"".join(
        struct.pack(">4sH2x", b"8BIM", kind) + sized(content) + bytes(len(content) % 2)
        for kind, content in (resources or {}).items()
    )
    count = sized(struct.pack(">h2x", layers), 4 * version)
    # Deep documents keep their layers in a block after the usual place.
    section = count + bytes(4) if bits <= 8 else bytes(4 * version + 4) + b"8BIMLr16" + count
    header = struct.pack(">4sH6xHIIHH", b"8BPS", version, channels, height, width, bits, mode)
    sections = sized(palette) + sized(blocks) + sized(section if layers else b"", 4 * version)
    return header + sections + compression.to_bytes(2) + body


def pam(samples, meaning, white=255):
    height, width, depth = samples.shape
    header = f"P7\n# A note\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {white}\n"
    body = samples.astype(">u1" if white < 256 else ">u2").tobytes()
    return f"{header}TUPLTYPE {meaning}\nENDHDR\n".encode() + body


def radiance(light, directions="-Y {} +X {}", header=b""):
    body = imagecodecs.rgbe_encode(light.astype(np.float32), header=False, rle=True)
    resolution = directions.format(*light.shape[:2]).encode()
    return b"#?RADIANCE\n" + header + b"FORMAT=32-bit_rle_rgbe\n\n" + resolution + b"\n" + body
