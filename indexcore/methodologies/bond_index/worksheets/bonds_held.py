"""The `Bonds held` sheet, and the factsheet's lists of countries, currencies and bonds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Floats, Integers, as_days
from indexcore.methodologies.bond_index.attribution import (
    country_name,
)
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays, bond_days
from indexcore.methodologies.bond_index.worksheets.columns import dates, isins, money, text
from indexcore.methodologies.common.worksheets.profile import (
    REST,
    Listing,
    ProfileEntry,
)
from indexcore.spreadsheet.style import AMOUNT, COUNT, FINE_PERCENT
from indexcore.spreadsheet.table import Column, Table

_LISTED = 11
_CURRENCIES_LISTED = 6


def bonds_held(
    done: BondCalculation[Any], unit_value: Callable[[BondDays], Floats]
) -> pd.DataFrame:
    """At the last close, as `moment` says; the largest first."""
    period, universe = done.periods[-1], done.method.universe
    lots = np.flatnonzero(period.last >= len(period.days))
    value = (unit_value(bond_days(done.method.market, period))[-1] * period.holding)[lots]
    by_bond = pd.DataFrame({"bond": period.bonds[lots], "lot": lots, "value": value}).groupby(
        "bond"
    )
    held = by_bond.agg(value=("value", "sum"), lots=("lot", list))
    for term in ("isin", "name", "country", "currency", "coupon", "maturity"):
        held[term] = universe.table[term].to_numpy()[held.index]
    held["weight"] = held["value"] / held["value"].sum()
    return held.sort_values("value", ascending=False, kind="stable")


def moment(done: BondCalculation[Any]) -> str:
    """Which side of a rebalance on the last day the holdings are on; "" without one."""
    if len(done.periods[-1].days) == 1:
        return ", after that day's rebalance"
    on_the_last_day = as_days(done.rebalance_days[-1:])[0] == done.days[-1]
    return ", before that day's rebalance" if on_the_last_day else ""


def held_table(done: BondCalculation[Any], held: pd.DataFrame, days: Table | None) -> Table:
    """`days` gives the values, if it reaches the last day."""
    value = money("value", "Market value", "", done.definition.currency)
    if days:
        rows, lots = _last_rows(days, done), held["lots"].tolist()
        value = replace(
            value, formula=lambda at: "+".join(f"{{Days.value@{rows[lot]}}}" for lot in lots[at])
        )
    else:
        value = replace(value, clause="from the core", values=held["value"], format=AMOUNT)
    columns = [
        isins(held["isin"]),
        text("name", "Name", held["name"], 28),
        text("country", "Country", held["country"]),
        text("currency", "Currency", held["currency"]),
        dates("maturity", "Maturity", held["maturity"].to_numpy()),
        value,
        Column("weight", "Weight", format=FINE_PERCENT, formula="{value}/SUM({value:})"),
    ]
    purpose = f"The bonds at the close of {done.days[-1]}{moment(done)}."
    return Table("Bonds held", purpose, columns, len(held), key="Held")


def _last_rows(days: Table, done: BondCalculation[Any]) -> Mapping[int, int]:
    """Where each lot of the last period has its last day. `Bond days` lists them in order."""
    role = next(column.values for column in days.columns if column.key == "role")
    bought: Integers = np.flatnonzero(role == "bought")
    ends = np.append(bought[1:], days.rows) - 1
    return dict(enumerate(ends[-len(done.periods[-1].bonds) :].tolist()))


def listings(done: BondCalculation[Any], held: pd.DataFrame) -> list[list[Listing]]:
    def shares(key: str, most: int, named: Callable[[str], str]) -> list[ProfileEntry]:
        weights = held.groupby(key)["weight"].sum().sort_values(ascending=False, kind="stable")
        shown = weights if len(weights) <= most else weights.iloc[: most - 1]
        formulas = [f'SUMIF({{Held.{key}:}},"{code}",{{Held.weight:}})' for code in shown.index]
        entries = list(map(ProfileEntry, map(named, shown.index), formulas, shown))
        if others := len(weights) - len(shown):
            entries.append(ProfileEntry(f"{others} others", REST, 1 - shown.sum()))
        return entries

    largest = [
        ProfileEntry(_bond_name(bond), f"{{Held.weight@{at}}}", bond["weight"], detail=bond["isin"])
        for at, (_, bond) in enumerate(held.head(_LISTED).iterrows())
    ]
    last = {name: float(values[-1]) for name, values in done.workings().items()}
    figures = [
        ProfileEntry("Bonds", "ROWS({Held.weight:})", len(held), COUNT),
        ProfileEntry("Yield", "{Index.yield@-1}/100", last["yield"] / 100),
        ProfileEntry("Mod. duration", "{Index.duration@-1}", last["modified_duration"], "0.00"),
    ]
    return [
        [Listing("Country", "Weight", shares("country", _LISTED, country_name), 3)],
        [
            Listing("Currency", "Weight", shares("currency", _CURRENCIES_LISTED, str), 3),
            Listing("Portfolio", "", figures, 3),
        ],
        [Listing("Largest bonds", "Weight", largest, 6)],
    ]


def _bond_name(bond: "pd.Series[Any]") -> str:
    if bond["name"]:
        return str(bond["name"])
    maturity = "" if pd.isna(bond["maturity"]) else f" {bond['maturity']:%Y-%m-%d}"
    return f"{bond['country']} {bond['coupon']:g}%{maturity}"
