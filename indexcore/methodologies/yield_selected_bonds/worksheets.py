"""The workings of an index of the highest-yielding euro-area governments."""

from functools import partial

import numpy as np

from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.worksheets import days
from indexcore.methodologies.bond_index.worksheets.columns import (
    dates,
    distance,
    isins,
    money,
    stacked,
    text,
    within,
)
from indexcore.methodologies.bond_index.worksheets.content import NOISE, bond_content, holdings_in
from indexcore.methodologies.bond_index.worksheets.holdings import HoldingRows
from indexcore.methodologies.bond_index.worksheets.inputs import empty_inputs, excerpts
from indexcore.methodologies.bond_index.worksheets.opening import recomputed
from indexcore.methodologies.bond_index.worksheets.pricing import Pricing
from indexcore.methodologies.bond_index.worksheets.weighing import (
    country_columns,
    country_rows,
    rules_columns,
    weighing_table,
)
from indexcore.methodologies.bond_index.worksheets.window import Live
from indexcore.methodologies.common.worksheets.amendments import in_force
from indexcore.methodologies.common.worksheets.layout import (
    Content,
    Layout,
    VerificationLine,
    Window,
)
from indexcore.methodologies.common.worksheets.level_columns import carried_level, unrounded_level
from indexcore.methodologies.yield_selected_bonds.definition import YieldSelectedBonds
from indexcore.methodologies.yield_selected_bonds.method import YieldSelection
from indexcore.spreadsheet.style import COUNT, FINE_PERCENT, PERCENT, PRICE, TINY
from indexcore.spreadsheet.table import Column, Table

_CAPPING = "Capping"


def content(calculation: BondCalculation[YieldSelectedBonds], window: Window) -> Content:
    definition, holdings = calculation.definition, holdings_in(calculation, window)
    live, pricing, clause = holdings.live, holdings.pricing, definition.clause("level")
    base = money(
        "base", "Market value the day before", days.summed("base"), definition.currency, clause
    )
    like = Column("return", "Index return", "", clause, days.RETURN, width=15)
    chain = [
        *days.stored_or_live(live, "return", like, calculation.totals.growth - 1),
        carried_level(definition),
        unrounded_level(definition, "{before}*(1+{return})"),
    ]
    workings = [
        _yields(live, definition),
        weighing_table(pricing, _CAPPING, None, definition.clause("country_cap")),
        _capping(pricing, definition),
        *holdings.exchanges(),
        holdings.table(increases=definition.increases_at == "ask"),
        _bond_days(holdings, definition),
        days.window_table(live, [base]),
        days.index_table(live, chain),
    ]
    places, heaviest, cap = "countries", "MAX({Countries.weight:})", f"country_cap+{NOISE}"
    label = "Largest country weight, against its cap"
    if definition.is_amended("countries"):
        places = "{Yields.places:}"
    if definition.is_amended("country_cap"):
        heaviest, cap = "MAX({Countries.used:})", f"1+{NOISE}"
        label = "Largest country weight, as a share of its cap"
    misranked = f'SUMPRODUCT(--(({{Yields.rank:}}<={places})<>({{Yields.selected:}}="yes")))'
    apart = distance("{Yields.yield:}", "{Yields.core:}")
    checks = [
        VerificationLine("Interpolated yields' distance from the core's", apart, "<=", NOISE, TINY),
        VerificationLine(
            "Countries whose rank contradicts the selection", misranked, "=", 0, COUNT
        ),
        VerificationLine(label, heaviest, "<=", cap, PERCENT),
    ]
    return bond_content(holdings, workings, checks)


