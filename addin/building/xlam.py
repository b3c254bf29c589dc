"""Builds the .xlam from the text sources."""

import re
import tempfile
import zipfile
from dataclasses import asdict
from pathlib import Path
from xml.sax.saxutils import escape

from pyopenvba import ExcelFile

from indexcore.errors import InputError
from indexcore.files import atomic

from . import forms, vba_source
from .target import SHEET, Target, dll_name

_RIBBON = "customUI/customUI.xml"
_RIBBON_RELATION = (
    f'<Relationship Id="rIdRibbon" Target="{_RIBBON}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)


def build(out: Path, target: Target) -> None:
    if out.suffix.lower() != ".xlam":
        raise InputError(f"{out} must end in .xlam, or Excel will not load it.")
    parts = _with_vba(vba_source.modules(*(dll_name(bits, target.xlwings) for bits in (32, 64))))
    rows = "".join(_row(n, *entry) for n, entry in enumerate(asdict(target).items(), start=1))
    for name, old, new in (
        (SHEET, r"<sheetData/>", f"<sheetData>{rows}</sheetData>"),
        (SHEET, r"<dimension [^>]*>", ""),
        ("_rels/.rels", r"</Relationships>", f"{_RIBBON_RELATION}</Relationships>"),
        (
            "docProps/core.xml",
            r"<dc:creator>.*</cp:lastModifiedBy>",
            "<dc:title>indexcore</dc:title>",
        ),
    ):
        parts[name] = re.sub(old, new.replace("\\", r"\\"), parts[name].decode()).encode()
    parts[_RIBBON] = vba_source.ribbon().encode()
    with atomic(out) as scratch, zipfile.ZipFile(scratch, "w") as package:
        for name, content in parts.items():
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _with_vba(modules: dict[str, str]) -> dict[str, bytes]:
    """The parts of an empty add-in into which the VBA has been put."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "indexcore.xlam"
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            forms.draw(book)
            for file_name, source in modules.items():
                name = Path(file_name).stem
                if name in book.module_names():
                    book.set_module(name, source)
                else:
                    project.add_module(name, source)
            book.save()
        with zipfile.ZipFile(path) as package:
            return {name: package.read(name) for name in package.namelist()}


def _row(number: int, key: str, value: str) -> str:
    cells = (
        f'<c r="{column}{number}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
        for column, text in (("A", key), ("B", value))
    )
    return f'<row r="{number}">{"".join(cells)}</row>'
