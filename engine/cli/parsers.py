"""The arguments and the help of `fifzoom`, `fifzoom zoom` and `fifzoom compare`."""

import textwrap
import tomllib
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from importlib import metadata
from pathlib import Path
from typing import NoReturn

from engine.cli import values
from engine.cli.compare import compare
from engine.cli.terminal import WRONG_USAGE
from engine.cli.zoom import zoom
from engine.compare.reductions import FACTORS
from engine.core.text import printable
from engine.formats.table import WRITABLE
from engine.methods.table import DEFAULT_METHOD, METHODS

_MAIN_USAGE = """\
fifzoom [PHOTO [OTHER...]]
       fifzoom zoom INPUT... -o OUTPUT --scale S [options]
       fifzoom compare PHOTO [options]"""
_MAIN_HELP = """\
commands, which need no display and each have their own --help:
  zoom        enlarge photos and folders into files
  compare     find the method that is best on a photo

examples:
  fifzoom cat.jpg
  fifzoom cat.jpg upscaled.png
  fifzoom zoom cat.jpg -o big.png --scale 4
  fifzoom compare cat.jpg -o sheet.png"""
_ZOOM_USAGE = """\
fifzoom zoom INPUT... -o OUTPUT
         (--scale S | --size WxH | --width W | --height H) [options]"""
_ZOOM_EXAMPLES = """\
examples:
  fifzoom zoom cat.jpg -o big.png --scale 4
  fifzoom zoom cat.jpg -o eye.tif --region 140,85,188,121 --width 1200
  fifzoom zoom holiday -o prints --scale 2 --dpi 300 --recursive
  fifzoom zoom *.heic -o web --width 2400 --format jpg --srgb --strip
  fifzoom zoom cat.jpg -o fif.png --scale 8 --method fif-linear --iterations 1"""
_COMPARE_EXAMPLES = """\
examples:
  fifzoom compare cat.jpg
  fifzoom compare cat.jpg --scale 4 --region 100,60,260,180 -o sheet.png
  fifzoom compare cat.jpg --methods bicubic,fif-quadratic,self-similar --json"""
_STATUSES = "exit status: 0 done, 1 some file failed, 2 wrong usage, 130 Ctrl+C"


class Parser(ArgumentParser):
    def __init__(self, prog: str, usage: str, description: str, *epilogue: str) -> None:
        super().__init__(
            prog,
            usage,
            textwrap.fill(description, 78),
            "\n\n".join(epilogue),
            formatter_class=RawDescriptionHelpFormatter,
        )
        self.add_argument("--version", action="version", version=f"fifzoom {_version()}")

    def error(self, message: str) -> NoReturn:
        hint = f"Try '{self.prog} --help' for the options and examples."
        self.exit(WRONG_USAGE, f"{self.format_usage()}fifzoom: {printable(message)}\n{hint}\n")


def window_parser() -> Parser:
    description = "FIF Zoom: look closer at a photo with fractal interpolation."
    parser = Parser("fifzoom", _MAIN_USAGE, description, _MAIN_HELP)
    parser.add_argument(
        "photo", metavar="PHOTO", nargs="?", type=Path, help="the photo to open in the window"
    )
    parser.add_argument(
        "others",
        metavar="OTHER",
        nargs="*",
        default=[],
        type=Path,
        help="files of the same scene, at any size, to show in panes beside it",
    )
    return parser


def zoom_parser() -> Parser:
    description = "Enlarge photos, keeping their colours, depth, transparency and metadata."
    parser = Parser("fifzoom zoom", _ZOOM_USAGE, description, _methods(), _ZOOM_EXAMPLES, _STATUSES)
    parser.set_defaults(command=zoom)
    add = parser.add_argument
    add("inputs", metavar="INPUT", nargs="+", type=_path, help="a photo, or a folder of photos")
    add(
        "-o",
        "--output",
        required=True,
        type=values.name,
        help="a file for one input file; otherwise a folder, where results keep their stems",
    )
    add("-r", "--recursive", action="store_true", help="take sub-folders too, and mirror them")
    add("-f", "--force", action="store_true", help="replace existing results (never an input)")
    _add_size_options(parser)
    _add_picture_options(parser)
    _add_file_options(parser)
    return parser


