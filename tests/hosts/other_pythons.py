"""What the tests in Windows' Python and in Pyodide share: their tools, a cache of their set-up, and our wheel."""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 600


def require(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    if missing or sys.platform != "linux" or os.uname().machine != "x86_64":
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs Linux on x86-64 with {', '.join(missing or tools)}")


def run(*command, **options):
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]


@contextmanager
def cached(name, recipe, set_up):
    """A folder that `set_up` has filled, kept between runs until `recipe` changes. One run at a time has it."""
    import fcntl  # not on Windows

    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xlinv-tests")
    home.mkdir(parents=True, exist_ok=True)
    folder, digest = home / name, hashlib.sha256(repr(recipe).encode()).hexdigest()
    with (home / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        stamp = folder / f"{digest}.complete"
        if not stamp.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            set_up(folder)
            stamp.touch()
        yield folder


def dependencies(**markers):
    """Those of xlinv on another platform. pip would choose them for the one that it runs on."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = map(Requirement, project["dependencies"])
    return {each.name: str(each.specifier) for each in requirements if not each.marker or each.marker.evaluate(markers)}


def download_wheels(requirements, folder, *, python, platform):
    options = ["--quiet", "--only-binary=:all:", "--python-version", python, "--platform", platform, "--dest", folder]
    run(sys.executable, "-m", "pip", "download", *options, *(name + wanted for name, wanted in requirements.items()))


def build_wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    (wheel,) = folder.glob("xlinv-*.whl")
    return wheel
