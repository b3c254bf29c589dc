import datetime as dt
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from indexcore.inputs.loading import load
from tests.inputs.helpers import (
    FUND,
    FX,
    ISIN,
    RATE,
    as_dict,
    follow,
    logged,
    needing,
    refusal,
    values,
    warnings,
    write,
)  # fmt: skip

TWO = {"2024-01-15": 10.5, "2024-01-16": 10.75}
A, B = TWO


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"date,lp68150785\n{A},10.5\n{B},10.75"),
        ("a.csv", f"date,Some fund ({ISIN})\n{A},10.5\n{B},10.75\n"),
        ("a.csv", f"sep=;\ndate;{ISIN}\n{A};€ 10,50\n{B};€ 10,75\nTotal;21,25\n"),
        ("a.csv", f"{ISIN},date\n10.5,{A}\n{ISIN},date\n10.75,{B}\n"),
        ("a.csv", f",date,{ISIN}\n0,{A},10.5\n1,{B},10.75\n"),
        ("a.csv", f"date,{ISIN}\n,EUR\n{A},10.5\n{B},10.75\n"),
        ("a.csv", f"{A},{ISIN},10.5\n{A},other,oops\n{B},{ISIN},10.75\n"),
        ("a.csv", f"isin,date,aum,nav\n{ISIN},{A},5,10.5\n{ISIN},{B},6,10.75\n"),
        ("a.csv", f"updated,date,{ISIN}\n2024-02-01,{A},10.5\n2024-02-02,{B},10.75\n"),
        ("a.csv", f"date,x,last split,{ISIN}\n{A},1,2020-02-03,10.5\n{B},1,2020-02-04,10.75\n"),
        ("a.csv", f"x,date,{ISIN},date\n1,2020-02-03,10.5,{A}\n1,2020-02-04,10.75,{B}\n"),
        ("a.csv", f"x,,{ISIN},\n45300,1,45306,10.5\n45301,2,45307,10.75\n"),
        ("a.csv", f"Price,Open,Close\nTicker,{ISIN},{ISIN}\nDate,,\n{A},1,10.5\n{B},2,10.75\n"),
        (
            "a.csv",
            f"Security,BBIGEIB LX Equity\nPeriod,D\n\n"
            f"Date,PX_BID,PX_LAST\n{A},1,10.5\n{B},2,10.75\n",
        ),
        (
            "a.csv",
            f"Start,{A}\nEnd,{B}\n\n,{ISIN}\n,Last price\nDates,PX_LAST\n{A},10.5\n{B},10.75\n",
        ),
        ("a.csv", f"date,{ISIN}\n1705276800,10.5\n1705363200,10.75\n"),
        ("a.csv", f"Datum;{ISIN}\n15. Januar 2024;10,5\n16 janv. 2024;10,75\n"),
        ("a.csv", f"date,{ISIN}\n15/01/24,10.5\n16/01/24,10.75\n"),
        ("a.csv", f"From and to,{A},{B}\nDate,x,{ISIN}\n{A},1,10.5\n{B},1,10.75\n"),
        (f"{ISIN}.csv", f"{A},10.5\n{B},10.75\n"),
        (f"nav_{ISIN}_2024.txt", f"day\tshares\tNAV (EUR)\n{A}\t7\t10.5\n{B}\t8\t10.75\n"),
    ],
)
def test_layouts(tmp_path, name, text):
    write(tmp_path, name, text)
    assert values(tmp_path) == TWO


def test_metadata_does_not_name_a_column(tmp_path):
    write(tmp_path, "a.csv", f"Benchmark,EONIA\nDate,NAV\n{A},10.5\n{B},10.75\n")
    assert "Missing" in refusal(tmp_path, RATE)


