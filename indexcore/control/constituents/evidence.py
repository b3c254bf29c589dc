"""What there is to compare besides the official levels."""

import datetime as dt
from dataclasses import dataclass, field, replace

import numpy as np

from indexcore.inputs.constituents.statements import Index, ProviderFiles
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition


@dataclass(frozen=True)
class Evidence:
    files: ProviderFiles = field(default_factory=ProviderFiles)
    second_source: MarketData | None = None
    # On a desk, the day to which a pro-forma's differences belong. Its own date may lie ahead.
    pro_forma_day: dt.date | None = None

    def before(self, official: Series, decimals: int) -> Series | None:
        """The official levels after the files' earlier ones, on which a check can be anchored."""
        stated = self.files.levels(decimals)
        if not (stated and official.dates.size and stated.dates[0] < official.dates[0]):
            return None
        earlier = stated.dates < official.dates[0]
        dates = np.append(stated.dates[earlier], official.dates)
        return replace(
            official, dates=dates, values=np.append(stated.values[earlier], official.values)
        )

    def day_of(self, side: str, date: dt.date) -> dt.date:
        return (side == "pro-forma" and self.pro_forma_day) or date

    def __bool__(self) -> bool:
        return bool(self.files.statements or self.second_source)


def index_of(definition: Definition) -> Index:
    others = tuple(each for each in catalogue.tickers() if each != definition.ticker)
    names = (*definition.aliases(), definition.name)
    return Index(definition.ticker, names, definition.needs(), others)
