"""The flags that follow from the table of options, as both commands take them."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping

from engine.cli import values
from engine.cli.main_parser import Parser, UsageError
from engine.core.options import OPTIONS, ZoomOptions
from engine.methods.table import METHODS, method_named


def add_option_flags(parser: Parser) -> None:
    add = parser.add_argument_group("self-similar methods").add_argument
    for name, option in OPTIONS.items():
        default = option.default if option.has_auto else f"{option.default:g}"
        add(
            f"--{name}",
            metavar="auto|" * option.has_auto + option.quantity.upper(),
            type=values.setting,
            default=option.default,
            help=f"{option.help} ({option.range_text}; default: {default})".replace("%", "%%"),
        )


def zoom_options(
    arguments: Namespace, methods: Iterable[str], notice: Callable[[str], None]
) -> ZoomOptions:
    """Gives a notice if something is asked for that none of `methods` does."""
    with UsageError.from_bad_values():
        options = ZoomOptions(**{name: getattr(arguments, name) for name in OPTIONS})
    chosen = [method_named(name) for name in methods]
    ignored: dict[str, list[str]] = {}
    for option in options.set_by_hand():
        if not any(method.uses(option) for method in chosen):
            first, *more = (name for name, method in METHODS.items() if method.uses(option))
            users = "the self-similar methods use" if more else f"{first} uses"
            ignored.setdefault(users, []).append(f"--{option.name}")
    for users, flags in ignored.items():
        notice(f"Ignoring {', '.join(flags)}, which only {users}.")
    return options


def as_flags(settings: Mapping[str, float]) -> str:
    """With every digit that it takes to give the same picture."""
    return " ".join(f"--{name} {number}".removesuffix(".0") for name, number in settings.items())
