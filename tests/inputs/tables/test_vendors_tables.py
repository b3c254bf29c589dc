"""Bond data as debt offices and vendors publish them."""

import pytest

from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs
from indexcore.inputs.tables.bond_names import coupon_in
from tests.inputs.helpers import logged, refusal, warnings, workbook, write

BUND, GILT = "DE0001102580", "GB0002404191"
A, B, C = "2024-01-15", "2024-01-16", "2024-01-17"
PRICES, BONDS = Needs(tables=("prices",)), Needs(tables=("bonds",))
HEADER = "date,isin,bid,ask"
TERMS = 'constants = { currency = "GBP", frequency = 2, day_count = "ACT/ACT", type = "fixed" }'


def rows(data, table="prices"):
    return sorted(data.tables[table].to_csv(index=False, header=False).splitlines())


def test_files_of_different_forms_are_one_table(tmp_path):
    write(tmp_path, "prices.csv", f"{HEADER},accrued\n{A},{BUND},90.5,91,1.25\n")
    write(tmp_path, "Prices 2024-01.csv", f"ISIN;Datum;Geld;Brief\n{BUND};16.01.2024;90,25;91\n")
    workbook(tmp_path / "20240117_prices.xlsx", {"S": [["ISIN", "Bid", "Ask"], [BUND, 90, 91]]})
    data = load(tmp_path, PRICES)
    assert rows(data) == [
        f"{A},{BUND},90.5,91.0,1.25",
        f"{B},{BUND},90.25,91.0,",
        f"{C},{BUND},90.0,91.0,",
    ]
    assert len(data.files) == 3
    assert not warnings(data)


@pytest.mark.parametrize("title", ["", "Prices\n"])
@pytest.mark.parametrize(
    ("late", "expected"),
    [
        (f"{C},{BUND},oops,91\n", "row {0} of prices_2024-03.csv"),
        (f"{C},{BUND},90,91,5\n{C},{GILT},90,91\n", "prices_2024-03.csv"),
        (f"{C},{BUND},90", "prices_2024-03.csv stops in the middle of row {0}"),
    ],
)
def test_a_fault_names_its_own_file_and_row(tmp_path, title, late, expected):
    for month, day in enumerate((A, B), 1):
        write(tmp_path, f"prices_2024-0{month}.csv", f"{title}{HEADER}\n{day},{BUND},90,91\n")
    write(tmp_path, "prices_2024-03.csv", f"{title}{HEADER}\n{B},{GILT},99,99\n{late}")
    assert expected.format(3 + bool(title), 2 + bool(title)) in refusal(tmp_path, PRICES)


def test_many_files_keep_the_log_short(tmp_path):
    for day in range(1, 29):
        text = f"Closing prices\nISIN,Clean Price,Desk\n{BUND},{90 + day / 100},x\nSource: us\n"
        write(tmp_path, f"prices_202402{day:02}.csv", text)
    data = load(tmp_path, PRICES)
    assert data.tables["prices"]["bid"].tolist() == [90 + day / 100 for day in range(1, 29)]
    assert len(data.log) < 8


def test_an_edition_without_the_columns_is_reported(tmp_path):
    write(tmp_path, "prices.csv", f"{HEADER}\n{A},{BUND},90,91\n")
    write(tmp_path, "prices_2024-02.csv", f"isin,bid,ask\n{BUND},90,91\n")
    (warning,) = warnings(load(tmp_path, PRICES))
    assert warning.startswith("prices_2024-02.csv")
    assert "no column date" in warning


@pytest.mark.parametrize(("names", "joined"), [(("2023", "2024"), True), (("Old", "New"), False)])
def test_only_sheets_of_periods_are_joined(tmp_path, names, joined):
    header = HEADER.split(",")
    sheets = {name: [header, [day, BUND, 90, 91]] for name, day in zip(names, (A, B), strict=True)}
    workbook(tmp_path / "prices.xlsx", sheets)
    if not joined:
        assert "they differ" in refusal(tmp_path, PRICES)
        entry = '[tables]\nprices = { file = "prices.xlsx", sheet = ["Old", "New"] }'
        write(tmp_path, "sources.toml", entry)
    assert len(load(tmp_path, PRICES).tables["prices"]) == 2


def test_one_price_stands_for_bid_and_ask(tmp_path):
    text = "Gilt Name,ISIN Code,Redemption Date,Close of Business Date,Dirty Price,Clean Price\n"
    write(tmp_path, "prices.csv", f"{text}A gilt,{GILT},2028-12-07,{A},109,108.5\n")
    data = load(tmp_path, PRICES)
    assert rows(data) == [f"{A},{GILT},108.5,108.5"]
    assert "Clean Price stands for both bid and ask" in warnings(data)[0]


def test_a_dirty_price_is_not_taken(tmp_path):
    write(tmp_path, "prices.csv", f"date,isin,Dirty Price\n{A},{GILT},109\n")
    assert "has no column bid" in refusal(tmp_path, PRICES)


