import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from indexcore.control.doubts import input_doubts, merged
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.methodologies.common.parameters import with_settings
from tests.methodologies.bond_index import world

DAYS = pd.bdate_range(end="2024-03-05", periods=120)
TODAY, YESTERDAY = DAYS[-1].date(), DAYS[-2].date()
RATE = "EURIBOR3M"


def navs(volatility=0.005, decimals=4):
    moves = np.random.default_rng(1).normal(0, volatility, (len(DAYS), 4))
    table = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), DAYS, list("ABCD")).round(decimals)
    return table.assign(**{RATE: 3.9 + np.arange(len(DAYS)) / 1000})


def index(table, funds="ABC"):
    series = {
        name: Series(name, own.index.to_numpy("datetime64[D]"), own.to_numpy())
        for name in table
        for own in [table[name].dropna()]
    }
    usual = with_settings(catalogue.built_in("SFIFOC"), {"start_date": DAYS[-4].date()})
    basket = [{"id": each, "weight": 1 / len(funds)} for each in funds]
    definition = usual.model_validate(usual.model_dump() | {"components": basket, "windows": [2]})
    return catalogue.calculate(definition, MarketData(series))


def doubted(table, funds="ABC", day=TODAY, after=None):
    found = input_doubts(index(table, funds), day, after)
    return [(each.code, each.day, "".join(each.subjects)) for each in found]


def test_sound_values_raise_no_doubt():
    done = index(navs())
    assert not [doubt for day in DAYS.date for doubt in input_doubts(done, day)]


@pytest.mark.parametrize("history", [120, 9])
def test_a_nav_that_is_up_by_30_percent_is_named_with_both_values(history):
    table = navs().tail(history)
    table.iloc[-2:, 0] = 100, 130
    table.iloc[:-2, 0] *= 100.1 / table.iloc[-3, 0]
    (doubt,) = input_doubts(index(table), TODAY)
    assert doubt.key == ("jump", "A", TODAY)
    assert doubt.values == (("A", "price", TODAY, 130, 100),)
    assert "A moves by +30.0% from 100 to 130" in str(doubt)


@pytest.mark.parametrize(("volatility", "expected"), [(0.002, 1), (0.02, 0)])
def test_a_move_is_measured_against_the_funds_own_history(volatility, expected):
    table = navs(volatility)
    table.iloc[-1, 0] = table.iloc[-2, 0] * 0.96
    assert len(doubted(table)) == expected


def test_a_spike_is_one_doubt_and_hides_no_later_one():
    table = navs()
    table.iloc[[-9, -2], 0] *= 1.3
    assert doubted(table) == []
    assert doubted(table, after=DAYS[-4].date()) == [("jump", YESTERDAY, "A")]


@pytest.mark.parametrize(("rate", "expected"), [(4.65, 0), (39.0, 1), (0.039, 1), (-3.9, 1)])
def test_a_central_banks_step_is_no_jump_but_a_slip_is(rate, expected):
    table = navs().assign(**{RATE: 3.9})
    table.iloc[-2:, -1] = rate, np.nan  # a rate comes a day late
    assert doubted(table) == [("jump", YESTERDAY, RATE)] * expected


def test_a_rate_is_stale_only_after_weeks():
    table = navs()
    table.iloc[-16:, -1] = 4.1
    assert doubted(table, day=DAYS[-10].date()) == []
    assert doubted(table) == [("stale", DAYS[-15].date(), RATE)]


def test_a_repeated_file_is_one_doubt_for_as_long_as_it_lasts():
    table = navs()
    table.iloc[-2:] = table.iloc[-3].to_numpy()
    for day in (YESTERDAY, TODAY):
        assert doubted(table, day=day) == [("repeated-file", YESTERDAY, f"ABC{RATE}")]
    assert "3 fund prices and 1 rate (A, B, C" in str(input_doubts(index(table), TODAY)[0])


def test_a_late_fund_does_not_hide_a_repeated_file():
    table = navs()
    table.iloc[-1, :3] = *table.iloc[-2, :2], np.nan
    assert doubted(table) == [("repeated-file", TODAY, "AB")]


def test_a_repeat_is_doubted_unless_the_last_digit_explains_it():
    for table, expected in ((navs(), [("stale", TODAY, "B")]), (navs(0.001, 2), [])):
        table.iloc[-1, 1] = table.iloc[-2, 1]
        assert doubted(table) == expected


