"""Replacing a file so that it is at every moment either the old file or the whole new one."""

import os
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from glob import escape
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from xlinv.errors import XlinvError

_EXCEL_LOCK_BYTES = 165
_LONGEST_USER_NAME = 54
_ABANDONED_AFTER = 600  # Seconds without a write, after which a draft is that of a process that was killed.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

Writer = Callable[[BinaryIO], object]


def replace(path: Path, write: Writer, *, expected: bytes | None = None) -> None:
    """Put what `write` writes at `path`. With `expected`, only if that is still what the file holds."""
    with _refusing(path):
        if path.exists() and not path.is_file():  # A device or a pipe must stay one.
            with path.open("wb") as file:
                write(file)
            return
        real = path.resolve()  # A link goes on pointing at the file.
        real.parent.mkdir(parents=True, exist_ok=True)
        with _drafted(real, write) as draft:
            check_free(real)
            if expected is not None and real.read_bytes() != expected:
                raise XlinvError(
                    f"{real.name} changed while xlinv worked on it, and was left as it is. Run xlinv again."
                )
            draft.replace(real)


def create(path: Path, write: Writer) -> None:
    """Write a file that does not exist yet. One that appears meanwhile is left alone."""
    with _refusing(path), _drafted(path, write) as draft:
        try:
            os.link(draft, path)  # Unlike a rename, it never overwrites.
        except OSError:  # Some drives have no links.
            check_absent(path)
            draft.replace(path)


def check_absent(path: Path) -> None:
    if os.path.lexists(path):
        raise XlinvError(f"{path} already exists. Choose another name, or delete it first.")


def check_free(path: Path) -> None:
    """Refuse a file that is open or read-only. A command may ask this before it starts on long work."""
    if _is_open(path):
        raise XlinvError(f"{path.name} is open in Excel or LibreOffice, and was left as it was. Close it first.")
    with _refusing(path):
        if path.exists() and not path.stat().st_mode & 0o222:
            raise PermissionError("it is read-only")


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = " Is it open in Excel, or read-only?" if isinstance(error, PermissionError) else ""
        raise XlinvError(
            f"{path} cannot be written: {error.strerror or error}. Nothing was changed.{advice}"
        ) from error


@contextmanager
def _drafted(path: Path, write: Writer) -> Iterator[Path]:
    """A hidden file beside `path`, written in full. It is gone afterwards, however the work ends."""
    stem = f".{path.name[:40]}."
    for old in path.parent.glob(f"{escape(stem)}{'[0-9a-f]' * 8}.tmp"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED_AFTER:
                old.unlink()
    draft = path.with_name(f"{stem}{secrets.token_hex(4)}.tmp")
    with _ending_tidily():
        try:
            with draft.open("xb") as file:
                if path.exists():
                    _copy_access(path, draft)
                write(file)
                file.flush()
                os.fsync(file.fileno())
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _ending_tidily() -> Iterator[None]:
    """A signal that would end the process on the spot raises `SystemExit` instead, so that `finally` blocks run."""
    is_main = threading.current_thread() is threading.main_thread()
    caught = [each for each in _ENDING_SIGNALS if is_main and signal.getsignal(each) is signal.SIG_DFL]
    for each in caught:
        signal.signal(each, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for each in caught:
            signal.signal(each, signal.SIG_DFL)


def _copy_access(path: Path, draft: Path) -> None:
    """Keep a shared file as open to colleagues, and a private one as closed, as it was."""
    check_free(path)
    status = path.stat()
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
