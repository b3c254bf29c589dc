import csv
import io

import pandas as pd
import pytest

from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs
from indexcore.inputs.tables.checks import prices
from tests.inputs.helpers import follow, logged, refusal, warnings, workbook, write

BUND, GILT, DAY = "DE0001102580", "GB0002404191", "2024-01-15"
HEADERS = {
    "bonds": "isin,country,currency,type,coupon,frequency,day_count,maturity",
    "prices": "date,isin,bid,ask",
    "amounts": "date,isin,amount",
    "ratings": "date,country,isin,sp,moodys",
    "gdp": "country,year,gdp",
    "events": "date,isin,event,price,fraction,mandatory,new_isin",
}
ROWS = {
    "bonds": f"{BUND},DE,EUR,fixed,0,1,ACT/ACT,2032-02-15\n"
    f"{GILT},GB,GBP,fixed,6,2,ACT/ACT,2028-12-07",
    "prices": f"{DAY},{BUND},85.5,85.75",
    "amounts": f"{DAY},{BUND},31000000000",
    "ratings": f"{DAY},DE,,AAA,Aaa",
    "gdp": "DE,2020,3.5e12",
    "events": f"{DAY},{BUND},flat,,,,",
}
ALL = Needs(tables=tuple(HEADERS))


def folder_with(folder, **rows):
    for table, header in HEADERS.items():
        write(folder, f"{table}.csv", f"{header}\n{rows.get(table, ROWS[table])}\n")
    return folder


def records(data, table):
    return data.tables[table].to_csv(index=False, header=False).splitlines()


def test_the_checked_columns(tmp_path):
    data = load(folder_with(tmp_path), ALL)
    assert data.log == ()
    assert (
        records(data, "bonds")[1].rstrip(",")
        == f"{GILT},,GB,GBP,fixed,central-government,6.0,2,ACT/ACT,2028-12-07,,,0,business"
    )
    assert records(data, "events") == [f"{DAY},{BUND},flat,,,False,,"]
    assert data.tables["prices"].dtypes.astype(str).tolist() == [
        "datetime64[s]",
        "category",
        "float64",
        "float64",
    ]
    assert data.tables["gdp"]["available"].dtype == "datetime64[s]"
    assert data.tables["bonds"]["name"].tolist() == ["", ""]
    assert data.tables["amounts"].attrs["source"] == "amounts.csv"


def test_every_container_gives_the_same_tables(tmp_path):
    expected = load(folder_with(tmp_path), ALL).tables
    grids = {name: list(csv.reader(io.StringIO(f"{HEADERS[name]}\n{ROWS[name]}"))) for name in ROWS}
    ours = {"Record": [], **{f"Inputs {name}": rows for name, rows in grids.items()}}
    (tmp_path / "parquet").mkdir()
    for name, frame in expected.items():
        frame.to_parquet(tmp_path / "parquet" / f"{name.title()}.parquet")
    for data in (
        workbook(tmp_path / "theirs.xlsx", grids),
        workbook(tmp_path / "ours.xlsx", ours),
        tmp_path / "parquet",
        {name: pd.read_csv(tmp_path / f"{name}.csv") for name in ROWS},
        expected,
    ):
        for name, frame in load(data, ALL).tables.items():
            pd.testing.assert_frame_equal(frame, expected[name])


