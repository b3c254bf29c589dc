"""The workings of a volatility-target index."""

from functools import partial

import numpy as np

from indexcore.arrays import as_day
from indexcore.formulas.volatility import BAND_DECIMALS
from indexcore.methodologies.common.worksheets.amendments import (
    PERCENTAGE,
    amendment_tables,
    cells_by_period,
    in_force,
    of_each_row,
    rules_column,
)
from indexcore.methodologies.common.worksheets.fixings import INPUT_ROW, fixing_column, supplied
from indexcore.methodologies.common.worksheets.layout import Content, Layout, Window
from indexcore.methodologies.common.worksheets.level_columns import (
    carried_level,
    step,
    unrounded_level,
)
from indexcore.methodologies.fund_index import worksheets as funds
from indexcore.methodologies.volatility_target.calculation import (
    VolatilityTargetCalculation,
)
from indexcore.methodologies.volatility_target.definition import VolatilityTarget
from indexcore.spreadsheet.style import COUNT, DATE, FINE_PERCENT, PRICE, RATE
from indexcore.spreadsheet.table import Column, Table

_RETURN = {
    "excess": "{exposure}*({basket}-{funding})-{fee}",
    "cash": "{exposure}*{basket}+(1-{exposure})*{funding}-{fee}",
    "none": "{exposure}*{basket}-{fee}",
}


def content(calculation: VolatilityTargetCalculation, window: Window) -> Content:
    definition, rates = calculation.definition, calculation.rates
    inputs = funds.used_inputs(calculation, [rates.dated] if rates else [])
    held = _funds_held(calculation)
    workings = [
        *amendment_tables(definition, _weights_by_period(definition)),
        *_fixings(calculation, inputs),
        _basket(calculation),
    ]
    if definition.fixed_exposure is None:
        rows = len(calculation.basket_days)
        workings.append(
            funds.volatility_table(definition, rows, "exposure_lag", _band(calculation))
        )
    return Content(
        inputs=[inputs],
        workings=[*workings, _index(calculation)],
        level="{Index.level}",
        checks=funds.checks(calculation, f"{{Basket.price{min(held)}..price{max(held)}:}}"),
        figures=funds.figures(calculation),
    )


def _funds_held(calculation: VolatilityTargetCalculation) -> dict[int, str]:
    """Those of the definition's funds that this history holds, by their number among all."""
    funds_and_prices = zip(calculation.definition.funds(), calculation.prices.T, strict=True)
    return {
        n: fund.id
        for n, (fund, prices) in enumerate(funds_and_prices, start=1)
        if not np.isnan(prices).all()
    }


def _weights_by_period(definition: VolatilityTarget) -> list[Column]:
    """For `Amendments`: each fund's weight, wherever the lists of the periods have it."""
    if not definition.is_amended("components"):
        return []
    lists = [[each.id for each in rules.components] for rules in definition.periods()]
    places = range(1, max(map(len, lists)) + 1)
    cells = [cells_by_period(definition, f"components.{place}.weight") for place in places]
    return [
        Column(
            f"weight{n}",
            f"Weight {fund.id}",
            format=PERCENTAGE,
            formula=of_each_row(
                [
                    cells[ids.index(fund.id)][period] if fund.id in ids else "0"
                    for period, ids in enumerate(lists)
                ]
            ),
            width=16,
        )
        for n, fund in enumerate(definition.funds(), start=1)
    ]


def _takes_latest_prices(definition: VolatilityTarget) -> bool:
    """A fund that enters may lack the price of the day before, even where days are skipped."""
    return definition.missing_price == "fill" or definition.is_amended("components")


def _fixings(calculation: VolatilityTargetCalculation, inputs: Table) -> list[Table]:
    columns = []
    if _takes_latest_prices(calculation.definition):
        for n, fund in _funds_held(calculation).items():
            columns.append(fixing_column(f"price{n}", fund, "price", PRICE))
    if rates := calculation.rates:
        columns += funds.rate_columns(calculation, "rate", rates, inputs.columns[0].values)
    dates = Column("date", "Date", format=DATE, formula="{Inputs.date}", width=12)
    purpose = "Each day's own value, or else the latest earlier one."
    return [Table("Fixings", purpose, [dates, INPUT_ROW, *columns], inputs.rows)] if columns else []


