"""The factsheet's stored figures, against the levels on `History` and made-up markets."""

import datetime as dt
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import indexcore
from indexcore.workbook.finished import finished_book
from indexcore.workbook.reading.stored import Values
from tests import funds
from tests.methodologies.bond_index.test_anchors import anchored
from tests.methodologies.bond_index.world import World
from tests.spreadsheet import edited, history, texts

pytestmark = pytest.mark.slow

FIXTURES = Path(__file__).parents[1] / "fixtures"
DASH = "\N{EN DASH}"


class Page:
    def __init__(self, book, sheet="Factsheet"):
        content = book if isinstance(book, bytes) else book.read_bytes()
        self.rows = Values(content, "").rows(sheet)

    def __getitem__(self, label):
        """What follows the label's first cell in its row."""
        row = next(row for row in self.rows if label in row)
        return [value for value in row[row.index(label) + 1 :] if value != ""]


def page_of(calculation, window=(None, None)):
    finished = finished_book(calculation, window)
    assert (finished.failures, finished.log) == ((), ())
    return Page(finished.content)


@pytest.mark.parametrize("ticker", list(funds.STARTS))
def test_the_figures_follow_from_the_history(books, ticker):
    page, levels = Page(books[ticker]), history(books[ticker])["Level"]
    last, month_ends = levels.iloc[-1], levels.resample("ME").last()
    since = [levels[:day].iloc[-1] for day in ("2022-01-29", "2021-11-30", "2021-09-01")]
    thirty, ninety, half, whole, year = (
        last / v - 1 for v in (*since, since[2], month_ends.iloc[3])
    )
    shown = [row for row in page.rows if row[0] == "Performance"][1]
    assert shown[3::2] == pytest.approx([thirty, ninety, half, DASH, year, whole])
    assert page["Largest drawdown"][-1] == pytest.approx((levels / levels.cummax()).min() - 1)
    assert (page["High"][-1], page["Low"][-1]) == (levels.max(), levels.min())
    monthly = month_ends.pct_change().tolist()
    assert page[2021] == pytest.approx([DASH, *monthly[1:4], DASH])  # it starts within September
    assert page[2022] == pytest.approx([*monthly[4:], year])
    moves = [last - month_ends.iloc[-2], last - month_ends.iloc[3], last - levels.iloc[0]]
    assert page["Move of the index"] == pytest.approx(moves, abs=0.01)


def test_the_figures_are_formulas_and_part_of_the_verification(books, tmp_path):
    def overtype(loaded):
        sheet = loaded["Factsheet"]
        constants = [c.value for row in sheet.iter_rows() for c in row if c.data_type == "n"]
        assert set(constants) == {None, 2021, 2022, 252, 365}
        next(row for row in sheet.iter_rows() if row[0].value == "Fee")[7].value = 0

    found = indexcore.verify(edited(books["SFIFOC"], tmp_path / "b.xlsx", overtype))
    assert "Figures of the factsheet that agree with the core" in " ".join(found.failures)


def test_back_tested_days_and_simulated_data_are_marked(tmp_path):
    data, path = funds.folder(tmp_path / "data"), tmp_path / "index.toml"
    (data / "sources.toml").write_text("simulated = true", "utf-8")
    path.write_text('format = 1\nbased_on = "SOLGPB12"\nlive_date = 2021-12-01', "utf-8")
    book = indexcore.calculate(path, data, settings=funds.STARTS["SOLGPB12"]).save(
        tmp_path / "b.xlsx"
    )
    assert Page(book.path)["30 days"][:3] == ["90 days", "180 days*", "360 days"]
    sheet = openpyxl.load_workbook(book.path)["Factsheet"]
    months = next(row for row in sheet.iter_rows() if row[0].value == 2021)
    assert [cell.font.italic for cell in months[10:13]] == [True, True, False]
    for words in ("SIMULATED", "An independent replica", "Live since 2021-12-01"):
        assert words in texts(book.path, "Factsheet")
    with zipfile.ZipFile(book.path) as package:
        assert any(b"Back-tested" in package.read(n) for n in package.namelist() if "charts/" in n)


