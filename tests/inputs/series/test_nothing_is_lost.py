"""Dated values in a file that is used are read or reported, and only one series' are joined."""

import pandas as pd
import pytest

from indexcore.inputs.loading import load
from indexcore.inputs.model import SeriesNeed
from tests.inputs.helpers import (
    FUND,
    FX,
    ISIN,
    RATE,
    as_dict,
    logged,
    needing,
    refusal,
    values,
    warnings,
    workbook,
    write,
)

A, B, C, D = (f"2024-01-{day}" for day in (15, 16, 17, 18))
TWO = {A: 10.5, B: 10.75}
FOUR = {**TWO, C: 11.0, D: 11.25}
NAME = f"{ISIN}.csv"
EURIBOR = SeriesNeed("EURIBOR3M", "rate")
FIRST_BLOCK = f",{A},{B}\nother,1,2\n{ISIN},10.5,10.75\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST_BLOCK}\n,{C},{D}\n{ISIN},11,11.25\nother,3,4\n",
        f"{FIRST_BLOCK}\n,{C},{D}\n,3,4\n,11,11.25\n",
        f"{FIRST_BLOCK},{C},\n{ISIN},11,\n,,{D}\n{ISIN},,11.25\n",
        f",{A},{B},,\nother,1,2,,\n\n,{D},{C},{B},{A}\n{ISIN},11.25,11,10.75,10.5\n",
        f"Date,NAV,,Date,NAV\n{A},10.5,,{C},11\n{B},10.75,,{D},11.25\n",
        f"Date,NAV\n{A},10.5\n{B},10.75\n\nDate,NAV\n{C},11\n{D},11.25\n",
    ],
)
def test_further_blocks_are_read(tmp_path, text):
    write(tmp_path, NAME, text)
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == FOUR
    assert not warnings(data)


@pytest.mark.parametrize("container", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{FIRST_BLOCK}\n,{C},{D}\n,11,11.25\n", "Row 5 begins another block"),
        (f"{FIRST_BLOCK}\nReturns,{C},{D}\n{ISIN},2,3\n", "Row 5 begins another block"),
        (f"{FIRST_BLOCK}\n,{A},{B}\n{ISIN},2,3\n", "Row 5 begins another block"),
        (f"Date,NAV,,,\n{A},10.5,,{C},11\n{B},10.75,,{D},11.25\n", "columns D and E"),
        (f"Date,NAV,,\n{A},10.5,,\n{B},10.75,,\n" + ",,,\n" * 120 + f",,{C},11\n", "row 124"),
        (f",,{C},11\n,,{D},11.25\n\nDate,NAV,,\n{A},10.5,,\n{B},10.75,,\n", "above the table"),
        (f"Date,NAV\n#NAME?,10.25\n{A},10.5\n{B},10.75\n", "10.25 in row 2 is not used"),
    ],
)
def test_what_cannot_be_read_gets_a_warning(tmp_path, text, expected, container):
    if container == "csv":
        write(tmp_path, NAME, text)
    else:
        rows = [[cell or None for cell in line.split(",")] for line in text.splitlines()]
        workbook(tmp_path / f"{ISIN}.xlsx", {"S": rows})
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == TWO
    assert expected in " ".join(warnings(data))


def test_a_block_that_begins_lower_down_beside_a_long_table(tmp_path):
    rows = [["Date", "NAV"], *([day, 10.5] for day in pd.date_range("2020-01-01", periods=150))]
    rows[130] += [None, A, 11]
    data = load(workbook(tmp_path / f"{ISIN}.xlsx", {"S": rows}), needing(FUND))
    assert f"From row 131 ({A})" in " ".join(warnings(data))


LINES = "".join(f"{day.date()},100{at}.25\n" for at, day in enumerate(pd.bdate_range(A, periods=7)))
LAST = "2024-01-23"


@pytest.mark.parametrize("kept", range(1, len(f"{LAST},1006.25")))
def test_a_file_that_is_cut_anywhere_in_its_last_line(tmp_path, kept):
    text = f"Date,NAV\n{LINES}"
    write(tmp_path, NAME, text[: text.index(LAST) + kept])
    if kept <= len(LAST):
        assert "row 8" in refusal(tmp_path)
        assert "cut off" in refusal(tmp_path)
        return
    data = load(tmp_path, needing(FUND))
    assert f"cut off at {LAST}" in warnings(data)[0]
    assert any(str(entry.first) == LAST and "cut off" in entry.message for entry in data.log)


@pytest.mark.parametrize("end", ["", "\nSource: the fund", "\n2024 The Vendor"])
def test_a_whole_last_line_needs_no_line_break(tmp_path, end):
    write(tmp_path, NAME, f"Date,NAV\n{LINES.rstrip()}{end}")
    assert not warnings(load(tmp_path, needing(FUND)))


@pytest.mark.parametrize(
    "text",
    [
        f"Date,NAV,Comment\n{A},10,5\n{B},10,75\n",
        f"Date,NAV,\n{A},10,5\n{B},11,\n",
        f"Date,NAV,Change\n{A},10,05\n{B},10,75\n",
        f"Date,NAV,Currency\n{A},1,210.50\n{B},1,210.75\n",
    ],
)
def test_numbers_that_are_split_at_their_comma(tmp_path, text):
    write(tmp_path, NAME, text)
    assert "split at its comma" in refusal(tmp_path)


