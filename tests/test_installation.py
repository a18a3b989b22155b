"""xlinv as a user gets it: installed outside the checkout, from a built wheel and from a git URL."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import openpyxl
import pytest

from tests.reference import PLANS

ROOT = Path(__file__).parent.parent


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of what a build reads, so that changes which are not yet committed count too."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT / "xlinv", copy / "xlinv", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def built_wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    (wheel,) = (source / "dist").glob("*-py3-none-any.whl")
    return wheel


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    author = ("-c", "user.name=xlinv", "-c", "user.email=xlinv@example.invalid", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), ("commit", "-m", "xlinv")):
        run("git", *author, *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("requirement", [built_wheel, git_url])
def test_new_and_recalc_work_outside_the_checkout(requirement, source, tmp_path):
    home = tmp_path / "environment"
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    scripts = Path(paths["scripts"])
    # Borrowing the other packages keeps the test off the network. xlinv itself comes only from the installation.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    pip = (scripts / "python", "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed")
    run(*pip, requirement(source), cwd=tmp_path)
    assert str(home) in run(scripts / "python", "-c", "import xlinv; print(xlinv.__file__)", cwd=tmp_path)

    run(scripts / "xlinv", "new", "bakery.xlsx", cwd=tmp_path)
    run(scripts / "xlinv", "recalc", "bakery.xlsx", "--in-place", "--set", "deterioration_rate=0", cwd=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "bakery.xlsx", data_only=True)
    ((sheet, cells),) = book.defined_names["plan"].destinations
    plan = {row[0].value: row[1].value for row in book[sheet][cells]}
    assert plan["Profit"] == pytest.approx(PLANS["no decay"]["outputs"]["profit"])

    for host, add_in in (("excel", "xlinv.xlam"), ("calc", "xlinv.oxt")):
        run(scripts / "xlinv", "install", host, "--dir", "add-ins", cwd=tmp_path)
        assert (tmp_path / "add-ins" / add_in).stat().st_size > 0
