"""An .xlsx file as its parts, so that one part can change and all others stay as they are."""

import io
import posixpath
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from indexcore.errors import InputError

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONSHIP = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_WORKBOOK = "xl/workbook.xml"
LARGEST_UNPACKED = 4 * 1024**3
COMPRESSION = 4  # of 9; more takes much longer, and saves little


@dataclass(frozen=True)
class SheetPart:
    name: str
    state: str  # visible, hidden or veryHidden
    path: str


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name = content, name
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
                    raise InputError(f"{name} unpacks to more than 4 GB, which is the limit.")
                self.parts = {path: _unpacked(archive, path) for path in archive.namelist()}
            self.workbook = self.xml(_WORKBOOK)
            self.sheets = self._sheets()
        except (zipfile.BadZipFile, KeyError, zlib.error, RuntimeError):
            raise InputError(
                f"{name} is not an .xlsx workbook, or is truncated or encrypted. "
                "Save it from Excel as an Excel Workbook, without a password."
            ) from None

    def xml(self, path: str) -> Any:
        return self.parsed(self.parts[path])

    def parsed(self, part: bytes) -> Any:
        # A comment or an instruction would cut an element's `text` short, and hide the rest.
        parser = etree.XMLParser(
            resolve_entities=False, huge_tree=True, remove_comments=True, remove_pis=True
        )
        try:
            return etree.fromstring(part, parser)
        except etree.XMLSyntaxError as error:
            raise InputError(f"{self.name} is damaged: {error}.") from None

    def links(self, path: str) -> dict[str, tuple[str, str]]:
        """What a part refers to, by id: the kind, such as "drawing", and the path."""
        folder, name = posixpath.split(path)
        if (listing := f"{folder}/_rels/{name}.rels") not in self.parts:
            return {}
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:],
            )
            for link in self.xml(listing).iterfind("{*}Relationship")
        }

    def linked(self, kind: str, path: str = _WORKBOOK) -> list[str]:
        """The paths of the parts of one kind that a part refers to."""
        return [to for each, to in self.links(path).values() if each == kind and to in self.parts]

    def _sheets(self) -> dict[str, SheetPart]:
        links = self.links(_WORKBOOK)
        return {
            sheet.get("name"): SheetPart(
                sheet.get("name"),
                sheet.get("state", "visible"),
                links[sheet.get(RELATIONSHIP)][1],
            )
            for sheet in self.workbook.iter(f"{MAIN}sheet")
        }

    def with_parts(self, changed: Mapping[str, bytes]) -> bytes:
        return zipped({**self.parts, **changed})


def _unpacked(archive: zipfile.ZipFile, path: str) -> bytes:
    """`archive.read` would hold a large part twice for a moment."""
    with archive.open(path) as entry:
        shutil.copyfileobj(entry, part := io.BytesIO(), 2**20)
    return part.getvalue()


def zipped(parts: Mapping[str, bytes | Iterable[bytes]], compression: int = COMPRESSION) -> bytes:
    """A part may come in pieces. Each is compressed on another core while the next is made."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=compression) as archive,
        ThreadPoolExecutor(1) as other_core,
    ):
        for path, part in parts.items():
            with archive.open(path, "w") as entry:
                writing = None
                try:
                    for piece in [part] if isinstance(part, bytes) else part:
                        if writing:
                            writing.result()
                        writing = other_core.submit(entry.write, piece)
                finally:
                    if writing:
                        writing.result()
    return buffer.getvalue()


def read_package(path: Path) -> Package:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return Package(content, path.name)
