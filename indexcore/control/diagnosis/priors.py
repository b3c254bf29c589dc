"""How common each kind of fault is taken to be. These are judgements, not measured frequencies.

Only their orders of magnitude matter. They decide which of the causes that fit comes first, and
whether it is far enough ahead of the others to say "explains".
"""

import math
from collections.abc import Callable

import numpy as np

from indexcore.arrays import Floats

# Of something that we already have reason to doubt.
DOUBTFUL = 0.5
SLIGHT_DOUBT = 0.1  # below this, a doubt is no more than chance gives among many inputs

# On any one day. Those of an input are shared among all the inputs of its kind.
WRONG_LEVEL = 2e-3
STALE_VALUE = 2e-3
WRONG_VALUE = 1e-3
MISDATED_VALUE = 5e-4
LASTING_GAP = 5e-4
WHOLE_DAY_OF_PRICES = 5e-4
UNTRIED_BOND_INPUT = 4e-3  # there are too many to try each with any value
AMENDMENT = 1e-4
UNREPORTED_EVENT = 1e-4
UNREPORTED_HOLIDAY = 2e-4
LEVEL_LEFT_OUT = 2e-3
FEW_LEFT_OUT = 2  # a file that lacks more days says nothing by lacking one more
LEVEL_ON_A_CLOSED_DAY = 3e-6
BREAK_AFTER_A_BREAK = 2e-2

# Of each coupon, event or purchase that the official calculation could have mishandled.
MISHANDLED = 1e-2

# Of each thing that could differ through the whole history.
OLDER_GAP = 2e-2
OTHER_CONVENTION = 2e-3
OTHER_NUMBER = 3e-3
MISREAD_SERIES = 5e-4

_DECADES_OF_GAPS = 4
_NOTICED_WITHIN = 30  # days


def of_gap(ticks: float) -> float:
    """The prior of an error of so many last digits: each order of magnitude is as likely."""
    return 1 / (2 * _DECADES_OF_GAPS * math.log(10) * (ticks + 2))


def error_density(error: Floats, usual_move: float) -> Floats:
    """The density of a mistake in an input, which may have any order of magnitude."""
    return 1 / (2 * _DECADES_OF_GAPS * math.log(10) * (np.abs(error) + usual_move))


def move_density(move: Floats, usual_move: float) -> Floats:
    """The density of a true move: Student's t with four degrees of freedom, for wild days."""
    density: Floats = 0.375 / usual_move * (1 + (move / usual_move) ** 2 / 4) ** -2.5
    return density


def path_density(path: Floats, run: slice, usual_move: float) -> Callable[[Floats], Floats]:
    """The density of other values for a run of days, given those before and after it."""
    before, after = path[run.start - 1], path[run.stop : run.stop + 1]

    def density(values: Floats) -> Floats:
        ends = (np.full((len(values), 1), before), values, np.tile(after, (len(values), 1)))
        moves = move_density(np.diff(np.hstack(ends)), usual_move).prod(axis=1)
        whole = move_density(after - before, usual_move * np.sqrt(values.shape[1] + 1))
        return np.asarray(moves / whole.prod())

    return density


def aged(prior: float, days_ago: float) -> float:
    """The prior of a fault that has not shown for so many days of daily checks."""
    return prior / (1 + (days_ago / _NOTICED_WITHIN) ** 2)