def _add_size_options(parser: Parser) -> None:
    group = parser.add_argument_group("size (give one)")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add("--scale", metavar="S", type=values.scale, help="times the size, such as 4 or 2.5")
    add("--size", metavar="WxH", type=values.size, help="exactly this size, stretching if need be")
    add("--width", metavar="W", type=values.side, help="this width, keeping the shape")
    add("--height", metavar="H", type=values.side, help="this height, keeping the shape")


def _add_picture_options(parser: Parser) -> None:
    add = parser.add_argument_group("picture").add_argument
    add("--region", metavar="L,T,R,B", type=values.region, help="only this part, in pixels")
    add(
        "--method",
        metavar="M",
        type=values.method,
        default=DEFAULT_METHOD,
        help="see below (default: %(default)s)",
    )
    add(
        "--denoise",
        metavar="auto|LEVEL",
        type=values.setting,
        default="auto",
        help="how hard the self-similar methods clean first; 0 is off (default: auto)",
    )
    add(
        "--iterations",
        metavar="N",
        type=float,
        help="draw a fif-* method by random iteration, with N points per output pixel",
    )
    add("--seed", metavar="N", type=int, default=0, help="of the random iteration (default: 0)")


def _add_file_options(parser: Parser) -> None:
    add = parser.add_argument_group("file").add_argument
    extensions = ", ".join(row.suffixes[0][1:] for row in WRITABLE.values())
    qualities = ", ".join(
        f"{f.name} {f.default_quality}" for f in WRITABLE.values() if f.has_quality
    )
    add(
        "--format",
        metavar="EXT",
        type=values.file_format,
        help=f"{extensions} (default: OUTPUT's, else the input's, else png)",
    )
    add("--quality", metavar="Q", type=int, help=f"1 to 100 (default: {qualities})")
    add("--dpi", metavar="N", type=float, help="print resolution (default: the photo's own)")
    add("--srgb", action="store_true", help="convert the colours to sRGB")
    add("--strip", action="store_true", help="leave out EXIF, GPS and XMP; keep the colours")


def compare_parser() -> Parser:
    description = (
        "The truth test: shrink a photo, enlarge it back with each method, and rank the results "
        "against the real pixels."
    )
    usage = "fifzoom compare PHOTO [options]"
    parser = Parser("fifzoom compare", usage, description, _methods(), _COMPARE_EXAMPLES, _STATUSES)
    parser.set_defaults(command=compare)
    add = parser.add_argument
    add("photo", metavar="PHOTO", type=_path, help="the photo to test on")
    add(
        "--scale",
        type=values.factor,
        choices=FACTORS,
        default=FACTORS[0],
        help="shrink by this much (default: %(default)s)",
    )
    add("--region", metavar="L,T,R,B", type=values.region, help="test only this part, in pixels")
    add(
        "--methods",
        metavar="A,B,...",
        type=values.methods,
        default=list(METHODS),
        help="see below (default: all)",
    )
    add("-o", "--output", metavar="SHEET.png", type=values.name, help="also save a labelled sheet")
    add("-f", "--force", action="store_true", help="replace an existing sheet")
    add("--json", action="store_true", help="print JSON, where a perfect psnr is null")
    return parser


COMMAND_PARSERS = {"zoom": zoom_parser, "compare": compare_parser}


def _path(text: str) -> Path:
    return Path(values.name(text))


def _methods() -> str:
    names = textwrap.fill(", ".join(METHODS), 76, break_on_hyphens=False)
    return "methods:\n" + textwrap.indent(names, "  ")


def _version() -> str:
    try:
        return metadata.version("fifzoom")
    except metadata.PackageNotFoundError:  # Run from a source tree that is not installed.
        project = Path(__file__).parents[2] / "pyproject.toml"
        return str(tomllib.loads(project.read_text("utf-8"))["project"]["version"])
