"""Calculation settings, spills and sensitivity labels, in files as Excel stores them."""

import datetime as dt
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.worksheet.formula import ArrayFormula

import indexcore
from indexcore.spreadsheet.look.margins import Margin
from indexcore.spreadsheet.package import read_package
from tests import funds
from tests.spreadsheet import edited, history, paste, set_parameter, texts, through_libreoffice
from tests.workbook.signing.excel_imitation import (
    MAIN,
    calculation_settings,
    saved_like_excel,
    sensitivity_label,
    sheets,
)

FIXTURES = Path(__file__).parents[2] / "fixtures"
FOOTER = '_x000D_&1#&"Calibri"&10&K000000 Internal'
HEADER = '&"Calibri"&10&K000000 Internal&1#_x000D_'
NOTE = 'A sensitivity label prints "Internal" in the page header or footer of'


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    def change(loaded):
        paste(loaded["Inputs"], funds.series().loc[:"2021-09-30"])
        for name, value in funds.STARTS["SFIFOC"].items():
            set_parameter(loaded, name, value)

    folder = tmp_path_factory.mktemp("template")
    empty = indexcore.template("SFIFOC", folder / "empty.xlsx").path
    return edited(empty, folder / "pasted.xlsx", change)


@pytest.fixture(scope="module")
def small(template):
    return indexcore.fill(template, template.with_name("small.xlsx")).workbook.path


def stored(book, sheet, path):
    package = read_package(book)
    return package.xml(package.sheets[sheet].path).find(re.sub(r"/(?=\w)", "/{*}", path))


def test_fill_resets_the_calculation_settings(template, small, tmp_path):
    def from_1904(loaded):
        loaded.epoch = MAC_EPOCH
        loaded.create_sheet("Notes")["A1"] = dt.date(2021, 10, 1)

    settings = calculation_settings(
        calcMode="manual", fullPrecision="0", iterate="1", calcOnSave="0"
    )
    first = edited(template, tmp_path / "a.xlsx", from_1904)
    done = indexcore.fill(
        saved_like_excel(first, tmp_path / "b.xlsx", [settings]), tmp_path / "c.xlsx"
    )
    book, said = done.workbook.path, texts(done.workbook.path, "Data log")
    assert set(read_package(book).workbook.find(f"{MAIN}calcPr").attrib) == {
        "calcId",
        "fullCalcOnLoad",
    }
    assert all(word in said for word in ("manual", "precision", "iterative", "1904"))
    assert ["may have rounded" in each for each in done.workbook.warnings].count(True) == 1
    assert history(book).equals(history(small))
    assert openpyxl.load_workbook(book)["Notes"]["A1"].value == dt.datetime(2021, 10, 1)
    assert "It was saved with" not in str(indexcore.verify(book))


@pytest.mark.parametrize(
    ("name", "setting", "words", "passes"),
    [
        ("format-2/signed.xlsx", {"calcMode": "manual"}, "manual calculation", True),
        ("format-2/signed.xlsx", {"fullPrecision": "0"}, "`Set precision as displayed`", False),
        ("format-1/restated.xlsx", {"fullPrecision": "0"}, "`Set precision as displayed`", True),
    ],
)
def test_verify_reports_them_in_older_files(name, setting, words, passes, tmp_path):
    book = saved_like_excel(FIXTURES / name, tmp_path / "b.xlsx", [calculation_settings(**setting)])
    found = indexcore.verify(book)
    assert (found.passed, f"It was saved with {words}." in " ".join(found.notes)) == (passes, True)


def test_a_spill_still_spills_and_may_grow_under_a_signature(template, keys, tmp_path):
    def formulas(loaded):
        notes = loaded.create_sheet("Notes")
        notes["A1"] = ArrayFormula("A1:A3", "=_xlfn._xlws.SORT(_xlfn.UNIQUE(Inputs!B2:B4))")
        notes["A2"], notes["A3"], notes["A4"] = 1.5, 2.5, None
        notes["B1"] = "=SUM(_xlfn.ANCHORARRAY(A1))"
        notes["C1"] = ArrayFormula("C1:C2", "=A1:A2*2")

    def first_cells(parts):
        return (
            c for sheet in sheets(parts) for c in sheet.iterfind(f".//{MAIN}f[@ref='A1:A3']/..")
        )

    def spilling(parts):
        next(first_cells(parts)).set("cm", "1")

    def grown(parts):
        first = next(first_cells(parts))
        first[0].set("ref", "A1:A9")
        row = etree.SubElement(first.getparent().getparent(), f"{MAIN}row", r="9")
        etree.SubElement(etree.SubElement(row, f"{MAIN}c", r="A9"), f"{MAIN}v").text = "7"

    book = saved_like_excel(
        edited(template, tmp_path / "a.xlsx", formulas), tmp_path / "b.xlsx", [spilling]
    )
    for name in ("first.xlsx", "second.xlsx"):
        written = indexcore.fill(book, tmp_path / name).workbook
        book, package = written.path, read_package(written.path)
        assert [stored(book, "Notes", f".//c[@r='{at}']").get("cm") for at in ("A1", "C1")] == [
            "1",
            None,
        ]
        assert stored(book, "Notes", ".//c[@r='A2']") is None  # a stale result
        (metadata,) = package.linked("sheetMetadata")
        assert package.xml(metadata).find(".//{*}dynamicArrayProperties").get("fDynamic") == "1"
        assert f'"/{metadata}"'.encode() in package.parts["[Content_Types].xml"]
        assert "Formulas on Notes refer to" in " ".join(written.warnings)
    assert indexcore.sign(book, keys / "preparer.key", "preparer").passed
    assert indexcore.verify(saved_like_excel(book, tmp_path / "c.xlsx", [grown])).failures == ()


