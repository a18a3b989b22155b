"""Replacing a file so that it is at every moment either the old file or the whole new one."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from xlinv.errors import XlinvError

_EXCEL_LOCK_BYTES = 165
_LONGEST_USER_NAME = 54


def replace(path: Path, write: Callable[[BinaryIO], object], *, expected: bytes | None = None) -> None:
    """Put what `write` writes at `path`. With `expected`, only if that is still what the file holds."""
    try:
        if path.exists() and not path.is_file():  # A device or a pipe must stay one.
            with path.open("wb") as file:
                write(file)
        else:
            _swap(path.resolve(), write, expected)  # A link goes on pointing at the file.
    except OSError as error:
        advice = " Is it open in Excel, or read-only?" if isinstance(error, PermissionError) else ""
        raise XlinvError(
            f"{path} cannot be written: {error.strerror or error}. Nothing was changed.{advice}"
        ) from error


def _swap(path: Path, write: Callable[[BinaryIO], object], expected: bytes | None) -> None:
    draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            if path.exists():
                _copy_access(path, draft)
            write(file)
            file.flush()
            os.fsync(file.fileno())
        if _is_open(path):
            raise XlinvError(f"{path.name} is open in Excel or LibreOffice, and was left as it was. Close it first.")
        if expected is not None and path.read_bytes() != expected:
            raise XlinvError(f"{path.name} changed while xlinv worked on it, and was left as it is. Run xlinv again.")
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_access(path: Path, draft: Path) -> None:
    """Keep a shared file as open to colleagues, and a private one as closed, as it was."""
    status = path.stat()
    if not status.st_mode & 0o222:
        raise PermissionError("it is read-only")
    if sys.platform == "win32":
        _copy_access_list(path, draft)
    if hasattr(os, "chown"):
        for owner in (status.st_uid, -1):
            with suppress(OSError):
                os.chown(draft, owner, status.st_gid)
                break
    with suppress(OSError):  # Some network drives have no modes.
        shutil.copymode(path, draft)


def _copy_access_list(path: Path, draft: Path) -> None:
    """Windows keeps permissions in a list, which may or may not take in the folder's."""
    security = import_module("win32security")  # of pywin32, which xlwings brings
    kind, part = security.SE_FILE_OBJECT, security.DACL_SECURITY_INFORMATION
    with suppress(security.error):  # Some drives have no such lists.
        descriptor = security.GetNamedSecurityInfo(str(path), kind, part)
        control, _ = descriptor.GetSecurityDescriptorControl()
        if control & security.SE_DACL_PROTECTED:
            part |= security.PROTECTED_DACL_SECURITY_INFORMATION
        else:
            part |= security.UNPROTECTED_DACL_SECURITY_INFORMATION
        security.SetNamedSecurityInfo(str(draft), kind, part, None, None, descriptor.GetSecurityDescriptorDacl(), None)


def _is_open(path: Path) -> bool:
    """Whether a lock file stands beside it. Only Windows stops us from replacing a file that someone is editing."""
    if not path.exists():
        return False
    with suppress(OSError):
        lock = path.with_name(f"~${path.name}").read_bytes()
        if len(lock) == _EXCEL_LOCK_BYTES and 0 < lock[0] <= _LONGEST_USER_NAME:
            return True
    with suppress(OSError):
        return path.with_name(f".~lock.{path.name}#").exists()
    return False
