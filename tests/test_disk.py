import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from xlinv import disk
from xlinv.errors import XlinvError

DACL, PROTECTED, UNPROTECTED, IS_PROTECTED = 4, 0x80000000, 0x20000000, 0x1000


@pytest.mark.parametrize(("control", "inheritance"), [(0, UNPROTECTED), (IS_PROTECTED, PROTECTED)])
def test_on_windows_the_new_file_has_the_old_permissions_before_any_content(
    tmp_path, monkeypatch, control, inheritance
):
    """With pywin32 faked."""
    path, given = tmp_path / "book.xlsx", {}
    path.write_bytes(b"old")
    descriptor = SimpleNamespace(
        GetSecurityDescriptorControl=lambda: (control, 1), GetSecurityDescriptorDacl=lambda: "buyers only"
    )
    security = SimpleNamespace(
        SE_FILE_OBJECT=1,
        SE_DACL_PROTECTED=IS_PROTECTED,
        DACL_SECURITY_INFORMATION=DACL,
        PROTECTED_DACL_SECURITY_INFORMATION=PROTECTED,
        UNPROTECTED_DACL_SECURITY_INFORMATION=UNPROTECTED,
        error=LookupError,
        GetNamedSecurityInfo=lambda name, kind, part: {str(path): descriptor}[name],
        SetNamedSecurityInfo=lambda name, kind, part, owner, group, access, audit: given.update({name: (part, access)}),
    )
    monkeypatch.setitem(sys.modules, "win32security", security)
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="win32"))
    disk.replace(path, lambda file: file.write(repr(given[file.name]).encode()))
    assert path.read_text() == repr((DACL | inheritance, "buyers only"))


def test_a_new_file_never_takes_the_place_of_one_that_appeared_meanwhile(tmp_path):
    path = tmp_path / "new.xlsx"
    with pytest.raises(XlinvError, match="already exists"):
        disk.create(path, lambda file: path.write_text("a colleague's"))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["a colleague's"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("writer", ["create", "replace"])
def test_a_signal_in_the_middle_of_writing_leaves_nothing(tmp_path, name, writer):
    program = f"""
import signal, sys, pathlib
from xlinv import disk
from xlinv.errors import XlinvError
signal.signal(signal.{name}, signal.default_int_handler if "{name}" == "SIGINT" else signal.SIG_DFL)
disk.{writer}(pathlib.Path(sys.argv[1]), lambda file: (file.write(b"half"), signal.raise_signal(signal.{name})))
"""
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "a.xlsx"], capture_output=True)
    assert done.returncode in (-2, 129, 143)
    assert list(tmp_path.iterdir()) == []


def test_the_draft_of_a_killed_process_is_cleared_away_later(tmp_path):
    abandoned, busy = tmp_path / ".a[1].csv.0123abcd.tmp", tmp_path / ".a[1].csv.89abcdef.tmp"
    abandoned.touch()
    busy.touch()
    os.utime(abandoned, (0, 0))
    disk.replace(tmp_path / "a[1].csv", lambda file: file.write(b"new"))
    assert sorted(each.name for each in tmp_path.iterdir()) == [busy.name, "a[1].csv"]
