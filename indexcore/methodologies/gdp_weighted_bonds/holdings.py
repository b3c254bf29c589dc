"""The data that decide whether a bond is in the GDP-weighted index."""

from typing import ClassVar

from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.constituents.holdings import BondHoldings
from indexcore.methodologies.bond_index.constituents.rulings import Judged, Rules
from indexcore.methodologies.bond_index.data.lookups import date_of


def _maturity(judged: Judged) -> str:
    return (
        f"It matures on {judged.term('maturity')}, less than {judged.rules.min_maturity_months} "
        f"months after the rebalance of {date_of(judged.composition.rebalance.rebalance_day)}"
    )


def _minimum(judged: Judged) -> str:
    day, currency = date_of(judged.composition.rebalance.rebalance_day), judged.term("currency")
    if (smallest := judged.rules.min_amounts(day).get(currency)) is None:
        return f"No minimum is set for {currency}"
    return f"{judged.amount}, and the minimum in {currency} is {smallest:,.0f}"


def _place(judged: Judged) -> str:
    return f"Its country is {judged.term('country')}, and its currency {judged.term('currency')}"


class GdpWeightedHoldings(BondHoldings):
    CLAUSES: ClassVar = {
        **BondHoldings.CLAUSES,
        **dict.fromkeys(("holding", "weight"), "gdp_years"),
    }

    def rules(self) -> Rules:
        return {
            exclusions.NOT_DEVELOPED: ("developed", _place),
            exclusions.FOREIGN_CURRENCY: ("developed", _place),
            exclusions.TOO_SHORT: ("min_maturity_months", _maturity),
            exclusions.TOO_SMALL: ("min_amount", _minimum),
        }