@pytest.mark.parametrize(("end", "performance"), [("2021-09-01", 0), ("2021-09-02", 2)])
def test_the_shortest_histories_have_a_page(end, performance):
    page = page_of(funds.calculate("SOBGFDVT", end=end)._calculation)
    assert [row[0] for row in page.rows].count("Performance") == performance
    assert page["Basket"] == ["Weight"]


def test_a_template_keeps_its_own_sheets_of_those_names(tmp_path):
    def add_sheets(loaded):
        for name in ("Factsheet", "attribution"):
            loaded.create_sheet(name)["A1"] = "Mine"

    book = edited(FIXTURES / "format-1" / "template.xlsx", tmp_path / "a.xlsx", add_sheets)
    for name in ("b.xlsx", "c.xlsx"):
        written = indexcore.fill(book, tmp_path / name).workbook
        assert (written.failures, written.warnings) == ((), ())
        book = written.path
    assert texts(book, "Factsheet") == "Mine"
    assert Page(book, "Factsheet (indexcore)")["Verification:"][0] == "PASS"


def market():
    """A dollar bond with a coupon, a call with interest, and a spread to pay."""
    world = World().bond("DE1", spread=0.5).bond("DE2", coupon=3.0, maturity="2026-03-10")
    world.bond("DE3", coupon=2.0).event("2021-04-14", "DE3", "redemption", price=101.0)
    world.bond("US1", currency="USD", coupon=5.0, maturity="2026-04-12")
    world.quote("DE1", "2021-03-03", 97.0).quote("DE1", "2021-05-05", 99.0)
    return world.rate("USD", np.linspace(1.1, 1.3, len(world.days)))


@pytest.mark.parametrize(
    ("ticker", "settings", "window"),
    [
        ("SOLGGDP", {}, (None, None)),
        ("SOLGGDP", {"cash_fx": "payment", "carry": "rounded"}, (dt.date(2021, 1, 29), None)),
        ("SOLGGDP", {}, (dt.date(2021, 3, 1), dt.date(2021, 4, 20))),
        ("SOLERPTR", {"start_prices": "ask"}, (None, None)),
        ("SOLERP", {}, (None, None)),
    ],
)
def test_a_bond_page_is_the_same_within_and_outside_the_window(ticker, settings, window):
    index = market().run(ticker, **settings)
    page = page_of(index, window)
    move = index.published[-1] - index.published[0]
    assert page["Move of the index"][-1] == pytest.approx(move, abs=0.01)


def test_an_anchored_bond_page_shows_what_is_held():
    world = World("DE1", "DE2").bond("US1", currency="USD").rate("USD", 1.25)
    index = world.gdp("US", 3.0).quote("DE1", "2021-05-14", 120.0).run("SOLGGDP")
    page = page_of(anchored(index, "2021-05-05"))
    # Germany has a quarter of the GDP, and half of its value gains 20% on the last day.
    assert page["Price"] == pytest.approx([DASH, DASH, 25])
    assert page["Germany"] == pytest.approx([DASH, DASH, 25])
    assert page["USD"][0] == pytest.approx(750 / 1025)
    assert page["DE1"] == pytest.approx([150 / 1025])
    assert page["Bonds"][0] == 3


def test_a_page_with_inflation_capitalisation_and_supplied_exchange_rates():
    world = World().bond("DE1", coupon=2.0, bid=np.linspace(99, 103, 95), spread=0.2).bond("DE2")
    terms = {"inflation_ratio": (1.1, 1.2), "capitalisation": (0, 2), "sink_factor": (1, 0.8)}
    for name, ends in (terms | {"fx": (0.9, 1.1)}).items():
        world.prices["DE1"][name], world.prices["DE2"][name] = np.linspace(*ends, 95), ends[0]
    index = world.run("SOLERPTR", carry="rounded")
    assert page_of(index)["Germany"][-1] == pytest.approx(np.diff(index.published).sum(), abs=0.1)
