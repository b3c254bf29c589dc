import shutil

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

import indexcore
from tests.spreadsheet import edited, part_of, resealed, texts, through_libreoffice, with_xml


def test_an_untouched_workbook_passes_and_shows_its_signers(signed, keys):
    found = indexcore.verify(signed, trust=keys)
    assert (found.passed, found.state, found.notes) == (True, "untouched", ())
    assert [(s.role, s.name) for s in found.signers] == [("preparer",) * 2, ("reviewer",) * 2]
    for shown in ("=Checked <all> é", found.signers[0].time, "reviewer"):
        assert shown in texts(signed, "Sign-off")


def test_opening_and_saving_again_passes(signed, keys, tmp_path):
    [by_libreoffice] = through_libreoffice([signed], tmp_path)
    for book in (by_libreoffice, edited(signed, tmp_path / "plain.xlsx", lambda loaded: None)):
        found = indexcore.verify(book, trust=keys)
        assert (found.failures, found.state) == ((), "saved again")


def test_the_reviewer_can_sign_a_file_that_was_saved_again(books, keys, tmp_path):
    book = indexcore.sign(
        books["SOBGFDVT"], keys / "preparer.key", "preparer", out=tmp_path / "b.xlsx"
    )
    [saved] = through_libreoffice([book.path], tmp_path)
    assert indexcore.sign(saved, keys / "reviewer.key", "reviewer").passed
    found = indexcore.verify(saved, trust=keys)
    assert (found.failures, found.state, len(found.signers)) == ((), "untouched", 2)


def test_formulas_stored_once_for_a_column_as_excel_does_are_the_same(signed, tmp_path):
    pattern = r"(?s)<f>(LN\(C3/C2\))</f>(.*?)<f>LN\(C4/C3\)</f>"
    shared = r'<f t="shared" ref="D3:D4" si="0">\1</f>\2<f t="shared" si="0"/>'
    found = indexcore.verify(
        with_xml(signed, tmp_path / "b.xlsx", part_of(signed, "History"), pattern, shared)
    )
    assert (found.failures, found.state) == ((), "saved again")


def put(sheet, cell, value):
    return lambda loaded: loaded[sheet].__setitem__(cell, value)


def clear(sheet, cells):
    return lambda loaded: [setattr(cell, "value", None) for (cell,) in loaded[sheet][cells]]


