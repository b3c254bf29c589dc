"""The data that decide whether a bond is in the yield-selected index, and the cap's own trace."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from indexcore.arrays import as_day, as_days
from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.constituents.holdings import BondHoldings
from indexcore.methodologies.bond_index.constituents.rulings import Judged, Rules
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.common.holdings import Disagreement, ProviderChange


def _maturity(judged: Judged) -> str:
    rules, rebalance = judged.rules, judged.composition.rebalance
    on_selection = rules.maturity_from == "selection"
    origin = date_of(rebalance.selection_day if on_selection else rebalance.rebalance_day)
    return (
        f"It matures on {judged.term('maturity')}, and the limits are {rules.min_maturity_days} "
        f"days and {rules.max_maturity_years} years from {origin}"
    )


def _rating(judged: Judged) -> str:
    table, day = judged.method.market.data.tables["ratings"], date_of(judged.selected_on)
    known = table[as_days(table["date"]) <= as_day(day)].sort_values("date", kind="stable")
    own = known[known["isin"] == judged.term("isin")]
    rows = (
        own
        if len(own)
        else known[(known["country"] == judged.term("country")) & (known["isin"] == "")]
    )
    if not len(rows):
        return f"The ratings have no row for it or for {judged.term('country')} up to {day}"
    row, rules = rows.iloc[-1], judged.rules
    return (
        f"Since {row['date']:%Y-%m-%d} it is rated {row['sp'] or 'nothing'} by S&P and "
        f"{row['moodys'] or 'nothing'} by Moody's, and the minimums are {rules.min_rating_sp} and "
        f"{rules.min_rating_moodys}"
    )


class YieldSelectedHoldings(BondHoldings):
    CLAUSES: ClassVar = {
        **BondHoldings.CLAUSES,
        **dict.fromkeys(("holding", "weight"), "country_cap"),
    }

    def inferred(
        self, found: Disagreement, every: Sequence[Disagreement]
    ) -> Iterator[ProviderChange]:
        if found.field in ("holding", "market_value", "weight"):
            around = self.around(found, every)
            weights, share = around.weights_at_the_weighing()
            yield from around.fitted("country_cap", weights.max(), share * weights.max())
        yield from super().inferred(found, every)

    def rules(self) -> Rules:
        return {
            exclusions.OUTSIDE_THE_EURO_AREA: (
                "euro_area",
                lambda j: f"Its country is {j.term('country')}",
            ),
            exclusions.CURRENCY: ("currencies", lambda j: f"Its currency is {j.term('currency')}"),
            exclusions.TOO_SHORT: ("min_maturity_days", _maturity),
            exclusions.TOO_LONG: ("max_maturity_years", _maturity),
            exclusions.TOO_SMALL: (
                "min_amount",
                lambda j: f"{j.amount}, and the minimum is {j.rules.min_amount:,.0f}",
            ),
            exclusions.RATED_TOO_LOW: ("rating_rule", _rating),
            exclusions.NO_RATING: ("rating_rule", _rating),
        }

    def later_rules(self, judged: Judged) -> tuple[str, str]:
        choice, rules = judged.composition.choice, judged.rules
        countries, at = choice.countries, judged.method.universe.country.codes[judged.bond]
        name, place, percent = (countries[n][at] for n in ("country", "rank", "interpolated_yield"))
        if np.isnan(place):
            return (
                "min_bonds",
                f"The number of eligible bonds of {name} is {countries['eligible_bonds'][at]}",
            )
        ranked = f"{name} is number {place:.0f} by its {rules.tenor:g}-year yield of {percent:.4f}%"
        if not countries["selected"][at]:
            last = int(np.argmax(countries["rank"] == rules.countries))
            lowest = (
                f"{countries['country'][last]} with {countries['interpolated_yield'][last]:.4f}%"
            )
            return "countries", f"{ranked}, and the last one selected is {lowest}"
        rank = choice.bonds["rank"][judged.bond]
        return "bonds_per_country", f"{ranked}, and the bond is its number {rank:.0f} by amount"
