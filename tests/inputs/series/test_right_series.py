"""Downloads that go by a series' name, but hold something else."""

import pytest

from indexcore.inputs.contents import FileCache
from indexcore.inputs.loading import load
from indexcore.inputs.model import SeriesNeed
from tests.inputs.helpers import (
    FUND,
    ISIN,
    as_dict,
    follow,
    logged,
    needing,
    refusal,
    values,
    warnings,
    workbook,
    write,
)

FEDFUNDS = SeriesNeed("FEDFUNDS", "rate")
MONTHLY = "observation_date,FEDFUNDS\n2023-11-01,4.1\n2023-12-01,4.2\n2024-01-01,4.3\n"
DAILY = "observation_date,DFF\n2024-01-16,4.4\n2024-01-17,4.5\n"
NAVS = "Date,NAV\n2024-01-15,100\n2024-01-16,101\n"


@pytest.mark.parametrize(
    ("days", "monthly"),
    [
        ("2023-11-01 2023-12-01 2024-01-01", True),
        ("2023-11-30 2023-12-29 2024-01-31", True),
        ("2023-11-02 2023-12-14 2024-01-31", False),  # the days on which a rate changed
        ("2023-11-01 2023-11-02 2023-11-03", False),
    ],
)
def test_a_monthly_rate_is_not_taken_for_the_daily_one_without_a_word(tmp_path, days, monthly):
    write(tmp_path, "fred.csv", "DATE,FEDFUNDS\n" + "".join(f"{d},4.1\n" for d in days.split()))
    log = load(tmp_path, needing(FEDFUNDS)).log
    assert any(e.warning and "DFF" in e.message and not e.first for e in log) == monthly


@pytest.mark.parametrize("sources", ["", '[series]\nFEDFUNDS = { file = "DFF.csv" }'])
def test_monthly_averages_are_not_joined_to_daily_rates(tmp_path, sources):
    write(tmp_path, "FEDFUNDS.csv", MONTHLY)
    write(tmp_path, "DFF.csv", DAILY)
    write(tmp_path, "sources.toml", sources)
    data = load(tmp_path, needing(FEDFUNDS))
    assert as_dict(data.series["FEDFUNDS"]) == {"2024-01-16": 4.4, "2024-01-17": 4.5}
    assert "FEDFUNDS.csv, column FEDFUNDS is not used" in logged(data)
    assert not warnings(data)


def test_no_line_is_offered_that_joins_them(tmp_path):
    write(tmp_path, "FEDFUNDS.csv", MONTHLY)
    write(tmp_path, "DFF.csv", DAILY)
    write(tmp_path, "sources.toml", '[series]\nFEDFUNDS = { file = "FEDFUNDS.csv" }')
    text = logged(load(tmp_path, needing(FEDFUNDS)))
    assert "name that file in place of the other" in text
    assert "file = [" not in text


@pytest.mark.parametrize(("rate", "doubted"), [("SOFR", True), ("EFFR", False)])
@pytest.mark.parametrize(
    "text", ["Date,Rate Type,Rate (%)\n2024-01-16,{},4.4\n", "Date,{}\n2024-01-16,4.4\n"]
)
def test_another_rate_under_this_one_s_name(tmp_path, text, rate, doubted):
    write(tmp_path, "FEDFUNDS.csv", text.format(rate))
    if doubted:
        assert "labels its values SOFR" in refusal(tmp_path, FEDFUNDS)
    else:
        assert not warnings(load(tmp_path, needing(FEDFUNDS)))


def test_a_volume_weighted_rate_is_no_volume(tmp_path):
    heading = "Volume-weighted mean (EST.B.EU000A2X2A25.WT)"
    write(tmp_path, "ecb.csv", f"DATE,{heading}\n2024-01-15,3.9\n")
    assert not warnings(load(tmp_path, needing(SeriesNeed("ESTR", "rate"))))


def test_a_fund_s_dividends_are_not_joined_to_its_navs(tmp_path):
    write(tmp_path, f"{ISIN}.csv", NAVS)
    write(tmp_path, f"{ISIN}_update.csv", "Date,Price\n2024-01-17,102\n")
    write(tmp_path, f"{ISIN}_dividends.csv", "Date,Amount\n2024-01-20,1.5\n")
    data = load(tmp_path, needing(FUND))
    assert data.series[ISIN].values.tolist() == [100, 101, 102]
    assert "_dividends.csv (Amount) is not used" in logged(data)


