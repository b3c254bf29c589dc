"""What a file says of its values counts for more than its name, a pattern or being alone."""

import random
from contextlib import suppress

import pandas as pd
import pytest

from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import SeriesNeed
from indexcore.inputs.official import OFFICIAL, read_official
from tests.inputs.helpers import (
    FUND,
    ISIN,
    as_dict,
    follow,
    needing,
    offered,
    refusal,
    values,
    warnings,
    write,
)

DAY = "2024-03-05"
NAME = ("Our Bond Index",)
SOFR, EURIBOR = SeriesNeed("SOFR", "rate"), SeriesNeed("EURIBOR3M", "rate")

# Two series that are wanted, and two that are delivered beside them.
KINDS = {
    "funds": ("price", "LU0549545142 LU0119176310 IE0005315449 LU0141799501"),
    "codes": ("price", "F1 F2 F3 G7"),
    "rates": ("rate", "SOFR FEDFUNDS OBFR SOFR30DAYAVG"),
    "tenors": ("rate", "EURIBOR3M EURIBOR6M EURIBOR1M USDLIBOR3M"),
    "indices": ("official", "SFIFOC SOLERP SOLERPTR SOLGPB12"),
}
DAYS = "2024-03-04", "2024-03-05", "2024-03-06"
SEEDS = 40


def _value(names, name, day):
    """The whole number says whose the value is. Volumes are above 900."""
    return names.index(name) + 1 + DAYS.index(day) / 10


