"""A volatility-target index on the factsheet."""

from indexcore.methodologies.common.attribution import Attribution
from indexcore.methodologies.common.worksheets.amendments import cells_by_period
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import (
    AttributionLine,
    Profile,
    ProfileEntry,
    summed,
)
from indexcore.methodologies.fund_index.attribution import FEE, FUND, FUNDING
from indexcore.methodologies.fund_index.factsheet import basket_listing, exposure_formulas
from indexcore.methodologies.volatility_target.calculation import VolatilityTargetCalculation
from indexcore.methodologies.volatility_target.definition import VolatilityTarget


def profile(done: VolatilityTargetCalculation, moves: Attribution, content: Content) -> Profile:
    rules, invested = done.definition, "{Index.before}*{Index.exposure}"
    lines, period = [], int(rules.period_of(done.days)[-1])
    for n, fund in enumerate(rules.funds(), start=1):
        weights = _weight_cells(rules, fund.id)
        daily = [cell and f"{invested}*({{Basket.part{n}}}-{cell})" for cell in weights]
        lines.append(AttributionLine(FUND, summed(done, daily), fund.id, fund.name))
    on_cash = "{Index.before}*(1-{Index.exposure})" if rules.funding == "cash" else f"-{invested}"
    fee = "-{Index.before}*{Index.fee}" + "-{Index.points}" * rules.has("fee_points")
    lines += [
        AttributionLine(FUNDING, summed(done, f"{on_cash}*{{Index.funding}}")),
        AttributionLine(FEE, summed(done, fee)),
    ]
    funds = [
        ProfileEntry(fund.name, _weight_cells(rules, fund.id)[period], fund.weight, detail=fund.id)
        for fund in rules.periods()[period].components
    ]
    latest = ProfileEntry("For the last day's return", "{Index.exposure@-1}", done.exposure[-1])
    exposure = exposure_formulas(done, "{Index.exposure}", "{Index.exposure}", "exposure")
    return Profile(lines, exposure, basket_listing(funds, [latest] * (len(done.days) > 1)))


def _weight_cells(definition: VolatilityTarget, fund: str) -> list[str]:
    """In each period of the rules; "" while the fund is not held."""
    lists = [[each.id for each in rules.components] for rules in definition.periods()]
    return [
        cells_by_period(definition, f"components.{ids.index(fund) + 1}.weight")[period]
        if fund in ids
        else ""
        for period, ids in enumerate(lists)
    ]
