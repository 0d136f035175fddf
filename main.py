"""FIF Zoom's entry point: open the window, or run a command that needs none.

Each path imports only what it needs, and inside the `try`, so that a Ctrl+C during an import is
as quiet as any other.
"""

import sys
from collections.abc import Sequence

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run with `argv`, by default the process's own arguments, and return the exit status."""
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv), owns_process=argv is None)
    except SystemExit as request:  # How argparse ends --help, --version and wrong usage.
        return int(request.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED


def _dispatch(words: list[str], *, owns_process: bool) -> int:
    from engine.cli.main_parser import COMMANDS, MainParser

    if words and words[0] in COMMANDS:
        from engine.cli.running import run_command

        return run_command(words[0], words[1:], owns_process=owns_process)
    arguments = MainParser(on_unseen_error=_refuse).parse_args(words)

    from engine.cli.wildcards import expanded_paths
    from viewer.launch import launch

    files = expanded_paths(arguments.files)
    return launch(files[0] if files else None, files[1:])


def _refuse(reason: str) -> None:
    from viewer.refusal import refuse

    refuse(reason)


if __name__ == "__main__":
    sys.exit(main())
