"""FIF Zoom's entry point: open the window, or run a command that needs none."""

import signal
import sys
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run with `argv`, by default the process's own arguments, and return the exit status."""
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except SystemExit as request:  # How argparse ends --help, --version and wrong usage.
        return int(request.code or 0)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


def _dispatch(words: list[str]) -> int:
    # The imports take a moment, and a Ctrl+C during them should be as quiet as any other.
    from engine.cli.parsers import COMMAND_PARSERS, window_parser
    from engine.cli.running import run_command

    if words and words[0] in COMMAND_PARSERS:
        return run_command(COMMAND_PARSERS[words[0]](), words[1:])
    arguments = window_parser().parse_args(words)

    from viewer.launch import launch

    return launch(arguments.photo, arguments.others)


if __name__ == "__main__":
    sys.exit(main())