@pytest.mark.parametrize(("heading", "warned"), [("Other", True), ("Volume", False)])
def test_whole_numbers_beside_whole_numbers(tmp_path, heading, warned):
    write(tmp_path, NAME, f"Date,NAV,{heading}\n{LINES.replace('.', ',')}")
    assert bool(warnings(load(tmp_path, needing(FUND)))) == warned


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (["23-Jul-03", "24-Jul-03"], ["2003-07-23", "2003-07-24"]),
        (["99-Jul-05", "99-Jul-06"], ["1999-07-05", "1999-07-06"]),
        (["Thu 01/02/2024", "Fri 02/02/2024"], ["2024-02-01", "2024-02-02"]),
        (["Tue 01/02/2024"], ["2024-01-02"]),
        (["Mo., 15.01.2024", "mar 16 gen 2024", "2024-01-17 (Wed)"], [A, B, C]),
    ],
)
def test_the_dates_themselves_settle_their_order(dates, expected):
    assert list(values([["Date", ISIN], *([day, 1] for day in dates)])) == expected


NAVS = [["Date", "NAV"], *TWO.items()]


@pytest.mark.parametrize(
    ("other", "heading", "expected", "warned"),
    [
        ("Performance", "Monthly return", TWO, False),
        ("Benchmark", "Some index", TWO, True),
        ("History 2024", "NAV", FOUR, False),
    ],
)
def test_the_sheets_of_a_funds_workbook(tmp_path, other, heading, expected, warned):
    sheets = {other: [["Date", heading], [C, 11], [D, 11.25]], "History": NAVS}
    data = load(workbook(tmp_path / f"{ISIN}.xlsx", sheets), needing(FUND))
    assert as_dict(data.series[ISIN]) == expected
    assert bool(warnings(data)) == warned
    assert other in logged(data)


@pytest.mark.parametrize(
    ("name", "text", "need"),
    [
        ("a.csv", "DATE,DFF\n{},5.33", SeriesNeed("FEDFUNDS", "rate")),
        ("EFFR.csv", "Date,Value\n{},5.33", SeriesNeed("FEDFUNDS", "rate")),
        (
            "a.csv",
            "Effective Date,Rate Type,Rate (%),Volume\n{0},OBFR,5.1,9\n{0},EFFR,5.33,8",
            SeriesNeed("FEDFUNDS", "rate"),
        ),
        ("a.csv", "date,Rate (EST.B.EU000A2X2A25.WT)\n{},5.33", SeriesNeed("ESTR", "rate")),
        ("a.csv", "date,USD3MTD156N\n{},5.33", SeriesNeed("USDLIBOR3M", "rate")),
        ("a.csv", "date,Euribor 1 month,Euribor 3 months\n{},1,5.33", EURIBOR),
        ("EURIBOR3M.csv", "date,1w,3m,6m\n{},1,5.33,2", EURIBOR),
        ("hist_EURIBOR_2024.csv", "date,1w,3M\n{},1,5.33", EURIBOR),
        ("euribor.csv", "date,tenor,rate\n{0},1M,1\n{0},3M,5.33", EURIBOR),
        ("a.csv", "Euribor fixings\n\ndate,1 month,3 months\n{},1,5.33", EURIBOR),
        ("eurofxref-hist.csv", "Date,JPY,USD\n{},160,5.33", FX),
        ("a.csv", "date,id,field,value\n{0},EONIA,PX_BID,1\n{0},EONIA,PX_LAST,5.33", RATE),
    ],
)
def test_usual_headings_of_rates(tmp_path, name, text, need):
    write(tmp_path, name, text.format(A) + "\n")
    assert values(tmp_path, need) == {A: 5.33}


@pytest.mark.parametrize("name", ["rates.csv", "usd_libor.csv", "euribor_and_libor.csv"])
def test_a_tenor_alone_does_not_say_which_rate_it_is(tmp_path, name):
    write(tmp_path, name, f"date,1m,3m\n{A},1,2\n")
    assert "Missing" in refusal(tmp_path, EURIBOR)


def test_another_tenor_under_this_ones_name(tmp_path):
    write(tmp_path, "EURIBOR3M.csv", f"date,6m\n{A},3.9\n")
    assert "6m, and that is not EURIBOR3M" in refusal(tmp_path, EURIBOR)


@pytest.mark.parametrize(
    "section", ['[files]\n"a.{0}" = {{', '[series]\nEONIA = {{ file = "a.{0}",']
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_that_begins_far_down(tmp_path, section, suffix):
    rows = [["Simulated data"], *[["A note; with, marks"]] * 149, ["Date", "EONIA"], [A, 3.5]]
    path = tmp_path / f"a.{suffix}"
    if suffix == "xlsx":
        workbook(path, {"S": rows})
    else:
        write(tmp_path, path.name, "".join("\t".join(map(str, row)) + "\n" for row in rows))
    assert "header_row" in refusal(path, RATE)
    write(tmp_path, "sources.toml", section.format(suffix) + " header_row = 151 }")
    assert values(tmp_path, RATE) == {A: 3.5}
    assert load(tmp_path, needing(RATE)).simulated
