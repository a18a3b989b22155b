"""The zip file that a workbook is: its parts, and the relationships that tie them together."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers import expat

from xlinv.errors import XlinvError
from xlinv.xlsx.file import limits, markup

_CONTENT_TYPES = "[Content_Types].xml"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SAVE_AS = "Open it in Excel and save it as .xlsx or .xlsm."
_ENCRYPTED = "The workbook is encrypted. Open it in Excel and save a copy without the password."
_LARGE_PART = 2**22


class DamagedError(XlinvError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The workbook is damaged: {cause}. Restore a backup, or use Excel's Open and Repair.")


@contextmanager
def reading(part: str) -> Iterator[None]:
    """Turn whatever is wrong with the content of a part into one clear refusal."""
    try:
        yield
    except (expat.ExpatError, ElementTree.ParseError, ValueError, LookupError) as error:
        raise DamagedError(f"{part} cannot be read ({error})") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError) as error:
        raise DamagedError(f"{part} cannot be unpacked ({error})") from error


class Relationship(NamedTuple):
    id: str
    kind: str
    """The last word of its type, which is the same in the strict and the usual format."""
    target: str
    """The name of a part, or the address of something outside the file."""


class Package:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self._zip = _open(data)
        self._entries = {entry.filename.lower(): entry for entry in self._zip.infolist()}
        self._changes: dict[str, bytes | None] = {}
        if len(self._entries) < len(self._zip.infolist()):
            raise DamagedError("two of its parts have the same name")
        if "xl/workbook.bin" in self:
            raise XlinvError(f"This is a binary workbook (.xlsb). {_SAVE_AS}")
        if _CONTENT_TYPES not in self:
            raise XlinvError(f"This is not an Excel workbook. If it is a spreadsheet of another kind: {_SAVE_AS}")

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._entries

    @property
    def is_changed(self) -> bool:
        return bool(self._changes)

    def text(self, part: str) -> str:
        if changed := self._changes.get(part.lower()):
            return changed.decode()
        if part not in self:
            raise DamagedError(f"{part} is missing")
        with reading(part):
            return markup.decode(self._unpack(self._entries[part.lower()]))

    def tree(self, part: str) -> ElementTree.Element:
        with reading(part):
            return ElementTree.fromstring(self.text(part))

    def content_type(self, part: str) -> str:
        types = {kind.get("PartName", "").lower(): kind.get("ContentType", "") for kind in self.tree(_CONTENT_TYPES)}
        return types.get(f"/{part.lower()}", "")

    def relationships(self, part: str) -> list[Relationship]:
        if _relationships_of(part) not in self:
            return []
        found = []
        for link in self.tree(_relationships_of(part)):
            target = unquote(link.get("Target", ""))
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")
            found.append(Relationship(link.get("Id", ""), link.get("Type", "").rpartition("/")[2], target))
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [link.target for link in self.relationships(part) if link.kind == kind]

    def replace(self, part: str, content: str | bytes) -> None:
        self._changes[part.lower()] = content.encode() if isinstance(content, str) else content

    def add(self, owner: str, name: str, content: str, *, content_type: str, relationship_type: str) -> None:
        """Add a part beside `owner`, which refers to it."""
        part = posixpath.join(posixpath.dirname(owner), name)
        self._entries.setdefault(part.lower(), zipfile.ZipInfo(part))
        self.replace(part, content)
        taken = {link.id for link in self.relationships(owner)}
        free = next(f"rId{number}" for number in range(1, len(taken) + 2) if f"rId{number}" not in taken)
        self._forget_type(part)
        self._append(_CONTENT_TYPES, f'Override PartName="/{part}" ContentType="{content_type}"')
        self._append(_relationships_of(owner), f'Relationship Id="{free}" Type="{relationship_type}" Target="{name}"')

    def remove(self, owner: str, link: Relationship) -> None:
        """Remove a part, with every mention of it in the package's own lists."""
        for part in (link.target, _relationships_of(link.target)):
            self._changes[part.lower()] = None
        self._forget_type(link.target)
        self._drop(_relationships_of(owner), "Relationship", "Id", link.id)

    def save(self, file: BinaryIO) -> None:
        if not self._changes:
            file.write(self.data)
            return
        with zipfile.ZipFile(file, "w") as output:
            output.comment = self._zip.comment
            for key, entry in self._entries.items():
                content = self._changes[key] if key in self._changes else self._unpack(entry)
                if content is not None:
                    copy = zipfile.ZipInfo(entry.filename, entry.date_time)
                    copy.external_attr = entry.external_attr
                    # The usual level would take longer on a large sheet than all the rest of the work.
                    output.writestr(copy, content, zipfile.ZIP_DEFLATED, 1 if len(content) > _LARGE_PART else 6)

    def _unpack(self, entry: zipfile.ZipInfo) -> bytes:
        with reading(entry.filename), self._zip.open(entry) as stream:
            # Asking for no more than the stated size keeps a part that lies about it from filling the memory.
            return stream.read(entry.file_size + 1)

    def _append(self, part: str, tag: str) -> None:
        end = re.compile(r"</((?:[\w.-]+:)?)\w+\s*>\s*$")
        self.replace(part, end.sub(lambda match: f"<{match[1]}{tag}/>{match[0]}", self.text(part)))

    def _forget_type(self, part: str) -> None:
        self._drop(_CONTENT_TYPES, "Override", "PartName", f"/{part}")

    def _drop(self, part: str, name: str, attribute: str, value: str) -> None:
        def drop(match: re.Match[str]) -> str:
            return (
                "" if markup.attributes(match["attributes"]).get(attribute, "").lower() == value.lower() else match[0]
            )

        self.replace(part, markup.element(name).sub(drop, self.text(part)))


def _relationships_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _open(data: bytes) -> zipfile.ZipFile:
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise XlinvError(_ENCRYPTED)
        raise XlinvError(f"This is an old-style workbook (.xls), or an encrypted one. {_SAVE_AS} Set no password.")
    if not data.startswith(b"PK"):
        raise XlinvError(f"This is not an Excel workbook, or it is damaged. If Excel can read it: {_SAVE_AS}")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise DamagedError("it is cut short, or not a whole zip file") from error
    entries = archive.infolist()
    if any(entry.flag_bits & 1 for entry in entries):
        raise XlinvError(_ENCRYPTED)
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise DamagedError("it is packed in a way that Excel does not use")
    if len(entries) > limits.PARTS:
        raise limits.TooLargeError("The workbook", f"{limits.PARTS:,} parts")
    if sum(entry.file_size for entry in entries) > limits.UNPACKED_BYTES:
        raise limits.TooLargeError("The workbook's unpacked size", f"{limits.UNPACKED_BYTES // 2**20:,} MB")
    return archive
