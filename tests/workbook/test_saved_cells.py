"""Reading a saved sheet's cells and formats, on which every seal rests."""

import pytest

from indexcore.spreadsheet import rows
from indexcore.spreadsheet.contents import compact_formula
from indexcore.spreadsheet.look.styles import canonical_format, misleads
from indexcore.spreadsheet.package import read_package
from tests.spreadsheet import part_of, with_xml


def test_the_fast_reader_gives_what_the_parser_gives(books, monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK", 3000)
    package = read_package(books["SOBGFDVT"])
    shared = rows.shared_texts(package)
    for name, sheet in package.sheets.items():
        if name != "Sign-off":
            part = package.parts[sheet.path]
            assert list(rows._plain_rows(part, shared)) == list(rows._parsed_rows(part, shared))


def test_the_parser_takes_over_in_the_middle_of_a_sheet(books, tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK", 3000)
    book = books["SFIFOC"]
    hidden = with_xml(
        book, tmp_path / "b.xlsx", part_of(book, "History"), '<row r="90"', r'\g<0> hidden="1"'
    )
    before, after = (history(read_package(each)) for each in (book, hidden))
    assert after == [row._replace(height=0) if row.number == 90 else row for row in before]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("'Inputs'!A1 + 0.50", "inputs!a1+0.5", True),
        ("IF(A1<1E-09,TRUE(),_xlfn.STDEV.S(B:B))", "IF(A1<0.000000001,TRUE,STDEV.S(B:B))", True),
        ('IF(A1,"a b")', 'IF(A1,"ab")', False),
        ('IF(A1,"Pass")', 'IF(A1,"PASS")', False),
        ("A1*0.5", "A1*0.50001", False),
    ],
)
def test_only_the_spelling_of_a_formula_is_evened_out(one, other, same):
    assert (compact_formula(one) == compact_formula(other)) == same


@pytest.mark.parametrize("code", ['"109.99"', '"0.00"', ";;;", "0,", '[=102]"high";0', '"1"0.00'])
def test_formats_that_can_show_another_value(code):
    assert misleads(canonical_format(code))


@pytest.mark.parametrize(
    "code", ["General", "@", "#,##0.00", r"yyyy\-mm\-dd", "0.0E+00", "[$€-407]0.00;[Red]-0.00"]
)
def test_formats_that_cannot(code):
    assert not misleads(canonical_format(code))


@pytest.mark.parametrize("comment", ["<!-- -->", '<!-- </sheetData><c r="A9"><v>1</v></c> -->'])
def test_a_comment_among_the_rows_hides_and_adds_nothing(books, tmp_path, comment):
    book = books["SFIFOC"]
    part = part_of(book, "History")
    other = with_xml(book, tmp_path / "b.xlsx", part, '<row r="90"', rf"{comment}\g<0>")
    before, after = (read_package(each) for each in (book, other))
    assert history(after) == history(before)
    assert rows.without_cells(after, "History").find("{*}pageSetup") is not None


@pytest.mark.parametrize("cut", ["<!-- -->", "<?x?>"])
def test_a_comment_within_a_value_hides_no_digits(cut):
    assert rows.cell_of(f"><v>10{cut}5</v></c>")[2] == 105


def history(package):
    return [row for batch in rows.batches(package, "History", []) for row in batch]
