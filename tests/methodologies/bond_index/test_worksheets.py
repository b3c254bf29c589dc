import datetime as dt
import io
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import indexcore
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.methodologies.bond_index.worksheets import inputs, window
from indexcore.spreadsheet.engine import with_results
from indexcore.workbook.finished import finished_book
from indexcore.workbook.pages.verification import failed_checks
from indexcore.workbook.reading.stored import Values
from tests.methodologies.bond_index.world import START, World, exactly
from tests.spreadsheet import through_libreoffice

EACH = pytest.mark.parametrize("ticker", ["SOLERP", "SOLERPTR", "SOLGGDP"])
WHOLE = (dt.date(2021, 1, 1), None)


def eventful(last="2021-05-14"):
    """Every way in which a holding can change, before, on and after rebalances."""
    world = World(last=last).rate("USD", 1.2).rate("USD", 1.25, "2021-02-17")
    world.rate("USD", np.nan, "2021-03-02", "2021-03-03")
    world.bond("US1", currency="USD", coupon=2.0, maturity="2026-02-10")
    for n in range(1, 10):
        country, maturity = ("IT", "ES", "PT")[n % 3], f"202{n % 6 + 3}-0{n % 4 + 2}-02"
        terms = {"coupon": float(n), "maturity": maturity, "ex_dividend_days": 6}
        world.bond(f"{country}{n}", amount=n * 3e9, spread=n / 10, **terms)
    for isin in ("IT0", "ES0", "PT0"):
        world.bond(isin, spread=0.5, issue_date="2021-02-01", maturity="2030-01-01")
    for number, prices in enumerate(world.prices.values()):
        prices["bid"] += np.random.default_rng(number).normal(0, 0.3, len(prices)).cumsum()
    world.add("amounts", date="2021-03-10", isin="ES1", amount=9e9 + 0.5)
    world.event("2021-02-03", "IT3", "funge", new_isin="IT0")
    world.event("2021-02-10", "PT5", "default").event("2021-02-12", "PT2", "pik", price=1.0)
    world.event("2021-02-26", "ES4", "distressed-exchange", new_isin="ES0")
    world.bond("ES9", amount=1e6, bid=60, spread=1.0).bond("ES8", amount=1e6, coupon=1.0)
    for isin, nominal in (("ES9", 31.5), ("ES8", 15)):
        world.event("2021-03-16", "ES1", "distressed-exchange", new_isin=isin, new_nominal=nominal)
    world.add("gdp", country="IT", year=2018, gdp=2.0, available="2021-03-01")
    world.event("2021-03-09", "IT6", "redemption", price=101.0)
    return world.event("2021-04-28", "PT8", "distressed-exchange", new_isin="PT0")


def with_every_term(world):
    world.quote("ES7", None, sink_factor=0.8, inflation_ratio=1.1, capitalisation=1.0, fx=0.9)
    return world.quote("ES7", "2021-03-03", inflation_ratio=1.2, capitalisation=2.0, fx=0.95)


def sheet(content, name, header=0):
    return pd.read_excel(io.BytesIO(content), name, header=header, engine="calamine")


def unrounded(content):
    return sheet(content, "History")["Unrounded level"].to_numpy()


@pytest.mark.parametrize(
    ("ticker", "settings"),
    [
        ("SOLERP", {"country_cap": 0.35}),
        ("SOLERPTR", {"country_cap": 0.35}),
        ("SOLERPTR", {"carry": "rounded", "increases_at": "bid", "default_price": "frozen"}),
        ("SOLERPTR", {"entries_at": "bid", "capping_prices": "selection", "settlement_days": 2}),
        ("SOLGGDP", {}),
        ("SOLGGDP", {"postponed_rebalances": "2021-03-31:2021-04-06", "gdp_years@2021-03-31": 3}),
        ("SOLGGDP", {"cash_fx": "payment", "carry": "rounded", "start_prices": "bid"}),
    ],
)
def test_formulas_equal_the_core_through_every_event(ticker, settings):
    index = eventful().run(ticker, **settings)
    book = finished_book(index, WHOLE)
    assert (book.failures, book.log) == ((), ())
    assert_allclose(unrounded(book.content), index.unrounded, rtol=1e-12)


