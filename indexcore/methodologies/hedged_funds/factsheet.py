"""A hedged fund index on the factsheet. The hedge is what its other lines leave."""

from indexcore.methodologies.common.attribution import ROUNDING, Attribution
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import (
    AttributionLine,
    Profile,
    ProfileEntry,
    summed,
)
from indexcore.methodologies.fund_index.attribution import FEE, FUND, FUNDING
from indexcore.methodologies.fund_index.factsheet import basket_listing, exposure_formulas
from indexcore.methodologies.hedged_funds.attribution import RESTATEMENT
from indexcore.methodologies.hedged_funds.calculation import HedgedFundsCalculation


def profile(done: HedgedFundsCalculation, moves: Attribution, content: Content) -> Profile:
    rules, places = done.definition, range(1, len(done.definition.components) + 1)
    hedged = next(table for table in content.workings if table.key == "Hedged")
    baskets = "{Index.realised-1}/{Basket.level-1}"  # how many of them the index holds
    held = {n: f"{{Basket.shares{n}-1}}*{{Hedged.price{n}-1}}" for n in places}
    cash = f"{{Basket.cash-1}}*{{Hedged.mm{rules.currency}-1}}"
    lines = []
    for fund in rules.funds():
        daily = [""] * len(rules.periods())
        for n, ids in enumerate(rules.funds_by_place(), start=1):
            before = f"previous{n}" if f"previous{n}" in hedged.letters else f"nav{n}-1"
            gain = f"{baskets}*{held[n]}*({{Hedged.nav{n}}}/{{Hedged.{before}}}-1)"
            daily = [gain if each == fund.id else own for each, own in zip(ids, daily, strict=True)]
        lines.append(AttributionLine(FUND, summed(done, daily), fund.id, fund.name))
    others = {
        FUNDING: f"{baskets}*({cash}-{{Basket.level-1}})*({{Index.cash}}-1)",
        FEE: "-{Index.fee}",
        RESTATEMENT: f"{baskets}*({'+'.join(held.values())}+{cash}-{{Basket.level-1}})",
        ROUNDING: "{History.level}-{History.unrounded}",
    }
    lines += [AttributionLine(source, summed(done, formula)) for source, formula in others.items()]

    weights = done.units[-1, :-1] * done.market.hedged[-1] / done.basket[-1]
    funds = [
        ProfileEntry(
            fund.name,
            f"{{Basket.shares{n}@-1}}*{{Hedged.price{n}@-1}}/{{Basket.level@-1}}",
            weight,
            detail=fund.id,
        )
        for n, fund, weight in zip(
            places, rules.rules_on(done.days[-1]).components, weights, strict=True
        )
    ]
    coming = done.realised[-1] / done.published[-1]
    latest = ProfileEntry(
        "For the next day's return", "{Index.realised@-1}/{History.level@-1}", coming
    )
    applied = "{Index.realised-1}/{Index.before}"
    exposure = exposure_formulas(done, applied, "{Index.target-1}", "target")
    return Profile(lines, exposure, basket_listing(funds, [latest]))
