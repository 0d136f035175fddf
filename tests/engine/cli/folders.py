"""Fill the current folder with photos, and see what is in it."""

from pathlib import Path

from PIL import Image

from tests.pictures import waves


def make(*names, size=(12, 8), **settings):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(waves(size[1], size[0])).save(name, **settings)


def files(folder="."):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
