"""Tables are written as text. openpyxl, reading them back, is the judge."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from indexcore.spreadsheet import engine, saving
from indexcore.spreadsheet.cells import put
from indexcore.spreadsheet.engine import with_results
from indexcore.spreadsheet.package import Package
from indexcore.spreadsheet.saving import as_bytes
from indexcore.spreadsheet.style import PRICE, TEXT
from indexcore.spreadsheet.table import Addresses, Column, Table
from indexcore.spreadsheet.writer import Writer, empty_book
from indexcore.workbook.signing import seal
from indexcore.workbook.signing.survey import survey


def written(columns, rows, **options):
    table = Table("T", "A test.", columns, rows, **{"titled": False, **options})
    return Writer(empty_book(), "TEST", False).table(table, Addresses([table]))


def read(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)["T"]


def test_each_kind_of_value_comes_back_as_it_was_given():
    same = [1, True, 1.0, False, 0, -2.5e-300, " a & <b> ", "two\r\nlines", "{0}", "Zürich €"]
    changed = [
        (1 / 3, 0.333333333333333),
        (np.float64(0.1) + 0.2, 0.3),
        (np.int64(7), 7),
        (dt.date(2024, 2, 29), dt.datetime(2024, 2, 29)),
        (pd.Timestamp("2024-03-01 09:30"), dt.datetime(2024, 3, 1)),
        ("a\x00b\uffffc\ud800", "a b c "),
        *((missing, None) for missing in (None, "", np.nan, np.inf, pd.NaT, pd.NA)),
    ]
    given, expected = ([*same, *side] for side in zip(*changed, strict=True))
    sheet = written([Column("a", "A", format=TEXT, values=given)], len(given))
    cells = read(as_bytes(sheet.parent))["A"][1:]
    assert [cell.value for cell in cells] == expected
    assert [cell.data_type for cell in cells[:5]] == list("nbnbn")
    assert {cell.style for cell in cells} == {"Index value"}
    assert {cell.number_format for cell in cells if cell.is_date} == {"yyyy-mm-dd"}


@pytest.mark.parametrize("text", ["=1+1", "#N/A"])
def test_text_that_looks_like_a_formula_or_an_error_stays_text(text):
    sheet = written([Column("a", "A", values=[text, "plain"])], 2)
    _, odd, plain = read(as_bytes(sheet.parent))["A"]
    assert (odd.value, odd.data_type, odd.quotePrefix) == (text, "s", True)
    assert not plain.quotePrefix


def test_formulas_follow_values_and_get_results_across_batches(monkeypatch):
    monkeypatch.setattr(saving, "_BATCH", 2)
    monkeypatch.setattr(engine, "_CHUNK", 100)
    columns = [
        Column("a", "A", format=PRICE, values=[1.0], formula="{a-1}*2"),
        Column("b", "B", formula='IF({a}<8,"<"&{a},{a}=8)', first=[None, "-{a}"]),
        Column("c", "C", formula=lambda row: "1/({a}-16)" if row % 2 == 0 else None),
        Column("d", "D", formula="SUM({a:})"),
        Column("e", "E", values=["short"]),
    ]
    content, faults = with_results(written(columns, 5).parent, ["T"])
    formulas = read(content)
    assert [cell.value for cell in formulas["A"][1:]] == [1, "=A2*2", "=A3*2", "=A4*2", "=A5*2"]
    assert [(c.style, c.number_format) for c in formulas["A"][1:3]] == [
        ("Index value", PRICE),
        ("Index body", PRICE),
    ]
    assert list(read(content, data_only=True, read_only=True).values)[1:] == [
        (1, None, -1 / 15, 31, "short"),
        (2, -2, None, 31, None),
        (4, "<4", -1 / 12, 31, None),
        (8, True, None, 31, None),
        (16, False, "#DIV/0!", 31, None),
    ]
    assert faults == {"T": ["C6"]}


def test_cells_beside_and_below_a_table_keep_their_places():
    sheet = written([Column("a", "A", values=[1.5, 2.5])], 2, left=3)
    put(sheet, 3, 1, "beside")
    put(sheet, 5, 2, "below")
    sheet.row_dimensions[2].height = 30
    saved = read(as_bytes(sheet.parent))
    found = {cell.coordinate: cell.value for row in saved for cell in row if cell.value}
    assert found == {"C1": "A", "C2": 1.5, "A3": "beside", "C3": 2.5, "B5": "below"}
    assert saved.row_dimensions[2].height == 30


def test_a_cell_inside_a_table_or_a_surplus_value_is_refused():
    sheet = written([Column("a", "A", values=[1, 2])], 2)
    put(sheet, 3, 1, "inside")
    with pytest.raises(ValueError, match="inside its table"):
        as_bytes(sheet.parent)
    with pytest.raises(ValueError, match="fewer rows"):
        as_bytes(written([Column("a", "A", values=[1, 2])], 1).parent)


def test_openpyxl_refuses_to_save_a_table_without_its_rows():
    book = written([Column("a", "A", values=[1.5])], 1).parent
    assert read(as_bytes(book))["A2"].value == 1.5
    with pytest.raises(RuntimeError, match="would leave out the rows of T"):
        book.save(io.BytesIO())


@pytest.mark.parametrize("beside", [False, True])
def test_a_table_is_sealed_as_its_saved_rows_are(beside):
    odd = [None, -0.0, 1 / 3, 1e22, np.nan, 7, True, "=A1", " a & <b> ", "two\r\nlines", "_x000D_"]
    odd += ["", dt.date(2024, 2, 29), 2.5, "a\x00\ud800", np.float64(0.1) + 0.2]
    formulas = "IF({n}>1.50E+2, \"a b 1.50\", {n-1}*0.10+'T'!$A$1&TRUE())", "SUM({n..e})"
    columns = [
        Column("odd", "Odd", format=TEXT, values=odd * 20),
        Column("n", "N", format=PRICE, values=np.arange(450) / 7),
        Column("blank", "Blank", values=[None]),
        Column("e", "E", values=[1.5, None], first=[None, None, None, "1+ 1"], formula=formulas[0]),
        Column("own", "Own", formula=lambda row: formulas[1] if row % 2 else None),
    ]
    sheet = written(columns, 450, titled=True, left=2)
    if beside:
        put(sheet, 300, 1, "beside")
    content, outline = saving.with_outline(sheet.parent, compression=1)
    assert list(outline.tables) == ([] if beside else ["T"])
    sealed = survey(outline.package, seal.FORMAT, ["T"], tables=outline.tables).seal
    assert sealed == survey(Package(content, "saved"), seal.FORMAT, ["T"]).seal