def _delivery(draw, names):
    """Files by name, as rows. Each series is labelled truly, but any label may be another's."""
    form, files = draw.choice(["long", "wide", "each", "titled"]), {}
    id_heading = draw.choice(["id", "Ticker", "Index Code", "Series Name", "ISIN"])
    for day in DAYS:
        # Relabelling a row or a column turns it into another series', with that series' value.
        there = list(dict.fromkeys(draw.choice([name] * 5 + names) for name in names))
        there = [name for name in there if draw.random() < 0.6]
        own, stamp = {name: _value(names, name, day) for name in there}, day.replace("-", "")
        if form == "long":
            rows = [[day, name, value, 901] for name, value in own.items()]
            files[f"eod_{stamp}"] = [["date", id_heading, "close", "volume"], *rows]
        elif form == "wide":
            files[f"eod_{stamp}"] = [["date", *own], [day, *own.values()]]
        for name, value in own.items() if form in ("each", "titled") else ():
            saved_as = draw.choice([name, name, draw.choice(names)])
            rows = [["date", name, "volume"], [day, value, 901]]
            if form == "titled":
                rows = [[id_heading, name], [], ["date", "close", "volume"], rows[1]]
            files[f"{saved_as}_{stamp}"] = rows
    for stem, rows in files.items():
        if draw.random() < 0.3:  # a column is lost, such as that of the ids or of the closes
            at = draw.randrange(1, len(rows[-1]) + 1)
            is_told = any(len(other) > 2 for other in files.values() if other is not rows)
            if form != "titled" and (at > 1 or form != "long" or (is_told and stem[-1] == "5")):
                files[stem] = [row[:at] + row[at + 1 :] for row in rows]
    return {stem: rows for stem, rows in files.items() if draw.random() < 0.85 or form == "long"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_each_value_that_is_read_is_the_series_own(tmp_path, kind):
    what, names = KINDS[kind][0], KINDS[kind][1].split()
    read = missing = 0
    for seed in range(SEEDS):
        draw, folder = random.Random(f"{kind} {seed}"), tmp_path / str(seed)
        folder.mkdir()
        for stem, rows in _delivery(draw, names).items():
            write(folder, f"{stem}.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
        way = draw.choice(["by name", "pattern", "entry"])
        if way == "entry":
            section = "official" if what == "official" else "series"
            lines = "".join(f'{name} = {{ file = "*.csv" }}\n' for name in names[:2])
            write(folder, "sources.toml", f"[{section}]\n{lines}")
        source = folder / "*_2024*.csv" if way == "pattern" else folder
        for name in names[:2]:
            found = {}
            with suppress(InputError):
                if what == "official":
                    found = as_dict(read_official(source, name).series[OFFICIAL])
                else:
                    found = values(source, SeriesNeed(name, what))
            assert found == {day: _value(names, name, day) for day in found}, (seed, name)
            read, missing = read + len(found), missing + len(DAYS) - len(found)
    assert min(read, missing) > SEEDS  # refusing everything would not do


@pytest.mark.parametrize(
    ("need", "text"),
    [
        (SOFR, "observation_date,SOFR30DAYAVG\n{},5.2"),
        (SOFR, "observation_date,SOFRINDEX\n{},1.1"),
        (SOFR, "Date,SOFR Index\n{},1.1"),
        (SOFR, "Date,Term SOFR\n{},5.2"),
        (SOFR, "Date,SOFR 30D\n{},5.2"),
        (SeriesNeed("ESTR", "rate"), "Date,Pre-ESTR\n{},3.9"),
        (SeriesNeed("ESTR", "rate"), "Date,Number of active banks\n{},35"),
        (SOFR, "Effective Date,Rate Type,30-Day Average SOFR,SOFR Index\n{},SOFRAI,5.2,1.1"),
        (SOFR, "Effective Date,Rate Type,1st Percentile (%),Volume ($Billions)\n{},SOFR,5.1,1500"),
        (SeriesNeed("FEDFUNDS", "rate"), "observation_date,DFEDTARU\n{},5.5"),
        (SeriesNeed("USDLIBOR3M", "rate"), "Date,3M GBP LIBOR\n{},5.2"),
        (EURIBOR, "Euribor 6 months\n\nDate,Rate\n{},3.9"),
        (EURIBOR, "date,series,tenor,rate\n{},LIBOR,3m,5.5"),
        (EURIBOR, "date,series,tenor,rate\n{},EURIBOR,12m,3.7"),
        (SeriesNeed("EURUSD", "fx"), "Date,GBP\n{},0.85"),
        (SeriesNeed("EURUSD", "fx"), "Date,USDEUR\n{},0.92"),
        (FUND, "Date,Open,High,Low,Volume\n{},1,2,1,500"),
        (FUND, "date,field,value\n{},PX_VOLUME,500"),
        (FUND, "Date,Symbol,Close\n{},ABCDX,10.5"),
    ],
)
def test_a_file_s_name_does_not_outweigh_its_labels(tmp_path, need, text):
    write(tmp_path, f"{need.id}.csv", text.format(DAY) + "\n")
    assert f"is not {need.id}" in refusal(tmp_path, need).replace("none is", "is not")


@pytest.mark.parametrize(
    "text", ["Date,Symbol,Close\n{},ABCDX,10.5\n", "Symbol,ABCDX\n\nDate,Close\n{},10.5\n"]
)
def test_a_vendor_s_own_id_needs_the_user_s_word(tmp_path, text):
    write(tmp_path, f"{ISIN}.csv", text.format(DAY))
    follow(tmp_path, refusal(tmp_path))
    assert values(tmp_path) == {DAY: 10.5}
    assert not warnings(load(tmp_path, needing(FUND)))
    write(tmp_path, "sources.toml", f'[series]\n{ISIN} = {{ file = "{ISIN}.csv" }}')
    (warning,) = warnings(load(tmp_path, needing(FUND)))
    assert "labels the values ABCDX" in warning


def test_a_position_does_not_outweigh_a_heading(tmp_path):
    write(tmp_path, "navs.csv", f"date,LU0119176310\n{DAY},10.5\n")
    write(tmp_path, "sources.toml", f'[series]\n{ISIN} = {{ file = "navs.csv", column = 2 }}')
    assert "LU0119176310, and that is not" in refusal(tmp_path)


def test_labels_that_contradict_each_other(tmp_path):
    write(tmp_path, "navs.csv", f"date,ric,isin,nav\n{DAY},LP68150785,LU0119176310,10.5\n")
    assert "both LP68150785 and LU0119176310" in refusal(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "date,ticker,level\n{0},ZZZ,1",
        "date,ticker,level\n{0},SOLERPTR,1\n{0},OTHER,2",
        "date,Kürzel,level\n{0},SFIFOC,1",
        "date,Index Name,level\n{0},Some Other Index,1",
        "date,ticker,name,level\n{0},XY1,Our Bond Index,1",
        "date,ZZZ\n{0},1",
        "date,solggdp,solerptr\n{0},1,2",
        "date,ZZZ Close,ZZZ Divisor\n{0},1,2",
        "date,Some Other Bond Index\n{0},1",
        "ZZZ Index\nDate,PX_LAST\n{0},1",
        "Index,ZZZ\n\nDate,Level\n{0},1",
    ],
)
@pytest.mark.parametrize("entry", ["", '[official]\nSOLERP = { file = "levels.csv" }'])
def test_no_other_index_is_read_or_offered(tmp_path, text, entry):
    write(tmp_path, "sources.toml", entry)
    with pytest.raises(InputError) as caught:
        read_official(write(tmp_path, "levels.csv", text.format(DAY) + "\n"), "SOLERP", NAME)
    assert all('= "its ' in line for line in offered(str(caught.value)))


def test_an_unknown_word_over_official_levels_gets_a_warning(tmp_path):
    found = read_official(write(tmp_path, "levels.csv", f"date,zzz\n{DAY},1\n"), "SOLERP")
    assert "labels the values zzz" in warnings(found)[0]


@pytest.mark.parametrize(("name", "count"), [("SOLERPTR", 1), ("SOLERP_BBG", 0), ("PRICES", 0)])
def test_a_file_named_after_another_index_gets_a_warning(tmp_path, name, count):
    found = read_official(write(tmp_path, f"{name}.csv", f"date,level\n{DAY},1\n"), "SOLERP")
    assert len(warnings(found)) == count


def test_an_index_is_known_by_its_name(tmp_path):
    text = f"date,Index Name,level\n{DAY},Some Other Index,1\n{DAY},Our Bond Index,2\n"
    found = read_official(write(tmp_path, "levels.csv", text), "SOLERP", NAME)
    assert as_dict(found.series[OFFICIAL]) == {DAY: 2}


def test_the_key_of_a_mapping_is_the_user_s_word():
    assert values({ISIN: pd.Series([10.5], pd.to_datetime([DAY]), name="AGG")}) == {DAY: 10.5}


@pytest.mark.parametrize(
    ("series", "name", "text"),
    [
        (
            "SOFR",
            "Search.csv",
            "Effective Date,Rate Type,Rate (%),1st Percentile (%),30-Day Average SOFR,SOFR Index\n"
            "03/15/2024,SOFR,1.25,1.1,,\n03/15/2024,SOFRAI,,,5.3,1.12\n03/15/2024,EFFR,5.33,5,,",
        ),
        (
            "FEDFUNDS",
            "Search.csv",
            "Effective Date,Rate Type,Rate (%),Volume ($Billions),Target Rate From (%)\n"
            "03/15/2024,EFFR,1.25,90,1\n03/15/2024,OBFR,5.31,200,",
        ),
        (
            "FEDFUNDS",
            "FRB_H15.csv",
            '"Series Description","Federal funds effective rate"\n"Unit:","Percent:_Per_Year"\n'
            '"Multiplier:","1"\n"Currency:","NA"\n"Unique Identifier: ","H15/H15/RIFSPFF_N.D"\n'
            '"Time Period","RIFSPFF_N.D"\n2024-03-15,1.25',
        ),
        ("SOFR", "fredgraph.csv", "observation_date,SOFR30DAYAVG,SOFR\n2024-03-15,5.3,1.25"),
        ("USDLIBOR3M", "USDLIBOR3M.csv", "Date,3M LIBOR\n2024-03-15,1.25"),
        ("USDLIBOR3M", "USD3MTD156N.csv", "DATE,USD3MTD156N\n2024-03-15,1.25"),
        (
            "ESTR",
            "data.csv",
            "KEY,FREQ,BENCHMARK_ITEM,DATA_TYPE_EST,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n"
            "EST.B.EU000A2X2A25.TT,B,EU000A2X2A25,TT,2024-03-15,50000,A\n"
            "EST.B.EU000A2X2A25.WT,B,EU000A2X2A25,WT,2024-03-15,1.25,A",
        ),
        (
            "EONIA",
            "ECB Data Portal_20240316101500.csv",
            '"DATE","TIME PERIOD","Rate for the overnight maturity (EON.D.EONIA_TO.RATE)"\n'
            '"2024-03-15","15 Mar 2024","1.25"',
        ),
        ("EURIBOR3M", "hist_EURIBOR_2024.csv", ",14/03/2024,15/03/2024\n1w,3,3\n3m,,1.25\n6m,4,4"),
        ("EURIBOR3M", "rates.csv", "Date,Euribor 1 month,Euribor 3 months\n2024-03-15,3,1.25"),
        ("TERMSOFR3M", "CME Term SOFR.csv", "Date,1 Month,3 Month,6 Month\n15 Mar 2024,5,1.25,5"),
        ("EURUSD", "eurofxref.csv", "Date, USD, JPY, \n15 March 2024, 1.25, 162.03, "),
        ("EURUSD", "EURUSD=X.csv", "Date,Open,High,Low,Close\n2024-03-15,1,2,1,1.25"),
        ("EURUSD", "EUR_USD Historical Data (1).csv", "Date,Price,Open\n03/15/2024,1.25,1"),
    ],
)
def test_rates_in_their_publishers_layouts(tmp_path, series, name, text):
    write(tmp_path, name, text + "\n")
    data = load(tmp_path, needing(SeriesNeed(series, "fx" if series == "EURUSD" else "rate")))
    assert as_dict(data.series[series]) == {"2024-03-15": 1.25}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bank eonia extract.csv", "Date,Rate\n{},1.25"),
        ("rates.csv", "Date,Swap 5y,Overnight (Eonia) fixing\n{},3,1.25"),
    ],
)
def test_a_name_that_contains_the_series_is_offered(tmp_path, name, text):
    need = SeriesNeed("EONIA", "rate")
    write(tmp_path, name, text.format(DAY) + "\n")
    follow(tmp_path, refusal(tmp_path, need))
    assert values(tmp_path, need) == {DAY: 1.25}