def test_files_in_two_currencies(tmp_path):
    write(tmp_path, f"{ISIN}_EUR.csv", NAVS)
    write(tmp_path, f"{ISIN}.csv", "Date,NAV (USD)\n2024-01-17,110\n")
    (warning,) = warnings(load(tmp_path, needing(FUND)))
    assert "USD and EUR seem to be joined" in warning


@pytest.mark.parametrize(
    ("title", "expected"), [("IE00B4L5Y983", "move that table"), (ISIN, "below another table")]
)
def test_the_advice_on_a_second_table_does_not_join_it_to_the_first(tmp_path, title, expected):
    first = ({ISIN, "IE00B4L5Y983"} - {title}).pop()
    write(tmp_path, "navs.csv", f"{first}\n{NAVS}\n{title}\nDate,NAV\n2024-01-17,50\n")
    if title != ISIN:
        (tmp_path / "navs.csv").rename(tmp_path / f"{ISIN}.csv")
    assert expected in refusal(tmp_path)


def test_the_isin_on_one_sheet_and_the_navs_on_another(tmp_path):
    sheets = {
        "Facts": [["A fund"], ["ISIN", ISIN]],
        "Returns": [["Month End Date", "Monthly Return"], ["2023-12-29", 1.5]],
        "History": [["As Of", "NAV per Share", "Shares"], ["2024-01-15", 100, 7]],
    }
    workbook(tmp_path / "fund.xlsx", sheets)
    follow(tmp_path, refusal(tmp_path))
    assert values(tmp_path) == {"2024-01-15": 100}


@pytest.mark.parametrize(("name", "found"), [("other_{}", False), ("all_{}", True)])
def test_a_search_that_is_skipped_is_logged(tmp_path, name, found):
    write(tmp_path, "history.csv", NAVS)
    write(tmp_path, "sources.toml", f'[series]\n{ISIN} = {{ file = "history.csv" }}')
    for number in range(51):  # years make the files editions of one download
        stem = name.format(number + 1970 * found)
        write(tmp_path, f"{stem}.csv", f"Date,{ISIN}\n2024-01-17,102\n")
    data = load(tmp_path, needing(FUND))
    assert f"More than 50 files have no entry, so {51 - found} of them" in logged(data)
    assert ["all_2020.csv has values" in each for each in warnings(data)] == [True] * found


def test_a_shared_series_keeps_each_load_s_own_unit(tmp_path):
    write(tmp_path, "DFF.csv", DAILY)
    contents = FileCache().contents(tmp_path)
    first, again, other = (
        load(contents, needing(FEDFUNDS), rate_unit=unit).series["FEDFUNDS"]
        for unit in ("", "", "basis-points")
    )
    assert again is first
    assert other.values.tolist() == pytest.approx([0.044, 0.045])


def test_a_word_in_a_fund_s_name_does_not_drop_its_file(tmp_path):
    write(tmp_path, f"{ISIN}.csv", NAVS)
    write(tmp_path, f"High Dividend {ISIN}.csv", "Date,Value\n2024-01-17,102\n")
    assert list(values(tmp_path).values()) == [100, 101, 102]


def test_a_history_and_an_update_on_two_sheets(tmp_path):
    sheets = {
        "History": [["Date", "NAV"], ["2024-01-15", 100]],
        "Update": [["Date", "NAV"], ["2024-01-16", 101]],
    }
    workbook(tmp_path / f"{ISIN}.xlsx", sheets)
    assert "History, Update" in logged(load(tmp_path, needing(FUND)))
    assert list(values(tmp_path).values()) == [100, 101]
    entry = f'{{ file = "{ISIN}.xlsx", sheet = "History" }}'
    write(tmp_path, "sources.toml", f"[series]\n{ISIN} = {entry}")
    (warning,) = warnings(load(tmp_path, needing(FUND)))
    follow(tmp_path, warning)
    assert list(values(tmp_path).values()) == [100, 101]


@pytest.mark.parametrize(("first", "cut_off"), [("100.1", False), ("100.10", True)])
def test_a_trimmed_zero_is_not_taken_for_a_cut(tmp_path, first, cut_off):
    rows = "".join(f"2024-01-{day:02},100.{day}\n" for day in range(11, 30))
    write(tmp_path, f"{ISIN}.csv", f"Date,NAV\n2024-01-10,{first}\n{rows}2024-01-30,100.3")
    assert ("cut off" in logged(load(tmp_path, needing(FUND)))) == cut_off
