"""A cached kernel is never stale, and a broken cache is never fatal."""

import errno
import importlib
import sys
from collections import namedtuple
from pathlib import Path

import numba
import pytest

from engine.jit import sources

KERNELS = """
from engine.jit.decorators import kernel
from toy.middle import FACTOR

@kernel
def scaled(number):
    return FACTOR * number

@kernel
def first_of(pair):
    return pair.first

def adding(amount):
    @kernel
    def added(number):
        return number + amount
    return added
"""


class Toy:
    """A package whose kernel takes a constant from two imports away."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.write(__init__="", kernels=KERNELS, middle="from .far import FACTOR", far="FACTOR = 2")

    def write(self, **modules):
        for name, source in modules.items():
            (self.folder / f"{name}.py").write_text(source)

    def launch(self):
        """The kernels as a new process would find them."""
        self.forget()
        return importlib.import_module("toy.kernels")

    def forget(self):
        for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
            del sys.modules[name]
        importlib.invalidate_caches()
        for remembered in (sources.source_digest, sources._read, sources._file_of):
            remembered.cache_clear()

    def run(self):
        """The kernel's answer for 10, and whether it came from the cache."""
        scaled = self.launch().scaled
        return scaled(10), bool(scaled.stats.cache_hits)

    def entries(self):
        return sorted((self.folder / "__pycache__").iterdir())


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    toy = Toy(tmp_path / "toy")
    yield toy
    toy.forget()


def test_an_edit_recompiles_only_if_the_kernel_imports_it(toy):
    assert toy.run() == (20, False)
    toy.write(unrelated="X = 1", __init__="from toy import unrelated")
    assert toy.run() == (20, True)
    toy.write(far="FACTOR = 3")
    assert toy.run() == (30, False)


@pytest.mark.parametrize(
    "middle",
    [
        "import os, toy.far as far\nFACTOR = far.FACTOR",
        "from toy import (  # Two (of them).\n    unrelated,\n    far as f,\n)\nFACTOR = f.FACTOR",
        "def get():\n    from toy.far import FACTOR\n    return FACTOR\nFACTOR = get()",
        "from . import FACTOR",
    ],
)
def test_every_form_of_import_is_followed(toy, middle):
    def digest():
        toy.forget()
        return sources.source_digest("toy.kernels", toy.folder / "kernels.py")

    toy.write(middle=middle, unrelated="", __init__="from toy.far import *")
    before = digest()
    toy.write(far="FACTOR = 3")
    assert digest() != before


def test_an_edit_after_the_import_is_not_credited_to_the_old_code(toy):
    running = toy.launch()
    toy.write(far="FACTOR = 3")
    assert running.scaled(10) == 20
    assert toy.run() == (30, False)


def test_checked_and_unchecked_code_are_cached_side_by_side(toy, monkeypatch):
    def run(checked):
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", checked)
        numba.config.reload_config()
        monkeypatch.setattr(numba.config, "CACHE_DIR", "")
        return toy.run()[1]

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    try:
        assert [run(checked) for checked in "0101"] == [False, False, True, True]
    finally:
        monkeypatch.undo()
        numba.config.reload_config()


def test_a_factorys_kernels_are_told_apart(toy):
    assert toy.launch().adding(1)(10) == 11
    one, two = (toy.launch().adding(amount) for amount in (1, 2))
    assert (two(10), one(10)) == (12, 11)
    assert one.stats.cache_hits


def test_a_named_tuples_order_is_part_of_the_key(toy):
    for fields in ("first second", "second first"):
        assert toy.launch().first_of(namedtuple("Pair", fields)(first=1, second=2)) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-9], lambda data: data[:999] + bytes(99) + data[1098:]],
)
def test_a_damaged_entry_is_a_miss_and_is_replaced(toy, damage):
    toy.run()
    (entry,) = toy.entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [toy.run(), toy.run()] == [(20, False), (20, True)]


def test_a_failed_save_costs_nothing_else(toy, monkeypatch):
    def fill_the_disk(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert toy.run() == (20, False)
    assert toy.entries() == []


def test_writers_that_overlap_keep_each_others_entries(toy, monkeypatch):
    def overtaken(temporary, entry):
        monkeypatch.setattr(Path, "replace", replace)
        other = toy.launch().scaled
        assert (other(10), other(0.5)) == (20, 1.0)
        replace(temporary, entry)

    replace = Path.replace
    monkeypatch.setattr(Path, "replace", overtaken)
    toy.run()
    scaled = toy.launch().scaled
    assert (scaled(10), scaled(0.25), len(scaled.stats.cache_hits)) == (20, 0.5, 2)


def test_outdated_entries_are_removed(toy):
    toy.run()
    (old,) = toy.entries()
    old.with_name(old.name.replace("kernels", "renamed", 1)).touch()
    old.with_name("kernels.scaled-5.py311.nbi").touch()
    toy.write(far="FACTOR = 3")
    toy.run()
    (new,) = toy.entries()
    assert new != old