def _basket(calculation: VolatilityTargetCalculation) -> Table:
    definition, held = calculation.definition, _funds_held(calculation)
    clause, is_amended = definition.clause("basket"), definition.is_amended("components")
    prices, shares = [], []
    for n, fund in held.items():
        filled = f"INDEX({{Fixings.price{n}:}},{{row}})"
        price = filled if _takes_latest_prices(definition) else supplied(fund)
        growth = f"{{price{n}}}/{{price{n}-1}}"
        weighted = f"weight_{n}*{growth}"
        if is_amended:
            weight, next_weight = (
                f"INDEX({{Amendments.weight{n}:}},{rules})"
                for rules in ("{rules}", "MAX({rules},{rules+1})")
            )
            price = f'IF({weight}+{next_weight}=0,"",{price})'
            weighted = f"IF({weight}=0,0,{weight}*{growth})"
        prices.append(
            Column(
                f"price{n}",
                fund,
                "price",
                definition.clause("components"),
                PRICE,
                formula=price,
                width=16,
            )
        )
        shares.append(
            Column(
                f"part{n}",
                f"Weighted growth {fund}",
                "",
                clause,
                "0.00000000",
                formula=weighted,
                first=[None],
                width=16,
            )
        )
    level = Column(
        "level",
        "Basket",
        "points",
        clause,
        formula=f"{{level-1}}*SUM({{part{min(held)}..part{max(held)}}})",
        first=["basket_start_level"],
    )
    dates = funds.date_column(calculation.basket_days, definition.clause("calendars"))
    rules = rules_column(definition) if is_amended else []
    purpose = "The basket on each calculation day."
    if definition.fixed_exposure is None:
        purpose += " It begins before the index, for the volatility."
    return Table(
        "Basket",
        purpose,
        [dates, INPUT_ROW, *rules, *prices, *shares, level],
        len(calculation.basket_days),
    )


def _band(calculation: VolatilityTargetCalculation) -> list[Column]:
    definition = calculation.definition
    if not definition.has("exposure_band"):
        return []
    clause, band = definition.clause("exposure_band"), in_force(definition, "exposure_band")
    begun = (calculation.basket_days > as_day(definition.start_date)).astype(int)
    # The exposure before this one exists, and has earned one of the index's returns.
    applies = 'IF({exposure-1}="",0,INDEX({begun:},MIN({n}-1+exposure_lag,{n@-1})))'
    moves = f"ROUND(ABS({{exposure}}-{{held-1}}),{BAND_DECIMALS})>={band}"
    formula = f"IF({{banded}}=0,{{exposure}},IF({moves},{{exposure}},{{held-1}}))"
    return [
        Column("begun", "After the index's start", "1 = yes", clause, COUNT, begun, width=11),
        Column(
            "banded",
            "Band applies",
            "1 = yes",
            clause,
            COUNT,
            formula=applies,
            first=["0"],
            width=9,
        ),
        Column(
            "held",
            "Exposure after the band",
            "",
            clause,
            FINE_PERCENT,
            formula=formula,
            first=["{exposure}"],
        ),
    ]


def _index(calculation: VolatilityTargetCalculation) -> Table:
    definition = calculation.definition
    clause, value = definition.clause("level"), partial(in_force, definition)
    daily = partial(step, clause, format="0.000000%")

    if definition.fixed_exposure is None:
        held = "held" if definition.has("exposure_band") else "exposure"
        exposure = f"INDEX({{Volatility.{held}:}},{{n}}-exposure_lag)"
        number = "{Volatility.n}"
    else:
        exposure, number = value("fixed_exposure"), "MATCH({date},{Basket.date:},0)"
    columns = [
        Column("date", "Date", format=DATE, formula="{Basket.date}", width=12),
        Column("n", "Day number", format=COUNT, formula=number, width=9),
        *rules_column(definition),
        funds.day_count(clause),
        daily("exposure", "Exposure applied", exposure, format=FINE_PERCENT),
        daily("basket", "Basket return", "{Basket.level}/{Basket.level-1}-1"),
    ]
    if calculation.rates:
        lookup = partial(_lagged_fixing, value("rate_lag"))
        rate = funds.rate_in_force(definition, "rate", calculation.rates, lookup)
        columns += [
            daily("rate", "Rate applied", rate, "% a year", format=RATE),
            daily("funding", "Funding", f"{{rate}}/100*{{days}}/{value('rate.day_basis')}"),
        ]
    accrued, level = f"{{days}}/{value('fee_day_basis')}", "{before}*(1+{return})"
    columns += [
        daily("fee", "Synthetic dividend", f"{value('fee')}*{accrued}"),
        daily("return", "Index return", _RETURN[definition.funding]),
    ]
    if definition.has("fee_points"):
        decrement = f"{value('fee_points')}*{accrued}"
        columns.append(step(clause, "points", "Decrement", decrement, "points"))
        level += "-{points}"
    columns += [carried_level(definition), unrounded_level(definition, level)]
    purpose = "From the exposure and the basket's return to the level."
    return Table("Index", purpose, columns, len(calculation.days))


def _lagged_fixing(lag: str, key: str) -> str:
    return f"INDEX({{Fixings.{key}:}},INDEX({{Basket.row:}},{{n}}-{lag}))"


LAYOUT = Layout(funds.empty_inputs, content)
