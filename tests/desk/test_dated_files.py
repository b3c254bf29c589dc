"""A desk whose inputs and official levels come as a file a day."""

import os

import pandas as pd
import pytest

from indexcore.desk.reading import dated_files
from indexcore.inputs import contents
from tests.desk.helpers import (
    MONDAY,
    NAV,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    BondDesk,
    FundDesk,
    entry,
    write_desk,
)

FIRST = "2022-01-10"


class DailyDesk(FundDesk):
    def __init__(self, folder):
        super().__init__(folder)
        self.keep("SFIFOC")
        write_desk(folder, [entry("SFIFOC", official="official/levels_*.csv")])
        self.arrive(FIRST, rows=9999)
        for day in pd.bdate_range(FIRST, MONDAY)[1:]:
            self.arrive(str(day.date()))

    def arrive(self, day, rows=1):
        self.write(f"data/series_{day}.csv", self.series.loc[:day].tail(rows))
        levels = self.official["SFIFOC"].loc[:day].tail(rows).rename("level").to_frame()
        self.write(f"official/levels_{day}.csv", levels.assign(ticker="SFIFOC"))
        return self

    def outcome(self, day):
        return self.morning(day)["SFIFOC"]


@pytest.fixture
def daily(tmp_path, monkeypatch):
    monkeypatch.setattr(dated_files, "ALWAYS_READ", 3)
    desk = DailyDesk(tmp_path)
    assert desk.outcome(MONDAY)["status"] == "match"
    return desk


@pytest.fixture
def opened(monkeypatch):
    names, real = [], contents.open_file
    monkeypatch.setattr(contents, "open_file", lambda *a: names.append(a[1]) or real(*a))
    return names


def test_old_files_are_read_once_unless_they_change(daily, opened):
    assert daily.arrive(TUESDAY).outcome(TUESDAY)["status"] == "match"
    assert len(opened) == 6
    daily.series.loc["2022-01-12", NAV] += 1
    outcome = daily.arrive("2022-01-12").outcome(TUESDAY)
    assert [(each["series"], each["date"]) for each in outcome["revisions"]] == [
        (NAV, "2022-01-12")
    ]


@pytest.mark.parametrize("always_read", [3, 30])
def test_a_correction_is_one_revision_and_outlasts_its_file(daily, monkeypatch, always_read):
    monkeypatch.setattr(dated_files, "ALWAYS_READ", always_read)
    daily.series.loc[FIRST, NAV] += 1e-9
    outcome = daily.arrive(TUESDAY, rows=15).outcome(TUESDAY)
    assert [(each["series"], each["date"]) for each in outcome["revisions"]] == [(NAV, FIRST)]
    assert not [each for each in outcome["log"] if "corrects" in str(each) and each["warning"]]
    daily.arrive(WEDNESDAY).outcome(WEDNESDAY)
    for path in daily.folder.glob("*/*.csv"):  # all but the history and the newest are archived
        if FIRST not in path.name and WEDNESDAY not in path.name:
            path.unlink()
    outcome = daily.arrive(THURSDAY).outcome(THURSDAY)
    assert (outcome["status"], outcome["revised"]) == ("match", 0)


def test_archiving_a_few_days_withdraws_nothing(daily):
    for path in daily.folder.glob("*/*_2022-01-1[23].csv"):
        path.unlink()
    outcome = daily.arrive(TUESDAY).outcome(TUESDAY)
    assert (outcome["status"], outcome["revised"]) == ("match", 0)


def test_a_hole_that_a_dated_file_filled_stays_filled(tmp_path):
    desk = DailyDesk(tmp_path)
    desk.write("data/history.csv", desk.series.loc[:"2022-01-14"].drop(pd.Timestamp("2022-01-12")))
    assert desk.outcome(MONDAY)["status"] == "match"
    for path in tmp_path.glob("data/series_2022-01-1[0-4].csv"):
        path.unlink()
    outcome = desk.arrive(TUESDAY).outcome(TUESDAY)
    assert (outcome["status"], outcome["revised"]) == ("match", 0)