def test_a_file_name_does_not_claim_another_series(tmp_path):
    write(tmp_path, "EONIA.csv", f"date,EURUSD\n{A},1.1\n{B},1.2\n")
    assert "EURUSD, and that is not EONIA" in refusal(tmp_path, needing(RATE, FX))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (f"{A},0\n{B},1", f"row 2 ({A}), column {ISIN}: '0' is not above zero"),
        (f"{A},1\n{B},-2", "row 3"),
        (f"{A},closed\n{B},1", "'closed' is not a number"),
        (f"{A},1\n{B},#DIV/0!", "'#DIV/0!' is not a number"),
        (f"{A},1\n{B},inf", "not a finite number"),
        (f"{A},1\n{B},5%", "is a percentage"),
        (f"{A},$1\n{B},€2", "is not a number"),
        (
            f"{A},1\n{B},2\n{A},3",
            f"two values on {A}: 1 (a.csv, row 2, column {ISIN}) and 3 (a.csv, row 4",
        ),
        (f"2024-02-30,1\n{A},1\n{B},1", "row 2, column date: '2024-02-30' is not a date"),
        (f"{A},1\n#NAME?,1\n{B},1", "row 3, column date: '#NAME?' is not a date"),
        (f"{A},1\n{B},1\n2024-01,1", "row 4"),
        (f"{A},1\n{B},1\n,1", "has no date"),
        (f",1\n{A},1\n{B},1", "has no date"),
        (f"{A},1\nOther fund\n{B},1", "'Other fund' is not a date"),
        (f"{A},1\n0224-01-16,1", "too far from today"),
        (
            "15/01/2024,1\n16/01/2024,1\n01/17/2024,1",
            "'01/17/2024' is not a date when read day first",
        ),
        (f'{A},1.25\n{B},1.5\n2024-01-17,"1,5"', "'1,5' is not written with a decimal point"),
        (f"{A},10,5\n{B},10,75", "row 2 has 3 fields, but the header has 2"),
        ("2024-11-01,1\n2024-12-01,1\n15/01/2024,1", "swapped day and month"),
    ],
)
def test_faults_name_their_place(tmp_path, rows, expected):
    write(tmp_path, "a.csv", f"date,{ISIN}\n{rows}\n")
    message = refusal(tmp_path)
    assert "a.csv" in message
    assert expected in message


def test_a_long_row_needs_its_id(tmp_path):
    write(tmp_path, "a.csv", f"date,id,value\n{A},{ISIN},1\n{B},,2\n")
    assert "row 3, column id" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"date,{ISIN}\n01/02/2024,1\n02/02/2024,2\n", {"2024-02-01": 1, "2024-02-02": 2}),
        (f"date;{ISIN}\n{A};1,234\n{B};1,235\n", {A: 1.234, B: 1.235}),
        (f"date\t{ISIN}\n{A}\t1.234\n{B}\t998\n", {A: 1.234, B: 998}),
        (f"ISIN,{ISIN}\n\ndate,Close,Adj Close\n{A},1,2\n{B},3,4\n", {A: 1, B: 3}),
    ],
)
def test_the_offered_line_settles_an_ambiguity(tmp_path, text, expected):
    path = write(tmp_path, "my data.csv", text)
    follow(tmp_path, refusal(tmp_path))
    assert values(tmp_path) == values(path) == expected


def test_year_first_is_not_mistaken_for_day_first(tmp_path):
    write(tmp_path, "a.csv", f"date,{ISIN}\n24-01-15,1\n24-01-16,2\n")
    assert "year first" in refusal(tmp_path)


def test_serials_of_the_1904_system_are_noticed(tmp_path):
    days = pd.bdate_range("2024-01-01", periods=15)
    rows = "".join(f"{(day - pd.Timestamp('1904-01-01')).days},1\n" for day in days)
    write(tmp_path, "a.csv", f"date,{ISIN}\n{rows}")
    follow(tmp_path, refusal(tmp_path))
    assert list(values(tmp_path)) == [str(day.date()) for day in days]


def test_the_rest_of_a_file_settles_order_and_decimal(tmp_path):
    write(tmp_path, "a.csv", f"date;id;value\n01/02/2024;{ISIN};1.234\n13/02/2024;other;2,5\n")
    assert values(tmp_path) == {"2024-02-01": 1234}


def test_gaps_and_repeats_are_logged(tmp_path):
    write(tmp_path, "a.csv", f"date,{ISIN}\n{A},1\n{A},1.0\n{B},#N/A N/A\n2024-01-17,\n")
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == {A: 1}
    assert [(entry.kind, str(entry.first)) for entry in data.log] == [("gap", B), ("ignored", A)]


def test_sources_are_joined_only_if_they_agree(tmp_path):
    old = write(tmp_path, "a.csv", f"date,{ISIN}\n{A},10.5\n")
    new = write(tmp_path, "b.csv", f"date,{ISIN}\n{A},10.5\n{B},10.75\n")
    write(tmp_path, "c.csv", f"date,other\n{A},not needed\n")
    assert values(tmp_path) == TWO
    assert load(tmp_path, needing(FUND)).files == (old, new)
    write(tmp_path, "a.csv", f"date,{ISIN}\n{A},10.6\n")
    message = refusal(tmp_path)
    assert "10.6 (a.csv, row 2" in message
    assert "10.5 (b.csv, row 2" in message
    follow(tmp_path, message)
    assert values(tmp_path) == {A: 10.6}


