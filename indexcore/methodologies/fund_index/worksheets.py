"""The columns and checks that both volatility-target layouts use."""

from collections.abc import Callable, Sequence

import numpy as np

from indexcore.arrays import Dates
from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.worksheets.amendments import (
    cells_by_period,
    in_force,
    rules_column,
)
from indexcore.methodologies.common.worksheets.fixings import fixing_column, latest
from indexcore.methodologies.common.worksheets.inputs import empty_series, series_table
from indexcore.methodologies.common.worksheets.layout import Figure, VerificationLine, cell_name
from indexcore.methodologies.fund_index.calculation import FundCalculation
from indexcore.methodologies.fund_index.definition import FundDefinition
from indexcore.methodologies.fund_index.rates import RateFixings, RateSource
from indexcore.spreadsheet.style import COUNT, DATE, FINE, FINE_PERCENT, PERCENT, RATE, TINY
from indexcore.spreadsheet.table import Column, Table


def empty_inputs(definition: FundDefinition) -> list[Table]:
    return [series_table(empty_series(need.id for need in definition.needs().series))]


def used_inputs(calculation: FundCalculation[FundDefinition], days: Sequence[Dates] = ()) -> Table:
    """The supplied values over the basket's days, and those that stand in before the first."""
    first, last = calculation.basket_days[[0, -1]]
    first = min([first, *(each.min() for each in days if each.size)])
    needs = {need.id: need for need in calculation.definition.needs().series}
    supplied = calculation.data.series
    series = [supplied[key].around(first, last) for key in needs if key in supplied]
    return series_table(series, [calculation.basket_days, *days])


def date_column(days: Dates, clause: str = "") -> Column:
    return Column("date", "Date", "", clause, DATE, values=days, width=12)


def day_count(clause: str) -> Column:
    formula = "{date}-{date-1}"
    return Column(
        "days", "Day count", "days", clause, COUNT, formula=formula, first=[None], width=9
    )


def rate_columns(
    calculation: FundCalculation[FundDefinition], name: str, rates: RateFixings, days: Dates
) -> list[Column]:
    """The latest fixing of each series that the definition's rate `name` is taken from."""
    spreads = cells_by_period(calculation.definition, f"{name}.successor.spread")
    return [
        column
        for source in rates.sources
        for column in _source_columns(source, spreads[source.periods[0]], days, calculation.data)
    ]


def rate_in_force(
    definition: FundDefinition, name: str, rates: RateFixings, lookup: Callable[[str], str]
) -> str:
    """With its spread. `lookup` finds the fixing, given the key of one of `rate_columns`."""
    keys = {period: _rate_key(source) for source in rates.sources for period in source.periods}
    rate = by_period({period: lookup(key) for period, key in keys.items()})
    has_spread = set(cells_by_period(definition, f"{name}.spread")) != {"0"}
    return f"({rate}+{in_force(definition, f'{name}.spread')})" if has_spread else rate


def by_period(formulas: dict[int, str]) -> str:
    """The formula of the rules in force, from one for each period that the history reaches."""
    chosen = before = ""
    for period, formula in formulas.items():
        if formula != before:
            chosen = f"IF({{rules}}>{period},{formula},{chosen})" if chosen else formula
        before = formula
    return chosen or "NA()"  # a history of one day needs no rate


def _rate_key(source: RateSource) -> str:
    return f"rate{source.periods[0] or ''}"


def _source_columns(source: RateSource, spread: str, days: Dates, data: MarketData) -> list[Column]:
    key, rate, successor = _rate_key(source), source.rate.id, source.successor
    if source.succeeded_after is None:
        return [fixing_column(key, rate, "% a year", RATE)]

    def either(above: str) -> str:
        later = latest(successor, above, f"+{spread}")
        earlier = latest(rate, above) if rate in data.series else '""'
        return f"IF({{{key}_succeeded}}=1,{later},{earlier})"

    return [
        Column(
            f"{key}_succeeded",
            f"{successor} in use",
            "1 = yes",
            "not in the guideline",
            COUNT,
            (days > source.succeeded_after).astype(int),
            width=16,
        ),
        Column(
            key,
            f"{rate}, or {successor} + spread",
            "% a year",
            format=RATE,
            formula=either(f"{{{key}-1}}"),
            first=[either('""')],
            width=18,
        ),
    ]


def volatility_table(
    definition: FundDefinition, rows: int, lag: str, further: Sequence[Column] = ()
) -> Table:
    """From `Basket.level` to the exposure that the volatility allows.

    That exposure is applied to the return of `lag` days later, and follows that day's rules.
    """
    is_amended = any(map(definition.is_amended, ("vol_target", "max_leverage", "exposure_band")))
    past_the_end = f"WORKDAY({{date@-1}},{{n}}+{lag}-{{n@-1}})"
    applied = f"IF({{n}}+{lag}>{{n@-1}},{past_the_end},INDEX({{date:}},{{n}}+{lag}))"
    amended = [
        Column("applied", "For the return into", format=DATE, formula=applied, width=12),
        *rules_column(definition, "{applied}"),
    ]
    target, cap = in_force(definition, "vol_target"), in_force(definition, "max_leverage")
    columns = [
        Column("date", "Date", format=DATE, formula="{Basket.date}", width=12),
        Column("n", "Day number", format=COUNT, formula="{n-1}+1", first=["1"], width=9),
        Column(
            "r",
            "Log return of the basket",
            "",
            definition.clause("estimator"),
            FINE_PERCENT,
            formula="LN({Basket.level}/{Basket.level-1})",
            first=[None],
        ),
        *(_weighted(definition) if definition.estimator == "ewma" else _windows(definition)),
        Column(
            "used",
            "Volatility after its lag",
            "a year",
            definition.clause("vol_lag"),
            FINE_PERCENT,
            formula='IF({n}>vol_lag,INDEX({vol:},{n}-vol_lag),"")',
        ),
        *(amended if is_amended else []),
        Column(
            "exposure",
            "Target exposure",
            "",
            definition.clause("vol_target"),
            FINE_PERCENT,
            formula=f'IF({{used}}="","",IF({{used}}=0,{cap},MIN({cap},{target}/{{used}})))',
        ),
        *further,
    ]
    return Table(
        "Volatility",
        "The basket's realized volatility and the exposure that it allows.",
        columns,
        rows,
    )


