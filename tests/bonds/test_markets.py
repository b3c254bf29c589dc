"""Each market's conventions, on figures whose sources docs/reference/bond-markets.md names."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indexcore.arrays import as_days
from indexcore.bonds.coupons import Coupons
from indexcore.bonds.dates import numbered
from indexcore.bonds.markets import EURO_AREA, MARKETS, market_of
from tests.bonds.helpers import as_terms, bond, day


def government(country, maturity, coupon, **terms):
    """A bond with the terms that the manual says to enter."""
    market = MARKETS.get(country, EURO_AREA)
    usual = {
        "country": country,
        "currency": market.currency,
        "frequency": market.frequency,
        "day_count": market.day_counts[0],
        "ex_dividend_days": (*market.ex_dividend_days, 0)[0],
        "ex_dividend_basis": market.ex_dividend_basis,
    }
    return bond(maturity, coupon=coupon, **usual | terms)


def payments(one, since):
    coupons = Coupons(as_terms(one), day(since))
    paid = zip(as_days(coupons.end).astype(str), coupons.amount, strict=True)
    return {date: amount for date, amount in paid if amount}


@pytest.mark.parametrize(
    ("one", "settlement", "published"),
    [
        (government("IT", "2035-04-30", 4.0), "2025-08-22", 1.24590),  # IT0005508590
        (government("DE", "2041-05-15", 2.6), "2025-12-09", 1.48164),  # DE000BU2F009
        (
            government(  # DE000BU2D004
                "DE", "2054-08-15", 2.5, issue_date="2024-02-06", first_coupon_date="2025-08-15"
            ),
            "2024-12-27",
            2.22245,
        ),
        (government("CH", "2027-06-27", 3.25), "2018-01-24", 3.25 * 207 / 360),  # "207 days"
        (government("JP", "2030-11-20", 2.9), "2019-11-19", 1.45),  # JP1300041009
        (government("JP", "2018-01-25", 1.35), "2008-03-10", 1.35 * 45 / 365),  # with 29 February
        # Both examples of Singapore's market rules; 12 May is the ex-date itself.
        (government("SG", "2004-11-15", 5.125), "1998-06-30", 5.125 / 2 * 46 / 184),
        (government("SG", "2004-11-15", 5.125), "1998-05-12", -5.125 / 2 * 3 / 181),
    ],
)
def test_published_accrued_interest(one, settlement, published):
    assert one.accrued(settlement) == pytest.approx([published], abs=5e-6)


@pytest.mark.parametrize(
    ("country", "coupon_date", "last_cum", "first_ex"),
    [
        ("AU", "2013-12-20", "2013-12-12", "2013-12-13"),  # the debt office's own record date
        ("NZ", "2024-05-15", "2024-05-05", "2024-05-06"),
        ("SE", "2024-11-12", "2024-11-05", "2024-11-06"),
        ("SG", "2018-06-01", "2018-05-25", "2018-05-28"),  # 29 May was Vesak Day
        ("GB", "2023-06-07", "2023-05-26", "2023-05-30"),  # 29 May was a bank holiday
    ],
)
def test_ex_dividend_periods(country, coupon_date, last_cum, first_ex):
    cum, ex = government(country, f"2030{coupon_date[4:]}", 4.0).accrued([last_cum, first_ex])
    assert ex < 0 < cum


@pytest.mark.parametrize(
    ("country", "terms", "expected"),
    [
        ("IT", {}, "2025-10-30"),
        ("IT", {"month_end": "yes"}, "2025-10-31"),
        ("IT", {"first_coupon_date": "2022-10-31"}, "2025-10-31"),
        ("IT", {"first_coupon_date": "2023-04-30"}, "2025-10-30"),  # which shows nothing
        ("US", {}, "2025-10-31"),
        ("US", {"month_end": "no"}, "2025-10-30"),
        ("US", {"first_coupon_date": "2022-10-30", "issue_date": "2022-04-30"}, "2025-10-30"),
        ("US", {"first_coupon_date": "2023-04-30"}, "2025-10-31"),
    ],
)
def test_month_ends(country, terms, expected):
    assert min(payments(government(country, "2035-04-30", 4.0, **terms), "2025-08-01")) == expected


def test_only_a_month_end_maturity_rolls():
    note = government("US", "2028-02-28", 4.0, month_end="yes")  # a leap year
    assert min(payments(note, "2025-06-01")) == "2025-08-28"


def test_a_treasury_accrues_from_its_dated_date():
    note = government(
        "US", "2022-09-30", 1.875, issue_date="2017-10-02", accrual_start="2017-09-30"
    )
    assert note.accrued("2017-10-02") == pytest.approx([0.9375 * 2 / 182])
    assert payments(note, "2017-10-02")["2018-03-31"] == 0.9375


def test_interest_may_start_after_the_issue():
    late = bond(issue_date="2024-03-01", accrual_start="2024-03-11")
    assert_allclose(late.accrued(["2024-03-05", "2024-03-15"]), [0, 2 * 4 / 183])


def test_norway_accrues_on_365_days_and_pays_level_coupons():
    norwegian = government("NO", "2028-04-26", 2.0)
    assert norwegian.accrued("2024-04-25") == pytest.approx([2.0 * 365 / 365])
    assert set(payments(norwegian, "2023-05-01").values()) == {2.0}
    assert norwegian.yield_to_maturity("2023-04-26", 100) == pytest.approx([2.0])


def test_norways_short_first_coupon_goes_by_its_days():
    new = government("NO", "2034-04-13", 3.625, issue_date="2024-02-13")
    assert payments(new, "2024-02-13")["2024-04-13"] == pytest.approx(3.625 * 60 / 365)


def test_other_markets_pay_by_the_days():
    paid = payments(government("HK", "2028-04-26", 2.0), "2023-11-01")
    assert paid["2024-04-26"] == pytest.approx(2.0 * 183 / 365)


@pytest.mark.parametrize("day_count", ["ACT/365JP", "ACT/365F"])
def test_japans_accrued_interest_never_passes_the_coupon(day_count):
    jgb = government("JP", "2030-11-20", 2.9, day_count=day_count)
    coupons = Coupons(as_terms(jgb), day("2019-11-01"))
    by_day = coupons.accrued_by_day(np.array([0]), numbered(["2019-11-18", "2019-11-19"]))
    assert_allclose(by_day[:, 0], [2.9 * 182 / 365, 1.45])
    assert set(coupons.amount) == {1.45}


def test_japans_yields_leave_out_29_february():
    zero = government("JP", "2025-03-20", 0.0)
    assert zero.yield_to_maturity("2023-03-20", 100 / 1.01**2) == pytest.approx([1.0], abs=1e-10)


def test_which_market_a_bond_is_in():
    assert market_of("", "EUR") is market_of("SE", "EUR") is EURO_AREA
    assert market_of("", "NOK") is MARKETS["NO"]
    assert market_of("IT", "USD") is None


def test_the_manual_gives_the_same_terms():
    manual = (Path(__file__).parents[2] / "docs/reference/bond-markets.md").read_text("utf-8")
    for market in (EURO_AREA, *MARKETS.values()):
        days = market.ex_dividend_days
        ex = "not known" if not days else days[0] and f"{days[0]} `{market.ex_dividend_basis}`"
        row = f"{market.name.removeprefix('the ')} | {market.frequency} | `{market.day_counts[0]}`"
        assert f"| {row} | {ex} |".lower() in manual.lower()
