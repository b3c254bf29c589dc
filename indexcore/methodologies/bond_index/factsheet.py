"""A bond index on the factsheet: formulas within the live window, and stored values outside it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from indexcore.arrays import Flags, Floats, as_date, as_days
from indexcore.formulas.performance import RETURNS_A_YEAR
from indexcore.methodologies.bond_index.attribution import (
    CURRENCY,
    INCOME,
    TRADING,
)
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.worksheets.bonds_held import (
    bonds_held,
    held_table,
    listings,
    moment,
)
from indexcore.methodologies.bond_index.worksheets.columns import looked_up, pointer, text
from indexcore.methodologies.bond_index.worksheets.holdings import HOLDINGS
from indexcore.methodologies.common.attribution import ROUNDING, Attribution, Source
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import (
    AttributionLine,
    Profile,
    SpanFormula,
    points_of,
    summed,
)
from indexcore.spreadsheet.style import DATE, FINE
from indexcore.spreadsheet.table import Column, Table, over_rows

_COUNTRIES_ATTRIBUTED = 5


@dataclass(frozen=True)
class BondFormulas:
    """For a row of `Bond days`, with amounts per 100 nominal at the day before's exchange rate."""

    nominal: str  # what one point of the price was worth the day before, in the index currency
    gain: str  # from all sources
    interest: str  # without that in an event's cash; "" if the index earns none
    currency: str
    rounding: str  # for a day of the history, in index points
    value: Callable[[BondDays], Floats]  # the core's counterpart of the column `value`


def bond_profile(
    done: BondCalculation[Any], moves: Attribution, content: Content, formulas: BondFormulas
) -> Profile:
    """The price is what the other sources leave of the move."""
    assert content.window
    tables = {table.key or table.sheet: table for table in content.workings}
    first, last = np.searchsorted(done.days, as_days(content.window)).tolist()
    tables["Window"] = _with_scale(tables["Window"], done.definition.currency)
    tables["Days"] = days = _with_points(tables["Days"], done, formulas)
    tables[HOLDINGS] = _with_cost(tables[HOLDINGS], days)

    values = _values(days)
    earning, dated = values["role"] != "bought", values["date"]

    def from_bond_days(amount: str, among: Flags = earning) -> SpanFormula:
        """It reaches over no more rows than it must, because the engine is slow on long ranges."""
        product = f"({{Days.date}}>{{since}})*({{Days.date}}<={{date}})*{{Days.unit}}*{amount}"

        def over(opening: int, closing: int) -> str:
            inside = among & (dated > done.days[opening]) & (dated <= done.days[closing])
            if not (rows := np.flatnonzero(inside) - days.rows).size:
                return ""
            return f"SUMPRODUCT({over_rows(product, int(rows[0]), int(rows[-1]))})"

        return over

    def line(
        source: Source | None, live: SpanFormula, part: str = "", name: str = ""
    ) -> AttributionLine:
        stored = points_of(moves, source, part)
        is_live = stored[first:last].any()
        stored[first:last] = 0

        def formula(opening: int, closing: int) -> str:
            inside = is_live and max(opening, first) < min(closing, last)
            return live(opening, closing) if inside else ""

        return AttributionLine(source, formula, part, name, stored)

    def of_country(code: str) -> SpanFormula:
        amount = f'({{Days.country}}="{code}")*{formulas.gain}'
        return from_bond_days(amount, earning & (values["country"] == code))

    in_cash = "{Days.event_interest}" * ("event_interest" in days.letters)
    interest = "+".join(filter(None, (formulas.interest, in_cash)))
    income = INCOME.label if formulas.interest else "Interest paid with redemptions"
    costs = '{Holdings.cost:},{Holdings.paid:},">"&{since},{Holdings.paid:},"<="&{date}'
    lines = [
        line(INCOME, from_bond_days(f"({interest})"), name=income),
        line(CURRENCY, from_bond_days(formulas.currency)),
        line(TRADING, lambda opening, closing: f"SUMIFS({costs})"),
        AttributionLine(ROUNDING, summed(done, formulas.rounding)),
    ]
    countries = [line(None, of_country(c), c, name) for c, name in _leading_countries(moves)]
    held, reaches_the_end = bonds_held(done, formulas.value), last == len(done.days) - 1
    stored = [
        "yield and duration",
        "the bonds' values" * (not reaches_the_end),
        f"the attribution outside {content.window[0]} to {content.window[1]}"
        * (first > 0 or not reaches_the_end),
    ]
    return Profile(
        lines,
        by_part=countries,
        holdings=listings(done, held),
        holdings_remark=f"{moment(done)}. Weights leave out cash.",
        workings=[*tables.values(), held_table(done, held, days if reaches_the_end else None)],
        note=f"Values stored by the Python core: {'; '.join(filter(None, stored))}.",
    )


def _leading_countries(moves: Attribution) -> list[tuple[str, str]]:
    """Code and name of those that moved the index most over about the last year."""
    names = {each.part: each.name for each in moves.contributions if each.part}
    size = {code: abs(points_of(moves, None, code)[-RETURNS_A_YEAR:].sum()) for code in names}
    leading = sorted(names, key=lambda code: -size[code])[:_COUNTRIES_ATTRIBUTED]
    return [(code, names[code]) for code in leading]


def _values(table: Table) -> dict[str, Any]:
    return {column.key: column.values for column in table.columns}


def _with_scale(window: Table, currency: str) -> Table:
    """A day before an anchor has no level, and so no points."""
    formula = "SUMIF({Index.date:},{date},{Index.level:})/(1+{return})/{base}"
    scale = Column("scale", "Index points", f"for 1 {currency}", "", "0.0000E+00", None, formula)
    return replace(window, columns=[*window.columns, scale])


def _with_points(days: Table, done: BondCalculation[Any], formulas: BondFormulas) -> Table:
    """One column of formulas serves every source, because this sheet is most of the file."""
    universe = done.method.universe
    country = universe.table["country"].to_numpy()[universe.positions(_values(days)["isin"])]
    unit = f'IF({{role}}="bought",0,{formulas.nominal}*INDEX({{Window.scale:}},{{day}}))'
    columns = [
        *days.columns,
        text("country", "Country", country),
        Column("unit", "Index points", "for a point of the price", formula=unit),
    ]
    if (in_cash := _interest_in_event_cash(days, done)).any():
        heading = "Interest in the cash from events"
        columns.append(Column("event_interest", heading, "from the core", "", FINE, in_cash))
    return replace(days, columns=columns)


def _with_cost(holdings: Table, days: Table) -> Table:
    """What was paid above the bid is lost on a holding's first day with a return."""
    values, following = _values(days), np.full(holdings.rows, -1)
    bought = values["role"] == "bought"
    rows = np.flatnonzero(bought[:-1] & ~bought[1:]) + 1
    following[values["lot"][rows].astype(int) - 1] = rows
    paid = 'IF({first}="","",INDEX({Days.date:},{first}))'
    columns = [
        pointer("first", days.sheet, following),
        Column("paid", "First return", format=DATE, formula=paid, width=12),
        Column(
            "cost", "Trading", "points", formula=f"-{{spread}}*{looked_up('Days.unit', 'first')}"
        ),
    ]
    return replace(holdings, columns=[*holdings.columns, *columns])


def _interest_in_event_cash(days: Table, done: BondCalculation[Any]) -> Floats:
    values = _values(days)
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
