"""What a bond's price would have done, going by the other bonds of its country.

A bid that stands still or jumps is doubtful only if those did something else.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Floats

_FEWEST = 3  # bonds, for one wrong price not to move the median


def common_paths(bids: Floats, filled: Flags, countries: Sequence[str]) -> Floats:
    """Each bond's share of its country's moves, summed, as days × bonds. Zero without peers."""
    moves = pd.DataFrame(np.diff(bids, axis=0)).mask(filled[1:] | filled[:-1])
    sizes = moves.abs().median()
    by_country = (moves / sizes.where(sizes > 0)).T.groupby(list(countries))
    common = by_country.transform("median").where(by_country.transform("count") >= _FEWEST).T
    expected = (common * sizes).fillna(0.0).to_numpy()
    return np.vstack([np.zeros(bids.shape[1]), np.cumsum(expected, axis=0)])
