"""A bond index is calculated only as far back as need be. The whole history is the judge."""

import shutil
from functools import cache

import pandas as pd
import pytest

import indexcore
from indexcore.desk.checking import short_cut
from indexcore.desk.checking.outcome import Diagnosis
from indexcore.desk.journal import tables
from indexcore.desk.journal.database import JournalFile
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from tests.desk.helpers import Desk, query, write_desk

START = "2010-10-29"
FIRST, NEXT, MONTH_LATER = "2011-09-27", "2011-09-28", "2011-11-02"


@cache
def _universe():
    return simulated_universe(years=2.05, bonds=25)


class LongDesk(Desk):
    def __init__(self, folder, ticker="SOLGGDP", **options):
        self.folder, self.ticker, self.settings = folder, ticker, {"start_date": START}
        self.tables = {name: table.copy() for name, table in _universe().items()}
        entry = {"index": ticker, "data": "data", "official": "official.csv"}
        write_desk(folder, [entry | {"settings": self.settings} | options])
        self.publish()

    def publish(self):
        """The provider follows the tables as they are now."""
        self.result = indexcore.calculate(self.ticker, self.tables, settings=self.settings)
        self.official = self.result.levels["level"].copy()

    def row(self, day):
        """Of the largest bond's price."""
        held, prices = self.result.table("detail"), self.tables["prices"]
        isin = held[held["date"] == day].sort_values("weight")["isin"].iloc[-1]
        return prices.index[(prices["isin"] == isin) & (prices["date"] == day)][0]

    def deliver(self, day, since="2009"):
        for name, table in self.tables.items():
            rows = table[table["date"].between(since, day)] if name in ("prices", "fx") else table
            self.write(f"data/{name}.csv", rows, index=False)
        self.write("official.csv", self.official.loc[:day].rename(self.ticker))

    def check(self, day, since="2009"):
        """The outcome, which must be the whole history's, and the first day of each calculation."""
        self.deliver(day, since)
        twin = shutil.copytree(self.folder, self.folder.with_name("twin"), dirs_exist_ok=True)
        first_days, calculate = [], catalogue.calculate

        def watched(definition, *rest):
            first_days.append(str(definition.first_date))
            return calculate(definition, *rest)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(catalogue, "calculate", watched)
            found = self.morning(day)[self.ticker]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(short_cut, "read_levels", lambda *_: None)
            assert indexcore.morning(twin, date=day).as_dict()["indices"] == [found]
        return found, set(first_days)


def begun(folder, ticker="SOLGGDP", **options):
    desk = LongDesk(folder / "desk", ticker, **options)
    desk.deliver(FIRST)
    assert desk.statuses(FIRST) == ["match"]
    return desk


@pytest.fixture
def desk(tmp_path):
    return begun(tmp_path)


@pytest.mark.parametrize(
    ("ticker", "options"),
    [
        ("SOLGGDP", {}),
        pytest.param("SOLERPTR", {}, marks=pytest.mark.slow),
        pytest.param("SOLGGDP", {"anchor": "2011-01-12"}, marks=pytest.mark.slow),
    ],
)
def test_one_more_day_is_calculated_from_a_recent_rebalance(tmp_path, ticker, options):
    desk = begun(tmp_path, ticker, **options)
    found, first_days = desk.check(NEXT, since=FIRST)
    assert (found["status"], first_days) == ("match", {"2011-07-29"})
    desk.remove_all_but_the_journal()
    assert indexcore.replay(desk.folder, 2).as_dict()["indices"] == [found]


