"""What a day's level depends on, in both volatility-target methodologies."""

from typing import Any, TypeVar

from indexcore.arrays import Dates, Day
from indexcore.methodologies.common.dependence import Dependence
from indexcore.methodologies.fund_index.calculation import FundCalculation

F_co = TypeVar("F_co", bound=FundCalculation[Any], covariant=True)


class FundDependence(Dependence[F_co]):
    PRICE_MEMORY_DAYS = 95  # through the volatility

    def input_days(self, first: Day) -> Dates:
        return self.done.basket_days
