"""What an anchored history holds going into its first rebalance."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from indexcore.arrays import Integers
from indexcore.log import Notice
from indexcore.methodologies.bond_index.data.data_log import Notes, listed
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.composition import Composition, compose
from indexcore.methodologies.bond_index.holdings.period import hold
from indexcore.methodologies.bond_index.holdings.positions import Held, Rebalance
from indexcore.methodologies.bond_index.method import Method

B = TypeVar("B", bound=BondDefinition)

TAKEN_AS_NEW = Notice(
    "earlier-holdings-unknown",
    "assumed",
    lambda isins, needed_from: (
        f"The outcome for {listed(isins)} depends on what the index held before this rebalance, "
        "which the prices do not reach back to. They are taken to be new. Supply prices from "
        f"{needed_from} or earlier to remove this doubt."
    ),
    warning=True,
)


def rebuilt(
    method_from: Callable[[int], Method[B]], earlier: Sequence[Rebalance], opening: Rebalance
) -> tuple[Method[B], Held, Notes]:
    """`earlier` are all rebalances before `opening`. `method_from` takes a first Selection Day.

    The last of them is nearly always enough. Where its own outcome depends on what was held
    before, the rebuilding goes further back, as far as the prices do.
    """
    for at in reversed(range(len(earlier))):
        method, notes = method_from(earlier[at].selection_day), Notes()
        composition = compose(method, earlier[at], Held(), notes)
        if not at or not (doubtful := _depending_on_the_past(method, composition, opening)).size:
            break
        if method.market.quotes.latest_day(earlier[at - 1].selection_day) is None:
            isins, needed = tuple(method.universe.isin[doubtful]), earlier[at - 1].selection_day
            notes.add(
                TAKEN_AS_NEW,
                "Anchor",
                earlier[at].rebalance_day,
                isins=isins,
                needed_from=date_of(needed),
            )
            break
    held, open_days = Held(), method.market.open_days
    for rebalance, following in pairwise([*earlier[at:], opening]):
        if rebalance is not composition.rebalance:
            composition = compose(method, rebalance, held, notes)
        inside = (open_days >= rebalance.rebalance_day) & (open_days <= following.rebalance_day)
        held = hold(method, composition, open_days[inside], False, notes).closing()
    return method, held, notes


def _depending_on_the_past(
    method: Method[BondDefinition], composition: Composition, opening: Rebalance
) -> Integers:
    """Tied bonds, and those whose ex-dividend period lasts from this rebalance past `opening`."""
    coupons, bonds = method.universe.coupons, composition.bonds
    bought = method.market.settlement(np.array([composition.rebalance.rebalance_day]))
    due = coupons.rows(bonds, np.array([opening.rebalance_day]))
    return np.union1d(
        np.array(composition.choice.tied, np.int64), bonds[coupons.ex_date[due] <= bought]
    )
