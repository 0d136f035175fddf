"""Draw text with Pillow in whichever of the system's fonts has each character."""

import contextlib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby

from PIL import ImageDraw, ImageFont

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

# Pillow looks for these in the system's font folders. Latin faces first, then wider ones.
_FONT_FILES = (
    "segoeui.ttf",
    "Helvetica.ttc",
    "NotoSans-Regular.ttf",
    "DejaVuSans.ttf",
    "LiberationSans-Regular.ttf",
    "NotoSansCJK-Regular.ttc",
    "DroidSansFallbackFull.ttf",
    "wqy-microhei.ttc",
    "msyh.ttc",
    "malgun.ttf",
    "Nirmala.ttf",
    "Hiragino Sans GB.ttc",
    "AppleSDGothicNeo.ttc",
    "Arial Unicode.ttf",
)
_IN_NO_FONT = "\U0010ffff"


class Lettering:
    """Text of one size, in pixels."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._fonts: list[Font] = [ImageFont.truetype(path, size) for path in _installed_fonts()]
        self._fonts.append(ImageFont.load_default(size))
        self._font_for = lru_cache(maxsize=None)(self._first_font_with)
        self.line_height = round(size * 1.4)

    def width(self, line: str) -> float:
        return sum(font.getlength(run) for font, run in self._runs(line))

    def wrap(self, text: str, width: int) -> list[str]:
        """Lines no wider than `width`, broken at spaces where there are any."""
        lines: list[str] = []
        for rest in _drawable(text).splitlines():
            while rest:
                end = 1
                while end < len(rest) and self.width(rest[: end + 1]) <= width:
                    end += 1
                if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > 0:
                    end = space
                lines.append(rest[:end])
                rest = rest[end:].lstrip(" ")
        return lines

    def draw(self, canvas: ImageDraw.ImageDraw, left: float, top: int, line: str, ink: str) -> None:
        for font, run in self._runs(line):
            canvas.text((round(left), top + self._size), run, ink, font, anchor="ls")
            left += font.getlength(run)

    def _runs(self, line: str) -> Iterator[tuple[Font, str]]:
        return ((font, "".join(run)) for font, run in groupby(_drawable(line), self._font_for))

    def _first_font_with(self, character: str) -> Font:
        for font in self._fonts:
            if character == " " or _shape(font, character) != _shape(font, _IN_NO_FONT):
                return font
        return self._fonts[0]


@cache
def _installed_fonts() -> list[str]:
    paths = []
    for name in _FONT_FILES:
        with contextlib.suppress(OSError):
            paths.append(str(ImageFont.truetype(name).path))
    return paths


def _shape(font: Font, character: str) -> bytes:
    return bytes(font.getmask(character))


def _drawable(text: str) -> str:
    """Accents joined to their letters (macOS keeps them apart), and no stray bytes or controls."""
    return "".join(
        "\ufffd" if each != "\n" and unicodedata.category(each) in ("Cc", "Cs") else each
        for each in unicodedata.normalize("NFC", text)
    )