def test_indices_on_one_source_share_their_doubts():
    table = navs()
    table.iloc[-1, :3] = table.iloc[-2, :3]
    table.iloc[-1, 3] *= 10
    own = {funds: input_doubts(index(table, funds), TODAY) for funds in ("C", "CD", "AB", "D")}
    assert [(d.code, sorted(d.subjects), sorted(of)) for d, of in merged(own).items()] == [
        ("repeated-file", ["A", "B", "C"], ["AB", "C", "CD"]),
        ("jump", ["D"], ["CD", "D"]),
    ]


@cache
def bond_index():
    return world.calculate("SOLGGDP", world.checked(simulated_universe(1.2, 40)))


def with_prices(change):
    """The doubts after `change` has edited the last day's rows, given the day's before."""
    done = bond_index()
    prices, day = done.data.tables["prices"], done.days[-1]
    today, before = (prices[prices["date"] == each].set_index("isin") for each in done.days[:-3:-1])
    change(today, before)
    prices = pd.concat([prices[prices["date"] < day], today.reset_index()], ignore_index=True)
    data = replace(done.data, tables={**done.data.tables, "prices": prices})
    return input_doubts(catalogue.calculate(done.definition, data), day.item())


def test_the_jumps_of_held_bonds_are_one_doubt_with_the_largest_first():
    held = bond_index().bonds_on(bond_index().days[-1])["isin"].tolist()

    def change(today, _):
        today.loc[~today.index.isin(held), ["bid", "ask"]] *= 2
        today.loc[held[0], ["bid", "ask"]] *= 1.1
        today.loc[held[1], ["bid", "ask"]] *= 0.8

    (doubt,) = with_prices(change)
    assert (doubt.code, doubt.subject, doubt.subjects) == ("jump", "prices", (held[1], held[0]))


def test_a_copy_of_yesterdays_bond_prices_is_one_doubt():
    (doubt,) = with_prices(lambda today, before: today.update(before[["bid", "ask"]]))
    assert doubt.code == "repeated-file"
    assert set(doubt.subjects) == set(bond_index().bonds_on(doubt.day)["isin"])


def test_a_halved_exchange_rate_is_doubted_only_if_the_index_holds_that_currency():
    tables = simulated_universe(1.2, 40)
    tables["bonds"].loc[tables["bonds"]["currency"] == "JPY", "type"] = "floating"
    done = world.calculate("SOLGGDP", world.checked(tables))
    halved = {
        name: replace(each, values=np.where(each.dates < done.days[-1], 1, 0.5) * each.values)
        for name, each in done.data.series.items()
    }
    later = replace(done, data=replace(done.data, series=halved))
    held = set(done.bonds_on(done.days[-1])["currency"]) - {"EUR"}
    found = {each.subject for each in input_doubts(later, done.days[-1].item())}
    assert found == {f"EUR{currency}" for currency in held}
    assert found < set(halved)


# The exchange was closed, and the source gives the prices of the day before once more.
COPIES_IN_THE_EUROZONE = {"2025-05-01", "2025-08-15", "2025-12-24", "2025-12-31"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ticker", "folder", "end", "settings"),
    [
        ("SFIFOC", "markets", None, {}),
        ("SOBGFDVT", "markets", None, {}),
        ("SOLGPB12", "markets", dt.date(2020, 3, 31), {}),
        ("SOLGGDP", "gilts", None, {}),
        ("SOLERP", "eurozone", None, {"start_date": "2025-04-30"}),
    ],
)
def test_real_data_raise_at_most_one_doubt_a_year(real_data, ticker, folder, end, settings):
    definition = with_settings(catalogue.built_in(ticker), settings)
    done = catalogue.calculate(definition, load(real_data / folder, definition.needs()), end)
    found = {doubt.key for day in done.days.tolist() for doubt in input_doubts(done, day)}
    known = COPIES_IN_THE_EUROZONE if folder == "eurozone" else ()
    copies = {("repeated-file", "", dt.date.fromisoformat(day)) for day in known}
    assert copies <= found
    assert len(found - copies) <= np.ceil((done.days[-1] - done.days[0]).astype(int) / 365)
