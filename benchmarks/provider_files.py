"""Simulated files of a provider, written from a calculation's tables in the layouts of others."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from indexcore.methodologies.common.calculation import Calculation

Layout = Callable[[pd.DataFrame, Path, str], Path]

_COUNTRIES = {"US": "United States", "GB": "United Kingdom", "DE": "Germany", "IT": "Italy"}


def bond_rows(done: Any, days: pd.DatetimeIndex) -> pd.DataFrame:
    """The closes of these days. A bond that was paid out has a price of zero, and its cash."""
    periods = sorted({done.period_of(day.date()) for day in days})
    detail = done.detail(periods).astype({"isin": str, "country": str, "currency": str})
    detail = detail[detail["date"].isin(days) & detail["bid"].notna() | (detail["event_cash"] > 0)]
    detail = detail[detail["date"].isin(days)]
    rows = detail.groupby(["date", "isin"], as_index=False).agg(
        {"holding": "sum"}
        | dict.fromkeys(["country", "currency", "price", "accrued", "cpadj", "fx"], "first")
        | dict.fromkeys(["coupon_cash", "event_cash"], "first")
    )
    rows["cash"] = rows["coupon_cash"] + rows["event_cash"]
    rows["value"] = rows.eval("holding * (price + accrued + cpadj) * fx / 100")
    rows["weight"] = rows["value"] / rows.groupby("date")["value"].transform("sum")
    rows["level"] = rows["date"].map(pd.Series(done.published, pd.DatetimeIndex(done.days)))
    terms = done.data.tables["bonds"].set_index("isin")
    held = done.tables()["compositions"]().astype({"isin": str})
    held = held.sort_values("rebalance_day")[["rebalance_day", "country", "factor"]].dropna()
    factors = held.astype({"country": str, "rebalance_day": rows["date"].dtype})
    rows = pd.merge_asof(
        rows,
        factors,
        left_on="date",
        right_on="rebalance_day",
        by="country",
        allow_exact_matches=False,
    )
    rows["amount"] = rows["holding"] / rows["factor"]
    return rows.join(terms[["name", "coupon", "maturity", "issue_date"]], on="isin")


def fund_rows(done: Calculation[Any], days: pd.DatetimeIndex) -> pd.DataFrame:
    """A row for each day, with the funds and the steps as columns."""
    steps = pd.DataFrame(done.workings(), pd.DatetimeIndex(done.days, name="Date"))
    rules, columns = done.definition, {}
    is_hedged = "realised_exposure" in steps
    for fund in rules.components:
        columns[fund.id] = steps[f"nav_{fund.id}" if is_hedged else fund.id].round(6)
        if is_hedged:
            columns[f"Hedged price {fund.id}"] = steps[f"hedged_{fund.id}"].round(8)
            columns[f"Shares {fund.id}"] = steps[f"shares_{fund.id}"]
        else:
            columns[f"Weight {fund.id}"] = pd.Series(round(100 * fund.weight, 6), steps.index)
    if is_hedged:
        exposure = (steps["realised_exposure"] / done.published).shift()
        for need in (need for need in rules.needs().series if need.kind != "price"):
            if series := done.data.series.get(need.id):
                own = pd.Series(series.values, pd.DatetimeIndex(series.dates))
                columns[need.id] = own.reindex(steps.index, method="ffill")
    else:
        exposure, columns["Rate"] = steps["exposure_applied"], steps["rate_applied"].round(6)
    columns |= {
        "Basket": steps["basket"].round(8),
        "Volatility": steps["volatility"].round(8),
        "Exposure": exposure.round(8),
        "Level": pd.Series(done.published, steps.index),
    }
    return (
        pd.DataFrame(columns).loc[steps.index.intersection(days)].rename_axis("Date").reset_index()
    )


def everything(rows: pd.DataFrame) -> pd.DataFrame:
    """A bond index's file with every field that the comparison knows."""
    decimals = {
        "holding": 2,
        "price": 6,
        "accrued": 6,
        "fx": 10,
        "cash": 6,
        "weight": 10,
        "level": 2,
    }
    return rows[["date", "isin", *decimals]].round(decimals)


def _live(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["price"] > 0]


