import numpy as np
import pandas as pd
import pytest

from indexcore.arrays import as_days
from indexcore.control.input_changes import TableChanges, series_changes, values_differ
from indexcore.inputs.model import Series


@pytest.mark.parametrize(
    ("before", "after", "differs"),
    [
        (1.0000000000000098, 1.0, False),  # as Excel cuts it to 15 digits
        (1.00000000000005, 1.0, True),
        (0.0, 1e-300, True),
        (np.nan, np.nan, False),
        (np.nan, 0.0, True),
        ("", np.nan, False),
        ("AA", "", True),
        (np.datetime64("NaT", "s"), np.nan, False),
    ],
)
def test_which_values_differ(before, after, differs):
    sides = [np.array([v], object if isinstance(v, str) else None) for v in (before, after)]
    assert values_differ(*sides).tolist() == [differs]


def test_a_series_has_revised_lost_and_new_days():
    days = as_days(["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05"])
    changes = series_changes(
        Series("A", days[:3], np.array([1.0, 2, 3])), Series("A", days[1:], np.array([2, 3.5, 4]))
    )
    assert changes.dates.tolist() == days[[0, 2, 3]].tolist()
    np.testing.assert_equal([changes.before, changes.after], [[1, 3, np.nan], [np.nan, 3.5, 4]])


def test_rows_are_paired_by_their_keys_in_any_order_and_of_any_type():
    day = pd.Timestamp("2024-01-02")
    before = pd.DataFrame({"date": day, "isin": pd.Categorical(list("ABC")), "bid": [1.0, 2, 3]})
    after = pd.DataFrame(
        {"date": day.as_unit("ns"), "isin": list("DCB"), "bid": [4, 3, 2.5], "ask": [None, 9, None]}
    )
    compared = TableChanges("prices", before, after)
    assert compared.added.tolist() == [True, False, False]
    assert compared.removed.tolist() == [True, False, False]
    assert compared.revised("bid").tolist() == [False, False, True]
    bids, asks = (compared.cells(name).fillna(0) for name in compared.columns)
    assert bids.iloc[:, 1:].to_numpy().tolist() == [["A", 1, 0], ["B", 2, 2.5], ["D", 0, 4]]
    assert asks.iloc[:, 1:].to_numpy().tolist() == [["C", 0, 9]]
