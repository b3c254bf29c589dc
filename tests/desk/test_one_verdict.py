"""`check` and a morning of one index agree on the same files."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import indexcore
from tests import funds
from tests.desk.helpers import MONDAY, NAV, TUESDAY, FundDesk

INPUTS = {
    "SFIFOC": [NAV, "EURIBOR3M"],
    "SOLGPB12": ["GROWTH_BASKET", "USDLIBOR3M"],
    "SOBGFDVT": ["EURUSD", "ESTR", "FEDFUNDS"],
}
DAYS = pd.bdate_range("2022-01-10", "2022-01-28")
FAULTS = ["input ends", "input has a hole", "input is wrong", "level is wrong", "levels end"]
faults = st.tuples(st.sampled_from(FAULTS), st.sampled_from(list(DAYS[5:])), st.integers(0, 2))


@pytest.mark.slow
@settings(max_examples=50, phases=[Phase.explicit, Phase.generate])
@given(
    ticker=st.sampled_from(list(INPUTS)),
    faults=st.lists(faults, max_size=2),
    day=st.sampled_from(list(DAYS[6:])),
    rows=st.sampled_from([9999, 125]),
    ahead=st.integers(0, 1),
)
@example(ticker="SFIFOC", faults=[("input ends", DAYS[7], 1)], day=DAYS[11], rows=9999, ahead=0)
def test_check_and_morning_agree(tmp_path_factory, ticker, faults, day, rows, ahead):
    desk = FundDesk(tmp_path_factory.mktemp("desk")).keep(ticker)
    for fault, since, number in faults:
        series, levels = INPUTS[ticker][number % len(INPUTS[ticker])], desk.official[ticker]
        if fault == "input ends":
            desk.series.loc[since:, series] = np.nan
        elif fault.startswith("input"):
            desk.series.loc[since, series] *= np.nan if fault == "input has a hole" else 1.02
        elif fault == "level is wrong":
            levels[levels.index == since] += 0.01 * 10**number
        else:
            desk.official[ticker] = levels[levels.index < since]
    desk.deliver(day + pd.offsets.BDay(ahead), rows)
    morning = desk.morning(day.date())[ticker]
    files = desk.folder / "data", desk.folder / f"official/{ticker}.csv"
    check = indexcore.check(ticker, *files, end=day.date(), settings=funds.STARTS[ticker])

    on_the_desk = {"waiting": "incomplete", "closed": "match"}
    assert check.status == on_the_desk.get(desk.last.status, desk.last.status)
    said = check.as_dict()
    assert said["first_break"] == morning["first_break"]
    assert [each["summary"] for each in said["causes"]] == [c["summary"] for c in morning["causes"]]


@pytest.mark.parametrize("rows", [1, 30])
def test_a_late_rate_is_named_and_no_cause_is_guessed(tmp_path, rows):
    theirs = funds.series()
    theirs.loc["2022-01-19":, "EURIBOR3M"] += 40
    official = funds.calculate("SFIFOC", theirs, TUESDAY).levels["level"].tail(rows)
    ours = theirs.loc[:TUESDAY].copy()
    ours.loc["2022-01-19":, "EURIBOR3M"] = np.nan
    check = indexcore.check("SFIFOC", ours, official, settings=funds.STARTS["SFIFOC"])
    assert (check.status, check.causes, check.first_break) == ("incomplete", (), None)
    assert check.as_dict()["late_inputs"] == [{"input": "EURIBOR3M", "affects": "2022-01-20"}]
    assert "EURIBOR3M (the last value is of 2022-01-18)" in str(check)
    assert check.days.loc[TUESDAY, "finding"] == "input is late"


@pytest.mark.slow
@pytest.mark.parametrize(("series", "rows"), [("EURIBOR3M", 30), ("EURIBOR3M", 1), (NAV, 30)])
def test_a_workbook_with_a_late_input_is_incomplete_and_needs_a_reason(tmp_path, series, rows):
    official = funds.calculate("SFIFOC", end=TUESDAY).levels["level"].tail(rows)
    official.iloc[-1] += 1
    ours = funds.series().loc[:TUESDAY]
    ours.loc[MONDAY:, series] = np.nan
    check = indexcore.check("SFIFOC", ours, official, settings=funds.STARTS["SFIFOC"])
    book = check.save(tmp_path / "book.xlsx").path
    verified = indexcore.verify(book)
    assert verified.failures == ()
    assert "Late inputs" in dict(verified.facts)
    assert "Open break" not in dict(verified.facts)
    key, _ = indexcore.keygen("A", tmp_path, passphrase=None)
    with pytest.raises(indexcore.InputError, match="--reason"):
        indexcore.sign(book, key, "preparer")