@pytest.mark.parametrize(
    "label", [("oddFooter", "C", FOOTER), ("oddFooter", "R", FOOTER), ("oddHeader", "L", HEADER)]
)
def test_a_label_is_signed_with_a_note_and_kept_by_fill(small, keys, tmp_path, label):
    book = saved_like_excel(small, tmp_path / "a.xlsx", [sensitivity_label(*label)])
    signed = indexcore.sign(book, keys / "preparer.key", "preparer")
    assert (signed.failures, NOTE in " ".join(signed.warnings)) == ((), True)
    path = f"./headerFooter/{label[0]}"
    first = indexcore.fill(book, tmp_path / "first.xlsx").workbook.path
    second = indexcore.fill(first, tmp_path / "second.xlsx").workbook.path
    assert stored(first, "History", path).text == stored(second, "History", path).text
    assert label[2] in stored(second, "History", path).text
    assert (
        Margin(stored(second, "Cover", path).text).words()
        == Margin(stored(small, "Cover", path).text).words()
    )


def test_a_templates_label_reaches_every_sheet_and_survives_libreoffice(template, tmp_path):
    labels = (
        sensitivity_label("oddFooter", "L", FOOTER),
        sensitivity_label("oddHeader", "L", HEADER),
    )
    book = saved_like_excel(template, tmp_path / "a.xlsx", labels)
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("docMetadata/LabelInfo.xml", b"<labelList/>")
    filled = indexcore.fill(book, tmp_path / "b.xlsx").workbook.path
    package = read_package(filled)
    assert package.parts["docMetadata/LabelInfo.xml"] == b"<labelList/>"
    assert re.search(b'classificationlabels" Target="/docMetadata', package.parts["_rels/.rels"])
    for each in (filled, *through_libreoffice([filled], tmp_path)):
        found = indexcore.verify(each)
        assert (found.failures, f"{NOTE} every sheet." in " ".join(found.notes)) == ((), True)


@pytest.mark.parametrize("name", ["format-2/signed.xlsx", "desk-1/report.xlsx"])
def test_a_label_on_a_stored_workbook_is_a_note(name, tmp_path):
    label = sensitivity_label("oddFooter", "L", FOOTER)
    found = indexcore.verify(saved_like_excel(FIXTURES / name, tmp_path / "b.xlsx", [label]))
    assert (found.failures, NOTE in " ".join(found.notes)) == ((), True)


@pytest.mark.parametrize(
    ("marking", "passes"),
    [
        (FOOTER + ". The level is 250", True),
        (FOOTER + '&"Arial" The level is 250 &"Calibri"', True),
        (FOOTER + "\nThe level is 250", False),
        (FOOTER + FOOTER.replace("Internal", "The level is 250"), False),
        (FOOTER + "&99 The level is 250", False),
        (FOOTER + " The level is 250 &G", False),
        (FOOTER + " The level is 250\u202e", False),
        ('&"Arial"The level is 250&"Calibri"', False),
        (FOOTER + '&"Arial_x0022_ The level is 250 _x0026__x0022_Calibri"', False),
    ],
)
def test_nothing_reaches_the_page_unseen(small, tmp_path, marking, passes):
    label = sensitivity_label("oddFooter", "C", marking)
    found = indexcore.verify(saved_like_excel(small, tmp_path / "b.xlsx", [label]))
    assert (found.passed, "The level is 250" in str(found)) == (passes, True)


def test_a_size_hides_no_number():
    assert Margin("&CLevel &0102500").words() == "Level 2500"


def test_a_comment_in_the_file_hides_no_words(small, tmp_path):
    def after_a_comment(parts):
        for footer in (f for sheet in sheets(parts) for f in sheet.iter(f"{MAIN}oddFooter")):
            footer.append(etree.Comment(""))
            footer[0].tail = " The level is 250"

    found = indexcore.verify(saved_like_excel(small, tmp_path / "b.xlsx", [after_a_comment]))
    assert (found.passed, "The level is 250" in str(found)) == (False, True)


def test_words_that_an_older_seal_overlooks_are_quoted(tmp_path):
    words = sensitivity_label("oddFooter", "C", '&"Arial"The level is 250&"Calibri"')
    book = saved_like_excel(FIXTURES / "format-2/signed.xlsx", tmp_path / "b.xlsx", [words])
    assert "The level is 250" in " ".join(indexcore.verify(book).notes)


def test_our_own_words_cannot_be_turned_into_a_label(small, tmp_path):
    mark = sensitivity_label("oddHeader", "L", "&1#&10")
    found = indexcore.verify(saved_like_excel(small, tmp_path / "b.xlsx", [mark]))
    assert "no longer has the page header or footer SFIFOC" in " ".join(found.failures)
