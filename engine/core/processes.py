"""Running one of our modules in a child process."""

import os
import subprocess
import sys
from pathlib import Path


def run_module(
    name: str, path: Path, timeout: float | None = None
) -> subprocess.CompletedProcess[bytes]:
    """With `path` as its argument. It imports from where we do, never from the current folder."""
    return subprocess.run(
        [sys.executable, "-P", "-m", name, path],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=timeout,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
