import sys
from types import SimpleNamespace

import pytest

from xlinv import disk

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
