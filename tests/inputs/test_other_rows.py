"""Rows, notes and dates in vendors' files that are not part of the table."""

import zipfile

import pytest

from indexcore.inputs.inspection import survey
from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs, SeriesNeed
from tests.inputs.helpers import FUND, ISIN, needing, refusal, values, warnings, workbook, write

A, B = "2024-02-15", "2024-02-16"
BUND, GILT = "DE0001102580", "GB00BL68HJ26"
PRICES = Needs(tables=("prices",))
AS_OF = 'Fund Holdings as of,"Feb 16, 2024"\n\n'


def read(folder):
    table = load(folder, PRICES).tables["prices"]
    return [(str(row.date.date()), row.isin, row.bid) for row in table.itertuples()]


@pytest.mark.parametrize(
    "cash", ["EUR CASH,Cash,-,100", "EUR,Cash,,100", "X,Futures,N/A,0", "Total,,,185"]
)
@pytest.mark.parametrize("days", [1, 2])
def test_cash_among_holdings_is_left_out(tmp_path, cash, days):
    for day in (A, B)[:days]:
        text = f"Name,Asset Class,ISIN,Price\nA,Bond,{BUND},97\n{cash}\nB,Bond,{GILT},88\n"
        write(tmp_path, f"prices_{day}.csv", text)
    assert read(tmp_path) == [(d, *row) for d in (A, B)[:days] for row in ((BUND, 97), (GILT, 88))]


def test_a_bond_without_its_isin_is_still_an_error(tmp_path):
    write(tmp_path, f"prices_{A}.csv", f"Name,ISIN,Price\nA,{BUND},97\nB,-,88\nC,{GILT},80\n")
    assert "'-' is not an ISIN" in refusal(tmp_path, PRICES)


@pytest.mark.parametrize(
    ("heading", "own", "other"), [("country", "DE", "Supranational"), ("x",) * 3]
)
def test_a_bond_of_no_country_is_left_out(tmp_path, heading, own, other):
    terms = "EUR,fixed,2,1,ACT/ACT,2032-02-15"
    header = f"isin,{heading},currency,type,coupon,frequency,day_count,maturity"
    write(tmp_path, "bonds.csv", f"{header}\nEU000A3K4DS6,{other},{terms}\n{BUND},{own},{terms}\n")
    data = load(tmp_path, Needs(tables=("bonds",)))
    assert data.tables["bonds"]["isin"].tolist() == [BUND]
    assert "bonds-of-no-country" in [entry.code for entry in data.log]


HOLDINGS = f'ISIN,Price,Effective Date\n{BUND},97,"Jun 15, 2020"\n{GILT},88,"Aug 15, 2021"\n'


@pytest.mark.parametrize("days", [1, 2])
def test_issue_dates_do_not_date_the_prices(tmp_path, days):
    for day in (B, A)[:days]:
        write(tmp_path, f"prices_{day}.csv", AS_OF.replace("16", day[-2:]) + HOLDINGS)
    assert {day for day, _, _ in read(tmp_path)} == set((B, A)[:days])


def test_with_only_the_name_against_them_the_user_is_asked(tmp_path):
    write(tmp_path, f"prices_{B}.csv", HOLDINGS)
    assert 'ignore = ["Effective Date"]' in refusal(tmp_path, PRICES)


def test_issue_dates_as_serial_numbers(tmp_path):
    write(tmp_path, f"prices_{B}.csv", f"{AS_OF}ISIN,Price,Effective Date\n{BUND},97,43997\n")
    assert read(tmp_path) == [(B, BUND, 97)]


@pytest.mark.parametrize("day", [A, "15-Feb-24", "02/15/24", "45337"])
def test_an_effective_date_that_fits_the_name_is_used(tmp_path, day):
    write(tmp_path, f"prices_{B}.csv", f"ISIN,Price,Effective Date\n{BUND},97,{day}\n")
    assert read(tmp_path) == [(A, BUND, 97)]


def test_the_day_in_a_title_outweighs_the_day_of_the_download(tmp_path):
    write(tmp_path, "prices_20240219.csv", f"{AS_OF}ISIN,Bid,Ask\n{BUND},97,98\n")
    assert read(tmp_path) == [(B, BUND, 97)]
    assert "The title's date is used" in warnings(load(tmp_path, PRICES))[0]


@pytest.mark.parametrize("time", ["16:00", "4:00 PM ET"])
def test_a_live_quote_is_no_close(tmp_path, time):
    write(tmp_path, f"{ISIN}.csv", f"date,close\n{time},12\n{B},11\n{A},10\n")
    assert values(tmp_path) == {A: 10, B: 11}


@pytest.mark.parametrize(("last", "is_doubted"), [("7", False), ("", True)])
def test_a_trailing_separator(tmp_path, last, is_doubted):
    rows = f"2024-02-13;9;{last}\n2024-02-14;9;7\n{A};10;7\n{B};11;7;\n"
    write(tmp_path, "a.csv", f"date;{ISIN};x\n{rows}")
    assert bool(warnings(load(tmp_path, needing(FUND)))) == is_doubted


def test_a_note_beside_a_second_block_of_dates(tmp_path):
    first = ",2024-02-09,2024-02-12,2024-02-13,2024-02-14\n3m,1,1,1,1\n6m,2,2,2,2\n"
    write(tmp_path, "euribor.csv", f"{first}\n,Closed on 1 May,,{A},{B}\n,,,1.1,1.2\n,,,2,2\n")
    assert values(tmp_path, SeriesNeed("EURIBOR3M", "rate"))[B] == 1.2


def test_titles_far_above_the_ids(tmp_path):
    text = f"Title,Target,Cash Rate\nUnits,%,%\n,,\nSource,Bank,Bank\nSeries ID,AB,CD\n{A},4,4.1\n"
    write(tmp_path, "f1.csv", text)
    write(tmp_path, "sources.toml", '[series]\nCASH = { file = "f1.csv", column = "Cash Rate" }')
    assert values(tmp_path, SeriesNeed("CASH", "rate")) == {A: 4.1}


def test_a_sheet_whose_extent_begins_at_row_zero(tmp_path):
    whole = workbook(tmp_path / "whole.xlsx", {"S": [["Date", ISIN], [A, 10]]})
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'dimension ref="A1', b'dimension ref="A0'))
    assert values(tmp_path / "a.xlsx") == {A: 10}


def test_holdings_get_one_line_in_a_survey(tmp_path):
    rows = f"{BUND},97,2,2032-02-15\n{GILT},88,1,2030-10-22\n"
    write(tmp_path, "holdings.csv", f"ISIN,Price,Coupon,Maturity\n{rows}")
    assert survey(tmp_path, None).found["remark"].tolist() == ["It is no time series."]
