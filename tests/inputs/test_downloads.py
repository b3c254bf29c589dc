"""Files as vendors, fund houses and a local Excel write them."""

import pandas as pd
import pytest

from indexcore.inputs.loading import load
from tests.inputs.helpers import (
    FUND,
    FX,
    ISIN,
    RATE,
    follow,
    needing,
    refusal,
    values,
    warnings,
    workbook,
    write,
)  # fmt: skip

TWO = {"2024-01-15": 1210.5, "2024-01-16": 1210.75}
A, B = TWO
NAME = f"{ISIN}.csv"
OTHER = "LU0115139569"


@pytest.mark.parametrize(
    "text",
    [
        f"Datum;NAV\n{A};CHF 1'210.50\n{B};CHF 1'210.75\n",
        f"Datum;Kurs\n{A};1.210,50 EUR\n{B};1.210,75 EUR\n",
        "Datum;Kurs\nMontag, 15. Januar 2024;1210,5\nmardi 16 janvier 2024;1210,75\n",
        f"Datum;Ausgabepreis;Rücknahmepreis\n{A};1271;1210,5\n{B};1272;1210,75\n",
        f"Date;Actif net;VL\n{A};9;1210,5\n{B};9;1210,75\n",
        f"Date,NAV per unit,Value\n{A},1210.5,9\n{B},1210.75,9\n",
        f"Date,Price,NAV (millions),NAV (% change)\n{A},1210.5,9,1\n{B},1210.75,9,1\n",
        f"Date,NAV\n{A},1210.5\n{B},1210.75\nSource: the fund, 2024\n",
    ],
)
def test_ordinary_files_need_no_entry_or_warning(tmp_path, text):
    write(tmp_path, NAME, text)
    assert values(tmp_path) == TWO
    assert not warnings(load(tmp_path, needing(FUND)))


def test_two_currency_codes_are_refused(tmp_path):
    write(tmp_path, NAME, f"Date,NAV\n{A},EUR 10.5\n{B},USD 11.5\n")
    assert "'USD 11.5' is not a number" in refusal(tmp_path)


def test_a_benchmark_level_is_not_taken_for_the_nav(tmp_path):
    write(tmp_path, NAME, f"Date,NAV,Index Level\n{A},1210.5,7\n{B},1210.75,8\n")
    follow(tmp_path, refusal(tmp_path))
    assert values(tmp_path) == TWO


def test_passing_over_another_price_gives_a_warning(tmp_path):
    write(tmp_path, NAME, f"Date,Share price,Net Asset Value\n{A},10.5,9000\n{B},10.6,9100\n")
    assert "not from Share price" in warnings(load(tmp_path, needing(FUND)))[0]


def test_distributions_are_not_navs(tmp_path):
    navs = [["Date", "NAV"], *TWO.items()]
    paid = [["Ex-Date", "Total Distribution"], ["2024-01-17", 1.2], ["2024-01-18", 1.3]]
    workbook(tmp_path / f"{ISIN}.xlsx", {"Historical": navs, "Distributions": paid})
    assert values(tmp_path) == TWO


@pytest.mark.parametrize(
    "text",
    [
        f"ISIN,{OTHER}\nDate,NAV\n{A},1210.5\n{B},1210.75\n",
        f"Date,{OTHER}\n{A},1210.5\n{B},1210.75\n",
        f"Date,ISIN,NAV\n{A},{OTHER},1210.5\n{B},{OTHER},1210.75\n",
    ],
)
def test_another_fund_under_this_ones_name(tmp_path, text):
    write(tmp_path, NAME, text)
    message = refusal(tmp_path)
    assert f"{OTHER}, and that is not {ISIN}" in message
    assert "sources.toml" not in message
    write(tmp_path, "sources.toml", f'[series]\n{ISIN} = {{ file = "{NAME}", stand_in = true }}')
    assert values(tmp_path) == TWO


@pytest.mark.parametrize("name", ["EONIA (1).csv", "EONIA_2024-01.csv", "EONIA 20240116 (2).csv"])
def test_an_update_under_a_numbered_name_is_joined(tmp_path, name):
    write(tmp_path, "EONIA.csv", f"Date,Rate\n{A},3.5\n")
    write(tmp_path, name, f"Date,Rate\n{B},3.6\n")
    assert values(tmp_path, RATE) == {A: 3.5, B: 3.6}


@pytest.mark.parametrize("heading", ["EURUSD=", "EURUSD=X"])
def test_fx_symbols(heading):
    assert values([["Date", heading], [A, 1.1]], FX) == {A: 1.1}


@pytest.mark.parametrize("written", [lambda t: int(t.timestamp() * 1000), pd.Timestamp.isoformat])
@pytest.mark.parametrize(
    ("zone", "hour"), [("Europe/Berlin", 0), ("Europe/London", 0), ("UTC", 22)]
)
def test_local_midnight_in_utc_keeps_its_day(written, zone, hour):
    days = pd.bdate_range("2024-03-18", periods=30)  # summer time begins on the way
    times = (days + pd.Timedelta(hours=hour)).tz_localize(zone).tz_convert("UTC")
    rows = [["Date", ISIN], *([written(time), 1.0] for time in times)]
    assert list(values(rows)) == [str(day.date()) for day in days]


def test_an_undated_first_row_gets_a_warning(tmp_path):
    write(tmp_path, NAME, f"Date,NAV\nLatest,1211\n{B},1210.75\n{A},1210.5\n")
    assert "row 2 ('Latest')" in warnings(load(tmp_path, needing(FUND)))[0]


def test_a_named_file_without_rows_is_named_in_the_message(tmp_path):
    write(tmp_path, NAME, f"Date~NAV\n{A}~10.5\n{B}~10.75\n")
    message = refusal(tmp_path)
    assert f"{NAME} has no rows with a date and a value" in message
    assert "semicolon" in message


def test_a_range_gets_no_advice_on_separators():
    assert refusal([["A note"], ["and another"]]).endswith("and a column of numbers.")


def test_a_change_of_currency_gets_a_warning(tmp_path):
    rows = f"date,isin,ccy,nav\n{A},{ISIN},EUR,10.5\n{A},{OTHER},GBP,9\n{B},{ISIN},"
    write(tmp_path, "a.csv", f"{rows}EUR,10.6\n")
    assert not warnings(load(tmp_path, needing(FUND)))
    write(tmp_path, "a.csv", f"{rows}USD,11.4\n")
    assert "mixes EUR and USD" in warnings(load(tmp_path, needing(FUND)))[0]


def test_another_ticker_under_this_name(tmp_path):
    write(tmp_path, "EONIA.csv", f"Date,EUR006M Index\n{A},3.9\n")
    assert "EUR006M Index, and that is not EONIA" in refusal(tmp_path, RATE)
