import sys
import venv
from pathlib import Path

import pytest

import xlinv


@pytest.fixture
def awkward_python(tmp_path):
    """Another Python with all of this one's packages, at a path with spaces and letters that are not ASCII."""
    folder = tmp_path / "Zoë's Pythön 日本"
    venv.create(folder, symlinks=sys.platform != "win32")
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    packages = next(folder.rglob("site-packages"))
    (packages / "outer.pth").write_text("\n".join([str(Path(xlinv.__file__).parents[1]), *sys.path]), encoding="utf-8")
    return python
