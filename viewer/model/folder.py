"""The photos of the open photo's folder."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from engine.files.folder import natural_key


@dataclass(frozen=True, eq=False)
class Folder:
    path: Path
    names: tuple[str, ...]
    """In the order of `natural_key`."""

    def __len__(self) -> int:
        return len(self.names)

    def photo(self, index: int) -> Path:
        return _joined(self.path, self.names[index])

    def index_of(self, photo: Path) -> int | None:
        index = self._rank(photo)
        return index if self.names[index : index + 1] == (photo.name,) else None

    def neighbour(self, photo: Path, steps: int) -> tuple[Path, bool]:
        """The photo `steps` along, and whether that went round an end. `photo` may be gone."""
        index = self._rank(photo) + steps - (steps > 0 and self.index_of(photo) is None)
        return self.photo(index % len(self)), not 0 <= index < len(self)

    def _rank(self, photo: Path) -> int:
        return bisect_left(self.names, natural_key(photo.name), key=natural_key)


@lru_cache(1024)
def _joined(folder: Path, name: str) -> Path:
    """A new path is slow to make and to hash, and the filmstrip asks for each at every repaint."""
    return folder / name
