"""Copies of the bond tables as a provider may have had them, for trying the cause of a break."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Day, as_day, as_days
from indexcore.inputs.model import MarketData


def edited(data: MarketData, name: str, change: Callable[[Any], pd.DataFrame]) -> MarketData:
    """The data with one table changed. `change` gets None if the table is absent."""
    table = change(old := data.tables.get(name))
    table.attrs = {} if old is None else old.attrs
    return replace(data, tables={**data.tables, name: table})


def with_event(data: MarketData, day: Day, isin: str, event: str, price: float) -> MarketData:
    row = {"date": as_days([day]).astype("datetime64[s]"), "isin": isin, "event": event}
    new = pd.DataFrame(row).assign(price=price, fraction=np.nan, mandatory=True, new_isin="")
    return edited(data, "events", lambda old: pd.concat([old, new], ignore_index=True))


def without_event(data: MarketData, day: Day, isin: str, event: str) -> MarketData:
    def others(old: pd.DataFrame) -> pd.DataFrame:
        own = (
            (old["isin"] == isin) & (old["event"] == event) & (as_days(old["date"]) == as_day(day))
        )
        return old[~np.asarray(own)].reset_index(drop=True)

    return edited(data, "events", others)


def with_spread(data: MarketData, day: Day, spread: float) -> MarketData:
    """The data with each of that day's asks so far above its bid."""

    def repriced(old: pd.DataFrame) -> pd.DataFrame:
        return old.assign(
            ask=old["ask"].mask(old["date"] == pd.Timestamp(day), old["bid"] + spread)
        )

    return edited(data, "prices", repriced)
