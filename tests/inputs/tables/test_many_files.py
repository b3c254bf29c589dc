"""Tables in several files: every row gets its right date, and none is left out in silence."""

import random

import pytest

from indexcore.inputs.contents import FileCache
from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs
from indexcore.inputs.tables.sheets import in_batches
from tests.inputs.helpers import follow, logged, refusal, warnings, workbook, write

BUND, GILT = "DE0001102580", "GB0002404191"
PRICES, BONDS = Needs(tables=("prices",)), Needs(tables=("bonds",))


def dated(day, bid=90, isin=BUND):
    return f"date,isin,bid,ask\n2024-01-{day},{isin},{bid},99\n"


def bids(folder):
    table = load(folder, PRICES).tables["prices"]
    return sorted(zip(table["date"].dt.day, table["bid"], strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_daily_files_with_any_titles_and_footers(tmp_path, seed):
    chance, expected = random.Random(seed), []
    titles = ["", "Closing prices\n", "Closing prices\nAs of {}/01/2024\n\n", '"Two\nlines"\n']
    footers = ["", "\nSource: a vendor\n", "Source: a vendor", "Total;2;\n", "End of file;;\n\n"]
    titles, footers = chance.sample(titles, 2), chance.sample(footers, 2)
    ending, encoding = chance.choice(["\n", "\r\n"]), chance.choice(["utf-8", "utf-8-sig"])
    for day in (15, 16, 17, 18, 19, 22, 23, 24):
        own = {isin: chance.randrange(9000, 9100) / 100 for isin in (BUND, GILT)}
        rows = "".join(f"{isin};{bid};99\n".replace(".", ",") for isin, bid in own.items())
        text = f"{chance.choice(titles).format(day)}ISIN;Bid;Ask\n{rows}{chance.choice(footers)}"
        write(tmp_path, f"prices_202401{day}.csv", text.replace("\n", ending), encoding)
        expected += [(day, bid) for bid in own.values()]
    assert bids(tmp_path) == sorted(expected)


def test_titled_files_are_parsed_together_and_keep_what_their_titles_say(tmp_path):
    for day, stated in ((15, 15), (16, 16), (17, 16)):
        text = f"Simulated data of {stated}.01.2024\nISIN,Bid,Ask\n{BUND},90,91\nSource: us\n"
        write(tmp_path, f"prices_202401{day}.csv", text)
    assert len(in_batches(FileCache().contents(tmp_path).sheets, "prices", None)) == 1
    data = load(tmp_path, PRICES)
    (warning,) = warnings(data)
    assert "differs from the date in the name of prices_20240117.csv (16-01-2024)." in warning
    assert "footer ('Source: us')" in logged(data)
    assert data.simulated


@pytest.mark.parametrize(("choice", "day"), [(0, 15), (1, 31)])
def test_an_unknown_column_of_dates_does_not_yield_to_the_name(tmp_path, choice, day):
    write(tmp_path, "prices_20240131.csv", f"Bewertungstag,ISIN,Bid,Ask\n15.01.2024,{BUND},90,91\n")
    follow(tmp_path, refusal(tmp_path, PRICES), choice)
    assert bids(tmp_path) == [(day, 90)]


def test_prices_without_a_date_or_without_rows_are_reported(tmp_path):
    rows = [["ISIN", "Bid", "Ask"], [BUND, 90, 91]]
    workbook(tmp_path / "prices.xlsx", {"15.01.2024": rows, "16 Jan": rows})
    write(tmp_path, "prices_240117.csv", f"ISIN,Bid,Ask\n{BUND},90,91\n")
    write(tmp_path, "prices_20240118.csv", "ISIN,Bid,Ask\n")
    subjects = {warning.partition(":")[0] for warning in warnings(load(tmp_path, PRICES))}
    assert subjects == {"prices.xlsx, sheet 16 Jan", "prices_240117.csv", "prices_20240118.csv"}


def test_further_rows_are_reported_whatever_their_file_is_called(tmp_path):
    write(tmp_path, "h_2023.csv", dated(15))
    write(tmp_path, "copy.csv", dated(15))
    write(tmp_path, "latest.csv", dated(16, 91))
    write(tmp_path, "sources.toml", '[tables]\nprices = { file = "h_*.csv" }')
    (warning,) = warnings(load(tmp_path, PRICES))
    assert warning.endswith('prices = { file = ["h_*.csv", "latest.csv"] }')
    follow(tmp_path, warning)
    assert bids(tmp_path) == [(15, 90), (16, 91)]


def test_funds_prices_beside_the_bonds_are_not_reported(tmp_path):
    terms = "isin,currency,type,coupon,frequency,day_count,maturity"
    write(tmp_path, "bonds.csv", f"{terms}\n{BUND},EUR,fixed,1,1,ACT/ACT,2032-02-15\n")
    write(tmp_path, "prices.csv", dated(15))
    write(tmp_path, "funds.csv", "date,isin,price\n2024-01-16,LU0549545142,100\n")
    assert not warnings(load(tmp_path, Needs(tables=("bonds", "prices"))))


def test_an_old_copy_that_disagrees_does_not_stop_the_table_s_own_file(tmp_path):
    write(tmp_path, "prices.csv", dated(15))
    write(tmp_path, "prices (1).csv", dated(15, 89))
    (warning,) = warnings(load(tmp_path, PRICES))
    assert "not prices (1).csv" in warning
    assert bids(tmp_path) == [(15, 90)]
    follow(tmp_path, warning)
    assert bids(tmp_path) == [(15, 90)]


def test_a_block_beside_the_first_is_reported(tmp_path):
    text = f"date,isin,bid,ask,isin,bid,ask\n2024-01-15,{BUND},90,91,{GILT},80,81\n"
    write(tmp_path, "prices.csv", text)
    entry = '{ file = "prices.csv", columns = { isin = 2, bid = 3, ask = 4 } }'
    write(tmp_path, "sources.toml", f"[tables]\nprices = {entry}")
    (warning,) = warnings(load(tmp_path, PRICES))
    assert "second column of ISINs" in warning


def test_a_debt_office_s_list_with_sections(tmp_path):
    rest = "ISIN Code,Redemption Date,Dividend Dates"
    write(
        tmp_path,
        "list.csv",
        f"Gilt Name,{rest}\n6% Stock 2028,{GILT},2028-12-07,7 Jun/Dec\nLong,,,\n"
        f"Further gilts,{rest}\n4¼% Stock 2032,GB0004893086,2032-06-07,7 Jun/Dec\n",
    )
    message = refusal(tmp_path, BONDS)
    for value in ('"GBP"', '"fixed"', "2", '"ACT/ACT"'):
        message = message.replace('"its value"', value, 1)
    follow(tmp_path, message)
    data = load(tmp_path, BONDS)
    assert data.tables["bonds"]["coupon"].tolist() == [6, 4.25]
    (warning,) = warnings(data)
    assert "'Long', 'Further gilts'" in warning


@pytest.mark.parametrize(
    ("keys", "heading", "day"),
    [
        ('unit = { amount = "millions" }', "amount", 16),  # the other file is in units
        ('columns = { amount = "Size" }', "Size", 16),  # it has no such heading
        ('decimal = "."', "amount", 15),  # it disagrees
    ],
)
def test_no_line_is_offered_that_would_fail_or_misread(tmp_path, keys, heading, day):
    write(tmp_path, "old.csv", f"date,isin,{heading}\n2024-01-15,{BUND},9000000\n")
    write(tmp_path, "new_amounts.csv", f"date,isin,amount\n2024-01-{day},{BUND},9500000000\n")
    write(tmp_path, "sources.toml", f'[tables]\namounts = {{ file = "old.csv", {keys} }}')
    (warning,) = warnings(load(tmp_path, Needs(tables=("amounts",))))
    assert "into the file that is used" in warning
    assert "amounts = {" not in warning
