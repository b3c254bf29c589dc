"""The workings of an index of government bonds whose countries are weighted by GDP."""

from dataclasses import replace
from functools import partial

import numpy as np

from indexcore.arrays import Integers
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.worksheets import days
from indexcore.methodologies.bond_index.worksheets.columns import distance, money, pointer, within
from indexcore.methodologies.bond_index.worksheets.content import NOISE, bond_content, holdings_in
from indexcore.methodologies.bond_index.worksheets.holdings import HoldingRows
from indexcore.methodologies.bond_index.worksheets.inputs import empty_inputs, excerpts
from indexcore.methodologies.bond_index.worksheets.opening import recomputed
from indexcore.methodologies.bond_index.worksheets.pricing import Pricing
from indexcore.methodologies.bond_index.worksheets.weighing import (
    country_columns,
    country_rows,
    weighing_table,
)
from indexcore.methodologies.bond_index.worksheets.window import Live
from indexcore.methodologies.common.worksheets.layout import (
    Content,
    Layout,
    VerificationLine,
    Window,
)
from indexcore.methodologies.common.worksheets.level_columns import unrounded_level
from indexcore.methodologies.gdp_weighted_bonds.definition import GdpWeightedBonds
from indexcore.methodologies.gdp_weighted_bonds.method import GdpWeighting
from indexcore.spreadsheet.style import COUNT, FINE_PERCENT, TINY
from indexcore.spreadsheet.table import Column, Table

_WEIGHTS = "GDP weights"


def content(calculation: BondCalculation[GdpWeightedBonds], window: Window) -> Content:
    definition, holdings = calculation.definition, holdings_in(calculation, window)
    workings = [
        weighing_table(
            holdings.pricing, _WEIGHTS, definition.amount_decimals, definition.clause("gdp_years")
        ),
        _gdp_weights(holdings.pricing, definition),
        *holdings.exchanges(),
        holdings.table(increases=False),
        _bond_days(holdings, definition),
        *_levels(holdings, calculation),
    ]
    checks = []
    if len(holdings.live.days) > 1:
        label = "Largest overnight change in value, between rebalances"
        checks.append(VerificationLine(label, "MAX({Window.leak:})", "<=", NOISE, TINY))
        growth = "({Window.value:}+{Window.cash:})/{Window.base:}"
        apart = distance(f"{growth}-1", "{Window.return:}")
        checks.append(
            VerificationLine("Index return that the bonds do not explain", apart, "<=", NOISE, TINY)
        )
    return bond_content(holdings, workings, checks)


def _gdp_weights(pricing: Pricing, definition: GdpWeightedBonds) -> Table:
    rows, clause = country_rows(pricing.live), definition.clause("gdp_years")
    counts = rows["last_gdp_year"] - rows["first_gdp_year"] + 1
    varies, entries, years = counts.min() < counts.max(), [], []
    for back, positions in enumerate(_entries(pricing.live, counts.max()).T):
        less, entry = f"-{back}" if back else "", f"entry{back}"
        country, year, gdp = (
            f"INDEX({{Gdp.{n}:}},{{{entry}}})" for n in ("country", "year", "gdp")
        )
        gdp = f"IF(AND({country}={{country}},{year}={{year}}{less}),{gdp},NA())"
        gdp = f'IF({{count}}>{back},{gdp},"")' if varies else gdp
        entries.append(pointer(entry, f"Inputs gdp of year n{less}", positions))
        years.append(money(f"gdp{back}", f"GDP of year n{less}", gdp, "USD", clause))
    average = f"AVERAGE({{gdp0..gdp{len(years) - 1}}})"
    columns = [
        *country_columns(pricing, rows, clause),
        Column("year", "Latest year, n", "", clause, COUNT, rows["last_gdp_year"], width=9),
        *[Column("count", "Years", "", clause, COUNT, counts, width=9)] * int(varies),
        *entries,
        *years,
        money("average", "Average GDP", average, "USD", clause),
        Column(
            "weight",
            "Country weight",
            "",
            clause,
            FINE_PERCENT,
            formula=f"{{average}}/{within('average')}",
        ),
        Column("factor", "Country factor", "", clause, formula="{weight}/{market}"),
    ]
    purpose = "Each country's share of average GDP, and the factor that scales its bonds to it."
    return Table(_WEIGHTS, purpose, columns, len(rows["country"]), key="Countries")


