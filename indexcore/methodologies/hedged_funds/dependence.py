"""What a day's level depends on."""

from indexcore.methodologies.common.dependence import DayExposure
from indexcore.methodologies.fund_index.dependence import FundDependence
from indexcore.methodologies.hedged_funds.calculation import HedgedFundsCalculation


class HedgedFundsDependence(FundDependence[HedgedFundsCalculation]):
    def divides_by(self, series_id: str) -> bool:
        hedges = self.done.definition.hedges.values()
        return any(each.fx.id == series_id and each.quoted_in == "fund-currency" for each in hedges)

    def exposure(self, row: int) -> DayExposure:
        done, at = self.done, self.done.start + row
        excess = done.growth[at] - done.cash_asset[at] / done.cash_asset[at - 1]
        applied = done.realised[row - 1] / done.unrounded[row - 1]
        return DayExposure(applied, excess, done.definition.max_leverage)
