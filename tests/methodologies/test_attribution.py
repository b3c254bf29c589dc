"""Each day's move by source: worked by hand, and adding up under whatever a history may hold."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import indexcore
from indexcore.control.performance import attribution
from indexcore.methodologies.common.worksheets.profile import AttributionLine, Profile
from indexcore.methodologies.registry import methodology_of
from indexcore.workbook.factsheet.workings import attribution_by_month
from tests import funds
from tests.methodologies.bond_index.test_against_a_ledger import calculated, scenario
from tests.methodologies.bond_index.test_anchors import anchored
from tests.methodologies.bond_index.world import World

BONDS = pytest.mark.parametrize("ticker", ["SOLERP", "SOLERPTR", "SOLGGDP"])
TOTAL_RETURN = pytest.mark.parametrize("ticker", ["SOLERPTR", "SOLGGDP"])


def assert_adds_up(done):
    """Rounding is no remainder: it stays within the last digit of two levels."""
    table = attribution(done).table()
    carried = done.published if done.definition.carry == "rounded" else done.unrounded
    assert_allclose(table.groupby("date")["points"].sum(), np.diff(carried), rtol=0, atol=1e-9)
    assert (table.query("source == 'rounding'")["points"].abs() <= 0.01).all()
    return table


def twins(**terms):
    return World().bond("DE1", **terms).bond("DE2", **terms)


def points(done, day):
    rows = assert_adds_up(done)
    rows = rows[(rows["date"] == day) & (rows["points"].abs() > 1e-12)]
    return {f"{r.source} {r.part}".strip(): r.points for r in rows.itertuples()}


@pytest.mark.parametrize("carry", ["rounded", "unrounded"])
@pytest.mark.parametrize("ticker", list(funds.STARTS))
def test_a_fund_index_adds_up_from_its_start_and_from_an_anchor(ticker, carry):
    whole = funds.calculate(ticker, carry=carry)
    table = assert_adds_up(whole._calculation)
    assert ("rounding" in set(table["source"])) == (carry == "rounded")
    settings = funds.STARTS[ticker] | {"carry": carry}
    official = whole.levels["level"]
    found = indexcore.check(
        ticker, funds.series(), official, settings=settings, anchor="2022-01-12"
    )
    assert_adds_up(found.result._calculation)


def test_a_fund_earns_its_return_on_its_weight_of_the_exposure():
    data, result = funds.series(), funds.calculate("SFIFOC")
    monday, friday = pd.Timestamp("2021-10-11"), pd.Timestamp("2021-10-08")
    before, steps = result.levels["level_unrounded"][friday], result.workings.loc[monday]
    invested = before * steps["exposure_applied"]
    rules, found = result._calculation.definition, points(result._calculation, monday)
    expected = {
        f"fund {f.id}": invested * f.weight * (data[f.id][monday] / data[f.id][friday] - 1)
        for f in rules.components
    }
    expected["funding"] = -invested * steps["rate_applied"] / 100 * 3 / 360
    expected["fee"] = -before * rules.fee * 3 / rules.fee_day_basis
    assert found == pytest.approx(expected)


def test_a_flat_nav_leaves_only_the_hedge_and_a_flat_market_only_the_fund():
    data = funds.series()
    data.loc["2021-10-12", funds.FUND] = data.loc["2021-10-08":"2021-10-11", funds.FUND] = 50.0
    found = points(funds.calculate("SOBGFDVT", data)._calculation, "2021-10-12")
    assert f"fund {funds.FUND}" not in found
    assert found[f"hedge {funds.FUND}"] != 0

    rules = funds.calculate("SOBGFDVT")._calculation.definition
    data = funds.series()
    for need in rules.needs().series:
        if need.kind != "price" and need.id in data:
            data[need.id] = data[need.id].mask(data[need.id].notna(), float(need.kind == "fx"))
    result = funds.calculate("SOBGFDVT", data.loc[:"2021-12-15"])
    sizes = result.table("attribution").groupby("source")["points"].agg(lambda p: p.abs().sum())
    assert set(sizes[sizes > 1e-9].index) == {"fund", "fee", "rounding"}


@pytest.mark.parametrize(
    ("ticker", "settings"),
    [
        ("SOLGPB12", {"funding": "cash", "fee_points": 50}),
        ("SFIFOC", {f"components.{n}.weight": 0.2499999999 for n in range(1, 5)}),
    ],
)
def test_other_rules_add_up(ticker, settings):
    assert_adds_up(funds.calculate(ticker, **settings)._calculation)


@pytest.mark.parametrize("ticker", ["SFIFOC", "SOBGFDVT"])
def test_a_fund_that_replaces_another_has_its_own_days(ticker, tmp_path):
    path = tmp_path / "amended.toml"
    path.write_text(
        f'format = 1\nbased_on = "{ticker}"\n[[amendments]]\nfrom = 2021-11-10\nfee = 0.03\n'
        '"components.1.id" = "NEW"\n'
    )
    data = funds.series().assign(NEW=lambda table: table[funds.FUND] * 2)
    done = indexcore.calculate(path, data, settings=funds.STARTS[ticker])._calculation
    days = assert_adds_up(done).groupby("part")["date"]
    assert days.max()[done.definition.components[0].id] < pd.Timestamp("2021-11-10")
    assert days.min()["NEW"] == pd.Timestamp("2021-11-10")


@pytest.mark.slow
def test_shares_that_a_restatement_keeps_have_their_own_source(tmp_path):
    book = funds.calculate("SOBGFDVT", end="2021-10-15").save(tmp_path / "a.xlsx").path
    by_hand = {f"{funds.FUND}:2021-09-30": funds.series().loc["2021-09-30", funds.FUND] * 1.02}
    restated = indexcore.restate(book, tmp_path / "b.xlsx", overrides=by_hand, reason="Typo")
    assert restated.workbook.passed
    assert_adds_up(restated.result._calculation)


@BONDS
def test_a_price_move_belongs_to_its_country(ticker):
    world = World("DE1", "DE2", "IT1", "IT2").quote("IT1", "2021-02-10", 96.0)
    index = world.run(ticker)
    assert points(index, "2021-02-10") == pytest.approx({"price IT": -0.01 * index.unrounded[0]})


@TOTAL_RETURN
def test_a_coupon_is_no_income_on_its_day_beyond_the_days_accrual(ticker):
    index = twins(coupon=3.65, maturity="2026-02-10").run(ticker, settlement_days=0)
    # The year to 2021-02-10 has 366 days, and the bond is bought 12 days before its end.
    a_day = 3.65 / 366 / (100 + 3.65 * 354 / 366) * index.unrounded[0]
    for day in ("2021-02-09", "2021-02-10"):
        assert points(index, day) == pytest.approx({"income DE": a_day})


@TOTAL_RETURN
def test_a_call_is_price_above_the_bid_and_income_for_its_interest(ticker):
    world = World("DE2", "DE3").bond("DE1", coupon=3.65, maturity="2026-01-29")
    world.event("2021-02-10", "DE1", "redemption", price=102.0)
    index = world.run(ticker, settlement_days=0)
    per_100 = index.unrounded[0] / 300
    expected = {"price DE": 2 * per_100, "income DE": 0.01 * per_100}
    assert points(index, "2021-02-10") == pytest.approx(expected)


def test_the_cross_term_goes_to_the_currency():
    world = World().bond("US1", currency="USD").quote("US1", "2021-02-10", 110.0)
    index = world.rate("USD", 1.25).rate("USD", 1.0, "2021-02-10").run("SOLGGDP")
    expected = {"price US": 1000 * 0.10, "currency US": 1000 * 1.10 * 0.25}
    assert points(index, "2021-02-10") == pytest.approx(expected)


@BONDS
def test_buying_at_the_ask_costs_the_spread_on_the_next_day(ticker):
    index = twins(spread=1.0).run(ticker, start_prices="ask")
    assert points(index, "2021-02-01") == pytest.approx({"trading DE": -index.unrounded[0] / 101})


@pytest.mark.parametrize(
    ("listed", "rest"), [(["DE", "IT"], "Rounding"), (["DE"], "Others and Rounding")]
)
def test_rounding_is_not_put_down_to_other_countries(listed, rest):
    world = World().bond("DE1", coupon=2.0).bond("IT1", coupon=3.0)
    moves = attribution(world.run("SOLGGDP", carry="rounded"))
    profile = Profile(by_part=[AttributionLine(None, lambda *_: "", code, code) for code in listed])
    assert [p.label for p in attribution_by_month(moves, profile, "A").leading] == [*listed, rest]


@pytest.mark.parametrize(
    ("end", "said"),
    [
        ("2021-03-31", ", before that day's rebalance"),
        ("2021-01-29", ", after that day's rebalance"),
        ("2021-03-30", ""),
    ],
)
def test_the_holdings_say_on_which_side_of_a_rebalance_they_are(end, said):
    index = twins().run("SOLGGDP", end=end)
    declared = methodology_of(index.definition)
    content = declared.layout().content(index, (None, None))
    profile = declared.factsheet()(index, attribution(index), content)
    assert profile.holdings_remark == f"{said}. Weights leave out cash."


@pytest.mark.parametrize("cash_fx", ["daily", "payment"])
def test_foreign_cash_adds_up(cash_fx):
    world = World("DE1").bond("US1", currency="USD", coupon=5.0, maturity="2026-02-10")
    world.bond("US2", currency="USD").event("2021-02-17", "US2", "redemption", price=101.0)
    world.rate("USD", np.linspace(1.1, 1.3, len(world.days)))
    assert_adds_up(world.run("SOLGGDP", cash_fx=cash_fx))


@BONDS
def test_inflation_capitalisation_sinking_and_a_rounded_level_add_up(ticker):
    world = twins(coupon=2.0, bid=np.linspace(99, 103, 95), spread=0.2)
    terms = {"inflation_ratio": (1.1, 1.2), "capitalisation": (0, 2), "sink_factor": (1, 0.8)}
    for name, ends in terms.items():
        world.prices["DE1"][name] = np.linspace(*ends, 95)
        world.prices["DE2"][name] = ends[0]
    index = world.run(ticker, carry="rounded")
    assert_adds_up(index)
    assert_adds_up(anchored(index, index.days[30]))


@BONDS
@pytest.mark.parametrize("seed", range(4))
def test_random_events_add_up_from_the_start_and_from_an_anchor(ticker, seed):
    index = calculated(ticker, *scenario(seed), seed % 3)
    whole = assert_adds_up(index)
    assert set(whole["source"]) <= {"price", "trading", "income"}
    later = assert_adds_up(anchored(index, index.days[25]))
    assert_allclose(later["points"], whole["points"][whole["date"] > index.days[25]], atol=1e-9)