def test_a_level_of_another_index_is_awaited_and_then_compared(daily):
    path = daily.arrive(TUESDAY).folder / f"official/levels_{TUESDAY}.csv"
    path.write_text(path.read_text().replace("SFIFOC", "SOLERP"))
    assert daily.outcome(TUESDAY)["status"] == "waiting"
    assert daily.arrive(WEDNESDAY, rows=2).outcome(WEDNESDAY)["status"] == "match"


@pytest.mark.slow
def test_archiving_bond_prices_withdraws_nothing(tmp_path, monkeypatch, opened):
    monkeypatch.setattr(dated_files, "ALWAYS_READ", 3)
    desk = BondDesk(tmp_path)
    prices, (first, second, third) = desk.tables.pop("prices"), desk.DAYS

    def arrive(start, day):
        desk.write(
            f"data/prices_{day}.csv", prices[prices["date"].between(start, day)], index=False
        )

    arrive("2010-10-01", "2010-11-29")
    for day in ("2010-11-30", "2010-12-01", "2010-12-02", "2010-12-03", first):
        arrive(day, day)
    assert desk.check(first)["status"] == "match"
    arrive(second, second)
    opened.clear()
    assert desk.check(second)["status"] == "match"
    assert sum(name.startswith("prices") for name in opened) == 3
    for day in ("2010-12-01", "2010-12-02", "2010-12-03", first):
        (tmp_path / f"data/prices_{day}.csv").unlink()
    arrive(third, third)
    outcome = desk.check(third)
    assert (outcome["status"], outcome["revised"]) == ("match", 0)


def _revised(outcome):
    return [(each["series"], each["date"]) for each in outcome["revisions"]]


@pytest.mark.parametrize("day", ["2022-01-12", MONDAY])
def test_a_file_that_is_put_back_with_its_old_time_is_read_again(daily, day):
    path = daily.folder / f"data/series_{day}.csv"
    content, status = path.read_bytes(), path.stat()
    daily.series.loc[day, NAV] += 1
    assert _revised(daily.arrive(day).outcome(MONDAY)) == [(NAV, day)]
    path.write_bytes(content)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    outcome = daily.outcome(MONDAY)
    assert (outcome["status"], _revised(outcome)) == ("match", [(NAV, day)])


def test_an_archived_correction_outlasts_an_upgrade(daily, monkeypatch):
    daily.series.loc[MONDAY, NAV] += 1e-9
    path = daily.folder / f"data/series_{MONDAY}_v2.csv"
    daily.write(path, daily.series.loc[[MONDAY]])
    assert _revised(daily.outcome(MONDAY)) == [(NAV, MONDAY)]
    path.unlink()
    monkeypatch.setattr(dated_files, "VERSION", "99")
    assert _revised(daily.arrive(TUESDAY).outcome(TUESDAY)) == []


@pytest.mark.slow
def test_a_correction_of_bond_prices_outlasts_its_file(tmp_path):
    desk = BondDesk(tmp_path)
    isin, (first, second, third) = desk.held(), desk.DAYS
    prices = desk.tables.pop("prices")
    row = prices[(prices["isin"] == isin) & (prices["date"] == first)]

    def arrive(name, rows):
        desk.write(f"data/prices_{name}.csv", rows, index=False)

    arrive(first, prices[prices["date"].between("2010-10-01", first)])
    desk.check(first)
    arrive(f"{first}_v2", row.assign(bid=row["bid"] - 1e-6))
    assert _revised(desk.check(first)) == [(isin, first)]
    (tmp_path / f"data/prices_{first}_v2.csv").unlink()
    arrive(second, prices[prices["date"] == second])
    outcome = desk.check(second)
    assert (outcome["status"], _revised(outcome)) == ("match", [])
    arrive(f"{first}_v3", row)  # which undoes the correction
    arrive(third, prices[prices["date"] == third])
    assert _revised(desk.check(third)) == [(isin, first)]