def _windows(definition: FundDefinition) -> list[Column]:
    """The volatility over each window, up to the column `vol`."""
    clause, columns = definition.clause("estimator"), []
    windows = [cell_name(f"windows.{n}") for n in range(1, len(definition.windows) + 1)]
    for window in windows:
        returns = f"INDEX({{r:}},{{n}}-{window}+1):{{r}}"
        measure = (
            f"STDEV({returns})*SQRT(days_per_year)"
            if definition.estimator == "sample"
            else f"SQRT(SUMSQ({returns})*days_per_year/{window})"
        )
        key = window if len(windows) > 1 else "vol"
        heading = f"Volatility over {window}" if len(windows) > 1 else "Realized volatility"
        formula = f'IF({{n}}>{window},{measure},"")'
        columns.append(Column(key, heading, "a year", clause, FINE_PERCENT, formula=formula))
    if len(windows) > 1:
        highest = f'IF({{n}}>MAX({",".join(windows)}),MAX({{{windows[0]}..{windows[-1]}}}),"")'
        columns.append(
            Column(
                "vol", "Realized volatility", "the highest", clause, FINE_PERCENT, formula=highest
            )
        )
    return columns


def _weighted(definition: FundDefinition) -> list[Column]:
    """The variance at each decay, and the column `vol`."""
    clause = definition.clause("estimator")
    decays = [cell_name(f"decays.{n}") for n in range(1, len(definition.measures) + 1)]
    variances = [
        Column(
            decay,
            f"Variance at {decay}",
            "a day",
            clause,
            "0.0000000000",
            formula=f"{decay}*{{{decay}-1}}+(1-{decay})*{{r}}^2",
            first=[None, "{r}^2"],
            width=15,
        )
        for decay in decays
    ]
    highest = f'IF({{n}}>1,SQRT(days_per_year*MAX({{{decays[0]}..{decays[-1]}}})),"")'
    return [
        *variances,
        Column("vol", "Realized volatility", "a year", clause, FINE_PERCENT, formula=highest),
    ]


def checks(calculation: FundCalculation[FundDefinition], prices: str) -> list[VerificationLine]:
    """The two sums catch a fault in a step on days when the cap hides it from the level."""
    definition = calculation.definition
    basket, volatility = calculation.basket.sum(), np.nansum(calculation.risk.volatility)
    cap, highest = "max_leverage", "MAX({Volatility.exposure:})"
    if definition.is_amended(cap):
        cap = f"MAX({','.join(dict.fromkeys(cells_by_period(definition, cap)))})"
    counts = [len(rules.components) for rules in definition.periods()]
    cells = [cells_by_period(definition, f"components.{n + 1}.weight") for n in range(max(counts))]
    sums = dict.fromkeys(
        f"ABS({'+'.join(each[period] for each in cells[:count])}-1)"
        for period, count in enumerate(counts)
    )
    of_the_target = [
        VerificationLine("Highest target exposure, against its cap", highest, "<=", cap, PERCENT),
        VerificationLine(
            "Sum of the volatilities, against the core's",
            "SUM({Volatility.vol:})",
            "~",
            float(volatility),
            FINE,
        ),
    ] * bool(calculation.risk.by_window)
    return [
        *of_the_target[:1],
        VerificationLine(
            "Sum of the basket's levels, against the core's",
            "SUM({Basket.level:})",
            "~",
            float(basket),
            "#,##0.0000",
        ),
        *of_the_target[1:],
        VerificationLine(
            "Distance of the weights' sum from 100%", "+".join(sums), "<=", 1e-9, TINY
        ),
        VerificationLine("Lowest price", f"MIN({prices})", ">", 0, "0.00"),
    ]


def figures(calculation: FundCalculation[FundDefinition]) -> list[Figure]:
    """The index's own volatility, beside the target of the last day."""
    definition, rows = calculation.definition, len(calculation.days)
    target = cells_by_period(definition, "vol_target")[definition.period_of(calculation.days)[-1]]
    periods = {"whole history": 0} | ({"last 252 days": rows - 252} if rows > 253 else {})
    return [
        Figure(
            f"Realised volatility of the index, {label}",
            f"STDEV({{History.return@{first}:}})*SQRT(days_per_year)",
            target,
            PERCENT,
        )
        for label, first in periods.items()
        if rows > 2 and calculation.risk.by_window
    ]
