"""Every function and button through xlwings' DLL and COM, with the values that VBA would send."""

import datetime as dt
import math
import shutil
import statistics
from decimal import Decimal
from pathlib import Path

import pytest

import indexcore
from indexcore_addin.building.target import target_of
from indexcore_addin.functions import FUNCTIONS
from indexcore_addin.installing.link import Link, LinkError
from tests.addin import sample
from tests.addin.com import NA, as_cell, column, described, sent, serial
from tests.addin.sample import SATURDAY, SECOND, START, as_range, second_level

INPUTS = as_range(sample.rows())
LEVEL = round(second_level(), 2)
FRIDAY, MONDAY = dt.date(2024, 1, 5), dt.date(2024, 1, 8)
VOLATILITY = statistics.stdev([math.log(1.02), math.log(0.5)]) * math.sqrt(252)

# The arguments, where in the result to look, and what stands there.
CALLS = {
    "IDX_REALIZED_VOL": ((column(100, 102, 51), 2.0), (2, 0), VOLATILITY),
    "IDX_EXPOSURE": (((0.2, Decimal("0.4")), 0.1, 2.0), (1,), 0.25),
    "IDX_MONEY_MARKET": ((column(FRIDAY, MONDAY), 3.6), (1, 0), 100 + 3 * 3.6 / 360),
    "IDX_HEDGED_NAV": ((column(10, 11), column(2, 2), column(1, 1), column(1, 1)), (1, 0), 110),
    "IDX_YIELD_5Y": ((column(4, 6), column(1, 2)), (), 1.5),
    "IDX_CAP_WEIGHTS": ((column(8, 1, 1), 0.5), (1, 0), 0.25),
    "IDX_GDP_WEIGHTS": ((((1.0, 3.0), (5.0, 7.0)),), (0, 0), 0.25),
    "IDX_ACCRUED": ((as_cell(FRIDAY), "2030-01-01", 3.66, 1.0), (), 3.66 * 4 / 366),
    "IDX_BOND_YIELD": (("2025-01-01", 100.0, "2030-01-01", 4.0, 1.0), (), 4),
    "IDX_WORKDAY": (("SFIFOC", as_cell(FRIDAY), 1.0), (), serial(MONDAY)),
    "IDX_SCHEDULE": (("SOLGGDP", "2021-01-01", "2021-01-31"), (1, 1), serial(dt.date(2021, 1, 29))),
    "IDX_LEVEL": (("SFIFOC", INPUTS, as_cell(SECOND)), (), LEVEL),
    "IDX_HISTORY": (("SFIFOC", INPUTS), (2, 1), LEVEL),
    "IDX_EXPLAIN": (("SFIFOC", INPUTS, serial(SECOND)), (-1, 3), LEVEL),
    "IDX_STATUS": (("SFIFOC", INPUTS), (), "Clean"),
    "IDX_LOG": (("SFIFOC", INPUTS), (0,), "Kind"),
    "IDX_TABLE": (("SFIFOC", INPUTS, "history"), (2, 1), LEVEL),
    "IDX_CHECK": (("SFIFOC", INPUTS, as_range([[START, 100], [SECOND, LEVEL]])), (0,), "MATCH"),
    "IDX_LAST_ERROR": ((), (), ""),
}


@pytest.fixture(scope="module")
def link(installed):
    started = Link(target_of(installed))
    yield started
    started.stop()


@pytest.fixture
def call(link):
    def function(name, *arguments, **named):
        return link.call("indexcore_addin.functions", name, *sent(name, *arguments, **named))

    return function


@pytest.fixture
def macro(link):
    return lambda name, *texts: link.call("indexcore_addin.macros", name, *map(str, texts))


@pytest.fixture
def press(macro):
    def button(name, book, *details):
        copy = shutil.copy(book, macro("place_for_copy", book.name))
        macro("start", name, copy, book.parent, *details)
        while (reply := macro("wait"))[0] < 0:
            pass
        assert reply[0] == 0, reply
        assert not Path(copy).exists()
        return Path(reply[2])

    return button


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function(call, name):
    arguments, place, expected = CALLS[name]
    found = call(name, *arguments, caller=described("", *[""] * len(arguments)))
    for step in place:
        found = found[step]
    assert found == pytest.approx(expected)


def test_a_failure_carries_its_reason_in_any_script(call):
    with pytest.raises(LinkError, match=r'^#VALUE! IDX_EXPOSURE: .*"日本"'):
        call("IDX_EXPOSURE", "日本", 0.1, 2.0)
    with pytest.raises(LinkError, match=r"^#N/A IDX_LEVEL"):
        call("IDX_LEVEL", "SFIFOC", INPUTS, serial(SATURDAY))
    with pytest.raises(LinkError, match="is #N/A"):
        call("IDX_EXPOSURE", NA, 0.1, 2.0)


def test_a_rate_is_read_as_its_cell_shows_it(call):
    dates = column(FRIDAY, MONDAY)
    found = call("IDX_MONEY_MARKET", dates, column(0.036), caller=described("", "", "%,1,1,1;"))
    assert found[1][0] == pytest.approx(100.03)
    with pytest.raises(LinkError, match="rate_unit"):
        call("IDX_MONEY_MARKET", dates, 0.036, caller=described("=IDX_MONEY_MARKET(A:A,B1*1)"))


def test_a_path_from_the_workbooks_folder_follows_its_file(call, folder):
    caller = described(folder=str(folder))
    for rate in (3.6, 9.6):
        lines = sample.rows()
        lines[sample.DAYS.index(START) + 1][5] = rate
        sample.write_csv(folder / "données.csv", lines)
        found = call("IDX_LEVEL", "SFIFOC", r".\données.csv", serial(SECOND), caller=caller)
        assert found == round(second_level(rate), 2)


def test_the_buttons(macro, press, folder):
    sample.write_csv(folder / "inputs.csv", sample.rows())
    book = indexcore.calculate("SFIFOC", folder / "inputs.csv").save(folder / "Monday.xlsx").path
    sample.write_csv(folder / "official.csv", [["Date", "Level"], [START, 100], [SECOND, LEVEL]])
    key, _ = indexcore.keygen("Zoë", folder / "keys", passphrase="é 日本")
    assert Path(macro("template", "SFIFOC", folder)[2]).is_file()
    assert Path(macro("self_test")[2]).is_file()
    assert press("fill", book, "").is_file()
    assert press("explain", book, SECOND, "").is_file()
    checked = press("check", book, folder / "official.csv", "")
    signed = press("sign", checked, key, "preparer", "é 日本", "", "", "")
    press("verify", signed, folder / "keys", "")


def test_a_morning_run(macro, folder):
    macro("start", "morning", sample.desk(folder), SECOND)
    while (reply := macro("wait"))[0] < 0:
        pass
    assert (reply[0], macro("is_report", reply[2])) == (0, True), reply
    selected = macro("selected_row", reply[2], "Indices", 5)
    assert Path(macro("desk_around", Path(reply[2]).parent, selected)) == folder
    assert macro("questions", "override", folder, selected)[2:5] == (False, "Series or ISIN", "")


def test_a_restarted_python_has_forgotten_its_receipts(link, call):
    receipt = link.call("indexcore_addin.receipts", "keep", INPUTS)
    assert call("IDX_LEVEL", "SFIFOC", receipt, serial(SECOND)) == LEVEL
    link.stop()
    with pytest.raises(LinkError, match=r"^unknown receipt$"):
        call("IDX_LEVEL", "SFIFOC", receipt, serial(SECOND))