@pytest.mark.slow
def test_old_prices_stay_unread_and_the_levels_are_kept_about_monthly(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_A_PART", 1000)
    desk = begun(tmp_path)
    parts = "SELECT document FROM deliveries WHERE kind = 'table' AND name = 'prices' ORDER BY part"
    older, read, document = query(desk.folder, parts)[:8], [], JournalFile.document
    desk.deliver(NEXT, since=FIRST)
    monkeypatch.setattr(
        JournalFile, "document", lambda j, own: read.append((own,)) or document(j, own)
    )
    assert desk.statuses(NEXT) == ["match"]
    assert len(older) == 8
    assert not set(older) & set(read)
    assert desk.check(MONTH_LATER, since=NEXT)[0]["status"] == "match"
    assert query(desk.folder, "SELECT run FROM deliveries WHERE kind = 'levels'") == [(1,), (3,)]


@pytest.mark.slow
def test_a_revision_is_followed_as_far_back_as_it_reaches(desk):
    desk.tables["prices"].loc[desk.row("2011-05-31"), ["bid", "ask"]] += 2
    desk.publish()
    found, first_days = desk.check(NEXT)
    assert (found["status"], found["moved"]["first"]) == ("match", "2011-05-31")
    assert first_days == {"2011-03-31"}
    assert desk.check("2011-09-29", since=NEXT)[1] == {"2011-07-29"}


@pytest.mark.slow
@pytest.mark.parametrize("what", ["official", "price", "fx", "coupon", "amount", "event"])
def test_an_old_value_that_changes_is_a_break(desk, what):
    day, given = "2011-01-12", desk.tables
    isin = given["prices"].loc[desk.row(day), "isin"]
    if what == "official":
        desk.official[day] += 0.01
    elif what == "price":
        given["prices"].loc[desk.row(day), ["bid", "ask"]] += 2
    elif what == "fx":
        given["fx"].loc[given["fx"]["date"] == day, "EURUSD"] *= 1.01
    elif what == "coupon":
        given["bonds"].loc[given["bonds"]["isin"] == isin, "coupon"] += 1
    elif what == "amount":
        given["amounts"].loc[given["amounts"]["isin"] == isin, "amount"] = 1
    else:
        event = {"date": pd.Timestamp(day), "isin": isin, "event": "redemption", "price": 50.0}
        given["events"] = pd.concat([given["events"], pd.DataFrame([event])])
    desk.deliver(NEXT)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("indexcore.desk.checked._diagnosed", lambda *_: (Diagnosis(), None))
        found = desk.morning(NEXT)["SOLGGDP"]
    assert found["status"] == "break"
    assert found["first_break"] <= day


@pytest.mark.slow
def test_an_old_override_counts_and_stays_in_the_log(desk):
    day, prices = "2011-01-12", desk.tables["prices"]
    isin, bid = prices.loc[desk.row(day), ["isin", "bid"]]
    indexcore.override(desk.folder, isin, day, bid + 1e-6, reason="The vendor's last digit.")
    assert desk.check(NEXT, since=FIRST)[1] == {START}
    found, first_days = desk.check("2011-09-29", since=FIRST)
    assert first_days == {"2011-07-29"}
    assert [each["subject"] for each in found["log"] if each["kind"] == "override"] == [isin]


@pytest.mark.slow
def test_known_levels_that_are_not_given_again_are_not_used(desk, monkeypatch):
    def altered(*arguments, read=short_cut.read_levels):
        known = read(*arguments)
        known.unrounded[-1] += 1e-12
        return known

    monkeypatch.setattr(short_cut, "read_levels", altered)
    found, first_days = desk.check(NEXT, since=FIRST)
    assert (found["status"], START in first_days) == ("match", True)


@pytest.mark.slow
def test_another_release_calculates_the_whole_history_once(desk, monkeypatch):
    monkeypatch.setattr(short_cut, "_software", lambda: ("later", ""))
    assert desk.check(NEXT, since=FIRST)[1] == {START}
    assert desk.check("2011-09-29", since=FIRST)[1] == {"2011-07-29"}


@pytest.mark.slow
def test_an_old_doubt_is_looked_at_again(desk):
    desk.tables["prices"].loc[desk.row(NEXT), ["bid", "ask"]] *= 1.2
    desk.publish()
    desk.check(NEXT, since=FIRST)
    desk.check(MONTH_LATER, since=NEXT)
    assert desk.check("2011-11-03", since=NEXT)[0]["status"] == "match"
    assert [each["kind"] for each in indexcore.exceptions(desk.folder).as_dict()["exceptions"]] == [
        "input"
    ]