def _cusip(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["isin"].str[2:11].where(rows["country"].isin(["US", "CA"]), "")


def _text(path: Path, *parts: str) -> Path:
    path.write_text("".join(parts), "utf-8")
    return path


def _csv(columns: dict[str, Any], **settings: Any) -> str:
    return str(pd.DataFrame(columns).to_csv(index=False, lineterminator="\n", **settings))


def ice(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    rows, day = _live(rows), rows["date"].iloc[0]
    table = {
        "Cusip": _cusip(rows).str[:8],
        "ISIN number": rows["isin"],
        "Description": rows["name"],
        "Face Value_LOC": (rows["amount"] / 1e6).round(3),
        "Price": rows["price"].round(5),
        "Accrued Interest": rows["accrued"].round(5),
        "% Mkt Value": (100 * rows["weight"]).round(5),
        "% MktVal-PrevMend": (100 / len(rows)),
        "Cash": rows["cash"].round(5),
    }
    title = f"Simulated data\n{ticker} as of {day:%m/%d/%Y}\n\n"
    notice = "\nAny unauthorized use or disclosure is prohibited.\n"
    return _text(folder / f"{ticker}-{day:%Y%m%d}.csv", title, _csv(table), notice)


def iboxx(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    rows, day = _live(rows), rows["date"].iloc[0]
    dirty = rows["price"] + rows["accrued"]
    table = {
        "Date": f"{day:%Y-%m-%d}",
        "ISIN": rows["isin"],
        "Coupon": rows["coupon"],
        "Final Maturity": rows["maturity"],
        "Notional Amount": rows["amount"].round(),
        "Capped Notional Amount": rows["holding"].round(),
        "Ask Price": rows["price"] + 0.05,
        "Index Price": rows["price"],
        "Dirty Index Price": dirty.round(6),
        "Accrued Interest": rows["accrued"].round(6),
        "Coupon Adjustment": rows["cpadj"].round(6),
        "Market Value": (rows["amount"] * dirty * rows["fx"] / 100).round(2),
        "Daily Return": 0.0,
    }
    return _text(folder / f"iboxx_eod_underlyings_{day:%Y%m%d}.csv", _csv(table))


def bloomberg(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    rows, day = _live(rows), rows["date"].iloc[0]
    table = {
        "Cusip": _cusip(rows),
        "ISIN": rows["isin"].mask(rows["country"] == "US", ""),
        "OutstandE": (rows["amount"] / 1e3).round(),
        "PriceE": rows["price"],
        "AccrIntE": rows["accrued"].round(4),
        "MrktValue": (rows["value"] / 1e3).round(),
    }
    return _text(folder / f"{day:%Y%m%d}_bonds.csv", _csv(table))


def standard_and_poors(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    """With a second index in the same file."""
    rows, day = _live(rows), rows["date"].iloc[0]
    both = pd.concat([rows.assign(code=ticker), rows.head(3).assign(code="OTHER", weight=1 / 3)])
    table = {
        "INDEX CODE": both["code"],
        "EFFECTIVE DATE": f"{day:%Y%m%d}",
        "ISIN": both["isin"],
        "LOCAL PRICE": both["price"],
        "FX RATE": (1 / both["fx"]).round(6),
        "INDEX SHARES": (both["holding"] / 7654.321).round(4),
        "INDEX WEIGHT": both["weight"].round(12),
    }
    last = f"LINE COUNT:\t{len(both)}\n"
    return _text(folder / f"{day:%Y%m%d}_CLS.txt", _csv(table, sep="\t"), last)


def stoxx(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    rows, day = _live(rows), rows["date"].iloc[0]
    table = {
        "Date": f"{day:%Y-%m-%d}",
        "Index_Symbol": ticker,
        "ISIN": rows["isin"],
        "FX_local_to_Index_Currency": rows["fx"].round(7),
        "Weight": (100 * rows["weight"]).round(5),
    }
    return _text(folder / f"close_{ticker.lower()}_{day:%Y%m%d}.csv", _csv(table, sep=";"))


def ishares(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    """No identifier, rounded coupons, and prices in the index's currency."""
    rows, day = _live(rows), rows["date"].iloc[0]
    table = {
        "Name": rows["name"],
        "Location": rows["country"].replace(_COUNTRIES),
        "Market Value": (rows["value"] / 1e3).round(2),
        "Weight (%)": (100 * rows["weight"]).round(2),
        "Par Value": (rows["holding"] / 1e3).round(),
        "Price": (rows["price"] * rows["fx"]).round(2),
        "FX Rate": (1 / rows["fx"]).round(5),
        "Maturity": rows["maturity"].dt.strftime("%b %d, %Y"),
        "Coupon (%)": np.floor(rows["coupon"] * 100 + 0.5) / 100,
        "Effective Date": rows["issue_date"].dt.strftime("%b %d, %Y"),
    }
    title = (
        f'Simulated data\nFund Holdings as of,"{day:%b %d, %Y}"\nInception Date,"Jan 21, 2009"\n\n'
    )
    return _text(folder / f"holdings ({day.day_of_year}).csv", title, _csv(table))


def xtrackers(rows: pd.DataFrame, folder: Path, ticker: str) -> Path:
    rows, day = _live(rows), rows["date"].iloc[0]
    table = rows[["name", "isin", "country", "weight"]].round(8)
    path = folder / f"Constituent_{day.day_of_year}.xlsx"
    headings = ["Name", "ISIN", "Country", "Weighting"]
    table.to_excel(path, sheet_name=f"{day:%Y-%m-%d}", index=False, header=headings, startrow=3)
    return path


LAYOUTS: dict[str, Layout] = {
    "ICE": ice,
    "iBoxx": iboxx,
    "Bloomberg": bloomberg,
    "S&P": standard_and_poors,
    "STOXX": stoxx,
    "iShares": ishares,
    "Xtrackers": xtrackers,
}
