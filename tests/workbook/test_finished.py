import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from indexcore.methodologies.volatility_target import worksheets as volatility_target
from tests import funds, spreadsheet
from tests.spreadsheet import beside, edited, history, input_cell, set_parameter, texts

TICKERS = pytest.mark.parametrize("ticker", funds.STARTS)
PRICE = {"SFIFOC": funds.FUND, "SOBGFDVT": funds.FUND, "SOLGPB12": "GROWTH_BASKET"}
RATE = {"SFIFOC": "EURIBOR3M", "SOBGFDVT": "FEDFUNDS", "SOLGPB12": "USDLIBOR3M"}
SHARED_EDITS = {
    "vol_target": 0.05,
    "max_leverage": 1.2,
    "fee": 0.03,
    "fee_day_basis": 366,
    "start_level": 250,
}
EDITS = {
    "SFIFOC": {
        "windows.1": 30,
        "carry": "rounded",
        "rate_lag": 2,
        "rate.day_basis": 365,
        "vol_lag": 0,
        "components.1.weight": 0.4,
        "components.2.weight": 0.1,
        "decimals": 3,
    },
    "SOLGPB12": {"windows.2": 75, "exposure_lag": 2, "days_per_year": 260},
    "SOBGFDVT": {
        "windows.1": 40,
        "carry": "unrounded",
        "first_exposure": 100,
        "exposure_lag": 2,
        "basket_start_level": 1000,
        "share_decimals": 2,
        "nav_decimals": 1,
        "first_target": 0.5,
        "hedges.EUR.rate.successor.spread": 0.5,
        "cash.day_basis": 365,
    },
}


def edit_inputs_and_parameters(ticker):
    def change(loaded):
        input_cell(loaded, PRICE[ticker], "2021-10-05").value *= 1.02
        input_cell(loaded, RATE[ticker], "2021-10-06").value = 9
        input_cell(loaded, RATE[ticker], "2021-10-07").value = None
        for name, value in (SHARED_EDITS | EDITS[ticker]).items():
            set_parameter(loaded, name, value)

    return change


def corrupt(loaded):
    cell = loaded["Index"]["C40"]
    cell.value += "+1"


def corrupt_unused(loaded):
    sheet = loaded["Volatility"]
    sheet.cell(sheet.max_row, 3).value += "*2"  # the last return, which no level uses yet


@pytest.fixture(scope="module")
def recalculated(books, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recalculated")
    copies = {}
    for ticker, book in books.items():
        changes = {
            "as filled": lambda loaded: None,
            "edited": edit_inputs_and_parameters(ticker),
            "corrupted": corrupt,
            "unused": corrupt_unused,
        }
        for name, change in changes.items():
            copies[ticker, name] = edited(book, folder / f"{ticker} {name}.xlsx", change)
    return dict(
        zip(copies, spreadsheet.through_libreoffice(list(copies.values()), folder), strict=True)
    )


def assert_levels(book, result):
    found, expected = history(book), result.levels
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found["Unrounded level"], expected["level_unrounded"], rtol=1e-11)
    np.testing.assert_allclose(found["Level"], expected["level"], rtol=1e-14)


@TICKERS
def test_stored_results_and_libreoffice_give_the_cores_levels(books, recalculated, ticker):
    for book in (books[ticker], recalculated[ticker, "as filled"]):
        assert_levels(book, funds.calculate(ticker))
        assert beside(book, "Cover", "Verification") == "PASS"


@TICKERS
def test_formulas_follow_edited_inputs_and_parameters(recalculated, ticker):
    data = funds.series()
    data.loc["2021-10-05", PRICE[ticker]] *= 1.02
    data.loc["2021-10-06":"2021-10-07", RATE[ticker]] = [9, np.nan]
    book = recalculated[ticker, "edited"]
    assert_levels(book, funds.calculate(ticker, data, **SHARED_EDITS, **EDITS[ticker]))
    assert beside(book, "Cover", "Verification") == "FAIL"


@TICKERS
def test_a_corrupted_formula_turns_the_verification_to_fail(recalculated, ticker):
    book = recalculated[ticker, "corrupted"]
    assert beside(book, "Cover", "Verification") == "FAIL"
    assert beside(book, "Verification", "Largest difference, in index points") > 1e-6
    assert beside(recalculated[ticker, "unused"], "Cover", "Verification") == "FAIL"


def test_a_workbook_that_fails_its_own_check_exits_1(run, tmp_path, monkeypatch):
    def wrong(calculation, window):
        return replace(volatility_target.content(calculation, window), level="{Index.level}+0.001")

    monkeypatch.setattr(
        volatility_target, "LAYOUT", replace(volatility_target.LAYOUT, content=wrong)
    )
    out = tmp_path / "out.xlsx"
    done = run(
        "calc",
        "SFIFOC",
        "--data",
        funds.folder(tmp_path / "data"),
        "--out",
        out,
        *funds.flags("SFIFOC"),
    )
    assert (done.status, beside(out, "Cover", "Verification")) == (1, "FAIL")
    assert "Largest difference" in done.out
    assert history(out)["Unrounded level"].iloc[0] == 100.001  # the engine's result, not the core's


def test_missing_the_target_volatility_does_not_fail(tmp_path):
    book = funds.calculate("SOLGPB12", max_leverage=0.1).save(tmp_path / "out.xlsx")
    label = "Realised volatility of the index, whole history"
    returns = np.log(history(book.path)["Unrounded level"]).diff()
    assert beside(book.path, "Verification", label) == pytest.approx(returns.std() * 252**0.5)
    assert returns.std() * 252**0.5 < 0.06
    assert book.passed


@TICKERS
def test_the_workbook_standard(books, ticker):
    loaded = openpyxl.load_workbook(books[ticker])
    names = loaded.sheetnames
    assert names[:5] == ["Cover", "Factsheet", "Parameters", "Readings", "Inputs"]
    assert names[-5:] == ["History", "Verification", "Data log", "Record", "Sign-off"]
    formulas = {
        c.value for sheet in loaded for row in sheet.iter_rows() for c in row if c.data_type == "f"
    }
    used = {name for formula in formulas for name in re.findall(r"([A-Z]+)\(", formula)}
    assert used <= {
        "ABS", "AND", "COUNTIF", "IF", "IFERROR", "INDEX", "ISBLANK", "LN", "MATCH", "MAX", "MIN",
        "ROUND", "ROWS", "SQRT", "STDEV", "SUM", "SUMPRODUCT", "SUMSQ", "VALUE",
    }  # fmt: skip
    constants = {n for formula in formulas for n in re.findall(r"(?<![\w$.])\d[\d.]*", formula)}
    assert constants <= {"0", "1", "100"}
    assert not any(sheet.merged_cells.ranges for sheet in loaded)
    assert all(sheet.freeze_panes for sheet in loaded.worksheets[1:])
    with zipfile.ZipFile(books[ticker]) as package:
        assert "xl/charts/chart1.xml" in package.namelist()


def test_the_cover_names_changed_rules_and_simulated_data(tmp_path):
    data = funds.folder(tmp_path / "data")
    (data / "sources.toml").write_text('simulated = true\nnote = "=1+1"', "utf-8")
    book = funds.calculate("SFIFOC", data, fee="1%").save(tmp_path / "out.xlsx").path
    assert "fee = 1%" in beside(book, "Cover", "Not the guideline's rules")
    assert beside(book, "Cover", "Note on the data") == "=1+1"
    for sheet in openpyxl.load_workbook(book).sheetnames:
        assert "simulated" in texts(book, sheet).lower(), sheet