def test_all_that_is_missing_is_named_at_once(tmp_path):
    write(tmp_path, "a.csv", f"date,EONIA\n{A},1\n")
    assert f"{ISIN} (A fund), EURUSD." in refusal(tmp_path, needing(FUND, RATE, FX))
    data = load(tmp_path, needing(RATE, replace(FX, optional=True)))
    assert list(data.series) == ["EONIA"]
    assert load(data, needing(RATE)) is data
    assert "EURUSD" in refusal(data, FX)


def test_a_title_marks_data_as_simulated(tmp_path):
    path = write(tmp_path, "a.csv", f"Simulated data\ndate,{ISIN}\n{A},1\n")
    assert load(path, needing(FUND)).simulated


def test_percent_signs_and_negative_forms():
    rows = [["date", "EONIA"], [A, "−0,45 %"], [B, "(0,5%)"], ["2024-01-17", "0,55-"]]
    data = load(rows, needing(RATE))
    assert data.series["EONIA"].values.tolist() == [-0.45, -0.5, -0.55]
    assert "% sign" in warnings(data)[0]


def test_a_short_row_is_read_with_a_warning(tmp_path):
    write(tmp_path, "a.csv", f"date,{ISIN},x\n{A},10.5\n{B},10.75,1\n")
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == TWO
    assert "from row 2" in logged(data)


DAYS = pd.to_datetime([A, B])
NAVS = [10.5, 10.75]


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({ISIN: NAVS}, DAYS),
        pd.DataFrame({ISIN: NAVS}, DAYS.tz_localize("Asia/Tokyo")),
        pd.DataFrame({ISIN: NAVS}, DAYS.to_period("D")),
        pd.DataFrame({ISIN: NAVS}, [45306, 45307]),
        pd.DataFrame({ISIN: NAVS, "date": DAYS}, [45000, 45001]),
        pd.DataFrame({ISIN: pd.array(NAVS, "Float64"), "Date": [A, B]}),
        pd.DataFrame({ISIN: np.float32(NAVS), "Date": DAYS.date}),
        pd.DataFrame({"date": DAYS, ISIN: [Decimal("10.5"), "10.75"]}),
        pd.DataFrame({"date": DAYS, "id": pd.Categorical([ISIN] * 2), "value": NAVS}),
        pd.DataFrame({"date": DAYS, "id": ISIN, "value": NAVS}).set_index(["id", "date"]),
        pd.DataFrame({(ISIN, "PX_BID"): [1, 2], (ISIN, "PX_LAST"): NAVS}, DAYS),
        pd.DataFrame({ISIN: NAVS}, DAYS).T,
        pd.DataFrame([["Title", None], ["Date", ISIN], [A, 10.5], [B, 10.75]]),
        pd.Series(NAVS, DAYS, name=ISIN),
        {ISIN.lower(): pd.Series(NAVS, DAYS, name="anything")},
        {ISIN: pd.DataFrame({"open": [1, 2], "close": NAVS}, DAYS)},
        [
            ("Date", ISIN),
            (dt.datetime(2024, 1, 15), 10.5),
            (45307.0, Decimal("10.75")),
            (None, None),
        ],
    ],
)
def test_data_in_memory(data):
    assert values(data) == TWO


def test_data_in_memory_get_the_same_checks():
    assert f"the DataFrame, row 2 ({B})" in refusal(pd.DataFrame({ISIN: [1, 0]}, DAYS))
    assert "'TRUE' is not a number" in refusal(pd.DataFrame({ISIN: [1.5, True]}, DAYS))
    assert "'#ERROR!'" in refusal([["Date", "EONIA"], [A, 1.0], [B, -2146826243]], RATE)
    assert "sources.toml" not in refusal([["Date", ISIN], ["01/02/2024", 1]])
    assert "Cannot read data from int" in refusal(7)


def test_the_result_does_not_share_the_callers_arrays():
    frame = pd.DataFrame({ISIN: NAVS}, DAYS)
    series = load(frame, needing(FUND)).series[ISIN]
    frame.iloc[0, 0] = 99
    assert as_dict(series) == TWO
