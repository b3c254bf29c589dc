"""Exchanges into several bonds, and into another currency."""

import pytest

from indexcore.errors import InputError
from tests.methodologies.bond_index.world import World, exactly, growth, holdings, noted

TICKERS = pytest.mark.parametrize("ticker", ["SOLGGDP", "SOLERPTR"])
DAY, NEXT = "2021-02-10", "2021-02-11"


def restructured(day=DAY, event="distressed-exchange", spread=0.0, **second):
    """For 100 of GR1, bid at 24, the offer is 30 of GR7 at 20 and 15 of GR8 at 100."""
    world = World().bond("GR1", bid=24).bond("GR2", bid=24)
    world.bond("GR7", amount=1e6, bid=20, spread=spread).bond("GR8", amount=1e6, bid=100)
    world.event(day, "GR1", event, fraction=1, new_isin="GR7", new_nominal=30)
    terms = {"fraction": 1, "new_isin": "GR8", "new_nominal": 15} | second
    return world.event(day, "GR1", event, **terms)


@TICKERS
@pytest.mark.parametrize("event", ["exchange", "distressed-exchange"])
def test_the_old_value_is_split_as_the_offer_is(ticker, event):
    # The offer is worth 6 + 15, so GR7 has 6/21 of GR1's half of the index. Then it doubles.
    index = restructured(event=event).quote("GR7", NEXT, 40).run(ticker, "2021-02-19")
    assert growth(index, DAY) == exactly(1)
    assert growth(index, NEXT) == exactly(1 + 6 / 21 / 2)
    ratios = {e.facts["new_isin"]: e.facts["ratio"] for e in noted(index, "exchanged")}
    assert ratios == {"GR7": exactly(0.30 * 24 / 21), "GR8": exactly(0.15 * 24 / 21)}
    assert not noted(index, "event-too-late")


@TICKERS
def test_each_new_bond_is_bought_at_its_ask(ticker):
    index = restructured(spread=10).run(ticker, "2021-02-19")
    assert growth(index, NEXT) == exactly(0.5 + 0.5 * 21 / 24)


@TICKERS
def test_each_new_bond_has_its_own_later_events(ticker):
    index = restructured().event(NEXT, "GR8", "redemption", price=102).run(ticker, "2021-02-19")
    assert growth(index, NEXT) == exactly(1 + 0.02 * 15 / 21 / 2)


def test_after_the_selection_day_the_bonds_take_the_old_ones_place():
    held = holdings(restructured("2021-02-24").run("SOLGGDP"), "2021-02-26")
    nominal = held["GR2"] * 24 / 21
    assert held == {
        "GR2": held["GR2"],
        "GR7": exactly(0.3 * nominal),
        "GR8": exactly(0.15 * nominal),
    }


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"new_nominal": float("nan")}, "into 2 bonds, and has no new_nominal for GR8"),
        ({"fraction": 0.5}, "different fractions"),
        ({"new_isin": "XX1"}, "names XX1"),
    ],
)
def test_an_incomplete_offer_is_refused(second, message):
    with pytest.raises(InputError, match=message):
        restructured(event="exchange", **second).run("SOLGGDP")


def test_a_new_bond_that_ends_on_the_day_is_refused():
    with pytest.raises(InputError, match="names GR8, which ends on 2021-02-10"):
        restructured().event(DAY, "GR8", "redemption", price=100).run("SOLGGDP")


def into_dollars():
    world = World("PT1", "PT2").bond("PT9", currency="USD")
    return world.event(DAY, "PT1", "exchange", fraction=1, new_isin="PT9")


def test_a_bond_in_another_currency_takes_the_supplied_rate():
    with pytest.raises(InputError, match="EURUSD is missing, and is needed from 2021-02-10"):
        into_dollars().run("SOLERPTR", NEXT)
    index = into_dollars().rate("USD", 1.1).rate("USD", 1.0, NEXT).run("SOLERPTR", NEXT)
    assert [growth(index, DAY), growth(index, NEXT)] == [exactly(1), exactly(1.05)]
    assert [need.id for need in index.needs.series] == ["EURUSD"]


def test_no_rate_is_read_for_a_bond_that_no_event_brings():
    world = World("PT1", "PT2").bond("PT9", currency="USD").bond("PT8", currency="USD")
    world.event(DAY, "PT8", "exchange", fraction=1, new_isin="PT9")
    assert world.run("SOLERPTR", NEXT).needs.series == ()
