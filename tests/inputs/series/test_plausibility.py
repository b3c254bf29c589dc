from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from indexcore.calendars import Calendar
from indexcore.inputs.loading import load
from indexcore.inputs.model import SeriesNeed
from tests.inputs.helpers import FUND, FX, RATE, needing, warnings

WAVE = 1 + 0.002 * np.sin(np.arange(60))


def warned(need, values, start="2023-01-02", days=None):
    days = pd.bdate_range(start, periods=len(values)) if days is None else days
    return warnings(load({need.id: pd.Series(values, days)}, needing(need)))


def changed(values, where, value):
    values = values.copy()
    values[where] = value
    return values


@pytest.mark.parametrize(
    ("need", "values", "expected"),
    [
        (RATE, 0.0333 * WAVE, 'unit = "fraction"'),
        (RATE, 333 * WAVE, 'unit = "basis-points"'),
        (RATE, changed(3.3 * WAVE, slice(30, None), 0.033), "2023-02-13: The value goes from"),
        (RATE, changed(3.3 * WAVE, 30, 5.3), "2023-02-13: The value jumps"),
        (FX, 0.91 * WAVE, "looks inverted"),
        (SeriesNeed("EURJPY", "fx"), 0.007 * WAVE, "looks inverted"),
        (SeriesNeed("EURGBP", "fx"), 1.15 * WAVE, "looks inverted"),
        (FUND, changed(100 * WAVE, 30, 104), "2023-02-13: The value jumps"),
        (FUND, changed(100 * WAVE, 30, 1000), "2023-02-13: The value jumps"),
        (FUND, changed(100 * WAVE, 59, 10), "2023-03-24: The value goes from"),
        (
            FUND,
            changed(100 * WAVE, slice(30, 40), 100),
            "2023-02-14 to 2023-02-24: The value stays",
        ),
    ],
)
def test_one_warning_for_what_looks_wrong(need, values, expected):
    (warning,) = warned(need, values)
    assert expected in warning


@pytest.mark.parametrize(
    ("need", "values", "start"),
    [
        (RATE, np.round(0.07 + 0.02 * np.sin(np.arange(60)), 2), "2021-01-04"),
        (RATE, np.full(60, 5.33), "2023-08-01"),
        (FX, 0.88 * WAVE, "2001-01-02"),
        (FX, 0.99 * WAVE, "2022-08-01"),
        (FUND, 100 * (1 + 0.04 * (-1) ** np.arange(60)), "2020-03-02"),
        (FUND, changed(100 * WAVE, slice(30, 39), 100), "2023-01-02"),
    ],
)
def test_no_warning_for_what_markets_do(need, values, start):
    assert warned(need, values, start) == []


def test_closed_days():
    need = replace(RATE, calendar=Calendar(("TARGET",)))
    days = pd.to_datetime(["2023-04-28", "2023-05-01", "2023-05-02", "2023-05-06"])
    weekend, holiday = warned(need, [3.0] * 4, days=days)
    assert "2023-05-06: 3 is dated at a weekend" in weekend
    assert "2023-05-01: 3 is dated on a TARGET holiday" in holiday
    assert warned(need, [3.0] * 800, days=pd.date_range("2023-01-01", periods=800)) == []
    for count in (7, 30):  # a rolling window with one holiday
        assert warned(need, [3.0] * count, days=pd.date_range("2023-04-27", periods=count)) == []


def test_many_faults_make_few_entries():
    days = pd.bdate_range("2010-01-04", periods=2000).union(
        pd.date_range("2010-01-09", periods=50, freq="28D")
    )
    found = warned(RATE, [3.0] * len(days), days=days)
    assert len(found) == 8
    assert "43 days like 2010-01-09" in found[0]