def test_usual_spellings(tmp_path):
    bonds = (
        f"{BUND.lower()},deu,eur,Fixed Rate,2.5%,Annual,Actual/Actual (ICMA),15/02/55\n"
        f"{GILT},UK,GBP,Index-linked,1,2.0,act/365,07/12/28\nGB0002215225,GBR,GBP,PERP,,,,"
    )
    ratings = f"{DAY},Germany,,aa− *-,(P)BAA3\n{DAY},,{GILT},AAu,WR"
    events = f"{DAY},{BUND},Distressed Exchange,,95%,Yes,{GILT}"
    data = load(folder_with(tmp_path, bonds=bonds, ratings=ratings, events=events), ALL)
    assert [row.rstrip(",").removesuffix(",,,0,business") for row in records(data, "bonds")] == [
        f"{BUND},,DE,EUR,fixed,central-government,2.5,1,ACT/ACT,2055-02-15",
        f"{GILT},,GB,GBP,inflation-linked,central-government,1.0,2,ACT/365F,2028-12-07",
        "GB0002215225,,GB,GBP,perpetual,central-government,,0,,",
    ]
    assert records(data, "ratings") == [f"{DAY},DE,,AA-,Baa3", f"{DAY},,{GILT},AA,"]
    assert records(data, "events") == [f"{DAY},{BUND},distressed-exchange,,0.95,True,{GILT},"]


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        (
            "bonds",
            "fixed,0",
            "fancy,0",
            f"row 2 ({BUND}), column type: 'fancy' is not a known type",
        ),
        ("bonds", "ACT/ACT,2032", "ACT/ACT ISDA,2032", "not a known day count"),
        ("bonds", ",DE,", ",XX,", "not a country"),
        ("bonds", "2028-12-07", "", "not allowed for a fixed bond"),
        ("bonds", "6,2", "6,5", "coupons a year"),
        ("bonds", GILT, BUND, "differs from 'DE' in row 2"),
        ("bonds", GILT, "", "row 3, column isin"),
        (
            "prices",
            "85.75",
            "85.25",
            f"({BUND}, {DAY}), column ask: '85.25' is an ask below the bid of 85.5",
        ),
        ("prices", "85.5,", "0,", f"({BUND}, {DAY}), column bid: '0' is not above zero"),
        (
            "prices",
            "85.75",
            f"85.75\n{DAY},{BUND},85.6,85.75",
            "'85.6' differs from '85.5' in row 2",
        ),
        ("prices", "85.75", f"85.75\n,{BUND},85.6,85.75", "Give the date"),
        ("prices", BUND, "GB0002215225", "no bid for any bond"),
        ("amounts", "31000000000", "-1", "is negative"),
        ("ratings", "AAA", "Aa1", "not a rating by S&P"),
        ("ratings", ",DE,", ",,", "Give a country or an ISIN"),
        ("ratings", "Aaa", "Aaa\nsoon,GB,,AA,Aa3", "'soon' is not a date"),
        ("gdp", "2020", "20", "not a year"),
        ("events", "flat,,", "exchange,,95", "not from 0 to 1"),
        ("events", "flat", "split", "not a known event"),
    ],
)
def test_faults(tmp_path, table, old, new, expected):
    message = refusal(folder_with(tmp_path, **{table: ROWS[table].replace(old, new)}), ALL)
    assert message.startswith(f"{table}.csv")
    assert expected in message


def test_prices_that_are_dropped_or_filled(tmp_path):
    rows = [f"{DAY},{BUND},85.5,"] * 2 + [f"{DAY},{GILT},N/A,101", f"{DAY},GB0002215225,1,1"]
    data = load(folder_with(tmp_path, prices="\n".join(rows)), ALL)
    assert records(data, "prices") == [f"{DAY},{BUND},85.5,85.5"]
    unknown, no_ask = warnings(data)
    assert "GB0002215225" in unknown
    assert "no ask" in no_ask
    assert "no bid" in logged(data)
    assert "repeat an earlier row" in logged(data)


def daily(bids):
    days = pd.bdate_range("2024-01-01", periods=len(bids))
    rows = [f"{day.date()},{BUND},{bid},{bid}" for day, bid in zip(days, bids, strict=True)]
    return "\n".join(rows[::-1])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            {"bonds": ROWS["bonds"].replace(GILT, "GB0002404192")},
            "check digit or form (GB0002404192)",
        ),
        ({"bonds": ROWS["bonds"].replace(",6,", ",0.06,")}, "fractions"),
        ({"bonds": ROWS["bonds"].replace("2032", "2020")}, "after its maturity"),
        ({"amounts": f"{DAY},{BUND},31000"}, "millions"),
        ({"events": f"{DAY},GB0002215225,flat,,,,\n{ROWS['events']}"}, "bonds table lacks"),
        ({"prices": daily([90, 90.1, 99, 90.2, 90.1])}, f"({BUND}, 2024-01-03)"),
        ({"prices": daily([90] * 10)}, "stale"),
        ({"prices": f"2024-01-13,{BUND},90,90"}, "weekend"),
    ],
)
def test_warnings(tmp_path, rows, expected):
    (warning,) = warnings(load(folder_with(tmp_path, **rows), ALL))
    assert expected in warning


def test_prices_are_checked_alike_a_few_bonds_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(prices, "_BLOCK_ROWS", 4)
    jumps, stale = daily([90, 90.1, 99, 90.2, 90.1]), daily([90] * 10).replace(BUND, GILT)
    again = f"2024-01-01,{BUND},90,90"
    data = load(folder_with(tmp_path, prices=f"{jumps}\n{stale}\n{again}"), ALL)
    jump, unchanged = warnings(data)
    assert f"({BUND}, 2024-01-03)" in jump
    assert f"({GILT}, 2024-01-01)" in unchanged
    assert len(data.tables["prices"]) == 15


