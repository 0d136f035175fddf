"""Where the public test sets lie, if they are there: beside the project, not in it."""

from pathlib import Path

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"
