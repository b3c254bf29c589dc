"""The journal keeps each vintage of GDP, and each bond of an exchange."""

from pathlib import Path

import pandas as pd
import pytest

from indexcore.desk.journal.feeds import Delivery
from indexcore.desk.journal.tables import Window, known_rows, table_change
from tests.methodologies.bond_index.world import World, checked

FIXTURES = Path(__file__).parents[1] / "fixtures"


class Journal:
    def __init__(self, name):
        self.name, self.deliveries = name, []

    def deliver(self, rows, checked_until="2021-02-26", without=(), **attrs):
        given = checked({self.name: rows}).tables[self.name].drop(columns=list(without))
        given.attrs.update(attrs)
        until, bonds = pd.Timestamp(checked_until), pd.Series(["GR1"])
        known = self.rows() if self.deliveries else None
        change = table_change(self.name, known, given, Window(until, bonds, until, bonds))
        run = len(self.deliveries) + 1
        self.deliveries += [Delivery(run, change.revised, False, part) for part in change.parts]
        return change

    def rows(self):
        return known_rows(self.name, self.deliveries)


def gdp(years=range(2015, 2020), **values):
    return [
        {"country": country, "year": year, "gdp": float(value), "base_year": 2010.0}
        for country, value in values.items()
        for year in years
    ]


def italy(journal):
    """Its weight at the rebalances of January to April."""
    data = World("DE1", "IT1").data()
    data.tables["gdp"] = journal.rows()
    world = World()
    world.data = lambda: data
    table = world.run("SOLGGDP").tables()["countries"]()
    return pytest.approx(table[table["country"] == "IT"]["weight"].tolist())


def test_a_new_download_counts_only_from_the_day_it_came():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=1))
    change = journal.deliver(gdp(DE=3, IT=3))
    assert (change.revised, italy(journal)) == (0, [0.25, 0.25, 0.5, 0.5])
    assert (
        "5 new or revised figures, which no Selection Day before 2021-02-27" in change.warnings[0]
    )
    assert not journal.deliver(gdp(DE=3, IT=3), "2021-03-31").parts
    journal.deliver(gdp(DE=1, IT=3), "2021-03-31")
    assert italy(journal) == [0.25, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(("until", "march"), [("2021-02-26", 0.25), ("2021-03-31", 0.5)])
def test_a_figure_that_is_changed_back_counts_again(until, march):
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=1))
    journal.deliver(gdp(DE=3, IT=3))
    assert journal.deliver(gdp(DE=3, IT=1), until).warnings
    assert italy(journal) == [0.25, 0.25, march, 0.25]
    assert not journal.deliver(gdp(DE=3, IT=1), "2021-04-01").parts


def test_a_folder_of_two_downloads_adds_nothing_on_later_mornings():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=1), downloaded=True)
    both = [*gdp(DE=3, IT=1), *(row | {"available": "2021-01-05"} for row in gdp(IT=3))]
    assert journal.deliver(both, downloaded=True).parts
    assert not journal.deliver(both, "2021-03-31", downloaded=True).parts
    assert italy(journal) == [0.25, 0.25, 0.5, 0.5]


def test_an_older_download_that_joins_the_folder_changes_nothing():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=3), downloaded=True)
    both = [*gdp(DE=3, IT=1), *(row | {"available": "2021-01-05"} for row in gdp(IT=3))]
    assert not journal.deliver(both, downloaded=True).parts


def test_stored_vintages_are_read_and_continued():
    # Italy has 1 to Germany's 3, and 3 from 27 February. The first part lacks base years.
    journal, parts = Journal("gdp"), sorted((FIXTURES / "gdp-vintages").iterdir())
    journal.deliveries = [Delivery(n, 0, False, p.read_bytes()) for n, p in enumerate(parts, 1)]
    assert italy(journal) == [0.25, 0.25, 0.5, 0.5]
    journal.deliver(gdp(DE=1, IT=3), "2021-03-31")
    assert italy(journal) == [0.25, 0.25, 0.5, 0.75]


def test_nor_does_a_late_year_or_a_downloads_own_date_reach_back():
    journal = Journal("gdp")
    journal.deliver(gdp(range(2014, 2019), DE=3, IT=1))
    late = [row | {"available": "2020-07-01"} for row in gdp([2019], DE=3, IT=11)]
    journal.deliver([*gdp(range(2014, 2019), DE=3, IT=1), *late], downloaded=True)
    assert italy(journal) == [0.25, 0.25, 0.5, 0.5]


def test_figures_that_the_user_dates_do_restate():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=1))
    journal.deliver(gdp(DE=3, IT=30))
    dated = [row | {"available": "2021-01-01"} for row in gdp(IT=3)]
    assert journal.deliver([*gdp(DE=3), *dated]).revised
    assert italy(journal) == [0.5] * 4


def test_a_new_country_is_known_for_the_past_too():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3))
    assert not journal.deliver(gdp(DE=3, IT=1)).warnings
    assert italy(journal) == [0.25] * 4


def test_a_journal_without_base_years_learns_them_without_a_revision():
    journal = Journal("gdp")
    journal.deliver(gdp(DE=3, IT=1), without=["base_year"])
    change = journal.deliver(gdp(DE=3, IT=1))
    assert (change.revised, change.warnings, italy(journal)) == (0, [], [0.25] * 4)
    assert journal.rows()["base_year"].max() == 2010
    assert not journal.deliver(gdp(DE=3, IT=1)).parts


def test_the_journal_follows_each_correction_of_an_exchange():
    journal, row = Journal("events"), {"date": "2021-02-10", "isin": "GR1", "event": "exchange"}
    offers = [
        {"GR6": 1.0},
        {"GR7": 1.0},
        {"GR7": 1.0, "GR8": 2.0},
        {"GR7": 3.0, "GR8": 2.0},
        {"GR8": 2.0},
    ]
    for offer in offers:
        journal.deliver([row | {"new_isin": i, "new_nominal": n} for i, n in offer.items()])
        rows = journal.rows()
        assert sorted(zip(rows["new_isin"], rows["new_nominal"], strict=True)) == [*offer.items()]