def test_optional_tables(tmp_path):
    needs = Needs(tables=("bonds",), optional_tables=("events",))
    assert list(load(folder_with(tmp_path, events=""), needs).tables) == ["bonds"]
    folder_with(tmp_path).joinpath("events.csv").rename(tmp_path / "actions.csv")
    assert (
        "actions.csv: It has the columns of the events table" in warnings(load(tmp_path, needs))[0]
    )
    follow(tmp_path, refusal(tmp_path, ALL))
    assert len(load(tmp_path, needs).tables["events"]) == 1
    (tmp_path / "sources.toml").unlink()
    write(tmp_path, "events.xlsx", "PK\x03\x04")
    assert "events.xlsx is cut off" in refusal(tmp_path, needs)


def test_other_headings_and_units(tmp_path):
    write(folder_with(tmp_path), "amounts.csv", f"As of;ISIN;Size;Desk\n{DAY};{BUND};31.000,5;A\n")
    assert "has no column amount" in refusal(tmp_path, ALL)
    entry = 'file = "amounts.csv", columns = { amount = "Size" }, unit = { amount = "millions" }'
    write(tmp_path, "sources.toml", f"[tables]\namounts = {{ {entry} }}")
    data = load(tmp_path, ALL)
    assert data.tables["amounts"]["amount"].tolist() == [31_000_500_000]
    assert "not columns of the amounts table, and are not used: Desk" in logged(data)


def test_a_misspelt_optional_column_is_pointed_out(tmp_path):
    text = f"{HEADERS['prices']},acrued,desk\n{ROWS['prices']},1.5,A\n"
    (warning,) = warnings(load(write(tmp_path, "prices.csv", text), Needs(tables=("prices",))))
    assert "If it holds accrued" in warning


def test_two_files_for_one_table(tmp_path):
    write(folder_with(tmp_path), "gdp.txt", f"{HEADERS['gdp']}\nDE,2020,1e12\n")
    follow(tmp_path, refusal(tmp_path, ALL))
    assert load(tmp_path, ALL).tables["gdp"]["gdp"].tolist() == [3.5e12]


def test_world_bank_databank(tmp_path):
    text = (
        "Series Name,Series Code,Country Name,Country Code,2019 [YR2019],2020 [YR2020]\n"
        "GDP,NY.GDP.MKTP.KD,Germany,DEU,3.6e12,..\nGDP,NY.GDP.MKTP.KD,World,WLD,8e13,8e13\n"
        ",,,,,\nData from database: World Development Indicators,,,,,\n"
    )
    path, needs = write(tmp_path, "download.csv", text), Needs(tables=("gdp",))
    assert records(load(tmp_path, needs), "gdp") == ["DE,2019,3600000000000.0,,"]
    path.unlink()
    write(tmp_path, "gdp.csv", text.replace(".KD", ".KD.ZG"))
    assert "holds NY.GDP.MKTP.KD.ZG" in refusal(tmp_path, needs)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"prices": f"{DAY},{BUND},0.855,0.8575"}, "per 100 nominal"),
        ({"amounts": f"{DAY},{BUND},3.12E+10"}, "Excel may have rounded"),
    ],
)
def test_numbers_in_a_doubtful_form_get_a_warning(tmp_path, rows, expected):
    (warning,) = warnings(load(folder_with(tmp_path, **rows), ALL))
    assert expected in warning


def test_an_update_beside_a_table_gets_a_warning(tmp_path):
    write(tmp_path, "prices_late.csv", f"{HEADERS['prices']}\n2024-01-16,{BUND},86,86.25\n")
    (warning,) = warnings(load(folder_with(tmp_path), ALL))
    assert "prices_late.csv" in warning


def test_a_source_line_with_commas_is_a_footer(tmp_path):
    bonds = f"{ROWS['bonds']}\nSource: the issuer, London, UK, all rights reserved"
    assert len(load(folder_with(tmp_path, bonds=bonds), ALL).tables["bonds"]) == 2


def test_an_unused_column_that_tells_the_type_is_warned_about(tmp_path):
    row = f"{BUND},DE,EUR,fixed,1,1,ACT/ACT,2032-02-15,CALLABLE"
    write(folder_with(tmp_path), "bonds.csv", f"{HEADERS['bonds']},MTY_TYP\n{row}\n")
    assert "MTY_TYP is not used. It seems to tell the kind" in " ".join(
        warnings(load(tmp_path, ALL))
    )