@pytest.mark.parametrize("name", ["accrued", "Accrued Interest"])
def test_a_vendors_accrued_can_be_ignored(tmp_path, name):
    write(tmp_path, "prices.csv", f"{HEADER},Accrued Interest\n{A},{BUND},90,91,1.5\n")
    entry = f'[tables]\nprices = {{ file = "prices.csv", ignore = ["{name}"] }}'
    write(tmp_path, "sources.toml", entry)
    data = load(tmp_path, PRICES)
    assert list(data.tables["prices"]) == HEADER.split(",")
    assert "left out, as sources.toml says: Accrued Interest" in logged(data)
    assert not warnings(data)
    write(tmp_path, "sources.toml", entry.replace(name, "acrued"))
    assert "no such column" in warnings(load(tmp_path, PRICES))[0]


def test_a_row_for_each_field(tmp_path):
    lines = [f"{B},{BUND},PX_ASK,92", f"{A},{BUND},PX_BID,90", f"{B},{BUND},PX_BID,91"]
    text = "\n".join(["date,isin,field,value", *lines, f"{A},{BUND},VOLUME,7", ""])
    write(tmp_path, "prices.csv", text)
    assert rows(load(tmp_path, PRICES)) == [f"{A},{BUND},90.0,90.0", f"{B},{BUND},91.0,92.0"]
    write(tmp_path, "prices.csv", f"{text}{B},{BUND},PX_ASK,93\n")
    assert "row 6, column PX_ASK: '93' differs" in refusal(tmp_path, PRICES)


def gilts(folder, name, isin=GILT, terms=TERMS):
    write(folder, "gilts.csv", f"Gilt Name;ISIN Code;Redemption Date\n{name};{isin};07-Dec-28\n")
    write(folder, "sources.toml", f'[tables]\nbonds = {{ file = "gilts.csv", {terms} }}')
    return folder


def test_terms_that_the_file_lacks(tmp_path):
    data = load(gilts(tmp_path, "4¼% Treasury Gilt 2028"), BONDS)
    (bond,) = data.tables["bonds"].itertuples()
    terms = bond.country, bond.currency, bond.coupon, bond.frequency, str(bond.maturity.date())
    assert terms == ("GB", "GBP", 4.25, 2, "2028-12-07")
    assert all(text in logged(data) for text in ("from the ISIN", "Gilt Name", "GBP in every row"))
    assert "coupon (from the name)" in refusal(gilts(tmp_path, "Treasury Gilt 2028"), BONDS)
    assert "constants" in refusal(gilts(tmp_path, "4% 2028", "XS0002404191"), BONDS)


def test_a_column_wins_over_a_constant_unless_it_is_ignored(tmp_path):
    terms = TERMS.replace("{", "{ maturity = 2030-06-07,")
    data = load(gilts(tmp_path, "4%", terms=terms), BONDS)
    assert data.tables["bonds"]["maturity"].dt.year.tolist() == [2028]
    assert "constant for maturity is not used" in warnings(data)[0]
    data = load(gilts(tmp_path, "4%", terms=f'{terms}, ignore = ["maturity"]'), BONDS)
    assert data.tables["bonds"]["maturity"].dt.year.tolist() == [2030]


@pytest.mark.parametrize(
    ("name", "coupon"),
    [
        ("4 1/4% Treasury Gilt 2027", 4.25),
        ("0⅛% Index-linked Treasury Gilt 2026", 0.125),
        ("⅜% Gilt 2030", 0.375),
        ("OAT 0,50 % 25 mai 2029", 0.5),
        ("Bund 2030 2.5%", 2.5),
        ("10-Year 3-3/8% Note", 3.375),
        ("DBR 2.5 02/30", 2.5),
        ("DBR 0 08/15/30", 0),
        ("T 4 1/4 05/15/39 Govt", 4.25),
        ("UKT 0 ⅜ 10/22/26", 0.375),
        ("BTPS 1.35 01-Apr-2030", 1.35),
        ("Step-up 2% to 3% 2030", None),
        ("Bund 2030", None),
        ("JGB 10 No. 372", None),
        ("BUBILL 03/20/24", None),
        ("41/4% Treasury Gilt 2027", None),
    ],
)
def test_the_coupon_in_a_name(name, coupon):
    assert coupon_in(name) == coupon


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("DBREI 0.1 04/33", "inflation-linked"),
        ("OAT€i 0.1% 2029", "inflation-linked"),
        ("2% Index-linked Treasury Stock 2035", "inflation-linked"),
        ("CCTeu 0.5% 2028", "floating"),
        ("BUBILL 0 03/20/24", "bill"),
        ("0% Treasury Principal Strip 2028", "strip"),
        ("DBR 2.5 02/30", ""),
        ("OAT 3% 2033", ""),
        ("IL 4% 2030", ""),
        ("Botswana 5% 2030, 2 billion", ""),
    ],
)
def test_a_name_that_belies_the_type(tmp_path, name, kind):
    found = warnings(load(gilts(tmp_path, name), BONDS))
    assert [f"suggests {kind}, for {GILT}" in warning for warning in found] == [True] * bool(kind)
