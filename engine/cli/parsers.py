"""The arguments and the help of the commands."""

import textwrap

from engine.cli import values
from engine.cli.main_parser import Parser
from engine.cli.options import add_option_flags
from engine.compare.reductions import DEFAULT_REDUCTION, FACTORS, REDUCTIONS
from engine.core.options import WRAPS
from engine.formats.table import WRITABLE
from engine.methods.table import DEFAULT_METHOD, METHODS

_ZOOM_USAGE = """\
fifzoom zoom INPUT... -o OUTPUT
         (--scale S | --size WxH | --width W | --height H |
          --long-side N | --short-side N) [options]"""
_ZOOM_EXAMPLES = """\
examples:
  fifzoom zoom cat.jpg -o big.png --scale 4
  fifzoom zoom cat.jpg -o eye.tif --region 140,85,188,121 --width 1200
  fifzoom zoom holiday -o prints --scale 2 --dpi 300 --recursive
  fifzoom zoom *.heic -o web --long-side 2400 --format jpg --srgb --strip
  fifzoom zoom scan.png -o - --scale 3 --deblur 1.2 --dehalo 0 --format tif
  fifzoom zoom cat.jpg -o fif.png --scale 8 --method fif-linear --iterations 1
  fifzoom zoom cat.jpg -o net.png --scale 4 --model realesrgan-x4plus.param"""
_COMPARE_EXAMPLES = """\
examples:
  fifzoom compare cat.jpg
  fifzoom compare cat.jpg --scale 4 --region 100,60,260,180 -o figure.png
  fifzoom compare cat.jpg --methods bicubic,fif-quadratic,self-similar --json
  fifzoom compare cat.jpg --reduce camera
  fifzoom compare small.png --truth large.png --with upscaled.png"""
_STATUSES = "exit status: 0 done, 1 some file failed, 2 wrong usage, 130 Ctrl+C"


def zoom_parser() -> Parser:
    description = "Enlarge photos, keeping their colours, depth, transparency and metadata."
    parser = Parser("fifzoom zoom", _ZOOM_USAGE, description, _methods(), _ZOOM_EXAMPLES, _STATUSES)
    add = parser.add_argument
    add(
        "inputs",
        metavar="INPUT",
        nargs="+",
        type=values.name,
        help="a photo, a folder, a pattern such as *.jpg, or - for standard input",
    )
    add(
        "-o",
        "--output",
        required=True,
        type=values.name,
        help="a file for one input file; otherwise a folder, where results keep their stems; "
        "or - for standard output",
    )
    add("-r", "--recursive", action="store_true", help="take sub-folders too, and mirror them")
    add("-f", "--force", action="store_true", help="replace existing results (never an input)")
    add("-v", "--verbose", action="store_true", help="say what auto chose for each file, as flags")
    _add_size_options(parser)
    _add_picture_options(parser)
    add_option_flags(parser)
    _add_file_options(parser)
    return parser


def _add_size_options(parser: Parser) -> None:
    group = parser.add_argument_group("size (give one)")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add("--scale", metavar="S", type=values.scale, help="times the size, such as 4 or 2.5")
    add("--size", metavar="WxH", type=values.size, help="exactly this size, stretching if need be")
    add("--width", metavar="W", type=values.side, help="this width, keeping the shape")
    add("--height", metavar="H", type=values.side, help="this height, keeping the shape")
    add("--long-side", metavar="N", type=values.side, help="the same for the longer side")
    add("--short-side", metavar="N", type=values.side, help="the same for the shorter side")


def _add_picture_options(parser: Parser) -> None:
    group = parser.add_argument_group("picture")
    add, add_one_of = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--region", metavar="L,T,R,B", type=values.region, help="only this part, in pixels")
    add_one_of(
        "--method",
        metavar="M",
        type=values.method,
        default=DEFAULT_METHOD,
        help="see below (default: %(default)s)",
    )
    add_one_of(
        "--model",
        metavar="FILE.param",
        type=values.model,
        help="enlarge with your own ncnn model, as Upscayl uses, instead of a method",
    )
    add(
        "--iterations",
        metavar="N",
        type=float,
        help="draw a fif-* method by random iteration, with N points per output pixel",
    )
    add("--seed", metavar="N", type=int, default=0, help="of the random iteration (default: 0)")
    add(
        "--wrap",
        choices=("auto", *WRAPS),
        default="auto",
        help="the edges that join: x for left and right, both for a tile "
        "(default: auto, which is x for a 360-degree panorama)",
    )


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
    add("--strip", action="store_true", help="leave out all metadata; keep the colours")
    add("--keep-dates", action="store_true", help="give a result its source's modification time")


def compare_parser() -> Parser:
    description = (
        "The truth test: shrink a photo, enlarge it back with each method, and rank the results "
        "against the real pixels."
    )
    usage = "fifzoom compare PHOTO [options]"
    epilogue = _methods(), _reductions(), _COMPARE_EXAMPLES, _STATUSES
    parser = Parser("fifzoom compare", usage, description, *epilogue)
    add = parser.add_argument
    add("photo", metavar="PHOTO", type=values.name, help="the photo to test on, or - to read it")
    add("--scale", type=values.factor, choices=FACTORS, help="shrink by this much (default: 2)")
    add("--region", metavar="L,T,R,B", type=values.region, help="test only this part, in pixels")
    add(
        "--methods",
        metavar="A,B,...",
        type=values.methods,
        default=list(METHODS),
        help="see below (default: all)",
    )
    add(
        "--model",
        dest="models",
        metavar="FILE.param",
        type=values.model,
        action="append",
        default=[],
        help="also rank your own ncnn model; may be repeated",
    )
    add(
        "-o", "--output", metavar="FIGURE.png", type=values.name, help="also save a labelled figure"
    )
    add("-f", "--force", action="store_true", help="replace an existing figure")
    add("--json", action="store_true", help="print JSON, where a perfect psnr is null")
    _add_truth_options(parser)
    add_option_flags(parser)
    return parser


def _add_truth_options(parser: Parser) -> None:
    group = parser.add_argument_group("truth")
    add = group.add_mutually_exclusive_group().add_argument
    add("--reduce", choices=REDUCTIONS, help=f"how to shrink (default: {DEFAULT_REDUCTION})")
    add(
        "--truth",
        metavar="LARGE",
        type=values.name,
        help="do not shrink: enlarge PHOTO, and score against this real picture of the same scene",
    )
    group.add_argument(
        "--with",
        dest="others",
        metavar="RESULT",
        type=values.name,
        action="append",
        default=[],
        help="also rank another program's enlargement, of LARGE's size; may be repeated",
    )


def compile_parser() -> Parser:
    description = (
        "Compile the kernels for this processor now, on all cores. Otherwise each is compiled "
        "when it is first needed."
    )
    return Parser("fifzoom compile", "fifzoom compile", description)


COMMAND_PARSERS = {"zoom": zoom_parser, "compare": compare_parser, "compile": compile_parser}


def _reductions() -> str:
    rows = (
        textwrap.fill(f"  {row.name:<9}{row.description}", 78, subsequent_indent=11 * " ")
        for row in REDUCTIONS.values()
    )
    return "\n".join(("reductions:", *rows))


def _methods() -> str:
    names = textwrap.fill(", ".join(METHODS), 76, break_on_hyphens=False)
    return "methods:\n" + textwrap.indent(names, "  ")