@pytest.mark.parametrize("ticker", ["SOLERP", "SOLERPTR"])
def test_the_optional_terms_are_in_the_formulas(ticker):
    assert finished_book(with_every_term(eventful()).run(ticker), WHOLE).failures == ()


@EACH
def test_a_history_of_one_day(ticker):
    book = finished_book(eventful().run(ticker, START))
    assert (book.failures, book.log) == ((), ())


@pytest.mark.parametrize(("ticker", "points"), [("SOLERP", 100 * 1.05), ("SOLGGDP", 1000 * 1.05)])
def test_an_edited_price_moves_the_level(ticker, points):
    index = World("IT1").bond("IT2", maturity="2027-01-01").run(ticker)
    book = openpyxl.load_workbook(io.BytesIO(finished_book(index).content))
    prices = book["Inputs prices"]
    prices.cell(prices.max_row, 3).value = 110
    edited = with_results(book, book.sheetnames)[0]
    assert unrounded(edited)[-1] == exactly(points)
    assert sheet(edited, "Verification", 3)["Result"][1] == "FAIL"


@cache
def last_week(ticker):
    return finished_book(eventful().run(ticker), (dt.date(2021, 5, 10), None)).content


def failures_after(ticker, name, heading, row, value):
    book = openpyxl.load_workbook(io.BytesIO(last_week(ticker)))
    headings = [cell.value for cell in book[name][1 if name.startswith("Inputs") else 4]]
    book[name].cell(row, headings.index(heading) + 1).value = value
    return failed_checks(
        Values(with_results(book, book.sheetnames)[0], "edited").rows("Verification")
    )


@pytest.mark.parametrize(
    ("ticker", "table", "heading", "row", "value"),
    [
        ("SOLERPTR", "bonds", "coupon", 3, 1.001),
        ("SOLERPTR", "bonds", "day_count", 3, "30/360"),
        ("SOLERPTR", "ratings", "sp", 2, "BB"),
        ("SOLERPTR", "prices", "bid", 2, None),
        ("SOLERPTR", "prices", "ask", 2, 100.001),
        ("SOLERPTR", "prices", "date", 2, dt.date(2021, 1, 3)),
        ("SOLERP", "prices", "isin", 2, "IT3"),
        ("SOLERP", "events", "price", 2, 0),
        ("SOLERP", "events", "isin", 20, "IT3"),
        ("SOLGGDP", "amounts", "date", 2, dt.date(2021, 5, 1)),
        ("SOLGGDP", "gdp", "gdp", 2, 2.0),
        ("SOLGGDP", "fx", "EURUSD", 2, 1.3),
    ],
)
def test_an_edit_that_no_formula_follows_fails(ticker, table, heading, row, value):
    (failure,) = failures_after(ticker, f"Inputs {table}", heading, row, value)
    assert failure.startswith(f"Edits to Inputs {table} since the workbook was filled: 1 ")


@pytest.mark.parametrize(
    ("ticker", "name", "heading", "check"),
    [
        ("SOLERPTR", "Yields", "TTM B", "Interpolated yields"),
        ("SOLERPTR", "Bond days", "Return", "formulas and core agree"),
        ("SOLGGDP", "Bond days", "Return", "the bonds do not explain"),
    ],
)
def test_an_overwritten_working_fails(ticker, name, heading, check):
    assert check in failures_after(ticker, name, heading, 7, 0.5)[0]


def test_a_weight_left_exactly_at_the_cap_counts_as_capped():
    world = World()
    for country, amount in zip(("AT", "BE", "DE", "IE", "IT"), (34, 15, 22, 14, 135), strict=True):
        world.bond(f"{country}1", amount * 1e9).bond(f"{country}2", 3e9, maturity="2027-01-01")
    book = finished_book(world.run("SOLERP", "2021-02-05", country_cap=0.2))
    assert book.failures == ()
    assert list(sheet(book.content, "Capping", 3)["Capped in round 4"][1:]) == [1] * 5