EDITS = {
    "an input": (put("Inputs", "B120", 1234.5), "Inputs, cell B120"),
    "an input that no level uses": (put("Inputs", "C2", 7), "Inputs, cell C2"),
    "a deleted input": (put("Inputs", "B120", None), "Inputs, cell B120"),
    "a parameter": (put("Parameters", "B6", 1001), "Parameters, cell B6"),
    "a formula with the same result": (put("History", "B9", "=ROUND(C9,2)"), "History, cell B9"),
    "a formula replaced by its value": (put("History", "B2", 1000), "History, cell B2"),
    "a text": (put("Cover", "A2", "Another index"), "Cover, cell A2"),
    "a new cell": (put("Data log", "H40", "all fine"), "Data log, cell H40"),
    "a deleted row": (lambda b: b["Inputs"].delete_rows(50), "Inputs, rows 50, 51"),
    "the definition": (put("Record", "B5", 9), "Record, cell B5"),
    "a hidden sheet": (
        lambda b: setattr(b["Data log"], "sheet_state", "hidden"),
        "Data log was visible and is now hidden",
    ),
    "a new sheet": (lambda b: b.create_sheet("Extra"), "Extra was added"),
    "a removed sheet": (lambda b: b.remove(b["Data log"]), "Data log was removed"),
    "a removed history": (lambda b: b.remove(b["History"]), "History was removed"),
    "a renamed sheet": (
        lambda b: setattr(b["Readings"], "title", "Notes"),
        "Readings was removed or renamed",
    ),
    "the order of sheets": (lambda b: b.move_sheet("Readings", 1), "order of the sheets"),
    "a name": (
        lambda b: b.defined_names.add(DefinedName("fee", attr_text="Parameters!$B$7")),
        "The name fee was",
    ),
    "a local name": (
        lambda b: b["Index"].defined_names.add(DefinedName("fee", attr_text="0")),
        "The name Index!fee",
    ),
    "the date system": (lambda b: setattr(b, "epoch", CALENDAR_MAC_1904), "date system"),
    "a signer's name": (put("Sign-off", "B5", "someone"), "preparer's signature is not valid"),
    "an earlier comment": (put("Sign-off", "B7", "other"), "reviewer's signature is not valid"),
    "a time": (put("Sign-off", "C6", "2001-01-01 00:00:00"), "reviewer's signature is not valid"),
    "a label of the sign-off": (put("Sign-off", "B4", "Auditor"), "Sign-off, cell B4"),
    "the first signature removed": (
        clear("Sign-off", "B5:B12"),
        "preparer's signature was removed",
    ),
    "the seal removed": (clear("Sign-off", "E20:E40"), "signature is not valid"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_each_kind_of_edit_is_caught_and_located(signed, tmp_path, edit):
    change, message = EDITS[edit]
    found = indexcore.verify(edited(signed, tmp_path / "b.xlsx", change))
    assert (found.passed, found.state) == (False, "changed")
    assert message in " ".join(found.failures)


def test_an_altered_stored_result_is_caught(run, signed, books, tmp_path):
    for book, state in ((signed, "changed"), (books["SOLGPB12"], "unsigned")):
        pattern = r"(<f>ROUND\(C9,decimals\)</f><v>)[^<]*"
        altered = with_xml(
            book, tmp_path / "b.xlsx", part_of(book, "History"), pattern, r"\g<1>999.99"
        )
        done = run("verify", altered)
        assert done.status == 1
        assert "History, cell B9: the stored result is 999.99" in done.out
        assert f"File: {state}" in done.out


@pytest.mark.parametrize("most_waiting", [100, 10**9])
def test_results_that_are_read_while_the_engine_is_busy_are_compared_too(
    books, tmp_path, monkeypatch, most_waiting
):
    monkeypatch.setattr("indexcore.spreadsheet.engine.Engine.busy", True)
    monkeypatch.setattr("indexcore.workbook.reading.results._MOST_WAITING", most_waiting)
    book, pattern = books["SOLGPB12"], r"(<f>ROUND\(C9,decimals\)</f><v>)[^<]*"
    altered = with_xml(book, tmp_path / "b.xlsx", part_of(book, "History"), pattern, r"\g<1>9.99")
    assert "B9: the stored result is 9.99" in " ".join(indexcore.verify(altered).failures)


def test_the_core_catches_a_forgery_that_the_verification_sheet_agrees_with(books, tmp_path):
    def forge(loaded):
        last = loaded["History"].max_row
        loaded["History"].cell(last, 3, 1500)
        for column in ("I", "K"):
            loaded["Verification"][f"{column}{last + 4}"] = 1500

    found = indexcore.verify(resealed(edited(books["SOLGPB12"], tmp_path / "b.xlsx", forge)))
    of_the_factsheet, of_the_core = found.failures
    assert "Figures of the factsheet" in of_the_factsheet
    assert (
        "differs from the core's levels from its own inputs on 1 day, first on 2022-02-28"
        in of_the_core
    )


def test_trust(run, signed, books, keys, tmp_path):
    assert "signers were not checked" in run("verify", signed).out
    shutil.copy(keys / "preparer.pub", tmp_path)
    indexcore.keygen("reviewer", tmp_path, passphrase=None)
    done = run("verify", signed, "--trust", tmp_path)
    assert done.status == 1
    assert "reviewer's key (reviewer" in done.out
    assert "preparer's key" not in done.out
    assert "nobody has signed" in run("verify", books["SFIFOC"], "--trust", keys).out
    assert run("verify", signed, "--trust", tmp_path / "none").status == 2


def test_a_trusted_key_cannot_sign_in_another_name(books, keys, tmp_path):
    renamed = (keys / "preparer.key").read_bytes().replace(b"name: preparer", b"name: reviewer")
    (tmp_path / "renamed.key").write_bytes(renamed)
    book = indexcore.sign(
        books["SFIFOC"], tmp_path / "renamed.key", "preparer", out=tmp_path / "b.xlsx"
    )
    assert indexcore.verify(book.path, trust=keys).failures == (
        "The preparer signed as reviewer, with the key of preparer.",
    )


def test_a_public_key_that_powershell_saved_again_is_still_trusted(signed, keys, tmp_path):
    for key in keys.glob("*.pub"):
        (tmp_path / f"copy of {key.name}").write_text(
            key.read_text("utf-8"), "utf-16", newline="\r\n"
        )
    assert indexcore.verify(signed, trust=tmp_path).passed
