"""Files as they arrive each day."""

import pytest

from indexcore.errors import InputError
from indexcore.inputs.editions import is_later
from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs
from indexcore.inputs.official import OFFICIAL, read_official
from tests.inputs.helpers import FUND, ISIN, as_dict, needing, refusal, values, warnings, write

A, B, C = "2024-03-04", "2024-03-05", "2024-03-06"
BUND, GILT = "DE0001102580", "GB00BL68HJ26"
PRICES = Needs(tables=("prices",))


@pytest.mark.parametrize(
    ("earlier", "later", "is_ordered"),
    [
        ("nav_20240304", "nav_20240305", True),
        ("nav_20240304_v3", "nav_2024-03-05", True),
        ("nav_20240305", "nav_20240305_v2", True),
        ("nav_20240305_0900", "nav_20240305_1830", True),
        ("nav_v9", "nav_v10", True),
        ("nav", "nav_v2", True),
        ("nav_31122023", "nav_02012024", True),
        ("nav_Dec2023", "nav_Jan2024", True),
        ("nav_2023", "nav_20240102", True),
        ("20240304_nav", "20240305_nav", True),
        ("nav_2024", "nav_20240102", False),
        ("nav", "nav_20240305", False),
        ("nav", "nav (1)", False),
        ("nav_04052024", "nav_05042024", False),
        ("nav_20240304", "other_20240305", False),
    ],
)
def test_the_order_of_editions(earlier, later, is_ordered):
    assert is_later(later, earlier) == is_ordered
    assert not is_later(earlier, later)


def navs(folder, name, *rows):
    write(folder, f"{name}.csv", "date,id,nav\n" + "".join(f"{d},{i},{v}\n" for d, i, v in rows))


def test_the_latest_correction_is_used_with_a_warning(tmp_path):
    navs(tmp_path, "nav_20240304", (A, ISIN, 10))
    navs(tmp_path, "nav_20240305_v10", (A, ISIN, 12), (B, ISIN, 20))
    navs(tmp_path, "nav_20240305_v9", (A, ISIN, 11), (B, ISIN, 20))
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == {A: 12, B: 20}
    (entry,) = [entry for entry in data.log if entry.warning]
    assert (entry.code, str(entry.first), entry.facts["now"]) == ("value-corrected", A, 12)
    navs(tmp_path, "nav", (A, ISIN, 10))
    assert f"two values on {A}" in refusal(tmp_path)


def test_a_daily_file_that_lacks_a_series_is_a_day_without_it(tmp_path):
    navs(tmp_path, "nav_20240304", (A, ISIN, 10), (A, "F2", 50))
    navs(tmp_path, "nav_20240305", (B, "F2", 51), (B, "F3", 71))
    navs(tmp_path, "nav_20240306", (C, ISIN, 11))
    write(tmp_path, "sources.toml", f'[series]\n{ISIN} = {{ file = "nav_*.csv" }}')
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == {A: 10, C: 11}
    assert not warnings(data)


def test_a_daily_file_s_name_settles_the_order_of_its_date(tmp_path):
    navs(tmp_path, "nav_20240306", ("05/03/2024", ISIN, 10))
    assert values(tmp_path) == {B: 10}


@pytest.mark.parametrize("entry", ["", f'[series]\n{ISIN} = {{ file = "nav_*.csv" }}'])
def test_many_daily_files_are_read_as_each_would_be(tmp_path, entry):
    write(tmp_path, "sources.toml", entry)
    days = [f"2024-01-{day:02}" for day in range(1, 29)]
    expected = {day: 10 + at / 100 for at, day in enumerate(days) if at != 7}
    for day in days:
        own = [(day, ISIN, expected[day])] if day in expected else []
        navs(tmp_path, f"nav_{day}", *own, (day, "F2", 50))
    navs(tmp_path, "nav_2024-01-04_v2", (days[1], ISIN, 10.015))
    data = load(tmp_path, needing(FUND))
    assert as_dict(data.series[ISIN]) == expected | {days[1]: 10.015}
    (entry,) = [entry for entry in data.log if entry.code == "value-corrected"]
    assert (entry.facts["earlier"], entry.facts["later"]) == (
        "nav_2024-01-02.csv",
        "nav_2024-01-04_v2.csv",
    )
    assert tmp_path / "nav_2024-01-03.csv" in data.files
    navs(tmp_path, "nav_2024-01-06", (days[5], ISIN, "oops"), (days[5], "F2", 50))
    assert refusal(tmp_path).startswith("nav_2024-01-06.csv, row 2")


def prices(folder, name, *rows):
    text = "".join(f"{day},{isin},{bid},99\n" for day, isin, bid in rows)
    write(folder, f"{name}.csv", f"date,isin,bid,ask\n{text}")


def test_a_later_edition_corrects_a_table_s_rows(tmp_path):
    prices(tmp_path, "prices_20240304", (A, BUND, 90), (A, GILT, 80))
    prices(tmp_path, "prices_20240305", (B, BUND, 91), (A, BUND, 89), (B, GILT, 81))
    write(tmp_path, "prices_20240305_v2.csv", f"isin;date;bid;ask\n{BUND};{A};88.5;99\n")
    data = load(tmp_path, PRICES)
    table = data.tables["prices"].sort_values(["isin", "date"])
    assert table["bid"].tolist() == [88.5, 91, 80, 81]
    (warning,) = warnings(data)
    assert "prices_20240305_v2.csv" in warning
    prices(tmp_path, "prices_20240305_v2 (1)", (A, BUND, 87))
    assert "differs from" in refusal(tmp_path, PRICES)


def levels(source, ticker):
    return as_dict(read_official(source, ticker).series[OFFICIAL])


@pytest.mark.parametrize("pattern", ["", "*.csv"])
def test_a_folder_holds_the_official_levels_of_many_indices(tmp_path, pattern):
    write(tmp_path, "eod_20240304.csv", f"date,ticker,level\n{A},AAA,1\n{A},BBB,2\n")
    write(tmp_path, "eod_20240305.csv", f"date,ticker,level\n{B},AAA,3\n")
    write(tmp_path, "CCC_levels_20240305.csv", f"date,level\n{B},4\n")
    assert levels(tmp_path / pattern, "AAA") == {A: 1, B: 3}
    assert levels(tmp_path / pattern, "BBB") == {A: 2}
    assert levels(tmp_path / pattern, "CCC") == {B: 4}
    with pytest.raises(InputError, match="DDDD"):
        levels(tmp_path / pattern, "DDDD")


def test_levels_without_a_label_are_taken_only_from_files_that_name_nothing_else(tmp_path):
    write(tmp_path, "green_20240305.csv", f"date,level\n{B},4\n")
    with pytest.raises(InputError, match="no official level of AAA"):
        levels(tmp_path, "AAA")
    assert levels(tmp_path / "green_*.csv", "AAA") == {B: 4}
    write(tmp_path, "levels_20240305.csv", f"date,level\n{B},5\n")
    assert levels(tmp_path, "AAA") == {B: 5}
    with pytest.raises(InputError, match="matches no file"):
        levels(tmp_path / "blue_*.csv", "AAA")
