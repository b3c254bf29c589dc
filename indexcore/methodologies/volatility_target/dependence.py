"""What a day's level depends on."""

from indexcore.methodologies.common.dependence import DayExposure
from indexcore.methodologies.fund_index.dependence import FundDependence
from indexcore.methodologies.volatility_target.calculation import VolatilityTargetCalculation


class VolatilityTargetDependence(FundDependence[VolatilityTargetCalculation]):
    CONTINUES_FROM_ANY_START = True  # the exposure follows from the prices alone

    def exposure(self, row: int) -> DayExposure:
        done = self.done
        excess = done.growth[done.start + row] - 1 - done.funding[row]
        applied = done.exposure[row]
        return DayExposure(applied, excess, done.definition.max_leverage or applied)