def test_the_likeliest_column_is_offered_first(tmp_path):
    write(tmp_path, f"{ISIN}.csv", f"Date,Bid,Ultimo valore,Rif\n{DAY},1,1.25,3\n")
    follow(tmp_path, refusal(tmp_path))
    assert values(tmp_path) == {DAY: 1.25}


NAMES = "DE000SLA07W3", ".SOLERP", "SOLERP Index", "Solactive Rendite Plus Bond Index"


def _official(folder, text):
    return read_official(write(folder, "official.csv", text.format(DAY) + "\n"), "SOLERP", NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "Date,SOLGPB12 Index Level\n{},1",
        "Date,SOLGGDP Index - Last Price\n{},1",
        "Date,Close (ABCDE)\n{},1",
        "Date,Solactive Rendite Plus Bond Index TR\n{},1",
        "Date,Some Other Bond Index (EUR)\n{},1",
        "Solactive Rendite Plus Bond Index (TR)\nDate,Level\n{},1",
        "Index: ZZZ\nDate,Level\n{},1",
        "Closing levels of SOLGPB12\nDate,Level\n{},1",
        "Date,Kürzel,Level\n{},SOLGPB12,1",
        "SOLERP\nDate,SOLERPTR\n{},1",
        "Date,Ticker,SOLERP\n{},SOLERPTR,1",
    ],
)
def test_another_index_is_noticed_among_other_words(tmp_path, text):
    with pytest.raises(InputError, match=r"is not SOLERP|labels the same values both"):
        _official(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    ["Date,S&P 500\n{},1", "Some Other Bond Index\nDate,Level\n{},1", "ZZZ\nDate,Level\n{},1"],
)
def test_what_may_name_another_index_gets_a_warning(tmp_path, text):
    (warning,) = warnings(_official(tmp_path, text))
    assert "which the index's definition does not list" in warning


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Date,{heading}\n{{}},1"
            for heading in (
                *("Level", "Close", "Index Value", "Last", "Kurs", "Cours", "CLOSING", "IDX_LVL"),
                *("LEVEL_EOD", "End of Day Index", "SOLERP_CLOSE_EUR", "SOLERP.Close", *NAMES),
            )
        ),
        "Index,Solactive Rendite Plus Bond\nDate,Level\n{},1",
        "Index: SOLERP\nDate,Level\n{},1",
        "SOLACTIVE\nREPORT\nDate,Level\n{},1",
        "Date,WKN,Level\n{},SLA07W,1",
        "Date,Symbol,Level\n{},^SOLERP,1",
        "Date,Series,Value\n{},Close,1",
    ],
)
def test_an_ordinary_official_file_is_read_without_ado(tmp_path, text):
    found = _official(tmp_path, text)
    assert (as_dict(found.series[OFFICIAL]), warnings(found)) == ({DAY: 1}, [])


@pytest.mark.parametrize(
    ("need", "heading"),
    [
        (FUND, "NAVPS"),
        (FUND, "CLOSE_PX"),
        (SOFR, "USDSOFR="),
        (EURIBOR, "EUR3M"),
        (SeriesNeed("USDLIBOR3M", "rate"), "LIBOR3M"),
        (SeriesNeed("EURUSD", "fx"), "EUR="),
    ],
)
def test_a_heading_in_capitals_need_not_be_another_series(tmp_path, need, heading):
    write(tmp_path, f"{need.id}.csv", f"Date,{heading}\n{DAY},1.25\n")
    assert values(tmp_path, need) == {DAY: 1.25}


def test_a_national_number_cannot_contradict_the_isin_in_a_file_s_name(tmp_path):
    write(tmp_path, f"{ISIN}.csv", f"Date,WKN,NAV\n{DAY},A1C78C,10.5\n")
    assert values(tmp_path) == {DAY: 10.5}
    assert "labels the values A1C78C" in warnings(load(tmp_path, needing(FUND)))[0]
