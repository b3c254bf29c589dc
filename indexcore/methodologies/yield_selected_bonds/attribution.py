"""Splits each bond's weight × return of SOLERP §3.1 by source."""

from typing import Any

import numpy as np

from indexcore.arrays import Floats
from indexcore.methodologies.bond_index.attribution import (
    CURRENCY,
    INCOME,
    PRICE,
    TRADING,
    by_country,
    changes,
)
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.common.attribution import Attribution, Source
from indexcore.methodologies.yield_selected_bonds.method import YieldSelection


def attribute(done: BondCalculation[Any]) -> Attribution:
    return by_country(done, _split)


def _split(method: YieldSelection, held: BondDays) -> dict[Source, Floats]:
    """Capitalised interest is income, and a change of the inflation ratio is price."""
    marks, total = held.marks, method.definition.return_type == "total"
    moved, weight = changes(held, with_interest=total), method.attribution(held).weight
    capitalised, inflation = (
        np.broadcast_to(marks.term(name), held.price.shape)
        for name in ("capitalisation", "inflation_ratio")
    )
    income = moved.income + np.diff(capitalised, axis=0)
    opening = (held.base_price() + (held.accrued + held.cpadj) * total + capitalised)[:-1]
    closing = opening + moved.price + income + moved.trading
    with np.errstate(divide="ignore", invalid="ignore"):
        indexed = closing * inflation[1:] / inflation[:-1]
        amounts = {
            PRICE: moved.price + closing * (inflation[1:] / inflation[:-1] - 1),
            INCOME: income,
            CURRENCY: indexed * (marks.fx[1:] / marks.fx[:-1] - 1),
            TRADING: moved.trading,
        }
        earning = held.earning()
        return {key: np.where(earning, weight * each / opening, 0) for key, each in amounts.items()}
