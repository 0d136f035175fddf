"""The set-up that `./run` does, on simulated systems whose Pythons only record their calls."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PYTHON = """#!/bin/sh
case $* in
-c*) exec "{real}" -S -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
"-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
esac
echo "3.{minor} $*" >>calls
case "$(uname) $*" in "Darwin x86_64"*--only-binary*) exit 1 ;; esac
"""

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


@pytest.fixture
def run(tmp_path):
    """Returns the exit status, and the calls that the Pythons got."""
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (programs := tmp_path / "bin").mkdir()
    for name in ("cat", "cksum", "cp", "dirname", "mkdir"):
        (programs / name).symlink_to(shutil.which(name))

    def run_on(system, pythons):
        scripts = {n: PYTHON.format(real=sys.executable, minor=m) for n, m in pythons.items()}
        for name, script in (scripts | {"uname": f"#!/bin/sh\necho {system}"}).items():
            (programs / name).write_text(script)
            (programs / name).chmod(0o755)
        (calls := tmp_path / "calls").write_text("")
        status = subprocess.call(["./run", "zoom", "a"], cwd=tmp_path, env={"PATH": str(programs)})
        return status, calls.read_text().replace(f"{tmp_path}/", "").splitlines()

    return run_on


def test_wheels_are_installed_and_kernels_compiled_the_first_time_only(run):
    status, calls = run("Linux x86_64", {"python3": 11})
    (install,) = (call for call in calls if "pip install" in call)
    assert (status, "--prefer-binary" in install) == (0, True)
    assert calls[-2:] == ["3.11 main.py compile", "3.11 main.py zoom a"]
    assert run("Linux x86_64", {"python3": 11}) == (0, ["3.11 main.py zoom a"])


@pytest.mark.parametrize(
    ("system", "package"), [("Linux x86_64", ".[models]"), ("Darwin x86_64", ".")]
)
def test_the_models_runtime_is_installed_where_it_has_a_wheel(run, system, package):
    status, calls = run(system, {"python3": 13})
    *_, install = (call for call in calls if "pip install" in call)
    assert (status, install.split()[-1]) == (0, package)


@pytest.mark.parametrize(
    ("system", "pythons", "chosen"),
    [
        ("Darwin x86_64", {"python3": 14, "python3.13": 13}, "3.13"),
        ("Darwin arm64", {"python3": 14, "python3.13": 13}, "3.14"),
        ("Darwin x86_64", {"python3": 14}, "3.14"),
        ("Linux x86_64", {"python3": 9, "python3.12": 12}, "3.12"),
    ],
)
def test_a_python_that_has_wheels_is_preferred(run, system, pythons, chosen):
    assert run(system, pythons)[1][-1] == f"{chosen} main.py zoom a"


def test_too_old_a_python_is_refused(run, capfd):
    assert run("Linux x86_64", {"python3": 10}) == (1, [])
    assert "3.11 or newer" in capfd.readouterr().err
