"""Shares and realised exposures that keep their first values in a restatement (SOBGFDVT §3.6)."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Floats, as_date, as_days
from indexcore.inputs.model import KEPT, MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.hedged_funds.definition import HedgedFunds

HOLDINGS_KEPT = Notice(
    "holdings-kept", "assumed", "Shares, cash units and realised exposures keep their first values."
)


@dataclass(frozen=True)
class Kept:
    """On the basket's days; NaN where nothing is kept."""

    units: Floats  # days × (funds, then cash)
    exposure: Floats

    def log(self, days: Dates) -> list[LogEntry]:
        kept = days[~np.isnan(self.units[:, 0])]
        if not kept.size:
            return []
        return [HOLDINGS_KEPT.about("Restatement", as_date(kept[0]), as_date(kept[-1]))]


def kept_columns(definition: HedgedFunds) -> list[str]:
    shares = [f"shares_{fund.id}" for fund in definition.components]
    return ["date", *shares, "cash_units", "realised_exposure"]


def kept_table(
    definition: HedgedFunds, days: Dates, units: Floats, exposure: Floats
) -> pd.DataFrame:
    return pd.DataFrame(
        dict(zip(kept_columns(definition), [days, *units.T, exposure], strict=True))
    )


def first_kept_day(data: MarketData) -> dt.date | None:
    if (table := data.tables.get(KEPT)) is None:
        return None
    days = as_days(table["date"][table["cash_units"].notna()])
    return as_date(days.min()) if days.size else None


def kept_on(definition: HedgedFunds, data: MarketData, days: Dates) -> Kept:
    columns = kept_columns(definition)[1:]
    values = np.full((len(days), len(columns)), np.nan)
    if (table := data.tables.get(KEPT)) is not None:
        _, ours, theirs = np.intersect1d(days, as_days(table["date"]), return_indices=True)
        values[ours] = table[columns].to_numpy(dtype=float)[theirs]
    return Kept(values[:, :-1], values[:, -1])
