import numpy as np
import pytest

from indexcore.control.intervals import Intervals, half_width


def test_intervals_agree_until_one_lies_outside_what_the_earlier_ones_leave():
    # The last overlaps the first and the third, but not what the second leaves.
    shared = Intervals(np.array([0.0, 2, 1, 0]), np.array([4.0, 9, 3, 1.5])).intersected(-1, 8)
    assert shared.agreeing() == 3
    assert [shared.after(n) for n in range(4)] == [(-1, 8), (0, 4), (2, 4), (2, 3)]
    assert shared.middle() == 2.5


def test_a_single_shared_point_counts_unless_it_is_ruled_out():
    shared = Intervals.around(np.array([1.0, 2.0]), 0.5).intersected()
    assert (shared.agreeing(), shared.agreeing(touching=False)) == (2, 1)


def test_each_row_is_a_sequence_of_its_own():
    centres = np.array([[0.0, 0.5, 3.0], [5.0, 0.0, 0.0]])
    assert Intervals.around(centres, 1.0).intersected(-1, 1).agreeing().tolist() == [2, 0]


def test_solving_follows_the_sign_of_a_slope_and_leaves_x_free_without_one():
    solved = Intervals.solving(np.array([2.0, -4.0, 0.0, 0.0]), np.array([1.0, -1, 0.1, 1]), 0.5)
    shared = solved.intersected(-1, 1)
    assert shared.agreeing() == 3
    assert shared.after(3) == (0.25, 0.375)


@pytest.mark.parametrize(("tolerance", "expected"), [(0, 0.005), (0.019, 0.015), (0.03, 0.035)])
def test_only_whole_ticks_of_a_tolerance_widen_an_interval(tolerance, expected):
    assert half_width(tolerance, 0.01) == pytest.approx(expected)