@pytest.mark.parametrize(
    ("end", "asked", "expected"),
    [
        (None, (None, None), ("03-31", "05-14")),
        ("2021-04-30", (None, None), ("03-31", "04-30")),
        ("2021-02-10", (None, None), ("01-29", "02-10")),
        (None, (None, "03-31"), ("02-26", "03-31")),
        (None, ("03-10", "03-14"), ("02-26", "03-12")),
        (None, ("02-26", None), ("02-26", "05-14")),
        (None, ("02-26", "02-26"), ("01-29", "02-26")),
    ],
)
def test_the_window_reaches_back_to_a_rebalance(end, asked, expected):
    days = tuple(each and dt.date.fromisoformat(f"2021-{each}") for each in asked)
    live = window.live_window(World("DE1").run("SOLGGDP", end), days)
    assert tuple(f"{day:%m-%d}" for day in live.dates) == expected


def test_a_window_that_is_empty_or_too_large_is_refused(monkeypatch):
    index = World("DE1", "DE2").run("SOLGGDP", "2021-02-05")
    with pytest.raises(InputError, match="holds no day of the history"):
        finished_book(index, (dt.date(2022, 1, 1), None))
    monkeypatch.setattr(window, "MOST_BOND_DAYS", 11)
    with pytest.raises(InputError, match="needs 12 rows"):
        finished_book(index)


@pytest.fixture(scope="module")
def universe():
    return simulated_universe(bonds=50)


@EACH
@pytest.mark.parametrize("days", ["2010-11-01:2010-12-10", "2011-03-01:2011-03-09"])
def test_a_workbook_holds_enough_to_recompute_its_window(
    universe, tmp_path, monkeypatch, ticker, days
):
    monkeypatch.setattr(inputs, "MOST_ROWS", 100)
    prices = universe["prices"]
    first_day = prices["date"] == prices["date"].min()
    data = universe | {"prices": prices.assign(sink_factor=np.where(first_day, 0.9, np.nan))}
    book = tmp_path / "book.xlsx"
    indexcore.calculate(ticker, data).save(book, window=tuple(days.split(":")))
    assert len(sheet(book.read_bytes(), "Inputs prices")) < len(prices) / 5
    verified = indexcore.verify(book)
    assert verified.failures == ()
    assert "only the live window" in str(verified)


@pytest.mark.parametrize("ticker", ["SOLERPTR", "SOLGGDP"])
def test_a_filled_template_gives_the_same_levels(universe, tmp_path, ticker):
    start = {"start_date": "2011-02-28"}
    indexcore.template(ticker, tmp_path / "template.xlsx", settings=start)
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    recent = universe | {"prices": universe["prices"].query("date >= '2011-02-14'")}
    for name, table in recent.items():
        if f"Inputs {name}" in book:
            headings = [cell.value.replace("Date", "date") for cell in book[f"Inputs {name}"][1]]
            pasted = table.reindex(columns=headings)
            for row in pasted.astype(object).where(pasted.notna(), None).itertuples(index=False):
                book[f"Inputs {name}"].append(row)
    book.save(tmp_path / "pasted.xlsx")
    indexcore.fill(tmp_path / "pasted.xlsx", tmp_path / "filled.xlsx")
    expected = indexcore.calculate(ticker, universe, settings=start).table("history")[
        "level_unrounded"
    ]
    assert_allclose(unrounded((tmp_path / "filled.xlsx").read_bytes()), expected, rtol=1e-12)
    assert "the whole history" in str(indexcore.verify(tmp_path / "filled.xlsx"))


def test_libreoffice_recalculates_the_same_levels(tmp_path):
    indices = {
        "SOLERP": eventful().run("SOLERP", country_cap=0.35),
        "SOLERPTR": with_every_term(eventful()).run("SOLERPTR", country_cap=0.35),
        "SOLGGDP": eventful().run("SOLGGDP"),
    }
    books = [tmp_path / f"{ticker}.xlsx" for ticker in indices]
    for book, index in zip(books, indices.values(), strict=True):
        book.write_bytes(finished_book(index, WHOLE).content)
    for book, index in zip(through_libreoffice(books, tmp_path), indices.values(), strict=True):
        saved = book.read_bytes()
        assert_allclose(unrounded(saved), index.unrounded, rtol=1e-12)
        assert sheet(saved, "Verification", 3)["Result"][1] == "PASS"
