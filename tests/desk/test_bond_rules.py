"""The manual's market disruptions, and an exchange into another currency, morning by morning."""

import numpy as np
import pandas as pd
import pytest

import indexcore
from tests.desk.helpers import Desk, write_desk
from tests.methodologies.bond_index.world import START, World

pytestmark = pytest.mark.slow


class SmallDesk(Desk):
    """Its official levels stay at the start level until `publish` says otherwise."""

    def __init__(self, folder, world, ticker="SOLGGDP"):
        self.folder, self.world, self.ticker = folder, world, ticker
        days = world.days[world.days >= START].drop(["2021-02-15"] * (ticker == "SOLGGDP"))
        self.official = pd.Series(1000.0 if ticker == "SOLGGDP" else 100.0, days, name=ticker)
        self.set()

    def set(self, **settings):
        settings |= {"start_date": START} | ({"country_cap": 1} if "ERP" in self.ticker else {})
        files = {"data": "data", "official": "official.csv"}
        write_desk(self.folder, [{"index": self.ticker, **files, "settings": settings}])

    def publish(self, since, level, until=None):
        self.official.loc[since:until] = level

    def check(self, day):
        for name, table in self.world.data().tables.items():
            own = table[table["date"] <= day] if "date" in table else table
            self.write(f"data/{name}.csv", own, index=False)
        if len(self.world.fx.columns):
            self.write("data/fx.csv", self.world.fx.loc[:day], index_label="date")
        self.write("official.csv", self.official.loc[:day].dropna(), index_label="date")
        return self.statuses(day)[0]


def two_bonds():
    return World().bond("IT1").bond("IT2")


def test_a_level_that_is_late_or_never_comes(tmp_path):
    desk = SmallDesk(tmp_path, two_bonds())
    desk.publish("2021-02-02", np.nan, "2021-02-03")
    assert [desk.check("2021-02-01"), desk.check("2021-02-02")] == ["match", "waiting"]
    desk.publish("2021-02-02", 1000, "2021-02-02")
    assert [desk.check("2021-02-02"), desk.check("2021-02-04")] == ["match", "waiting"]
    indexcore.accept(tmp_path, "SOLGGDP", "2021-02-03", reason="The provider's notice")
    assert (desk.check("2021-02-05"), desk.last.status) == ("match", "match")


def test_a_day_that_is_dropped(tmp_path):
    desk = SmallDesk(tmp_path, two_bonds())
    desk.publish("2021-02-02", np.nan, "2021-02-02")
    assert [desk.check("2021-02-01"), desk.check("2021-02-02")] == ["match", "waiting"]
    desk.set(extra_holidays="2021-02-02")
    assert (desk.check("2021-02-03"), desk.last.status) == ("match", "match")


def test_a_rebalance_that_is_postponed(tmp_path):
    # IT3 is new in February, and gains 3% before the provider buys it and 3% after.
    world = two_bonds().bond("IT3", issue_date="2021-02-03")
    desk = SmallDesk(
        tmp_path, world.quote("IT3", "2021-03-01", 103).quote("IT3", "2021-03-03", 106)
    )
    desk.publish("2021-03-03", round(1000 * 306 / 303, 2))
    assert [desk.check("2021-02-26"), desk.check("2021-03-01")] == ["match", "break"]
    desk.set(postponed_rebalances="2021-02-26:2021-03-02")
    assert (desk.check("2021-03-01"), desk.check("2021-03-03")) == ("match", "match")
    assert desk.last.status == "match"


def test_a_price_that_the_provider_sets(tmp_path):
    desk = SmallDesk(tmp_path, two_bonds().quote("IT1", "2021-02-02", np.nan, "2021-02-02"))
    desk.publish("2021-02-02", 990, "2021-02-02")
    assert desk.check("2021-02-01") == "match"
    assert desk.check("2021-02-02") != "match"
    indexcore.override(tmp_path, "IT1", "2021-02-02", 98, reason="The provider's notice")
    assert (desk.check("2021-02-03"), desk.last.status) == ("match", "match")


def into_dollars(folder):
    world = two_bonds().bond("IT9", currency="USD").rate("USD", 1.1).rate("USD", 1.0, "2021-02-04")
    world.event("2021-02-02", "IT1", "exchange", fraction=1, new_isin="IT9")
    desk = SmallDesk(folder, world, "SOLERPTR")
    desk.publish("2021-02-04", 105)
    return desk


def test_the_rate_of_a_received_bond_is_read_from_the_morning_of_its_exchange(tmp_path):
    desk = into_dollars(tmp_path)
    assert [desk.check("2021-02-01"), desk.check("2021-02-02")] == ["match", "match"]
    desk.world.tables["events"].clear()
    (tmp_path / "data/events.csv").unlink()
    assert desk.check("2021-02-04") == "match"
    indexcore.override(tmp_path, "EURUSD", "2021-02-05", 1.1, reason="The provider's notice")
    desk.publish("2021-02-05", 100)
    assert desk.check("2021-02-05") == "match"
    assert indexcore.replay(tmp_path, 3).status == "match"


def test_a_workbook_holds_the_rate_of_a_received_bond(tmp_path):
    into_dollars(tmp_path).check("2021-02-05")
    settings, book = {"start_date": START, "country_cap": 1}, tmp_path / "book.xlsx"
    indexcore.calculate("SOLERPTR", tmp_path / "data", settings=settings).save(book)
    assert indexcore.calculate(book).levels["level"].iloc[-1] == 105