def _yields(live: Live, definition: YieldSelectedBonds) -> Table:
    rows = stacked(
        each.choice.countries
        | {
            "rebalance": np.array(each.rebalance.rebalance_day),
            "day": np.array(each.rebalance.selection_day),
        }
        for each in live.compositions
    )
    rows = {name: values[~np.isnan(rows["rank"])] for name, values in rows.items()}
    clause = definition.clause("tenor")
    tenor, year, places = (in_force(definition, n) for n in ("tenor", "days_per_year", "countries"))
    columns = [
        dates("rebalance", "Rebalance day", rows["rebalance"]),
        dates("day", "Selection Day", rows["day"]),
        *rules_columns(definition, rows["rebalance"]),
        text("country", "Country", rows["country"]),
        Column("eligible", "Eligible bonds", format=COUNT, values=rows["eligible_bonds"], width=9),
    ]
    for side in "ab":
        maturity = f"INDEX({{Bonds.maturity:}},MATCH({{{side}}},{{Bonds.isin:}},0))"
        years = f'IF({{{side}}}="","",({maturity}-{{day}})/{year})'
        columns += [
            isins(rows[f"bond_{side}"], side, f"Bond {side.upper()}"),
            Column(f"years_{side}", f"TTM {side.upper()}", "years", clause, PRICE, formula=years),
            Column(
                f"yield_{side}",
                f"Yield {side.upper()}, %",
                "from the core",
                "",
                values=rows[f"yield_{side}"],
            ),
        ]
    slope = "({yield_b}-{yield_a})/({years_b}-{years_a})"
    line = f'{{yield_a}}+IF({{b}}="",0,{slope}*({tenor}-{{years_a}}))'
    ahead = "({yield:}>{yield})+({yield:}={yield})*({country:}<{country})"
    columns += [
        Column("yield", "Interpolated yield", "%", clause, formula=line),
        Column("core", "Interpolated yield, %", "from the core", values=rows["interpolated_yield"]),
        Column(
            "rank",
            "Rank",
            "",
            clause,
            COUNT,
            formula=f"1+SUMPRODUCT(({{rebalance:}}={{rebalance}})*({ahead}))",
            width=8,
        ),
        text("selected", "Selected", np.where(rows["selected"], "yes", "no")),
    ]
    if definition.is_amended("countries"):
        columns.append(Column("places", "Countries wanted", format=COUNT, formula=places))
    purpose = "The yield at the tenor of each country with enough eligible bonds."
    return Table("Yields", purpose, columns, len(rows["country"]))


def _capping(pricing: Pricing, definition: YieldSelectedBonds) -> Table:
    """Each round caps at least one more country, or changes nothing.

    The tolerance makes all spreadsheets agree on a weight that is left exactly at the cap.
    """
    rows, clause = country_rows(pricing.live), definition.clause("country_cap")
    columns, before = list(country_columns(pricing, rows, clause)), "market"
    cap = in_force(definition, "country_cap")
    rounds = max(max(len(each.countries["country"]) for each in pricing.live.compositions) - 1, 1)
    for n in range(1, rounds + 1):
        key, capped = "weight" if n == rounds else f"weight{n}", f"capped{n}"
        free = f"SUMIFS({{market:}},{{rebalance:}},{{rebalance}},{{{capped}:}},0)"
        shared = f"{{market}}*(1-{cap}*{within(capped)})/{free}"
        columns += [
            Column(
                capped,
                f"Capped in round {n}",
                "1 = yes",
                "",
                COUNT,
                formula=f"IF({{{before}}}>={cap}-tolerance,1,0)",
                width=9,
            ),
            Column(
                key,
                f"Weight after round {n}",
                "",
                clause,
                FINE_PERCENT,
                formula=f"IF({{{capped}}}=1,{cap},{shared})",
                width=11,
            ),
        ]
        before = key
    columns.append(Column("factor", "Capping factor", "", clause, formula="{weight}/{market}"))
    if definition.is_amended("country_cap"):
        used = f"{{weight}}/{cap}"
        columns.append(Column("used", "Share of the cap", "", clause, PERCENT, formula=used))
    purpose = "The cap on each country, repeated until sharing out the excess lifts none above it."
    return Table(_CAPPING, purpose, columns, len(rows["country"]), key="Countries")


def _bond_days(holdings: HoldingRows, definition: YieldSelectedBonds) -> Table:
    pricing, clause, total = (
        holdings.pricing,
        definition.clause("level"),
        definition.return_type == "total",
    )

    def worth(shift: str, cash: str) -> str:
        price = f"{{dirty{shift}}}+{{cpadj{shift}}}" if total else f"{{price{shift}}}"
        factors = pricing.factors("inflation_ratio", "fx", shift=shift)
        summed = price + cash + pricing.capitalised(shift=shift)
        return f"(({summed}){factors})" if factors else f"({summed})"

    cash = "+{coupon}+{event_cash}" if total else "+{event_cash}"
    value = "{holding}*" + pricing.value("{dirty}" if total else "{price}")
    base = 'IF({role}="bought",0,{value-1})'
    own = [
        days.earned("return", "Return", f"{worth('', cash)}/{worth('-1', '')}-1", clause),
        money("value", "Market value", value, definition.currency, clause),
        money("base", "Market value the day before", base, definition.currency, clause),
    ]
    return days.bond_days_table(holdings, own, interest=total)


LAYOUT = Layout(
    empty_inputs,
    content,
    windowed=True,
    excerpts=excerpts,
    recompute=partial(recomputed, YieldSelection),
)