def _entries(live: Live, years: int) -> Integers:
    """Countries × years, the latest first: the figure that was known on each Selection Day."""
    parts = []
    for each in live.compositions:
        method = live.calculation.method.at(each.rebalance)
        assert isinstance(method, GdpWeighting)
        window = method.gdp.window(list(each.countries["country"]), each.rebalance.selection_day)
        unused = years - len(window.years)
        parts.append(np.pad(window.rows[:, ::-1], [(0, 0), (0, unused)], constant_values=-1))
    return np.vstack(parts)


def _bond_days(holdings: HoldingRows, definition: GdpWeightedBonds) -> Table:
    pricing, clause, currency = holdings.pricing, definition.clause("level"), definition.currency
    paid = "{coupon}+{event_cash}"
    if definition.cash_fx == "daily":
        so_far = [
            days.earned("paid", "Paid since the purchase", f"{{paid-1}}+{paid}", clause, "0.000000")
        ]
        cash = "{holding}*" + pricing.value("{paid}")
    else:
        so_far, cash = [], f'IF({{role}}="bought",0,{{cash-1}}+{{holding}}*{pricing.value(paid)})'
    base = 'IF({role}="bought",0,IF({role}="held",{value-1},0)+{cash-1})'
    own = [
        money(
            "value",
            "Market value",
            "{holding}*" + pricing.value("{dirty}+{cpadj}"),
            currency,
            clause,
        ),
        *so_far,
        money("cash", "Cash", cash, currency, clause),
        money("base", "Value and cash the day before", base, currency),
        Column(
            "return",
            "Return",
            format=days.RETURN,
            formula="IF({base}=0,0,({value}+{cash})/{base}-1)",
        ),
    ]
    return days.bond_days_table(holdings, own)


def _levels(holdings: HoldingRows, calculation: BondCalculation[GdpWeightedBonds]) -> list[Table]:
    live, totals, definition = holdings.live, calculation.totals, calculation.definition
    clause, currency = definition.clause("level"), definition.currency

    def opening(first: int, last: int) -> Column:
        """For those positions in the calculation's days."""
        rebalances = [-calculation.lead, *calculation.starts[1:]]
        flags = np.isin(np.arange(first, last + 1) - 1, rebalances).astype(int)
        return Column("opens", "First day of a period", "1 = yes", "", COUNT, flags, width=10)

    held = 'SUMIFS({Days.value:},{Days.date:},{date},{Days.role:},"held")'
    value = money("value", "Market value", held, currency, clause)
    cash = money("cash", "Cash", days.summed("cash"), currency, clause)
    base = money("base", "Value and cash the day before", days.summed("base"), currency)
    struck = money("struck", "Base value", "IF({opens}=1,{base},{struck-1})", currency, clause)
    # Only a rebalance may change what the index is worth overnight; an exchange must not.
    overnight = "IF({opens}=1,0,ABS({base}/({value-1}+{cash-1})-1))"
    leak = Column("leak", "Change overnight", "must be nil", format=TINY, formula=overnight)
    window = [opening(live.first + 1, live.last), value, cash, base, struck, leak]

    carried = 'IF({opens}=1,IF(carry="rounded",ROUND({level-1},decimals),{level-1}),{before-1})'
    level = unrounded_level(definition, "{before}*({value}+{cash})/{struck}")
    if calculation.lead and definition.anchor and definition.anchor.is_published:
        # A period that grows from a rounded level gives the anchor its lost digits.
        growth = "(({value}+{cash})/{struck})"
        exact = f"ROUND(anchor_level/{growth},decimals)*{growth}"
        fits = f'AND(carry="rounded",ROUND({exact},decimals)=anchor_level)'
        level = replace(level, first=[f"IF({fits},{exact},anchor_level)"])
    implied = "{level}*{struck}/({value}+{cash})" if calculation.lead else None
    chain = [
        opening(0, len(calculation.days) - 1),
        *days.stored_or_live(live, "value", value, totals.market_value),
        *days.stored_or_live(live, "cash", cash, totals.cash),
        *days.stored_or_live(live, "struck", struck, totals.base_value),
        Column(
            "before",
            "Level at the last rebalance",
            "points",
            clause,
            formula=carried,
            first=[implied],
        ),
        level,
    ]
    return [days.window_table(live, window), days.index_table(live, chain)]


LAYOUT = Layout(
    empty_inputs,
    content,
    windowed=True,
    excerpts=excerpts,
    recompute=partial(recomputed, GdpWeighting),
)
