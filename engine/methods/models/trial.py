"""Trying a model in a child process, where a crash does no harm, and only then loading it."""

import json
import re
import subprocess
import sys
import threading
from concurrent.futures import Future, wait
from functools import cache, lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.core.libraries import why_not_loaded
from engine.core.processes import run_module
from engine.core.text import printable
from engine.core.workers import Cancel, started
from engine.methods.models import WEIGHTS, ModelError, missing_file, partner
from engine.methods.models.network import TILE, Network, Traits

LOADED_MODELS = 4
"""One for each pane."""
_POLL_SECONDS = 0.05

_PATIENCE_SECONDS = 120
_GREATEST_SCALE = 16
_GREATEST_ERROR = 0.2
"""Of the test card, on average. A flat result has 0.35."""
_CRASH = "It crashes ncnn: it is damaged, or no RGB upscaler."
_MARK = "outcome: "
"""Tells the child's words from whatever else Python or a library prints."""

_lock = threading.Lock()


class Model(NamedTuple):
    """A model's files as they are now. It differs from itself once they change."""

    path: Path
    stamps: tuple[tuple[int, int, int], ...]

    @classmethod
    def named(cls, name: str) -> "Model":
        path = Path(name).absolute()
        if file := missing_file(path):
            pair = "A model is a .param and a .bin file of one name, in one folder."
            raise failure(path, f"{file} is missing. {pair}")
        stats = path.stat(), partner(path, WEIGHTS).stat()
        return cls(path, tuple((stat.st_size, stat.st_mtime_ns, stat.st_mode) for stat in stats))

    def traits(self, cancel: Cancel) -> Traits:
        """From its one trial, which a cancel leaves running for the next caller."""
        if find_spec("ncnn") is None:
            raise ModelError(
                "Models need ncnn, the extra fifzoom[models], which you can install with: "
                f"{sys.executable} -m pip install ncnn"
            )
        with _lock:
            trial = _trial_of(self)
        while not wait([trial], _POLL_SECONDS).done:
            cancel.check()
        if isinstance(outcome := trial.result(), str):
            cancel.check()  # Ctrl+C also ends the trial's process.
            raise failure(self.path, outcome)
        return outcome

    def network(self, cancel: Cancel) -> Network:
        self.traits(cancel)
        with _lock:
            loading, loaded = _slot_of(self)
        with loading:
            try:
                loaded[:] = loaded or [Network(self.path)]
            except (ModelError, OSError) as error:
                raise failure(self.path, error) from None
        return loaded[0]


def failure(path: Path, cause: object) -> ModelError:
    return ModelError(printable(f"The model {path.name} cannot be used. {cause}"))


@lru_cache(LOADED_MODELS)
def _slot_of(model: Model) -> tuple[threading.Lock, list[Network]]:
    return threading.Lock(), []


@cache
def _trial_of(model: Model) -> Future[Traits | str]:
    return started(partial(_tried_apart, model.path))


def _tried_apart(path: Path) -> Traits | str:
    """The child's last word counts: the traits, or what is wrong."""
    try:
        child = run_module(__name__, path, _PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        return f"It did not finish one tile in {_PATIENCE_SECONDS} seconds."
    except OSError as error:
        return f"No process could be started to try it in: {error.strerror}."
    words = re.findall(f"{_MARK}(.*)", child.stdout.decode(errors="replace"))
    outcome = json.loads(words[-1]) if words else _CRASH
    if not isinstance(outcome, str):
        return Traits(*outcome)
    complaint = child.stderr.decode(errors="replace").strip().partition("\n")[0].strip()
    return f"{outcome} (ncnn says: {complaint[:100]})" if complaint else outcome


def _try(path: Path) -> None:
    """The child's work."""
    try:
        network = Network(path)
        traits = _measured(network)
        _check_likeness(network, traits)
    except (ModelError, OSError) as error:
        return _say(str(error))
    except ImportError as error:
        return _say(why_not_loaded(error))
    _say(traits)
    # Some networks take only certain sizes. If this fails or crashes, the traits above stand.
    traits = traits._replace(takes_any_size=True)
    for size in ((1, 1), (13, 7)):
        network.enlarged(np.zeros((3, *size), np.float32), traits, Cancel())
    return _say(traits)


def _say(outcome: Traits | str) -> None:
    print(_MARK + json.dumps(outcome), flush=True)


def _measured(network: Network) -> Traits:
    """Each side becomes scale * (side - 2 * trim), so two unequal sides tell both."""
    height, width = 64, 80
    shape = network.run(np.full((3, height, width), 0.5, np.float32), Cancel()).shape
    if len(shape) == 3 and shape[0] == 3:
        scale, rest = divmod(shape[2] - shape[1], width - height)
        if 1 < scale <= _GREATEST_SCALE and not rest:
            trim, rest = divmod(scale * width - shape[2], 2 * scale)
            if trim >= 0 and not rest:
                return Traits(scale, trim)
    result = " x ".join(map(str, reversed(shape)))
    raise ModelError(
        f"It is no RGB upscaler: it turns {width} x {height} x 3 values into {result}."
    )


def _check_likeness(network: Network, traits: Traits) -> None:
    """Of a test card and its enlargement, which other weights of the same length would ruin."""
    quarters = np.array([[[1, 0], [0, 1]], [[0, 1], [0, 1]], [[0, 0], [1, 1]]], np.float32)
    card = (0.15 + 0.7 * quarters).repeat(TILE // 2, 1).repeat(TILE // 2, 2)
    result = network.enlarged(card, traits, Cancel())[:, :: traits.scale, :: traits.scale]
    if np.abs(result - card).mean() > _GREATEST_ERROR:
        raise ModelError(
            "Its result looks nothing like its input: it is no RGB upscaler, or its .bin belongs "
            "to another model."
        )


if __name__ == "__main__":
    _try(Path(sys.argv[1]))
