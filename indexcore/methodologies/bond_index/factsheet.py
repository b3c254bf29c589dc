"""A bond index on the factsheet: formulas within the live window, and stored values outside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Floats, Integers, as_date, as_days
from indexcore.methodologies.bond_index.attribution import (
    CURRENCY,
    INCOME,
    PRICE,
    TRADING,
    country_name,
)
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays, bond_days
from indexcore.methodologies.bond_index.worksheets.columns import dates, isins, money, text
from indexcore.methodologies.bond_index.worksheets.days import RETURN, summed
from indexcore.methodologies.common.attribution import Attribution, Source
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import (
    REST,
    Entry,
    Line,
    Listing,
    Profile,
    points_of,
)
from indexcore.spreadsheet.style import AMOUNT, COUNT, FINE, FINE_PERCENT
from indexcore.spreadsheet.table import Column, Table

_LISTED = 11
_CURRENCIES_LISTED = 6


@dataclass(frozen=True)
class BondFormulas:
    """For a row of `Bond days` on which the bond is held. "" where there is no such part."""

    per_point: str  # the index's return from one point more of the bond's price
    interest: str  # the day's income per 100 nominal, without that in an event's cash
    exposed: str  # the share of the index that a change of the exchange rate applies to
    value: Callable[[BondDays], Floats]  # the core's counterpart of the column `value`


def bond_profile(
    done: BondCalculation[Any], moves: Attribution, content: Content, formulas: BondFormulas
) -> Profile:
    assert content.window
    tables = {table.key or table.sheet: table for table in content.workings}
    first, last = np.searchsorted(done.days, as_days(content.window)).tolist()
    live = slice(first, last)
    sources = [s for s in (INCOME, CURRENCY, TRADING) if points_of(moves, s)[live].any()]
    tables["Days"] = _with_sources(tables["Days"], done, sources, formulas)
    tables["Window"] = _with_points(tables["Window"], sources)
    held = _bonds_held(done, formulas)
    table = _held_table(done, held, tables["Days"] if last == len(done.days) - 1 else None)

    def line(source: Source) -> Line:
        def in_the_window(opening: int, closing: int) -> str:
            since, until = max(opening, first), min(closing, last)
            if since >= until or source not in (PRICE, *sources):
                return ""
            return f"SUM({{Window.{source.key}@{since - last}:{until - last - 1}}})"

        stored = points_of(moves, source)
        stored[live] = 0
        return Line(source, in_the_window, stored=stored)

    whole = (first, last) == (0, len(done.days) - 1)
    note = "Yield and duration are values stored by the Python core"
    note += f", as is the attribution outside {content.window[0]} to {content.window[1]}" * (
        not whole
    )
    note += ", and the bonds' values" * (last < len(done.days) - 1)
    return Profile(
        [line(source) for source in (PRICE, INCOME, CURRENCY, TRADING)],
        holdings=_listings(done, held),
        workings=[*tables.values(), table],
        note=f"{note}.",
    )


def _with_sources(
    days: Table, done: BondCalculation[Any], sources: Sequence[Source], formulas: BondFormulas
) -> Table:
    columns, interest = list(days.columns), formulas.interest
    if INCOME in sources and (in_cash := _interest_in_event_cash(days, done)).any():
        heading = "Interest in the cash from events"
        columns.append(Column("event_interest", heading, "from the core", "", FINE, in_cash))
        interest = "+".join(filter(None, (interest, "{event_interest}")))
    bought = 'AND({role}="held",{role-1}="bought")'
    own = {
        INCOME: f'IF({{role}}="held",({interest})*{formulas.per_point},0)',
        CURRENCY: f'IF({{role}}="bought",0,{formulas.exposed}*(1-{{fx-1}}/{{fx}}))',
        TRADING: f"IF({bought},-INDEX({{Holdings.spread:}},{{lot-1}})*{formulas.per_point},0)",
    }
    for source in sources:
        heading = f"Of which {source.key}"
        columns.append(Column(source.key, heading, format=RETURN, formula=own[source]))
    return replace(days, columns=columns)


def _interest_in_event_cash(days: Table, done: BondCalculation[Any]) -> Floats:
    values = {column.key: column.values for column in days.columns}
    isin = done.method.universe.isin
    repaid = {
        (as_date(as_days(period.days)[left.row]), isin[period.bonds[left.lot]]): left.price
        for period in done.periods
        for left in period.exits
    }
    interest = np.array(values["event_cash"])
    for row in np.flatnonzero(interest):
        interest[row] -= repaid[as_date(values["date"][row]), values["isin"][row]]
    return interest


def _with_points(window: Table, sources: Sequence[Source]) -> Table:
    """A day before an anchor has no level, and so no points."""
    level = "SUMIF({Index.date:},{date},{Index.level:})/(1+{return})"
    rest = "{opening}*{return}" + "".join(f"-{{{source.key}}}" for source in sources)
    columns = [
        Column("opening", "Level that earns the return", "points", formula=level),
        *(
            Column(s.key, s.label, "points", formula=f"{{opening}}*{summed(s.key)}")
            for s in sources
        ),
        Column(PRICE.key, PRICE.label, "points", formula=rest),
    ]
    return replace(window, columns=[*window.columns, *columns])


def _bonds_held(done: BondCalculation[Any], formulas: BondFormulas) -> pd.DataFrame:
    """At the last close, before any rebalance of that day; the largest first."""
    period, universe = done.periods[-1], done.method.universe
    lots = np.flatnonzero(period.last >= len(period.days))
    value = (formulas.value(bond_days(done.method.market, period))[-1] * period.holding)[lots]
    by_bond = pd.DataFrame({"bond": period.bonds[lots], "lot": lots, "value": value}).groupby(
        "bond"
    )
    held = by_bond.agg(value=("value", "sum"), lots=("lot", list))
    for term in ("isin", "name", "country", "currency", "coupon", "maturity"):
        held[term] = universe.table[term].to_numpy()[held.index]
    held["weight"] = held["value"] / held["value"].sum()
    return held.sort_values("value", ascending=False, kind="stable")


def _held_table(done: BondCalculation[Any], held: pd.DataFrame, days: Table | None) -> Table:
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
    purpose = f"The bonds at the close of {done.days[-1]}, before any rebalance of that day."
    return Table("Bonds held", purpose, columns, len(held), key="Held")


def _last_rows(days: Table, done: BondCalculation[Any]) -> Mapping[int, int]:
    """Where each lot of the last period has its last day. `Bond days` lists them in order."""
    values = {column.key: column.values for column in days.columns}
    bought: Integers = np.flatnonzero(values["role"] == "bought")
    ends = np.append(bought[1:], days.rows) - 1
    return dict(enumerate(ends[-len(done.periods[-1].bonds) :].tolist()))


def _listings(done: BondCalculation[Any], held: pd.DataFrame) -> list[list[Listing]]:
    def shares(key: str, most: int, named: Callable[[str], str]) -> list[Entry]:
        weights = held.groupby(key)["weight"].sum().sort_values(ascending=False, kind="stable")
        shown = weights if len(weights) <= most else weights.iloc[: most - 1]
        formulas = [f'SUMIF({{Held.{key}:}},"{code}",{{Held.weight:}})' for code in shown.index]
        entries = list(map(Entry, map(named, shown.index), formulas, shown))
        if others := len(weights) - len(shown):
            entries.append(Entry(f"{others} others", REST, 1 - shown.sum()))
        return entries

    largest = [
        Entry(_bond_name(bond), f"{{Held.weight@{at}}}", bond["weight"], detail=bond["isin"])
        for at, (_, bond) in enumerate(held.head(_LISTED).iterrows())
    ]
    last = {name: float(values[-1]) for name, values in done.workings().items()}
    figures = [
        Entry("Bonds", "ROWS({Held.weight:})", len(held), COUNT),
        Entry("Yield", "{Index.yield@-1}/100", last["yield"] / 100),
        Entry("Mod. duration", "{Index.duration@-1}", last["modified_duration"], "0.00"),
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
